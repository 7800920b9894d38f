"""The ground state of a ring, in the forms that the tiers take."""

import math
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np

from heisenrho.runtime.circuit.trigonometric import CONSTANTS, PER_PAIR
from heisenrho.runtime.states.anisotropic.delta import pole_distance, reach_in_eta_squared
from heisenrho.runtime.states.bethe import lanes
from heisenrho.runtime.states.bethe.balls import form_on_balls
from heisenrho.runtime.states.bethe.equations import ground_numbers
from heisenrho.runtime.states.bethe.gaudin_lanes import lazy_data
from heisenrho.runtime.states.bethe.roots import Roots
from heisenrho.runtime.states.forms import ON_AXIS, LaneOmega, StateOmega

# The poles of ρ are zeros of the transfer matrix's eigenvalue. At Δ = 1 none is nearer to the imaginary axis.
STRIP = 0.5
# With more roots than the first, the tables of G⁻¹ take minutes. With more than the second, its factors take 100 MB.
MOST_COMPILED, MOST_SHIFTED = 1024, 512


class Ring:
    """What the modules of all sizes share."""

    def __init__(self, delta: Fraction, theta: np.ndarray) -> None:
        self._roots = Roots(delta, theta, ground_numbers(len(theta)))
        self._on_balls, self._data = lru_cache(16)(partial(form_on_balls, self._roots)), lazy_data(self._roots)

    def omega(self, sites: int) -> StateOmega:
        nodes = len(self._roots.rough)
        return StateOmega(
            self._on_balls, self._lanes(nodes, sites) if nodes <= MOST_COMPILED else None, self._roots.delta
        )

    def _lanes(self, nodes: int, sites: int) -> LaneOmega:
        delta, cells = self._roots.delta, lanes.site_cells(nodes, len(self._roots.theta))
        if delta == 1:
            return LaneOmega(self._data, lanes.RATIONAL_KERNELS, cells, ON_AXIS, STRIP)
        shift = reach_in_eta_squared(delta, sites) if nodes <= MOST_SHIFTED else 0.0
        return LaneOmega(
            self._data,
            lanes.TRIGONOMETRIC_KERNELS,
            cells,
            ON_AXIS,
            strip=min(STRIP, pole_distance(delta) / 2),
            parameter_reach=shift,
            scratch_cells=max(PER_PAIR * math.comb(sites, 2) + CONSTANTS, nodes * (nodes + 1) if shift else 0),
            hides_poles=True,  # below Δ = 0, periodic images of those zeros come up to the axis
        )
