"""Which components each step of the recursion connects: as stored, pruned, and packed for the kernels.

A stored table is one of

    ("gate", polynomials, entries, rows)    an entry is (polynomial, numerator, denominator),
                                            a row is (target, entry, source, entry, source, ...)
    ("planes", weights, planes, fresh)      a plane is (left, right, crossed, k, crossed, k, ...), where v has
                                            weight k and its direction k + 1; `fresh` have been zero so far
    ("sum", shared, fresh)                  the components of a term that the total has too, and that it lacks
"""

from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from functools import cache, cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numba import types

from heisenrho.runtime.numbers.constants import INDICES, WEIGHTS, WIDE_WEIGHTS, Indices, Weight, Weights, split, viewer

Stored = Sequence[Any]
Rows = Sequence[Sequence[int]]


class PackedTable(NamedTuple):
    """A stored table, packed for the kernels of `steps`."""

    weights: Weights
    rows: Indices  # the number of groups; for each, terms a row, rows, then the rows themselves
    extra: Indices  # for a gate, its polynomials, entries, and the polynomial of each; else a count and `fresh`


def tables_viewer(limbs: int) -> Any:
    """A compiled function from the address of compiled tables to them. Their weights have at least two limbs."""
    return viewer(
        types.CPointer(types.NamedTuple((WIDE_WEIGHTS if limbs == 3 else WEIGHTS, INDICES, INDICES), PackedTable))
    )


def _grouped(rows: Rows, fixed: int) -> Indices:
    # Rows of one length run together, so that the processor can predict every loop.
    groups = [list(group) for _, group in groupby(sorted(rows, key=len), key=len)]
    packed = [len(groups)]
    for group in groups:
        packed += [(len(group[0]) - fixed) // 2, len(group), *(index for row in group for index in row)]
    return packed


def _packed_gate(polynomials: int, entries: Rows, rows: Rows) -> PackedTable:
    # The polynomials are the first entries, with weight 1. Entries that no row uses are left out.
    weights, multiples, cells = [Weight(1, 1)] * polynomials, list(range(polynomials)), {}
    for entry in sorted({entry for row in rows for entry in row[1::2]}):
        polynomial, numerator, denominator = entries[entry]
        cells[entry] = polynomial if numerator == denominator else len(multiples)
        if numerator != denominator:
            weights.append(Weight(numerator, denominator))
            multiples.append(polynomial)
    placed = [[cells[index] if at % 2 else index for at, index in enumerate(row)] for row in rows]
    return PackedTable(weights, _grouped(placed, 1), [polynomials, len(multiples), *multiples])


def _packed(kind: str, *content: Any) -> PackedTable:
    if kind == "gate":
        return _packed_gate(*content)
    if kind == "planes":
        weights, planes, fresh = content
        return PackedTable([Weight(*weight) for weight in weights], _grouped(planes, 2), [len(fresh), *fresh])
    shared, fresh = content
    return PackedTable([], [len(shared), *shared], [len(fresh), *fresh])


def _pruned(table: Stored, needed: set[int]) -> tuple[Stored, set[int]]:
    """The part of a table that gives the needed results, and the inputs that it reads."""
    kind, *content = table
    if kind == "gate":
        rows = [row for row in content[2] if row[0] in needed]
        return (kind, *content[:2], rows), {source for row in rows for source in row[2::2]}
    if kind == "planes":
        planes = [plane for plane in content[1] if needed.intersection((plane[1], *plane[::2]))]
        read = needed.union(*((plane[1], *plane[::2]) for plane in planes))
        return (kind, content[0], planes, [k for k in content[2] if k in read]), read.difference(content[2])
    shared, fresh = ([k for k in components if k in needed] for components in content)
    return (kind, shared, fresh), {*shared, *fresh}


class Wiring:
    """The tables of a module, in the order in which its code numbers them.

    `schedule` lists the outermost level's steps, as (table, source, target) with the names of buffers.
    """

    def __init__(self, stored: Sequence[Stored], schedule: Sequence[Sequence[Any]]) -> None:
        self.stored, self.schedule = stored, schedule

    def pruned(self, components: Collection[int]) -> "Wiring":
        """Tables that compute these components alone, and leave the others undefined."""
        stored, needed = list(self.stored), {"total": set(components)}
        for number, source, target in reversed(self.schedule):
            stored[number], needed[source] = _pruned(stored[number], needed[target])
            if stored[number][0] == "sum":
                needed[target] = needed[target].difference(stored[number][2])
        return Wiring(stored, self.schedule)

    @cached_property
    def tables(self) -> list[PackedTable]:
        """For the interpreter. Steps that share a stored table share the packed one."""
        packed = {key: _packed(*table) for key, table in {id(table): table for table in self.stored}.items()}
        return [packed[id(table)] for table in self.stored]

    @property
    def products(self) -> int:
        """How many products the outermost level's gates and exchanges take."""
        total = 0
        for number, _, _ in self.schedule:
            kind, *content = self.stored[number]
            if kind == "gate":
                total += len(self.tables[number].weights) - content[0] + sum(len(row) // 2 for row in content[2])
            elif kind == "planes":
                total += sum(2 + len(plane) for plane in content[1])
        return total

    @cached_property
    def _distinct(self) -> dict[int, tuple[Weights, np.ndarray, np.ndarray]]:
        return {
            key: (table.weights, np.array(table.rows, np.int32), np.array(table.extra, np.int32))
            for key, table in {id(table): table for table in self.tables}.items()
        }

    def compiled(self, as_floats: Callable[[Fraction], tuple[float, ...]] = split) -> tuple[np.ndarray, Any]:
        """The array of addresses that `tables_viewer` reads, and the arrays that must outlive it."""
        converted = cache(lambda numerator, denominator: as_floats(Fraction(numerator, denominator)))
        arrays = {
            key: (np.array([converted(weight.numerator, weight.denominator) for weight in weights], float), *indices)
            for key, (weights, *indices) in self._distinct.items()
        }
        return np.array([[array.ctypes.data for array in arrays[id(table)]] for table in self.tables], np.intp), arrays
