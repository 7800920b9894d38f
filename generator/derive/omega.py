"""A model's ω: a series like the paper's, for which closed forms are known, or any other expression."""

import keyword
import unicodedata
from functools import cache
from typing import NamedTuple

import sympy
from sympy import Expr, Symbol

from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.sums import with_sums_closed
from heisenrho.generator.derive.series import Series, as_series
from heisenrho.generator.model import DIFFERENCE, FIRST, SECOND, Model
from heisenrho.runtime.states.expression.parameters import ASSUMPTIONS

# Parameters are keywords of the generated functions, beside these.
RESERVED_NAMES = ("lam", "out", "tol", "threads", "upper", "lower", "EVALUATOR")
# A rational ω(a, b) of higher degree in one λ is left to balls.
HIGHEST_DEGREE = 40


class Expression(NamedTuple):
    formula: Expr  # with its sums in closed form
    arguments: tuple[Symbol, ...]  # (DIFFERENCE,) or (FIRST, SECOND)
    parameters: tuple[Symbol, ...]  # in the order of their names

    def assumptions(self) -> dict[str, list[str]]:
        return {p.name: [word for word in ASSUMPTIONS if p.assumptions0.get(word)] for p in self.parameters}

    def fraction(self) -> list[list[list[Expr]]] | None:
        """For a rational ω(a, b), the coefficients of its numerator and denominator, by the powers of a and b."""
        if len(self.arguments) == 1 or not self.formula.is_rational_function(*self.arguments):
            return None
        sides = [sympy.Poly(side, *self.arguments) for side in sympy.fraction(sympy.cancel(self.formula))]
        powers = range(1 + max(0, *(degree for side in sides for degree in side.degree_list())))
        if len(powers) > HIGHEST_DEGREE + 1:
            return None
        return [[[side.coeff_monomial((i, j)) for j in powers] for i in powers] for side in sides]


def _parameters(formula: Expr, arguments: tuple[Symbol, ...]) -> tuple[Symbol, ...]:
    parameters = sorted(formula.free_symbols.difference(arguments), key=lambda symbol: symbol.name)
    names = [symbol.name for symbol in parameters]
    for name, symbol in zip(names, parameters):
        is_word = name.isidentifier() and unicodedata.normalize("NFKC", name) == name and not name.startswith("_")
        if not is_word or keyword.iskeyword(name) or name in RESERVED_NAMES:
            reason = (
                f"the parameter {name!r} becomes a keyword of Python functions, which that name cannot be; rename it"
            )
            raise FormulaError(reason, "omega")
        if names.count(name) > 1:
            raise FormulaError(f"two different symbols are named {name}; make the symbol once", "omega")
        if symbol.is_real is False or not symbol.is_commutative:
            raise FormulaError(
                f"the parameter {name} must be a real number; write I*{name} for an imaginary one", "omega"
            )
    return tuple(parameters)


@cache
def omega_of(model: Model) -> Series | Expression:
    formula, arguments = model.omega.expr, tuple(model.omega.variables)
    if len(arguments) == 2:
        # Two λ may enter by their difference alone, which is faster.
        shifted = formula.subs(FIRST, SECOND + DIFFERENCE).replace(lambda part: part.is_Add, sympy.expand_mul)
        if not shifted.has(SECOND):
            formula, arguments = shifted, (DIFFERENCE,)
    if len(arguments) == 1 and (series := as_series(formula, DIFFERENCE)):
        return series
    formula = with_sums_closed(formula)
    return Expression(formula, arguments, _parameters(formula, arguments))


def series_of(model: Model) -> Series:
    if isinstance(omega := omega_of(model), Expression):
        raise FormulaError("this needs an ω that is a rational constant plus a rational multiple of the paper's series")
    return omega


def closed_form(model: Model) -> Expression:
    """Any model's ω, without a sum."""
    omega = omega_of(model)
    return Expression(omega.closed_form(DIFFERENCE), (DIFFERENCE,), ()) if isinstance(omega, Series) else omega
