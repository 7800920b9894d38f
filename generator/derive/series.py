"""All that is needed of an ω like the paper's, derived from its series.

Such an ω has the form  offset + scale · (x² − 1) · B(x),  B(x) = Σ_{k≥1} (−1)^k 2k/(x² − k²).
Expanding each term of B and summing over k gives, with ζ_a the alternating zeta function,

    B(x) = 2 Σ_m ζ_a(2m + 1) x^{2m}  near 0,      B(x) ~ −2 Σ_m ζ_a(−2m − 1) x^{−2m−2}  far away.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import prod
from typing import Any, NamedTuple

import numpy as np
import sympy
from flint import fmpq, fmpq_poly, fmpz_poly

from heisenrho.generator.algebra.polynomials import to_fmpq, to_rational

# The factor x² − 1 vanishes at ±ROOT. It cancels the poles of that term, and leaves those at the integers after it.
ROOT = 1
FIRST_POLE = ROOT + 1
# For each limb. An accelerated term gains a factor 5.8, so that 22 of them pass 53 bits.
ACCELERATED_TERMS = 22
# Powers of k that the rational form sums exactly, so that it decays like ω itself.
EXACT_MOMENTS = 6


class Series(NamedTuple):
    """One ω of that form."""

    offset: fmpq
    scale: fmpq

    @property
    def at_one(self) -> fmpq:
        """ω(±1), to which only k = 1 contributes."""
        return self.offset - 2 * self.scale

    def from_sum(self, x: Any, total: Any) -> Any:
        """ω(x), given B(x)."""
        return (x * x - 1) * total * self.scale + self.offset

    def as_sum(self, x: sympy.Expr) -> sympy.Expr:
        """ω(x) as formulas.py writes it."""
        k = sympy.Symbol("k")
        total = sympy.Sum((-1) ** k * 2 * k / (x**2 - k**2), (k, 1, sympy.oo))
        return to_rational(self.offset) + to_rational(self.scale) * (x**2 - 1) * total

    def closed_form(self, x: sympy.Expr) -> sympy.Expr:
        """ω(x) in digamma functions, in a form that is regular at 0 and ±1.

        In partial fractions the terms from k = 2 on are −β(2 + x) − β(2 − x), where
        β(z) = Σ_{k≥0} (−1)^k/(z + k) = (ψ((z + 1)/2) − ψ(z/2))/2.
        """
        twice_betas = sum(
            sympy.polygamma(0, (z + 1) / 2, evaluate=False) - sympy.polygamma(0, z / 2, evaluate=False)
            for z in (FIRST_POLE + x, FIRST_POLE - x)
        )
        return to_rational(self.at_one) + to_rational(self.scale) / 2 * (1 - x**2) * twice_betas

    def in_floats(self, t: np.ndarray, s: int) -> np.ndarray:
        """ω(t) for s = 1 and ω(it) for s = −1, by correctly rounded operations alone. It is right to a few digits."""
        weights = [1.0] * int(np.abs(t).max() + 2) + [float(weight) for weight in acceleration()]
        x2 = s * t * t
        total = sum((-1) ** k * 2 * k * weight / (x2 - k * k) for k, weight in enumerate(weights) if k)
        return float(self.offset) + float(self.scale) * (x2 - 1) * total

    def taylor(self, zetas: Sequence[Any]) -> list[Any]:
        """The coefficients of 1, x², x⁴, ..., given ζ_a(1), ζ_a(3), ..."""
        first, *others = (2 * self.scale * (before - zeta) for before, zeta in pairwise((0, *zetas)))
        return [first + self.offset, *others]

    def asymptotic(self, count: int) -> list[fmpq]:
        """The coefficients of 1, x⁻², x⁻⁴, ... as x -> i∞: the same differences, of ζ_a(−1), ζ_a(−3), ..."""
        return self.taylor([to_fmpq((1 - 4 ** (m + 1)) * sympy.zeta(-2 * m - 1)) for m in range(count)])

    def imaginary_ratio(self, limbs: int) -> tuple[list[fmpq], list[fmpq]]:
        """ω(it) as a ratio of polynomials in t², lowest power first, for every real t.

        It is the accelerated series over a common denominator. No term cancels another, and one smooth
        function serves all t, so its error is not amplified where the poles of ρ's terms cancel.
        """
        weights = dict(enumerate(acceleration(limbs, EXACT_MOMENTS), start=FIRST_POLE))
        bottom: fmpq_poly = prod(fmpq_poly([1, fmpq(1, k * k)]) for k in weights)
        total = sum((-1) ** k * 2 * k * weight * (bottom // fmpq_poly([k * k, 1])) for k, weight in weights.items())
        top = self.at_one * bottom + self.scale * fmpq_poly([1, 1]) * total
        return [top[power] for power in range(len(weights) + 1)], bottom.coeffs()


PAPERS = Series(fmpq(1, 2), fmpq(1))


def as_series(omega: sympy.Expr, x: sympy.Symbol) -> Series | None:
    """If it is written as one sum of that form, from whatever first index, with rational offset and scale."""
    offset, rest = omega.as_independent(sympy.Sum, as_Add=True)
    factor, series = rest.as_independent(sympy.Sum, as_Add=False)
    if not (offset.is_Rational and isinstance(series, sympy.Sum) and len(series.limits) == 1):
        return None
    ((index, first, last),) = series.limits
    if not (first.is_Integer and last == sympy.oo):
        return None
    k = sympy.Dummy("k", integer=True, positive=True)
    term = factor * series.function.subs(index, k + first - 1)
    scale = sympy.simplify(term / ((-1) ** k * 2 * k * (x**2 - 1) / (x**2 - k**2)))
    return Series(to_fmpq(offset), to_fmpq(scale)) if scale.is_Rational else None


def shifted_sum(x: Any, total: Any) -> Any:
    """B(x + 1), given B(x): in partial fractions the two series telescope."""
    return 1 / (x + 1) - 1 / x - total


def acceleration(limbs: int = 2, exact_moments: int = 0) -> list[fmpq]:
    """Weights w with Σ (−1)^k a_k ≈ Σ (−1)^k w_k a_k, by Cohen, Rodriguez Villegas and Zagier."""
    terms = ACCELERATED_TERMS * limbs
    chebyshev = fmpz_poly.chebyshev_t(terms - exact_moments)(fmpz_poly([1, 2]))
    sizes = (chebyshev * fmpz_poly([1, 1]) ** exact_moments).coeffs()
    return [fmpq(sum(sizes[k + 1 :]), sum(sizes)) for k in range(terms)]
