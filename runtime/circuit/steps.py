"""The linear steps of the recursion, on the components of an operator. `Chain` and `exchange` assume SU(2).

Generated code supplies the formulas; a `wiring.PackedTable` says only which components they connect.
Components that are known to be zero are neither written nor read.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from heisenrho.runtime.circuit.wiring import PackedTable
from heisenrho.runtime.jit.kernels import KERNEL_OPTIONS, kernel, out_of_line
from heisenrho.runtime.numbers.cells import Cells, Square, is_float64, one_of
from heisenrho.runtime.numbers.lanes import Number, add_product, settle


class Chain(NamedTuple):
    """The tables, and what the recursion needs to know of each ordered pair of sites."""

    wiring: list[PackedTable]
    s: int  # +1 for the λ given; -1 if they stand for iλ
    difference: Square
    omega: Square
    inverse: Square  # of the difference
    even: Square  # with `odd`, the action of the R-matrix: see `exchange`
    odd: Square


@kernel
def scale(values: Cells, count: int, factor: Number) -> None:
    for k in range(count):
        values[k] = values[k] * factor


@kernel
def accumulate(table: PackedTable, total: Cells, term: Cells) -> None:
    """total += term."""
    out_of_line()
    shared, fresh = table.shared, table.fresh
    for at in range(1, 1 + shared[0]):
        total[shared[at]] = total[shared[at]] + term[shared[at]]
    for at in range(1, 1 + fresh[0]):
        total[fresh[at]] = term[fresh[at]]


@kernel
def _entry(gate: PackedTable, entries: Cells, k: int) -> Number:
    """In float64 a product costs less than keeping every entry in memory does."""
    return gate.weights[k] * entries[gate.entries[k + 2]] if is_float64(entries) else entries[k]


def _apply_rows(
    gate: PackedTable, at: int, terms: int, count: int, entries: Cells, source: Cells, target: Cells
) -> None:
    """So many rows of so many terms, from `at` on. The interpreter leaves the loops to numpy, which is far quicker."""
    rows = np.array(gate.rows[at : at + count * (2 * terms + 1)]).reshape(count, -1)
    target[rows[:, 0]] = (entries[rows[:, 1::2]] * source[rows[:, 2::2]]).sum(axis=1)


@overload(_apply_rows, jit_options=KERNEL_OPTIONS, strict=False)
def _compiled_apply_rows(*kinds: Any) -> Any:
    def apply_rows(gate: Any, at: int, terms: int, count: int, entries: Cells, source: Cells, target: Cells) -> None:
        rows = gate.rows
        for _ in range(count):
            total = _entry(gate, entries, rows[at + 1]) * source[rows[at + 2]]
            for k in range(1, terms):
                total = add_product(total, _entry(gate, entries, rows[at + 2 * k + 1]), source[rows[at + 2 * k + 2]])
            target[rows[at]] = total
            at += 2 * terms + 1

    return apply_rows


@kernel
def apply(gate: PackedTable, entries: Cells, source: Cells, target: Cells) -> None:
    """target = gate · source. `entries` starts with the gate's polynomials, and the rest is scratch."""
    out_of_line()
    rows, polynomials, all_entries = gate.rows, gate.entries[0], gate.entries[1]
    if not is_float64(entries):
        for k in range(polynomials, all_entries):
            entries[k] = gate.weights[k] * entries[gate.entries[k + 2]]
    at = 1
    for _ in range(rows[0]):
        terms, count = rows[at], rows[at + 1]
        _apply_rows(gate, at + 2, terms, count, entries, source, target)
        at += 2 + count * (2 * terms + 1)


@kernel
def apply_recipe(recipe: PackedTable, gate: PackedTable, functions: Cells, multiples: Cells, entries: Cells) -> None:
    """Make the entries of a trigonometric gate.

    Terms cancel in them. They are settled, or the low limbs of both factors would be large in the gate's products.
    """
    out_of_line()
    apply(recipe, functions, multiples, entries)
    for k in range(gate.entries[0]):
        entries[k] = settle(entries[k])


@kernel
def exchange(planes: PackedTable, chain: Chain, left: int, right: int, operator: Cells) -> None:
    """Turn the neighbours (right, left) into (left, right), in place.

    Conjugation by an R-matrix changes only the operators that connect the pair's singlet to its
    triplet. They come in planes, spanned by σ⊗1 − 1⊗σ and by σ × σ, with coordinates u and v:

        u += even·u + s·odd·v,    v += odd·u + even·v.
    """
    out_of_line()
    weights, wiring, fresh = planes.weights, planes.rows, planes.fresh
    for k in range(fresh[0]):
        operator[fresh[k + 1]] = 0 * one_of(operator)
    even, odd = chain.even[left, right], chain.odd[left, right]
    half_even, half_odd, signed_odd = even / 2, odd / 2, chain.s * odd
    at = 1
    for _ in range(wiring[0]):
        terms, count = wiring[at], wiring[at + 1]
        at += 2
        for _ in range(count):
            first, second = wiring[at], wiring[at + 1]
            twice_u = operator[first] - operator[second]
            v = weights[wiring[at + 3]] * operator[wiring[at + 2]]
            for k in range(2, terms + 1):
                v = add_product(v, weights[wiring[at + 2 * k + 1]], operator[wiring[at + 2 * k]])
            change_u = add_product(half_even * twice_u, signed_odd, v)
            change_v = add_product(half_odd * twice_u, even, v)
            operator[first] = operator[first] + change_u
            operator[second] = operator[second] - change_u
            for k in range(1, terms + 1):
                crossed = wiring[at + 2 * k]
                operator[crossed] = add_product(operator[crossed], weights[wiring[at + 2 * k + 1] + 1], change_v)
            at += 2 * terms + 2
