"""Crossings between sympy's expressions and flint's polynomials."""

from collections.abc import Sequence
from fractions import Fraction
from math import prod
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from heisenrho.generator.algebra.errors import FormulaError

Polynomial = Any  # fmpq_poly or fmpq_mpoly


def to_fmpq(number: sympy.Expr) -> fmpq:
    if not number.is_Rational:
        raise FormulaError(f"{number} is not a rational number; write fractions as Rational(p, q)")
    return fmpq(int(number.p), int(number.q))


def to_rational(number: fmpq) -> sympy.Rational:
    return sympy.Rational(int(number.p), int(number.q))


def to_fraction(number: fmpq) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def to_flint(expression: sympy.Expr, ring: fmpq_mpoly_ctx) -> fmpq_mpoly:
    """A polynomial with rational coefficients in symbols named like the ring's variables."""
    try:
        polynomial = sympy.Poly(expression, *sympy.symbols(ring.names()))
    except sympy.PolynomialError:
        raise FormulaError(f"{expression} is not a polynomial") from None
    return ring.from_dict({powers: to_fmpq(c) for powers, c in polynomial.terms()})


def to_sympy(polynomial: fmpq_mpoly, variables: Sequence[sympy.Expr] | None = None) -> sympy.Expr:
    """The polynomial at `variables`, which default to symbols with the ring's names."""
    variables = sympy.symbols(polynomial.context().names()) if variables is None else variables
    return sympy.Add(*(
        sympy.Mul(to_rational(c), *(v ** int(power) for v, power in zip(variables, powers) if power))
        for powers, c in polynomial.terms()
    ))  # fmt: skip


def substitute(polynomial: fmpq_mpoly, *values: Any) -> Any:
    """The polynomial's value in any ring over the rationals."""
    terms = polynomial.terms()
    return sum(prod((v ** int(p) for v, p in zip(values, powers) if p), start=c) for powers, c in terms)
