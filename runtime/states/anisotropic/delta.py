"""The anisotropy Δ = cosh η. Below Δ = 1, η is imaginary, and the chain has no gap.

For Δ ≤ −1 all λ must be 0. There η is that of −Δ, which suits λ = 0 as well as any other would.
"""

import math
from fractions import Fraction
from typing import Any

from heisenrho.runtime.support.arguments import exact_real
from heisenrho.runtime.support.status import Unsolved

LARGEST_DELTA = 100
# The float next to −1, and what stands for any smaller η in floats.
LEAST_DELTA, TINY_ETA = -1 + 2.0**-53, 1e-100
# Within these distances of Δ = 1 and of the other resonances, tier 3 shifts η² along with the λ.
NEAR_ONE, NEAR_RESONANCE = 0.01, 1e-3
# At Δ = 1, ρ is smooth but not analytic, by terms like exp(−π²/η). Its first 24 Taylor coefficients in η² are no larger
# than those of a function with this radius of convergence.
REACH_AT_ONE = 0.25


def exact_delta(value: Any) -> Fraction:
    """For a ring, or the ground state of an antiferromagnet."""
    if not -1 < (exact := exact_real(value, "delta")) <= LARGEST_DELTA:
        reason = (
            ": from -1 down the ground state is ferromagnetic, but H = −(xx + yy + D zz) has delta = −D"
            if value <= -1
            else ""
        )
        raise Unsolved(f"delta must be above -1 and at most {LARGEST_DELTA}, not {value!s:.40}{reason}")
    if exact < LEAST_DELTA:
        raise Unsolved("delta is nearer to -1 than any float, which is too near")
    return exact


def eta_size(delta: Fraction) -> float:
    """|η|, with all its digits also near Δ = 1."""
    delta = -delta if delta <= -1 else delta
    half = max(math.sqrt(abs(delta - 1) / 2), TINY_ETA / 2)
    return 2 * math.asinh(half) if delta > 1 else 2 * math.atan2(half, math.sqrt((1 + delta) / 2))


def pole_distance(delta: Fraction) -> float:
    """The least real difference of two λ at which ρ can have a pole: 2, or π/|η| − 1 as Δ nears −1."""
    return min(2.0, eta_size(-delta) / eta_size(delta)) if abs(delta) < 1 else 2.0


def resonance_distance(delta: Fraction, sites: int) -> Fraction:
    """The least |[m]| for m below `sites`, and at most 1.

    It vanishes at a resonance, Δ = cos(πp/m). There the terms of ρ have poles, which cancel in their sum.
    """
    brackets = [Fraction(0), Fraction(1)]
    while len(brackets) < sites:
        brackets.append(2 * delta * brackets[-1] - brackets[-2])
    return min(map(abs, brackets[1:]))


def reach_in_eta_squared(delta: Fraction, sites: int) -> float:
    """Zero if Δ need not be shifted. ρ is analytic between the ends of the gapless range, η² = −π² and 0."""
    if abs(delta - 1) < NEAR_ONE or 0 <= -1 - delta < NEAR_ONE:
        return REACH_AT_ONE
    if resonance_distance(delta, sites) < NEAR_RESONANCE:
        size = eta_size(delta) ** 2
        return min(size, math.pi**2 - size) / 2
    return 0.0
