"""The paper's sum Σ Q/D · ∏ω where some λ are equal, as a polynomial in ω and its derivatives.

Sites with the same λ form a group. The r-th site of each group moves to λ + r·ε, and each term is expanded in ε.
The poles cancel in the sum, which the generator checks, so only each term's constant part counts.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations
from math import gcd, lcm
from typing import NamedTuple

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from heisenrho._requests.operators import Form
from heisenrho.exact.theory import Moving, Theory
from heisenrho.generator.algebra.matchings import Matching, denominator, matchings
from heisenrho.generator.algebra.polynomials import to_fmpq, to_rational
from heisenrho.generator.algebra.su2 import Components, paths
from heisenrho.generator.derive.numerators import numerators
from heisenrho.generator.model import Model

Groups = tuple[int, ...]  # the group of each site; group 0 is the origin of the differences
InEpsilon = list[fmpq_mpoly]  # by the power of ε


class Ratio(NamedTuple):
    """A rational function of the differences between the groups."""

    top: fmpq_mpoly
    bottom: fmpq_mpoly

    def plus(self, other: "Ratio") -> "Ratio":
        shared = self.bottom.gcd(other.bottom)
        ours, theirs = self.bottom / shared, other.bottom / shared
        return Ratio(self.top * theirs + other.top * ours, self.bottom * theirs)


class _Term(NamedTuple):
    """All of one matching's term that no operator changes: 1/D = Σ_k inverse[k] ε^(k − order) / bottom, and ∏ω."""

    order: int
    inverse: InEpsilon
    bottom: fmpq_mpoly
    omegas: InEpsilon


def _lam_along(groups: Groups) -> list[fmpq_mpoly]:
    """In a ring whose variable 0 is ε, and whose variable g is the λ of group g less that of group 0."""
    variables = fmpq_mpoly_ctx.get(("d", max(groups) + 1)).gens()
    steps = [groups[:site].count(group) for site, group in enumerate(groups)]
    return [(variables[group] if group else 0) + step * variables[0] for group, step in zip(groups, steps)]


@cache
def _numerators(model: Model, matching: Matching, groups: Groups) -> Components:
    return numerators(model, matching, _lam_along(groups))


def _in_epsilon(polynomial: fmpq_mpoly, highest: int) -> InEpsilon:
    series = []
    for power in range(highest + 1):
        series.append(polynomial.subs({0: 0}))
        polynomial = polynomial.derivative(0) / (power + 1)
    return series


def _product(first: InEpsilon, second: InEpsilon) -> InEpsilon:
    return [sum(first[k] * second[power - k] for k in range(power + 1)) for power in range(len(first))]


def _inverse(series: InEpsilon) -> tuple[InEpsilon, fmpq_mpoly]:
    """The coefficients of 1/series, and their common denominator."""
    inverse = [series[0] ** (len(series) - 1)]
    for power in range(1, len(series)):
        inverse.append(-sum(series[k] * inverse[power - k] for k in range(1, power + 1)) / series[0])
    shared = inverse[0]
    for coefficient in inverse[1:]:
        shared = shared.gcd(coefficient)
    return [coefficient / shared for coefficient in inverse], series[0] * inverse[0] / shared


