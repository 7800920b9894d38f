"""Real linear systems for kernels. A matrix is `size`² cells, row by row.

Lanes cannot each choose their own pivots, so their matrix must be fit for elimination as it stands, as one near the
identity is. Whoever solves checks the result. The interpreter leaves the work to numpy or flint.
"""

from typing import Any

import numpy as np
from flint import arb_mat
from numba.extending import overload

from heisenrho.runtime.jit.kernels import KERNEL_OPTIONS, out_of_line
from heisenrho.runtime.numbers.cells import Cells
from heisenrho.runtime.numbers.lanes import add_product, settle
from heisenrho.runtime.numbers.parts import is_ball


def factorise(size: int, matrix: Cells) -> None:
    """Replace a matrix by what `solve` needs. In the interpreter that is the matrix itself."""


def solve(size: int, factors: Cells, vector: Cells) -> None:
    """In place. A singular matrix gives NaN."""
    try:
        if is_ball(factors):
            matrix, side = (
                arb_mat(size, size, factors[: size * size].tolist()),
                arb_mat(size, 1, vector[:size].tolist()),
            )
            vector[:size] = matrix.solve(side, algorithm="approx").entries()
        else:
            vector[:size] = np.linalg.solve(factors[: size * size].reshape(size, size), vector[:size])
    except (ZeroDivisionError, np.linalg.LinAlgError):
        vector[:size] *= np.nan


@overload(factorise, jit_options=KERNEL_OPTIONS, strict=False)
def _factorise_in_lanes(size: Any, matrix: Any) -> Any:
    def in_lanes(size: int, matrix: Cells) -> None:
        """L below the diagonal, and U above it. The diagonal has the inverses of U's."""
        out_of_line()
        for i in range(size):
            row = matrix[i * size :]
            for k in range(i):
                above = matrix[k * size :]
                row[k] = factor = settle(row[k] * above[k])
                factor = -factor
                for j in range(k + 1, size):
                    row[j] = add_product(row[j], factor, above[j])
            row[i] = 1 / row[i]
            for j in range(i + 1, size):
                row[j] = settle(row[j])

    return in_lanes


@overload(solve, jit_options=KERNEL_OPTIONS, strict=False)
def _solve_in_lanes(size: Any, factors: Any, vector: Any) -> Any:
    def in_lanes(size: int, factors: Cells, vector: Cells) -> None:
        out_of_line()
        for i in range(size):
            rest = -vector[i]
            for k in range(i):
                rest = add_product(rest, factors[i * size + k], vector[k])
            vector[i] = settle(-rest)
        for i in range(size - 1, -1, -1):
            rest = -vector[i]
            for k in range(i + 1, size):
                rest = add_product(rest, factors[i * size + k], vector[k])
            vector[i] = settle(-rest * factors[i * size + i])

    return in_lanes
