"""The limit of equal λ for any ω: every component as a polynomial in ω's Taylor coefficients there.

Along λ_p = λ + p·ε each term is Q(ε)/(D ε^degree) · ∏ω. The poles cancel in the sum, which the generator checks, so
only each term's constant part counts. D has simple zeros, so no derivative in one λ is of higher order than n − 1.
"""

from functools import cache
from itertools import combinations_with_replacement
from typing import NamedTuple

from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from heisenrho.generator.algebra.matchings import denominator, matchings
from heisenrho.generator.algebra.su2 import paths
from heisenrho.generator.derive.numerators import numerators
from heisenrho.generator.model import Model

InEpsilon = list[fmpq_mpoly]  # by the power of ε


class Limit(NamedTuple):
    orders: list[tuple[int, ...]]  # for each variable of the ring, those of its Taylor coefficient in ω's arguments
    components: list[fmpq_mpoly]


def _omega_along(i: int, j: int, orders: list[tuple[int, ...]], ring: fmpq_mpoly_ctx, highest: int) -> InEpsilon:
    series = [ring.constant(0)] * (highest + 1)
    for order, coefficient in zip(orders, ring.gens()):
        if sum(order) <= highest:
            # A symmetric ω has the same coefficient for a^p b^q and a^q b^p.
            weight = (i - j) ** order[0] if len(order) == 1 else sum(i**p * j**q for p, q in {order, order[::-1]})
            series[sum(order)] = series[sum(order)] + weight * coefficient
    return series


def _product(first: InEpsilon, second: InEpsilon) -> InEpsilon:
    return [sum(first[k] * second[power - k] for k in range(power + 1)) for power in range(len(first))]


@cache
def limit_in_derivatives(model: Model, sites: int, arguments: int) -> Limit:
    """For an even ω of one argument, or a symmetric one of two."""
    orders: list[tuple[int, ...]] = list(combinations_with_replacement(range(sites), 2))
    if arguments == 1:
        orders = [(order,) for order in range(0, 2 * sites - 1, 2)]
    ring, lam = fmpq_mpoly_ctx.get(("c", len(orders))), [fmpq_poly([0, p]) for p in range(sites)]
    totals = dict.fromkeys(paths(sites), ring.constant(0))
    for matching in matchings(sites):
        bottom = denominator(matching, lam)
        degree = bottom.degree()
        omegas = [ring.constant(1 / bottom[degree]), *[ring.constant(0)] * degree]
        for i, j in matching:
            omegas = _product(omegas, _omega_along(i - 1, j - 1, orders, ring, degree))
        for path, top in numerators(model, matching, lam).items():
            totals[path] = totals[path] + sum(top[power] * omegas[degree - power] for power in range(degree + 1))
    return Limit(orders, list(totals.values()))
