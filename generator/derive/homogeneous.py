"""The homogeneous limit: every component as a polynomial in ζ_a(1), ζ_a(3), ...

Along λ_p = p·ε each term is Q(ε)/(D ε^degree) · ∏ Σ_m c_m (λ_ij)^{2m}. The poles cancel in each
product of Taylor coefficients c_m separately, which is checked, and the constant term is the limit.
"""

from collections import defaultdict
from itertools import combinations_with_replacement, permutations
from math import prod
from typing import Any

from flint import arb, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.polynomials import substitute
from heisenrho.generator.algebra.su2 import paths
from heisenrho.generator.derive import numerators as exact
from heisenrho.generator.derive import omega
from heisenrho.runtime.tiers.enclosure import alternating_zeta, working_precision


def zeta_ring(sites: int) -> fmpq_mpoly_ctx:
    """Polynomials in za1, za3, ..., as far as the order of the poles can reach."""
    highest_order = sum(2 * (sites - 2 * pairs) for pairs in range(1, sites // 2 + 1))
    return fmpq_mpoly_ctx.get([f"za{2 * m + 1}" for m in range(highest_order // 2 + 1)])


def _taylor_weight(matching: exact.Matching, orders: tuple[int, ...]) -> int:
    """The factor of ∏ c_m, for m in `orders`, in ∏ ω(λ_ij) at ε = 1."""
    return sum(prod((i - j) ** (2 * m) for (i, j), m in zip(matching, order)) for order in set(permutations(orders)))


def closed_forms(sites: int, numerators: exact.Numerators = exact.numerators) -> list[fmpq_mpoly]:
    """One polynomial for each path."""
    ring, lam = zeta_ring(sites), [fmpq_poly([0, p]) for p in range(sites)]
    taylor, totals = omega.taylor(ring.gens()), [ring.constant(0)] * len(paths(sites))
    by_pairs = defaultdict(list)
    for matching in exact.matchings(tuple(range(1, sites + 1))):
        by_pairs[len(matching)].append(matching)

    for pairs, matchings in by_pairs.items():
        states = [numerators(matching, lam) for matching in matchings]
        denominators = [exact.denominator(matching, lam) for matching in matchings]
        degree = denominators[0].degree()
        products = [m for m in combinations_with_replacement(range(len(taylor)), pairs) if 2 * sum(m) <= degree]
        weights = fmpq_mat([
            [_taylor_weight(matching, orders) / denominator[degree] for orders in products]
            for matching, denominator in zip(matchings, denominators)
        ])  # fmt: skip
        for power in range(degree + 1):
            terms = [[state[path][power] if path in state else 0 for state in states] for path in paths(sites)]
            for orders, sums in zip(products, (fmpq_mat(terms) * weights).transpose().tolist()):
                pole = degree - power - 2 * sum(orders)
                if pole > 0 and any(sums):
                    raise FormulaError(f"the poles at equal λ do not cancel for {sites} sites")
                if pole == 0:
                    monomial = prod(taylor[m] for m in orders)
                    totals = [total + c * monomial for total, c in zip(totals, sums)]
    return totals


def rounded(forms: list[fmpq_mpoly]) -> list[float]:
    # Far more bits than the terms lose by cancelling.
    with working_precision(1024):
        zetas = [alternating_zeta(2 * m + 1) for m in range(forms[0].context().nvars())]
        return [float(arb(substitute(form, *zetas))) for form in forms]


def as_table(forms: list[fmpq_mpoly]) -> dict[str, list[Any]]:
    """The powers of ζ_a(1), ζ_a(3), ... in each monomial, and each form's coefficients as text."""
    monomials = sorted({powers for form in forms for powers in form.monoms()})
    return {
        "monomials": [[int(power) for power in powers] for powers in monomials],
        "coefficients": [" ".join(str(form[powers]) for powers in monomials) if form else "" for form in forms],
    }