class Limit:
    """For one list of λ. `Limit.of` gives each linear form of the components there."""

    def __init__(self, theory: Theory, lam: Sequence[sympy.Expr]) -> None:
        values = sorted(dict.fromkeys(lam), key=lam.count, reverse=True)
        self._model, self._groups = theory.model, tuple(map(values.index, lam))
        self._differences = [value - values[0] for value in values]
        self._monomial = cache(self._power_of_differences)
        # D has simple zeros, so derivatives in one λ of as high an order as its group has sites cancel in the sum.
        sites = [Moving(value, lam[:k].count(value), lam.count(value) - 1) for k, value in enumerate(lam)]
        along = {(i, j): theory.omega_along(a, b) for (i, a), (j, b) in combinations(enumerate(sites, start=1), 2)}

        # Each Taylor coefficient of ω is a rational combination of special values, which become variables.
        linear = {pair: [value.as_coefficients_dict() for value in series] for pair, series in along.items()}
        self._specials = list(dict.fromkeys(key for series in linear.values() for value in series for key in value))
        self._ring = fmpq_mpoly_ctx.get(("c", len(self._specials)))
        variable = dict(zip(self._specials, self._ring.gens())) | {sympy.Integer(1): self._ring.constant(1)}
        self._omegas = {
            pair: [sum(to_fmpq(c) * variable[key] for key, c in value.items()) for value in series]
            for pair, series in linear.items()
        }
        self._terms = {matching: self._term(matching) for matching in matchings(len(lam))}

    def _term(self, matching: Matching) -> _Term:
        bottom = denominator(matching, _lam_along(self._groups))
        order = int(min(powers[0] for powers in bottom.monoms()))
        zeros = [self._ring.constant(0)] * order
        omegas = [self._ring.constant(1), *zeros]
        for pair in matching:
            omegas = _product(omegas, self._omegas[pair] + zeros)
        return _Term(order, *_inverse(_in_epsilon(bottom, 2 * order)[order:]), omegas)

    def _coefficients(self, weights: Iterable[int]) -> dict[tuple[int, ...], Ratio]:
        """For each product of special values, by their powers."""
        totals: dict[tuple[int, ...], Ratio] = {}
        for matching, term in self._terms.items():
            by_path = _numerators(self._model, matching, self._groups)
            top = sum(w * by_path[path] for path, w in zip(paths(len(self._groups)), weights) if w and path in by_path)
            if top == 0:
                continue
            tops: dict[tuple[int, ...], fmpq_mpoly] = defaultdict(int)
            for rational, omegas in zip(_product(_in_epsilon(top, term.order), term.inverse), term.omegas[::-1]):
                for powers, weight in omegas.terms():
                    tops[powers] += weight * rational
            for powers, value in tops.items():
                ratio = Ratio(value, term.bottom)
                totals[powers] = totals[powers].plus(ratio) if powers in totals else ratio
        return {powers: ratio for powers, ratio in totals.items() if ratio.top != 0}

    def _power_of_differences(self, powers: tuple[int, ...]) -> sympy.Expr:
        monomial = sympy.Mul(*(difference ** int(power) for difference, power in zip(self._differences, powers)))
        return sympy.expand(monomial) if monomial.is_number else monomial

    def _written(self, polynomial: fmpq_mpoly) -> sympy.Expr:
        return sympy.Add(*(to_rational(c) * self._monomial(powers) for powers, c in polynomial.terms()))

    def _factors(self, ratio: Ratio) -> list[sympy.Expr]:
        """In lowest terms: a number, a polynomial with whole coefficients, and powers of differences."""
        shared = ratio.top.gcd(ratio.bottom)
        top, (scale, below) = ratio.top / shared, (ratio.bottom / shared).factor()
        content, monomial = (
            fmpq(gcd(*(c.p for c in top.coeffs())), lcm(*(c.q for c in top.coeffs()))),
            top.term_content(),
        )
        polynomial = self._written(top / monomial / content)
        sign = -1 if polynomial.could_extract_minus_sign() else 1
        powers = [self._written(factor) ** -int(power) for factor, power in below]
        return [to_rational(sign * content / scale), sign * polynomial, self._written(monomial), *powers]

    def of(self, form: Form) -> sympy.Expr:
        terms = []
        for unit, weights in ((sympy.Integer(1), form.real), (sympy.I, form.imaginary)):
            for powers, ratio in self._coefficients(weights).items():
                specials = (special ** int(power) for special, power in zip(self._specials, powers) if power)
                terms.append(sympy.Mul(unit / form.denominator, *self._factors(ratio), *specials))
        return sympy.Add(*terms)
