"""The Gaudin matrix of nodes that come in conjugate pairs, as those of the infinite chain do. `form` has the notation.

Only one node of each pair is kept, and `size` counts the pairs. A vector's entry at the other node is the conjugate,
so G g = source is a real system in the parts of g. Here the weights w of the nodes include their cosh² ηβ.
"""

from typing import Any

from heisenrho.runtime.jit.kernels import kernel, out_of_line
from heisenrho.runtime.numbers.cells import Cells
from heisenrho.runtime.numbers.lanes import Number, settle
from heisenrho.runtime.numbers.linear import factorise, solve
from heisenrho.runtime.numbers.parts import complex_of, conjugate, imaginary_of, load, real_of, store
from heisenrho.runtime.numbers.rowwise import at_once
from heisenrho.runtime.states.bethe.form import Coupling, matrix_entries, norm


@kernel
def coupling_at(delta: Number) -> Coupling:
    return Coupling(delta, settle((delta - 1) * (delta + 1)))


@kernel
def shifted_coth(at: Coupling, tangent: Number, shift: int) -> Number:
    """c(λ + shift), for a shift of ±1. c(λ) itself is the inverse of λ's tangent."""
    return (at.delta + shift * at.sigma * tangent) / (at.delta * tangent + shift)


@kernel
def load_column(size: int, matrix: Cells, k: Any, column: Any) -> Number:
    """What the equation of node k multiplies one real unknown by."""
    return complex_of(matrix[4 * size * k + column], matrix[4 * size * k + 2 * size + column])


@kernel
def _store_column(size: int, matrix: Cells, k: Any, column: Any, z: Number) -> None:
    matrix[4 * size * k + column], matrix[4 * size * k + 2 * size + column] = real_of(z), imaginary_of(z)


@kernel
def store_pair(size: int, matrix: Cells, k: Any, other: Any, direct: Number, crossed: Number) -> None:
    """The term direct·g + crossed·conj(g) of another node in the equation of node k."""
    difference = direct - crossed
    _store_column(size, matrix, k, 2 * other, direct + crossed)
    _store_column(size, matrix, k, 2 * other + 1, complex_of(-imaginary_of(difference), real_of(difference)))


@kernel
def fill_scattering(at: Coupling, size: int, nodes: Cells, matrix: Cells) -> None:
    """K = 2Δ/(1 − [z]²), which is G without the weights. The matrix takes 4·size² cells."""
    out_of_line()
    for other in range(size):
        second = load(nodes, other)
        second_norm = settle(norm(at, second))
        for k in at_once(other + 1):
            first = load(nodes, k)
            first_norm = settle(norm(at, first))
            direct = matrix_entries(at, first, second, first_norm * second_norm)[0]
            crossed = matrix_entries(at, first, conjugate(second), first_norm * conjugate(second_norm))[0]
            store_pair(size, matrix, k, other, direct, crossed)
            store_pair(size, matrix, other, k, direct, conjugate(crossed))


@kernel
def factorise_gaudin(size: int, weights: Cells, matrix: Cells) -> None:
    """From K. Each row is multiplied by its weight, which brings the matrix near the identity."""
    out_of_line()
    for k in at_once(size):
        weight = load(weights, k)
        for column in range(2 * size):
            _store_column(size, matrix, k, column, weight * load_column(size, matrix, k, column))
    for row in at_once(2 * size):
        matrix[(2 * size + 1) * row] = matrix[(2 * size + 1) * row] + 1
    factorise(2 * size, matrix)


@kernel
def solve_gaudin(size: int, weights: Cells, factors: Cells, vector: Cells) -> None:
    """Multiply the vector by G⁻¹."""
    out_of_line()
    for k in at_once(size):
        store(vector, k, load(weights, k) * load(vector, k))
    solve(2 * size, factors, vector)
