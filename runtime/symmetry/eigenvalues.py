"""Eigenvalues of many small Hermitian matrices, by Jacobi's method with a SIMD lane for each matrix.

LAPACK, called for one matrix at a time, would cost several times as much as ρ itself.
"""

import numpy as np
from numba import types

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.routines import Routine
from heisenrho.runtime.numbers.cells import Cells, aligned_empty, cells_of, keep_alive, one_of
from heisenrho.runtime.numbers.lanes import Lanes, Number, add_product
from heisenrho.runtime.numbers.lanewise import largest_lane, square_root, where_less

WIDTH = 16
# Entries of a density matrix are at most 1, so this leaves eigenvalues within rounding. Convergence is
# quadratic, and takes about six sweeps.
NEGLIGIBLE_SQUARE = 1e-34
MOST_SWEEPS = 60
_cells = cells_of(Lanes(WIDTH, 1, 1))


@kernel
def _rotate(real: Cells, imaginary: Cells, size: int, p: int, q: int) -> Number:
    """Make the entry (p, q) zero, for p < q, and return its squared modulus. Only the upper triangle is kept."""
    a, b = real[p * size + q], imaginary[p * size + q]
    square, gap = add_product(a * a, b, b), (real[q * size + q] - real[p * size + p]) / 2
    root = square_root(add_product(square, gap, gap))
    # tan θ/|entry|, for the smaller of the two angles
    ratio = where_less(square, NEGLIGIBLE_SQUARE * 1e-10, 0.0, 1 / (gap + where_less(gap, 0.0, -root, root)))
    shift = ratio * square
    cosine = 1 / square_root(1 + ratio * shift)
    sine_real, sine_imaginary = cosine * ratio * a, cosine * ratio * b
    real[p * size + p], real[q * size + q] = real[p * size + p] - shift, real[q * size + q] + shift
    real[p * size + q] = imaginary[p * size + q] = 0.0
    for k in range(size):
        if k != p and k != q:
            at_p, at_q = min(k, p) * size + max(k, p), min(k, q) * size + max(k, q)
            sign_p, sign_q = 1.0 if k < p else -1.0, 1.0 if k < q else -1.0
            u, v, x, y = real[at_p], sign_p * imaginary[at_p], real[at_q], sign_q * imaginary[at_q]
            real[at_p] = add_product(add_product(cosine * u, -sine_real, x), -sine_imaginary, y)
            imaginary[at_p] = sign_p * add_product(add_product(cosine * v, -sine_real, y), sine_imaginary, x)
            real[at_q] = add_product(add_product(cosine * x, sine_real, u), -sine_imaginary, v)
            imaginary[at_q] = sign_q * add_product(add_product(cosine * y, sine_real, v), sine_imaginary, u)
    return square


def block_eigenvalues(entries: np.ndarray, sizes: np.ndarray, out: np.ndarray) -> None:
    """Each row of `entries` holds the upper triangles of blocks of these sizes; `out` gets their eigenvalues."""
    first_entry = first_value = 0
    for size in sizes:
        memory = aligned_empty(2 * size * size * WIDTH)
        real, imaginary = _cells(memory), _cells(memory)[size * size :]
        for start in range(0, len(entries), WIDTH):
            for lane in range(WIDTH):
                row, at = min(start + lane, len(entries) - 1), first_entry
                for p in range(size):
                    for q in range(p, size):
                        memory[(p * size + q) * WIDTH + lane] = entries[row, at].real
                        memory[((size + p) * size + q) * WIDTH + lane] = entries[row, at].imag
                        at += 1
            for _ in range(MOST_SWEEPS):
                removed = one_of(real) * 0
                for p in range(size):
                    for q in range(p + 1, size):
                        removed = removed + _rotate(real, imaginary, size, p, q)
                if largest_lane(removed) < NEGLIGIBLE_SQUARE:
                    break
            for lane in range(min(WIDTH, len(entries) - start)):
                for p in range(size):
                    out[start + lane, first_value + p] = memory[p * (size + 1) * WIDTH + lane]
        keep_alive(memory)
        first_entry += size * (size + 1) // 2
        first_value += size


def block_eigenvalues_by_numpy(entries: np.ndarray, sizes: np.ndarray, out: np.ndarray) -> None:
    """The same, in another order within each block, for too few points to be worth compiling."""
    first_entry = first_value = 0
    for size in sizes.tolist():
        blocks, (rows, columns) = np.zeros((len(entries), size, size), complex), np.triu_indices(size)
        blocks[:, rows, columns] = entries[:, first_entry : first_entry + len(rows)]
        out[:, first_value : first_value + size] = np.linalg.eigvalsh(blocks, UPLO="U")
        first_entry += len(rows)
        first_value += size


_SIGNATURE = types.none(types.complex128[:, ::1], types.intp[::1], types.float64[:, ::1])
BLOCK_EIGENVALUES = Routine(block_eigenvalues, _SIGNATURE, "the eigenvalue solver")
