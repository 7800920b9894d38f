"""Exact arithmetic with the brackets [x] = sinh ηx / sinh η, where Δ = cosh η.

Products are easiest in exponentials. Compiled code wants [x], cosh ηx and σ = sinh²η instead: those stay real for
every Δ, whether η is real or imaginary, and have limits at Δ = 1.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, reduce
from math import comb
from typing import NamedTuple

import sympy
from sympy import Expr, Symbol

from heisenrho.generator.algebra.errors import FormulaError

bracket = sympy.Function("bracket")


class Exponents(NamedTuple):
    """The monomial exp(η/2 · (constant + x·X + y·Y + spin·S_z)) · (sinh η)^sinh, of variables X, Y and S_z."""

    constant: int = 0
    x: int = 0
    y: int = 0
    spin: int = 0
    sinh: int = 0


@dataclass(frozen=True)
class Exponentials:
    """A sum of such monomials, with rational coefficients."""

    terms: frozenset[tuple[Exponents, Fraction]] = frozenset()

    @classmethod
    def of(cls, terms: Iterable[tuple[Exponents, Fraction | int]]) -> "Exponentials":
        sums: dict[Exponents, Fraction] = defaultdict(Fraction)
        for exponents, coefficient in terms:
            sums[exponents] += coefficient
        return cls(frozenset(term for term in sums.items() if term[1]))

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: "Exponentials") -> "Exponentials":
        return self.of([*self.terms, *other.terms])

    def __mul__(self, other: "Exponentials | Fraction | int") -> "Exponentials":
        if not isinstance(other, Exponentials):
            return self.of((exponents, c * other) for exponents, c in self.terms)
        return self.of(
            (Exponents(*map(int.__add__, first, second)), a * b) for first, a in self.terms for second, b in other.terms
        )

    def with_spin_shifted(self, halves: int) -> "Exponentials":
        """At S_z + halves/2."""
        return self.of((e._replace(constant=e.constant + e.spin * halves // 2), c) for e, c in self.terms)


ONE = Exponentials.of([(Exponents(), 1)])


def hyperbolic(exponents: Exponents, is_odd: bool) -> Exponentials:
    """The bracket of the argument that these exponents hold; or unless `is_odd`, its cosh."""
    plus, minus = (Exponents._make([*(sign * each for each in exponents[:-1]), -is_odd]) for sign in (1, -1))
    return Exponentials.of([(plus, Fraction(1, 2)), (minus, Fraction(-1 if is_odd else 1, 2))])


def in_exponentials(expression: Expr, variables: Mapping[Symbol, str]) -> Exponentials:
    """A polynomial in brackets. `variables` names the field of `Exponents` for each symbol."""
    if expression.is_Rational:
        return ONE * Fraction(expression.p, expression.q)
    if expression.is_Add or expression.is_Mul:
        parts = (in_exponentials(part, variables) for part in expression.args)
        return reduce(Exponentials.__add__ if expression.is_Add else Exponentials.__mul__, parts)
    if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
        return reduce(Exponentials.__mul__, [in_exponentials(expression.base, variables)] * int(expression.exp))
    if expression.func != bracket:
        raise FormulaError(f"{expression} is not a polynomial in brackets")
    fields = {sympy.S.One: "constant", **variables}
    doubled = sympy.expand(2 * expression.args[0]).as_coefficients_dict()
    if not all(symbol in fields and count.is_Integer for symbol, count in doubled.items()):
        raise FormulaError(f"the argument of {expression} is not linear, with whole or half numbers as coefficients")
    return hyperbolic(Exponents(**{fields[symbol]: int(count) for symbol, count in doubled.items()}), is_odd=True)


class Multiple(NamedTuple):
    """The constant [k] if `is_bracket`, and otherwise cosh kη."""

    k: int
    is_bracket: bool


class Monomial(NamedTuple):
    """σ^sigma · [X]^sinh_x · cosh(ηX)^cosh_x · [Y]^sinh_y · cosh(ηY)^cosh_y, in which no cosh is squared."""

    sigma: int
    sinh_x: int
    cosh_x: int
    sinh_y: int
    cosh_y: int


@cache
def _power(k: int) -> dict[tuple[int, int], int]:
    """(c + s)^k with c² = 1 + s², as {(power of s, power of c): coefficient}. Its inverse is c − s."""
    result: dict[tuple[int, int], int] = defaultdict(int)
    for of_s in range(abs(k) + 1):
        squares, of_c = divmod(abs(k) - of_s, 2)
        for more in range(squares + 1):
            result[of_s + 2 * more, of_c] += comb(abs(k), of_s) * comb(squares, more) * (-1 if k < 0 else 1) ** of_s
    return result


Coefficients = dict[int, Fraction]  # of the powers of e^η


def _times_sinh(polynomial: Coefficients) -> Coefficients:
    result: Coefficients = defaultdict(Fraction)
    for k, c in polynomial.items():
        result[k + 1] += c / 2
        result[k - 1] -= c / 2
    return {k: c for k, c in result.items() if c}


def _over_sinh(polynomial: Coefficients) -> Coefficients | None:
    """None if that leaves a remainder."""
    quotient: Coefficients = {}
    for k in range(max(polynomial), min(polynomial) + 1, -1):
        quotient[k - 1] = 2 * polynomial.get(k, Fraction(0)) + quotient.get(k + 1, 0)
    return {k: c for k, c in quotient.items() if c} if _times_sinh(quotient) == polynomial else None


def _in_multiples(function: Exponentials) -> tuple[int, dict[Multiple, Fraction]]:
    """A function of η alone, as a power of σ times the shortest sum of multiples. The sum does not vanish at σ = 0."""
    power = min(exponents.sinh for exponents, _ in function.terms)
    total: Coefficients = defaultdict(Fraction)
    for exponents, c in function.terms:
        if exponents.constant % 2:
            raise FormulaError("a gate holds cosh(η/2), so it is not a rational function of Δ")
        term = {exponents.constant // 2: c}
        for _ in range(exponents.sinh - power):
            term = _times_sinh(term)
        for k, value in term.items():
            total[k] += value
    polynomial = {k: c for k, c in total.items() if c}
    while polynomial and (quotient := _over_sinh(polynomial)):
        polynomial, power = quotient, power + 1
    if polynomial and (power % 2 or any(polynomial.get(-k) != c for k, c in polynomial.items())):
        raise FormulaError("a gate changes with the sign of η, so it is not a function of Δ")
    cosines = {Multiple(k, False): c * (2 if k else 1) for k, c in polynomial.items() if k >= 0}
    brackets = {Multiple(k, True): 2 * c for k, c in _times_sinh(polynomial).items() if k > 0}
    return power // 2, min(cosines, brackets, key=len)


def _real_terms(function: Exponentials, x_step: int) -> Iterator[tuple[Monomial, Multiple, Fraction]]:
    by_monomial = defaultdict(list)
    for exponents, c in function.terms:
        if exponents.spin or exponents.x % x_step or exponents.y % 2:
            raise FormulaError("a gate needs a bracket of a smaller fraction of λ than the runtime supplies")
        for (sinh_x, cosh_x), a in _power(exponents.x // x_step).items():
            for (sinh_y, cosh_y), b in _power(exponents.y // 2).items():
                of_eta = Exponents(exponents.constant, sinh=exponents.sinh + sinh_x + sinh_y)
                by_monomial[sinh_x, cosh_x, sinh_y, cosh_y].append((of_eta, c * a * b))
    for powers, terms in by_monomial.items():
        if of_eta_alone := Exponentials.of(terms):
            sigma, multiples = _in_multiples(of_eta_alone)
            yield from ((Monomial(sigma, *powers), multiple, c) for multiple, c in multiples.items())


RealTerms = tuple[tuple[Monomial, Multiple, Fraction], ...]


@cache
def real_terms(function: Exponentials, of_half_x: bool) -> RealTerms:
    """The function as Σ rational · monomial · multiple. The monomials are in x/2 if `of_half_x`, and else in x."""
    return tuple(sorted(_real_terms(function, 1 if of_half_x else 2)))
