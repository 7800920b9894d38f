"""The ground state of the infinite XXZ chain, in the forms that the tiers take."""

import math
from fractions import Fraction
from functools import lru_cache

from heisenrho.runtime.states.anisotropic.balls import ground_on_balls
from heisenrho.runtime.states.anisotropic.delta import exact_delta, pole_distance, reach_in_eta_squared
from heisenrho.runtime.states.anisotropic.lanes import KERNELS, SCRATCH_A_PAIR, lane_tables
from heisenrho.runtime.states.forms import ON_AXIS, LaneOmega, StateOmega


@lru_cache(256)
def anisotropic_ground(delta: Fraction, sites: int) -> StateOmega:
    delta = exact_delta(delta)
    lanes = LaneOmega(
        lane_tables(delta),
        KERNELS,
        site_cells=0,
        domain=ON_AXIS,
        strip=pole_distance(delta) / 2,
        parameter_reach=reach_in_eta_squared(delta, sites),
        scratch_cells=SCRATCH_A_PAIR * math.comb(sites, 2),
    )
    return StateOmega(ground_on_balls, lanes, delta, is_infinite_chain=True)
