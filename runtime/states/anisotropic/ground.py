"""The ground state of the infinite XXZ chain, in the forms that the tiers take."""

import math
from fractions import Fraction
from functools import lru_cache

from heisenrho.runtime.numbers.balls import as_limbs, working_precision
from heisenrho.runtime.states.anisotropic.balls import ground_on_balls
from heisenrho.runtime.states.anisotropic.brackets import Brackets
from heisenrho.runtime.states.anisotropic.delta import eta_size, exact_delta, pole_distance, resonance_distance
from heisenrho.runtime.states.anisotropic.lanes import KERNELS, lane_tables
from heisenrho.runtime.states.forms import ON_AXIS, AnisotropicOmega, LaneOmega

# Within these distances of Δ = 1 and of the other resonances, tier 3 shifts η² along with the λ.
NEAR_ONE, NEAR_RESONANCE = 0.01, 1e-3
# At Δ = 1, ρ is smooth but not analytic, by terms like exp(−π²/η). Its first 24 Taylor coefficients in η² are no larger
# than those of a function with this radius of convergence.
REACH_AT_ONE = 0.25


def _reach_in_eta_squared(delta: Fraction, sites: int) -> float:
    """Zero if Δ need not be shifted. ρ is analytic between the ends of the gapless range, η² = −π² and 0."""
    if abs(delta - 1) < NEAR_ONE:
        return REACH_AT_ONE
    if resonance_distance(delta, sites) < NEAR_RESONANCE:
        size = eta_size(delta) ** 2
        return min(size, math.pi**2 - size) / 2
    return 0.0


@lru_cache(256)
def anisotropic_ground(delta: Fraction, sites: int) -> AnisotropicOmega:
    delta = exact_delta(delta)
    with working_precision(200):
        eta_squared = [0.0] * 3 if delta == 1 else as_limbs((Brackets(delta).eta ** 2).real, 3)
    lanes = LaneOmega(
        lane_tables(eta_squared),
        KERNELS,
        site_cells=0,
        domain=ON_AXIS,
        strip=pole_distance(delta) / 2,
        parameter_reach=_reach_in_eta_squared(delta, sites),
    )
    return AnisotropicOmega(delta, ground_on_balls, lanes)
