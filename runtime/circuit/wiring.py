"""Which components each step of the recursion connects: as stored, pruned, and packed for the kernels."""

from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from functools import cache, cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numba import types

from heisenrho.runtime.numbers.constants import (
    INDICES,
    WEIGHTS,
    WIDEST_WEIGHTS,
    Indices,
    Weight,
    Weights,
    split,
    viewer,
)

Rows = Sequence[Sequence[int]]


class GateTable(NamedTuple):
    """A sparse matrix, whose entries are some polynomials, each times a rational weight."""

    polynomials: int  # how many
    entries: Rows  # each is (polynomial, numerator, denominator)
    rows: Rows  # each is (target, entry, source, entry, source, ...)


class PlanesTable(NamedTuple):
    """The planes in which an exchange turns the components."""

    weights: Rows  # each is (numerator, denominator)
    planes: Rows  # each is (first, second, crossed, k, crossed, k, ...): v has weight k, and its direction k + 1
    fresh: Sequence[int]  # the components of those planes that have been zero so far


class SumTable(NamedTuple):
    """The components of a term."""

    shared: Sequence[int]  # that the total has too
    fresh: Sequence[int]  # that it lacks

    @classmethod
    def of(cls, term: frozenset[int], total: frozenset[int]) -> "SumTable":
        return cls(tuple(sorted(term & total)), tuple(sorted(term - total)))


StepTable = GateTable | PlanesTable | SumTable
# In JSON a table is a list: one of these words, and then its fields.
TABLE_KINDS: dict[str, Any] = {"gate": GateTable, "planes": PlanesTable, "sum": SumTable}


class ScheduledStep(NamedTuple):
    """A step of the outermost level, with the names of the buffers that it reads and writes."""

    number: int
    source: str
    target: str


class PackedTable(NamedTuple):
    """A stored table, packed for the kernels of `steps`. A list that its kind does not have is empty."""

    weights: Weights
    rows: Sequence[int] = ()  # the number of groups; for each, terms a row, rows, then the rows themselves
    # Of a gate: the number of polynomials, that of entries, and then the polynomial of each.
    entries: Sequence[int] = ()
    shared: Sequence[int] = ()  # this and the next are as stored, after their length
    fresh: Sequence[int] = ()


def tables_viewer(limbs: int) -> Any:
    """A compiled function from the address of compiled tables to them. Their weights have two limbs, or four."""
    fields = WIDEST_WEIGHTS if limbs > 2 else WEIGHTS, *[INDICES] * (len(PackedTable._fields) - 1)
    return viewer(types.CPointer(types.NamedTuple(fields, PackedTable)))


def _grouped(rows: Rows, fixed: int) -> Indices:
    # Rows of one length run together, so that the processor can predict every loop.
    groups = [list(group) for _, group in groupby(sorted(rows, key=len), key=len)]
    packed = [len(groups)]
    for group in groups:
        packed += [(len(group[0]) - fixed) // 2, len(group), *(index for row in group for index in row)]
    return packed


def _packed_gate(polynomials: int, entries: Rows, rows: Rows) -> PackedTable:
    # The polynomials are the first entries, with weight 1. Entries that no row uses are left out.
    weights, polynomial_of, cells = [Weight(1, 1)] * polynomials, list(range(polynomials)), {}
    for entry in sorted({entry for row in rows for entry in row[1::2]}):
        polynomial, numerator, denominator = entries[entry]
        cells[entry] = polynomial if numerator == denominator else len(polynomial_of)
        if numerator != denominator:
            weights.append(Weight(numerator, denominator))
            polynomial_of.append(polynomial)
    placed = [[cells[index] if at % 2 else index for at, index in enumerate(row)] for row in rows]
    return PackedTable(weights, _grouped(placed, 1), [polynomials, len(polynomial_of), *polynomial_of])


def _packed(table: StepTable) -> PackedTable:
    match table:
        case GateTable():
            return _packed_gate(*table)
        case PlanesTable(weights, planes, fresh):
            return PackedTable([Weight(*weight) for weight in weights], _grouped(planes, 2), fresh=[len(fresh), *fresh])
        case SumTable(shared, fresh):
            return PackedTable([], shared=[len(shared), *shared], fresh=[len(fresh), *fresh])


def _members(plane: Sequence[int]) -> set[int]:
    first, second, *crossed_and_weights = plane
    return {first, second, *crossed_and_weights[::2]}


def _pruned(table: StepTable, needed: set[int]) -> tuple[StepTable, set[int]]:
    """The part of a table that gives the needed results, and the inputs that it reads."""
    match table:
        case GateTable():
            rows = [row for row in table.rows if row[0] in needed]
            return table._replace(rows=rows), {source for row in rows for source in row[2::2]}
        case PlanesTable():
            planes = [plane for plane in table.planes if needed & _members(plane)]
            read = needed.union(*map(_members, planes))
            fresh = [k for k in table.fresh if k in read]
            return PlanesTable(table.weights, planes, fresh), read.difference(fresh)
        case SumTable():
            shared, fresh = ([k for k in components if k in needed] for components in table)
            return SumTable(shared, fresh), {*shared, *fresh}


class Wiring:
    """The tables of a module, in the order in which its code numbers the steps."""

    def __init__(self, stored: Sequence[StepTable], schedule: Sequence[ScheduledStep]) -> None:
        self.stored, self.schedule = stored, schedule

    def pruned(self, components: Collection[int]) -> "Wiring":
        """Tables that compute these components alone, and leave the others undefined.

        Going backwards, each step keeps what is needed of its target, and so tells what is needed of its source.
        """
        stored, needed = list(self.stored), {"total": set(components)}
        for number, source, target in reversed(self.schedule):
            table, needed[source] = _pruned(stored[number], needed[target])
            if isinstance(table, SumTable):
                needed[target] = needed[target].difference(table.fresh)
            stored[number] = table
        return Wiring(stored, self.schedule)

    @cached_property
    def tables(self) -> list[PackedTable]:
        """For the interpreter. Steps that share a stored table share the packed one."""
        packed = {key: _packed(table) for key, table in {id(table): table for table in self.stored}.items()}
        return [packed[id(table)] for table in self.stored]

    @cached_property
    def products(self) -> int:
        """How many products the outermost level's gates and exchanges take."""
        total = 0
        for step in self.schedule:
            match self.stored[step.number]:
                case GateTable(polynomials, _, rows):
                    weighted = len(self.tables[step.number].weights) - polynomials
                    total += weighted + sum(len(row) // 2 for row in rows)
                case PlanesTable(_, planes, _):
                    total += sum(2 + len(plane) for plane in planes)
        return total

    @cached_property
    def _distinct(self) -> dict[int, tuple[Any, ...]]:
        return {
            key: (table.weights, *(np.array(indices, np.int32) for indices in table[1:]))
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
