"""A trigonometric gate as two sparse matrices: its recipe, which makes its entries, and the gate itself.

A gate has hundreds of different entries, but each is a short sum of terms

    weight · function · multiple,    such as    1/2 · (sinh_y·cosh_y) · [2].

The weight is rational. The function is one of some dozens, and depends on the λ; generated code states those. The
multiple is [k] or cosh kη, and depends on Δ alone; it is an input. So the entries are a sparse matrix of functions,
applied to the vector of multiples, and the runtime's `apply` serves the recipe as it does any gate.

For imaginary λ = it, a component with m factors σ^z is i^m times a real number, and so are [x] and ω′ with m = 1. The
functions act on those real numbers, through the sign s = i² that `printer.SIGN` stands for.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import sympy
from sympy import Expr, Symbol

from heisenrho.generator.algebra.brackets import Monomial, real_terms
from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.emit.printer import SIGN
from heisenrho.generator.emit.supports import Layer
from heisenrho.generator.families.trigonometric.gates import NO_TRACE, Entry
from heisenrho.runtime.circuit.trigonometric import multiple_cell
from heisenrho.runtime.circuit.wiring import GateTable


class Function(NamedTuple):
    """Of the λ: a monomial, perhaps times a trace, perhaps times s."""

    trace: int
    monomial: Monomial
    has_sign: bool

    def expression(self, x: str) -> Expr:
        """`x` names the first variable of the monomial."""
        sigma, *powers = self.monomial
        names = (f"sinh_{x}", f"cosh_{x}", "sinh_y", "cosh_y")
        factors = [Symbol(name) ** power for name, power in zip(names, powers)]
        factors += [Symbol("sigma" if sigma > 0 else "inverse_sigma") ** abs(sigma), SIGN ** int(self.has_sign)]
        return sympy.Mul(*factors, 1 if self.trace == NO_TRACE else Symbol(f"trace_{self.trace}"))


class Term(NamedTuple):
    function: Function
    multiple: int  # its cell among the inputs
    weight: Fraction


Sum = tuple[Term, ...]


class GatePlan(NamedTuple):
    functions: tuple[Function, ...]
    recipe: GateTable  # entries = recipe(functions) · multiples
    gate: GateTable


@cache
def real_sum(entries: tuple[Entry, ...], turn: int, of_half_x: bool) -> Sum:
    """i^turn times these entries, for real numbers in the place of the imaginary ones."""
    terms = []
    for entry in entries:
        for monomial, multiple, c in real_terms(entry.function, of_half_x):
            signs, odd = divmod(turn + monomial.sinh_x + monomial.sinh_y, 2)
            if odd:
                raise FormulaError("the transposition relation fails: a gate is neither even nor odd in λ")
            terms.append(Term(Function(entry.trace, monomial, bool(signs % 2)), multiple_cell(*multiple), c))
    return tuple(terms)


@cache
def _weight_and_sum(terms: Sum) -> tuple[Fraction, Sum]:
    """Entries that differ by a rational factor share one sum."""
    weight = terms[0].weight
    return weight, tuple(term._replace(weight=term.weight / weight) for term in terms)


def _table(polynomials: int, rows: Iterable[tuple[int, Iterable[tuple[int, Fraction, int]]]]) -> GateTable:
    """A row is its target, and for each term the polynomial, its weight and the source."""
    entries: dict[tuple[int, int, int], int] = {}
    packed = []
    for target, terms in rows:
        row = [target]
        for polynomial, weight, source in terms:
            row += entries.setdefault((polynomial, weight.numerator, weight.denominator), len(entries)), source
        packed.append(tuple(row))
    return GateTable(polynomials, tuple(entries), tuple(packed))


def _recipe(sums: list[Sum], functions: list[Function]) -> GateTable:
    """A row for each sum. Its polynomials are the functions, and its sources the multiples."""
    rows = ([(functions.index(term.function), term.weight, term.multiple) for term in total] for total in sums)
    return _table(len(functions), enumerate(rows))


def gate_plan(layer: Layer, of_half_x: bool) -> GatePlan:
    """The gate's polynomials are its different sums, numbered as they occur."""
    numbers: dict[Sum, int] = {}
    rows = []
    for target, row in layer.targets.items():
        terms = []
        for source, entries in sorted(layer.matrix[target].items()):
            turn = (source.quarter_turns - target.quarter_turns) % 4
            weight, total = _weight_and_sum(real_sum(entries, turn, of_half_x))
            terms.append((numbers.setdefault(total, len(numbers)), weight, layer.sources[source]))
        rows.append((row, terms))
    functions = sorted({term.function for total in numbers for term in total})
    return GatePlan(tuple(functions), _recipe(list(numbers), functions), _table(len(numbers), rows))
