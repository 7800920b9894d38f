"""Linear forms of the components at symbolic λ, as the paper's sum Σ Q/D · ∏ω."""

from collections.abc import Sequence
from functools import cache

import sympy
from flint import fmpq_mpoly_ctx

from heisenrho._requests.operators import Form
from heisenrho.exact.theory import Theory
from heisenrho.generator.algebra.matchings import Matching, denominator_factors, matchings
from heisenrho.generator.algebra.polynomials import to_sympy
from heisenrho.generator.algebra.su2 import Components, paths
from heisenrho.generator.derive.numerators import numerators
from heisenrho.generator.model import Model

MOST_EXPLICIT_SITES = 6


@cache
def _numerators(model: Model, matching: Matching, sites: int) -> Components:
    """In the differences λ_k − λ_n."""
    ring = fmpq_mpoly_ctx.get(("d", sites))
    return numerators(model, matching, [*ring.gens()[:-1], ring.constant(0)])


def numerator(model: Model, form: Form, matching: Matching, lam: Sequence[sympy.Expr]) -> sympy.Expr:
    by_path, differences = _numerators(model, matching, len(lam)), [value - lam[-1] for value in lam]
    parts = []
    for weights in (form.real, form.imaginary):
        terms = [weight * by_path[path] for path, weight in zip(paths(len(lam)), weights) if weight and path in by_path]
        parts.append(to_sympy(sum(terms) / form.denominator, differences) if terms else sympy.Integer(0))
    return parts[0] + sympy.I * parts[1]


def explicit(theory: Theory, form: Form, lam: Sequence[sympy.Expr]) -> sympy.Expr:
    """For distinct λ."""
    terms = []
    for matching in matchings(len(lam)):
        factors = [1 / (lam[a - 1] - lam[b - 1]) for a, b in denominator_factors(matching, len(lam))]
        factors += [theory.omega(lam[i - 1], lam[j - 1]) for i, j in matching]
        terms.append(sympy.Mul(numerator(theory.model, form, matching, lam), *factors))
    return sympy.Add(*terms)
