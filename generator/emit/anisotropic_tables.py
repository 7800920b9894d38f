"""An anisotropic gate as two sparse matrices: one that makes its entries, and the gate itself.

A gate has hundreds of different entries. Each is a short sum of terms

    rational · (a function of the λ) · ([k] or cosh kη),

with only some dozens of functions in all. So the generated code states those functions, and tables do the rest.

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
from heisenrho.generator.derive.anisotropic_gates import NO_TRACE, Entry
from heisenrho.generator.emit.printer import SIGN
from heisenrho.generator.emit.supports import Layer
from heisenrho.runtime.circuit.anisotropic import multiple_cell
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


Sum = tuple[tuple[Function, int, Fraction], ...]  # each term's function, the cell of its multiple, and its rational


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
            terms.append((Function(entry.trace, monomial, bool(signs % 2)), multiple_cell(*multiple), c))
    return tuple(terms)


@cache
def _weight_and_sum(terms: Sum) -> tuple[Fraction, Sum]:
    """Entries that differ by a rational factor share one sum."""
    weight = terms[0][2]
    return weight, tuple((function, cell, c / weight) for function, cell, c in terms)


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


def gate_plan(layer: Layer, of_half_x: bool) -> GatePlan:
    sums: dict[Sum, int] = {}
    rows = []
    for target, number in layer.targets.items():
        terms = []
        for source, entries in sorted(layer.matrix[target].items()):
            turn = (source.spin_count - target.spin_count) % 4
            weight, total = _weight_and_sum(real_sum(entries, turn, of_half_x))
            terms.append((sums.setdefault(total, len(sums)), weight, layer.sources[source]))
        rows.append((number, terms))

    functions = sorted({function for total in sums for function, _, _ in total})
    recipe = ((k, [(functions.index(function), c, cell) for function, cell, c in total]) for total, k in sums.items())
    return GatePlan(tuple(functions), _table(len(functions), recipe), _table(len(sums), rows))
