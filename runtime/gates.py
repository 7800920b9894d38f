"""The linear steps of the recursion, on the components of an SU(2)-invariant operator.

Generated code supplies the formulas; a `Gate` or `Planes` says only which components they connect.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from heisenrho.runtime.kernels import kernel, out_of_line
from heisenrho.runtime.numbers.cells import Cells, Square, one_of
from heisenrho.runtime.numbers.constants import Indices, Weight, Weights
from heisenrho.runtime.numbers.lanes import Number, add_product


class Chain(NamedTuple):
    """What the recursion needs to know of each ordered pair of sites."""

    s: int  # +1 for the λ given; -1 if they stand for iλ
    difference: Square
    omega: Square
    inverse: Square  # of the difference
    even: Square  # with `odd`, the action of the R-matrix: see `exchange`
    odd: Square


class Gate(NamedTuple):
    """A sparse matrix whose entry k is weights[k] times one of a few polynomials."""

    weights: Weights
    polynomials: Indices  # the number of entries, then the polynomial of each
    rows: Indices  # the number of groups; for each, terms a row, rows, then (target, entry, source, ...)


class Planes(NamedTuple):
    """The two-dimensional subspaces in which an R-matrix acts on a pair of neighbours."""

    weights: Weights
    wiring: Indices  # the number of groups; for each, crossed terms a plane, planes, then their components


def _grouped(rows: Sequence[Sequence[int]], fixed: int, stride: int) -> Indices:
    # Rows of one length run together, so that the processor can predict every loop.
    groups = [list(group) for _, group in groupby(sorted(rows, key=len), key=len)]
    packed = Indices([len(groups)])
    for group in groups:
        packed += [(len(group[0]) - fixed) // stride, len(group), *(index for row in group for index in row)]
    return packed


def make_gate(entries: Sequence[Sequence[int]], rows: Sequence[Sequence[int]]) -> Gate:
    """An entry is (polynomial, numerator, denominator); a row is (target, entry, source, entry, ...)."""
    weights = Weights(Weight(numerator, denominator) for _, numerator, denominator in entries)
    return Gate(weights, Indices([len(entries), *(entry[0] for entry in entries)]), _grouped(rows, 1, 2))


def make_planes(weights: Sequence[Sequence[int]], planes: Sequence[Sequence[int]]) -> Planes:
    """A plane is (left, right, crossed, k, crossed, k, ...): v has weight k and its direction k + 1."""
    return Planes(Weights(Weight(*weight) for weight in weights), _grouped(planes, 2, 2))


@kernel
def set_identity(state: Cells, count: int, dimension: int) -> None:
    """Set the `count` components to those of the identity with trace 1."""
    out_of_line()
    one = one_of(state)
    state[0], zero = one / dimension, one * 0
    for k in range(1, count):
        state[k] = zero


@kernel
def scale(state: Cells, count: int, factor: Number) -> None:
    for k in range(count):
        state[k] = state[k] * factor


@kernel
def accumulate(total: Cells, term: Cells, count: int) -> None:
    out_of_line()
    for k in range(count):
        total[k] = total[k] + term[k]


@kernel
def apply(gate: Gate, polynomials: Cells, source: Cells, target: Cells, entries: Cells) -> None:
    """target = gate · source, given the values of the gate's polynomials; `entries` is scratch."""
    out_of_line()
    weights, used, rows = gate
    for k in range(used[0]):
        entries[k] = weights[k] * polynomials[used[k + 1]]
    at = 1
    for _ in range(rows[0]):
        terms, count = rows[at], rows[at + 1]
        at += 2
        for _ in range(count):
            total = entries[rows[at + 1]] * source[rows[at + 2]] if terms else one_of(entries) * 0
            for k in range(1, terms):
                total = add_product(total, entries[rows[at + 2 * k + 1]], source[rows[at + 2 * k + 2]])
            target[rows[at]] = total
            at += 2 * terms + 1


@kernel
def exchange(planes: Planes, chain: Chain, left: int, right: int, state: Cells) -> None:
    """Turn the neighbours (right, left) into (left, right), in place.

    Conjugation by an R-matrix changes only the operators that connect the pair's singlet to its
    triplet. They come in planes, spanned by σ⊗1 − 1⊗σ and by σ × σ, with coordinates u and v:

        u += even·u + s·odd·v,    v += odd·u + even·v.
    """
    out_of_line()
    weights, wiring = planes
    even, odd = chain.even[left, right], chain.odd[left, right]
    half_even, half_odd, signed_odd = even / 2, odd / 2, chain.s * odd
    at = 1
    for _ in range(wiring[0]):
        terms, count = wiring[at], wiring[at + 1]
        at += 2
        for _ in range(count):
            first, second = wiring[at], wiring[at + 1]
            twice_u = state[first] - state[second]
            v = weights[wiring[at + 3]] * state[wiring[at + 2]]
            for k in range(2, terms + 1):
                v = add_product(v, weights[wiring[at + 2 * k + 1]], state[wiring[at + 2 * k]])
            change_u = add_product(half_even * twice_u, signed_odd, v)
            change_v = add_product(half_odd * twice_u, even, v)
            state[first] = state[first] + change_u
            state[second] = state[second] - change_u
            for k in range(1, terms + 1):
                crossed = wiring[at + 2 * k]
                state[crossed] = add_product(state[crossed], weights[wiring[at + 2 * k + 1] + 1], change_v)
            at += 2 * terms + 2
