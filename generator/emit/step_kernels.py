"""What the program of a recursion asks of a family: a kernel and tables for each kind of step."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from itertools import accumulate
from typing import NamedTuple

import sympy

from heisenrho.generator.algebra.tree import Call
from heisenrho.generator.emit.drafts import Kernel, Lines
from heisenrho.generator.emit.supports import Support
from heisenrho.runtime.circuit.wiring import GateTable, StepTable


class PairTables(NamedTuple):
    """The gates that add a pair, and the polynomials of each. `support` is that of the result."""

    gates: tuple[GateTable, ...]
    polynomials: tuple[tuple[sympy.Expr, ...], ...]
    support: Support
    recipes: tuple[GateTable, ...] = ()  # in a trigonometric model, the tables that make each gate's entries


class ExchangeTables(NamedTuple):
    """Those that swap two neighbours. `support` is that of the result."""

    stem: str  # of the table's name
    table: StepTable
    support: Support
    recipes: tuple[GateTable, ...] = ()


class UnpairedTables(NamedTuple):
    """Those that make the term without pairs, in the order in which its kernel numbers them."""

    tables: tuple[StepTable, ...]
    support: Support


class StepKernels(ABC):
    """Writes each kernel once, as the recursion first asks for it. Variants differ in the zeros that they skip."""

    # The action of an R-matrix, if the runtime's `exchange` applies it in place. Otherwise it is one more gate.
    rotation: Lines | None = None
    unpaired_words = "the identity"  # for comments

    @property
    @abstractmethod
    def pair_kernels(self) -> tuple[Kernel, ...]:
        """Those that steps call."""

    @property
    @abstractmethod
    def polynomial_kernels(self) -> tuple[Kernel, ...]:
        """Those that evaluate the entries of their gates."""

    @abstractmethod
    def adding_to(self, support: Support, sites: int) -> tuple[Kernel, PairTables]:
        """For an operator with this support, which has `sites` sites with the pair."""

    @abstractmethod
    def exchanging(self, support: Support, sites: int, position: int) -> tuple[Kernel | None, ExchangeTables]:
        """For the neighbours at `position`. There is no kernel if there is a `rotation`."""

    def unpaired(self, sites: int) -> tuple[Kernel, UnpairedTables] | None:
        """For the term without pairs, if that is more than the identity."""
        return None

    def written_out(self, level: Call) -> Lines | None:
        """The statements of an inner level, if its explicit formula is faster than its steps."""
        return None


def carve(buffers: Mapping[str, int]) -> tuple[Lines, int]:
    """The line that cuts named buffers from the front of `work`, and their total length."""
    starts = [0, *accumulate(buffers.values())]
    views = (f"work[{start}:]" if start else "work" for start in starts)
    return (f"{', '.join(buffers)}, work = {', '.join(views)}",) if buffers else (), starts[-1]


def gate_buffers(operators: list[str], gates: tuple[GateTable, ...]) -> dict[str, int]:
    """Each gate reads one of `operators` and writes the next. The cells that those in between need."""
    cells: dict[str, int] = {}
    for operator, gate in zip(operators[1:-1], gates):
        cells[operator] = max(cells.get(operator, 0), len(gate.rows))
    return cells


def pair_operators(others: Lines) -> list[str]:
    """Before, between and after the gates that thread these sites and close a pair. Two buffers take turns."""
    return ["rest", *(("a", "b")[step % 2] for step in range(len(others))), "total"]


def pair_kernel(name: str, others: Lines, body: list[str], cells: int) -> Kernel:
    parameters = ("chain", "first_gate", "i", "j", *others, "rest", "total", "work")
    return Kernel(
        name, parameters, "total = the operator `rest`, with the pair (i, j) added in front.", tuple(body), cells
    )
