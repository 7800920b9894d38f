"""The homogeneous limit of the generating function, along λ_p = p·ε.

With ω(x) = Σ c_m x^{2m}, the poles in ε cancel in each product of the c_m separately, which is checked.
"""

from itertools import combinations_with_replacement, permutations
from math import prod

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_mpoly

from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.matchings import Matching, denominator, denominator_factors, matchings
from heisenrho.generator.checks.relations.recurrence import sites_in_order
from heisenrho.generator.derive.homogeneous import zeta_ring
from oracles.generating import OMEGA
from oracles.generating.system import Solution


def _weight(matching: Matching, orders: tuple[int, ...], sites: int) -> fmpq:
    """The factor of ∏ c_m, for m in `orders`, in ∏ω/D at ε = 1."""
    top = sum(prod((i - j) ** (2 * m) for (i, j), m in zip(matching, order)) for order in set(permutations(orders)))
    return fmpq(top, denominator(matching, range(sites)))


def homogeneous_limit(solution: Solution) -> list[fmpq_mpoly]:
    """The coefficients of κ⁰, ..., κⁿ as polynomials in ζ_a(1), ζ_a(3), ..."""
    sites = solution[0].sites
    ring = zeta_ring(sites)
    taylor, totals = OMEGA.taylor(ring.gens()), [ring.constant(0)] * (sites + 1)
    for numerator in solution:
        terms = [m for m in matchings(sites) if len(m) == numerator.pairs]
        highest_pole = len(denominator_factors(terms[0], sites))
        products = [
            orders
            for orders in combinations_with_replacement(range(len(taylor)), numerator.pairs)
            if 2 * sum(orders) <= highest_pole
        ]
        weights = fmpq_mat([[_weight(matching, orders, sites) for matching in terms] for orders in products])
        # Q is invariant under translation, and centred λ keep the integers short.
        points = np.array([sites_in_order(matching, sites) for matching in terms], object) - sites // 2
        for degree, values in numerator.by_degree(points).items():
            for orders, sums in zip(products, (weights * fmpq_mat(values.tolist())).tolist()):
                pole = highest_pole - degree - 2 * sum(orders)
                if pole > 0 and any(sums):
                    raise FormulaError(f"for n = {sites} the generating function keeps a pole at equal λ")
                if pole == 0:
                    monomial = prod((taylor[m] for m in orders), start=fmpq(1, numerator.denominator))
                    totals = [total + c * monomial for total, c in zip(totals, sums)]
    return totals
