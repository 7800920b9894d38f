"""The matrices G and V of the bilinear form, in tracked lanes.

At a ring's own Δ, G⁻¹ and V are tables. Otherwise each lane has its own, and G is factorised as L D Lᵀ.
"""

from typing import Any

from heisenrho.runtime.jit.kernels import kernel, out_of_line
from heisenrho.runtime.numbers.cells import Cells, one_of
from heisenrho.runtime.numbers.constants import floats_at, widest_weights_at
from heisenrho.runtime.numbers.lanes import Number, add_product, settle, times_i
from heisenrho.runtime.numbers.lanewise import larger
from heisenrho.runtime.numbers.running_errors import error_of, tracked, value_of
from heisenrho.runtime.states.bethe.form import Coupling, matrix_entries, norm
from heisenrho.runtime.states.bethe.tables import matrix_at


@kernel
def complex_entry(table_at: int, k: int, like: Cells) -> Number:
    """Of a table, in every lane."""
    out_of_line()
    table, zero = widest_weights_at(table_at), value_of(0 * one_of(like))
    value = (zero + table[2 * k]) + times_i(zero + table[2 * k + 1])
    return tracked(value, abs(value))


@kernel
def dot(count: int, first: Cells, second: Cells) -> Number:
    out_of_line()
    total = 0 * one_of(first)
    for k in range(count):
        total = add_product(total, first[k], second[k])
    return total


@kernel
def _row_times(table_at: int, nodes: int, k: int, vector: Cells) -> Number:
    out_of_line()
    table, total = widest_weights_at(table_at), value_of(0 * one_of(vector))
    for other in range(nodes if table_at else 0):
        total = add_product(total, table[k * nodes + other], value_of(vector[other]))
    return total


@kernel
def times_table(address: int, nodes: int, vector: Cells, out: Cells) -> None:
    """The sums are too long to be tracked term by term. Their roundings add up at random."""
    matrix, error = matrix_at(address), error_of(one_of(vector))
    for k in range(nodes):
        error = larger(error, error_of(vector[k]) + (2 + nodes**0.5) * abs(value_of(vector[k])))
    for k in range(nodes):
        value = _row_times(matrix.real, nodes, k, vector) + times_i(_row_times(matrix.imaginary, nodes, k, vector))
        out[k] = tracked(settle(value), floats_at(matrix.row_sums)[k] * error)


@kernel
def factorise(data: Any, at: Coupling, stretch: Number, matrix: Cells) -> None:
    """The square `matrix` gets L below its diagonal, 1/D on it, and V above. Three more rows are scratch."""
    nodes = data.nodes
    unscaled = matrix[nodes * nodes :]  # the row of L·D
    tangents, norms = unscaled[nodes:], unscaled[2 * nodes :]
    for k in range(nodes):
        tangents[k] = stretch * complex_entry(data.tangents, k, matrix)
        norms[k] = norm(at, tangents[k])
        row, pivot = (
            matrix[k * nodes :],
            add_product(2 * at.delta, norms[k] / stretch, complex_entry(data.inverse_weights, k, matrix)),
        )
        for other in range(k):
            above = matrix[other * nodes :]
            entry, above[k] = matrix_entries(at, tangents[other], tangents[k], norms[other] * norms[k])
            unscaled[other] = entry - dot(other, unscaled, above)
            row[other] = unscaled[other] * above[other]
        row[k] = 1 / (pivot - dot(k, unscaled, row))


@kernel
def times_factors(matrix: Cells, nodes: int, vector: Cells, solved: Cells, twisted: Cells) -> None:
    """solved = G⁻¹·vector, and twisted = V·solved."""
    for k in range(nodes):
        solved[k] = vector[k] - dot(k, matrix[k * nodes :], solved)
    for k in range(nodes - 1, -1, -1):
        total = 0 * one_of(vector)
        for other in range(k + 1, nodes):
            total = add_product(total, matrix[other * nodes + k], solved[other])
        solved[k] = matrix[k * nodes + k] * solved[k] - total
    for k in range(nodes):
        total = 0 * one_of(vector)
        for other in range(k):
            total = add_product(total, matrix[other * nodes + k], solved[other])
        twisted[k] = dot(nodes - k - 1, matrix[k * nodes + k + 1 :], solved[k + 1 :]) - total
