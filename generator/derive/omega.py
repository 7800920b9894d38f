"""The series of ω, derived from its definition in formulas.py.

ω must have the form  offset + scale · (x² − 1) · B(x),  B(x) = Σ_{k≥1} (−1)^k 2k/(x² − k²).
Expanding each term of B and summing over k gives, with ζ_a the alternating zeta function,

    B(x) = 2 Σ_m ζ_a(2m + 1) x^{2m}  near 0,      B(x) ~ −2 Σ_m ζ_a(−2m − 1) x^{−2m−2}  far away.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import pairwise
from math import prod
from typing import Any

import sympy
from flint import fmpq, fmpq_poly, fmpz_poly

from heisenrho.generator import formulas
from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.polynomials import to_fmpq
from heisenrho.runtime.numbers.constants import split

# For each limb. An accelerated term gains a factor 5.8, so that 22 of them pass 53 bits.
ACCELERATED_TERMS = 22
# Likewise. Where the runtime starts to use the series, at |x| = 16 for each limb, its last term is below rounding.
ASYMPTOTIC_TERMS = 13
# Powers of k that the rational form sums exactly, so that it decays like ω itself.
EXACT_MOMENTS = 6


@cache
def offset_and_scale() -> tuple[fmpq, fmpq]:
    x, k = sympy.Symbol("x"), formulas.k
    offset, rest = formulas.omega(x).as_independent(sympy.Sum, as_Add=True)
    factor, series = rest.as_independent(sympy.Sum, as_Add=False)
    if isinstance(series, sympy.Sum) and series.limits == ((k, 1, sympy.oo),):
        scale = sympy.simplify(factor * series.function / ((-1) ** k * 2 * k * (x**2 - 1) / (x**2 - k**2)))
        if offset.is_number and scale.is_number:
            return to_fmpq(offset), to_fmpq(scale)
    raise FormulaError("ω must be a + b · Sum((-1)**k * 2*k * (x**2 - 1)/(x**2 - k**2)), for rational a and b")


def from_sum(x: Any, total: Any) -> Any:
    """ω(x), given B(x)."""
    offset, scale = offset_and_scale()
    return (x * x - 1) * total * scale + offset


def shifted_sum(x: Any, total: Any) -> Any:
    """B(x + 1), given B(x): in partial fractions the two series telescope."""
    return 1 / (x + 1) - 1 / x - total


def at_one() -> fmpq:
    """ω(±1), to which only k = 1 contributes."""
    offset, scale = offset_and_scale()
    return offset - 2 * scale


def taylor(zetas: Sequence[Any]) -> list[Any]:
    """The coefficients of 1, x², x⁴, ..., given ζ_a(1), ζ_a(3), ..."""
    offset, scale = offset_and_scale()
    coefficients = [2 * scale * (before - zeta) for before, zeta in pairwise((0, *zetas))]
    return [coefficients[0] + offset, *coefficients[1:]]


def asymptotic(count: int) -> list[fmpq]:
    """The coefficients of 1, x⁻², x⁻⁴, ... as x -> i∞."""
    offset, scale = offset_and_scale()
    zetas = [to_fmpq((1 - 4 ** (m + 1)) * sympy.zeta(-2 * m - 1)) for m in range(count)]
    coefficients = [2 * scale * (before - zeta) for before, zeta in pairwise((0, *zetas))]
    return [coefficients[0] + offset, *coefficients[1:]]


def acceleration(limbs: int = 2, exact_moments: int = 0) -> list[fmpq]:
    """Weights w with Σ (−1)^k a_k ≈ Σ (−1)^k w_k a_k, by Cohen, Rodriguez Villegas and Zagier."""
    terms = ACCELERATED_TERMS * limbs
    chebyshev = fmpz_poly.chebyshev_t(terms - exact_moments)(fmpz_poly([1, 2]))
    sizes = (chebyshev * fmpz_poly([1, 1]) ** exact_moments).coeffs()
    return [fmpq(sum(sizes[k + 1 :]), sum(sizes)) for k in range(terms)]


def imaginary_ratio(limbs: int) -> tuple[list[fmpq], list[fmpq]]:
    """ω(it) as a ratio of polynomials in t², lowest power first, for every real t.

    It is the accelerated series over a common denominator. No term cancels another, and one smooth
    function serves all t, so its error is not amplified where the poles of ρ's terms cancel.
    """
    weights = dict(enumerate(acceleration(limbs, EXACT_MOMENTS), start=2))
    bottom: fmpq_poly = prod(fmpq_poly([1, fmpq(1, k * k)]) for k in weights)
    total = sum((-1) ** k * 2 * k * weight * (bottom // fmpq_poly([k * k, 1])) for k, weight in weights.items())
    top = at_one() * bottom + offset_and_scale()[1] * fmpq_poly([1, 1]) * total
    return [top[power] for power in range(len(weights) + 1)], bottom.coeffs()


def _series(limbs: int) -> dict[str, list[tuple[float, ...]]]:
    numerator, denominator = imaginary_ratio(limbs)
    series = {
        "acceleration": acceleration(limbs),
        "asymptotic": asymptotic(ASYMPTOTIC_TERMS * limbs),
        "imaginary_numerator": numerator,
        "imaginary_denominator": denominator,
    }
    return {name: [split(Fraction(int(c.p), int(c.q)), limbs) for c in values] for name, values in series.items()}


def tables() -> dict[str, Any]:
    """What `runtime.states.ground` evaluates ω from: two rationals, and series for two limbs and for three."""
    return {"at_one": str(at_one()), "scale": str(offset_and_scale()[1]), **_series(2), "wide": _series(3)}
