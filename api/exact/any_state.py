"""Formulas at λ = 0 that hold in every state of the infinite chain, from the limit table."""

from typing import Any

import numpy as np
import sympy
from flint import fmpz_poly

from heisenrho._modules.lookup import evaluator
from heisenrho._requests.limits import check_available
from heisenrho._requests.operators import read_operators
from heisenrho.runtime.circuit.limit_table import (
    MOST_LIMIT_SITES,
    POLE_FACTORS,
    LimitTable,
    Monomial,
    limit_table,
    pole_factors,
    symbols,
)
from heisenrho.runtime.families import family_for
from heisenrho.states.infinite import DEFAULT

DELTA = sympy.Symbol("Delta")


def _coefficient(monomial: Monomial, weights: np.ndarray) -> sympy.Expr:
    """In lowest terms, for the sum of the formulas with these weights."""
    formulas, exponents, integers = monomial.terms()
    coefficients = np.zeros(exponents.max() + 1, object)
    np.add.at(coefficients, exponents, weights[formulas] * integers)
    numerator, denominator = fmpz_poly(coefficients.tolist()), []
    if not numerator:
        return sympy.Integer(0)
    for power, factor, written in zip(monomial.poles, map(fmpz_poly, map(list, POLE_FACTORS)), pole_factors(DELTA)):
        while power and not numerator % factor:
            power, numerator = power - 1, numerator // factor
        denominator.append(written**-power)
    content, factors = numerator.factor()
    powers = (sympy.Poly(list(map(int, factor.coeffs()[::-1])), DELTA).as_expr() ** power for factor, power in factors)
    return sympy.Mul(int(content), *powers, *denominator)


def _formula(table: LimitTable, of_components: np.ndarray, factor: sympy.Expr) -> sympy.Expr:
    weights, signed = np.zeros(1 + len(table.monomials[0].counts), object), np.array(table.formulas, int)
    np.add.at(weights, np.abs(signed), of_components * np.sign(signed))
    names = [sympy.Symbol(each.name) for each in symbols(table.sites)]
    terms = ((_coefficient(each, weights[1:]), *(names[k] for k in each.factors)) for each in table.monomials)
    return sympy.Add(*(sympy.Mul(factor / table.scale, *term) for term in terms))


def homogeneous(operator: Any) -> Any:
    """The formula for ⟨O⟩ at λ = 0, for any Δ, field and temperature of the infinite chain.

    It is a polynomial in the Taylor coefficients `omega{a}{b}`, `prime{a}{b}` and `phi{a}`, and is rational in `Delta`.
    `hr.taylor_coefficients` gives their values. The formula has poles at Δ = cos(πk/m), for m below the number of
    sites. ⟨O⟩ has none: there it is the formula's limit, which `hr.expect` takes.

    Args:
        operator: As for `heisenrho.expect`, on up to six neighbouring sites. A list gives a list.

    Examples:
        >>> hr.exact.homogeneous("z1")
        phi0/2
    """
    (asked,), family = read_operators(operator).pieces(DEFAULT, None), family_for(has_flip=False)
    check_available(sites := asked.window.sites, MOST_LIMIT_SITES)
    (module := evaluator(sites, family)).refuse_if_stale()
    table = limit_table(family, sites)
    formulas = [
        _formula(table, real, sympy.Rational(1, scale)) + _formula(table, imaginary, sympy.I / scale)
        for real, imaginary, scale in asked.forms(module.basis)
    ]
    return formulas if asked.shape else formulas[0]
