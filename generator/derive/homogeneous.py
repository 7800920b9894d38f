"""The homogeneous limit: every component as a polynomial in ζ_a(1), ζ_a(3), ...

Along λ_p = p·ε each term is Q(ε)/(D ε^degree) · ∏ Σ_m c_m (λ_ij)^{2m}. The poles cancel in each
product of Taylor coefficients c_m separately, which is checked, and the constant term is the limit.
"""

from itertools import combinations_with_replacement, permutations
from math import prod

from flint import arb, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.matchings import Matching, denominator, matchings
from heisenrho.generator.algebra.polynomials import substitute
from heisenrho.generator.algebra.su2 import paths
from heisenrho.generator.derive.numerators import numerators
from heisenrho.generator.derive.omega import omega_of, series_of
from heisenrho.generator.derive.series import Series
from heisenrho.generator.model import Model
from heisenrho.runtime.circuit.tables import Homogeneous
from heisenrho.runtime.numbers.balls import alternating_zeta, working_precision


def zeta_ring(sites: int) -> fmpq_mpoly_ctx:
    """Polynomials in za1, za3, ..., as far as the order of the poles can reach."""
    highest_order = sum(2 * (sites - 2 * pairs) for pairs in range(1, sites // 2 + 1))
    return fmpq_mpoly_ctx.get([f"za{2 * m + 1}" for m in range(highest_order // 2 + 1)])


def _taylor_weight(matching: Matching, orders: tuple[int, ...]) -> int:
    """The factor of ∏ c_m, for m in `orders`, in ∏ ω(λ_ij) at ε = 1."""
    return sum(prod((i - j) ** (2 * m) for (i, j), m in zip(matching, order)) for order in set(permutations(orders)))


def _finite_part(model: Model, sites: int, terms: list[Matching], taylor: list[fmpq_mpoly]) -> list[fmpq_mpoly]:
    """What some matchings, all with the same number of pairs, add to each component at ε = 0."""
    lam = [fmpq_poly([0, p]) for p in range(sites)]
    tops = [numerators(model, matching, lam) for matching in terms]
    bottoms = [denominator(matching, lam) for matching in terms]
    degree, pairs = bottoms[0].degree(), len(terms[0])
    # The products of Taylor coefficients that can meet a pole, each as its orders m.
    products = [m for m in combinations_with_replacement(range(len(taylor)), pairs) if 2 * sum(m) <= degree]
    weights = fmpq_mat([
        [_taylor_weight(matching, orders) / bottom[degree] for orders in products]
        for matching, bottom in zip(terms, bottoms)
    ])  # fmt: skip
    totals, zero = [taylor[0] * 0] * len(paths(sites)), fmpq_poly()
    by_path = [[top.get(path, zero) for top in tops] for path in paths(sites)]
    for power in range(degree + 1):
        coefficients = fmpq_mat([[top[power] for top in row] for row in by_path])
        for orders, sums in zip(products, (coefficients * weights).transpose().tolist()):
            pole = degree - power - 2 * sum(orders)
            if pole > 0 and any(sums):
                raise FormulaError(f"the poles at equal λ do not cancel for {sites} sites")
            if pole == 0:
                monomial = prod(taylor[m] for m in orders)
                totals = [total + c * monomial for total, c in zip(totals, sums)]
    return totals


def closed_forms(model: Model, sites: int) -> list[fmpq_mpoly]:
    """One polynomial for each path."""
    taylor = series_of(model).taylor(zeta_ring(sites).gens())
    groups = ([matching for matching in matchings(sites) if len(matching) == pairs] for pairs in range(sites // 2 + 1))
    return [sum(parts) for parts in zip(*(_finite_part(model, sites, group, taylor) for group in groups))]


def rounded(forms: list[fmpq_mpoly]) -> list[float]:
    # Far more bits than the terms lose by cancelling.
    with working_precision(1024):
        zetas = [alternating_zeta(2 * m + 1) for m in range(forms[0].context().nvars())]
        return [float(arb(substitute(form, *zetas))) for form in forms]


def homogeneous_table(model: Model, sites: int) -> Homogeneous | None:
    """None for an ω that has no closed forms at equal λ. The tiers then take that point like any other."""
    if not isinstance(omega_of(model), Series):
        return None
    forms = closed_forms(model, sites)
    monomials = sorted({powers for form in forms for powers in form.monoms()})
    return Homogeneous(
        values=rounded(forms),
        monomials=[[int(power) for power in powers] for powers in monomials],
        coefficients=[" ".join(str(form[powers]) for powers in monomials) if form else "" for form in forms],
    )
