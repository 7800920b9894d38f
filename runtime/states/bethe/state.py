"""A Bethe state, in the forms that the tiers take."""

from fractions import Fraction

from flint import acb

from heisenrho.runtime.states.anisotropic.delta import NEAR_ONE, pole_distance, reach_in_eta_squared
from heisenrho.runtime.states.bethe import lanes
from heisenrho.runtime.states.bethe.balls import FormOnBalls
from heisenrho.runtime.states.bethe.nodes import BetheState, Nodes
from heisenrho.runtime.states.bethe.tables import lazy_data
from heisenrho.runtime.states.forms import ON_AXIS, LaneOmega, StateOmega

# The poles of ρ are zeros of the transfer matrix's eigenvalue. At Δ = 1 none is nearer to the imaginary axis.
STRIP = 0.5
# With more nodes than the first, the table of G⁻¹ takes minutes. With more than the second, its factors take 300 MB.
MOST_TABULATED, MOST_FACTORISED = 1024, 512
# Compiled code does not shift η in a state that is more fragile.
MOST_FRAGILE_BITS = 6
# At Δ = 1, the spread of the nodes at which the poles of G are twice as near in η².
HALVING_SPREAD = 4.0


def saturated_omega(delta: Fraction, spin: int, sites: int) -> StateOmega:
    """All spins are up, or all down. With the spin 0 it is the even mixture of those, for which φ vanishes."""
    state = BetheState(delta, 0, (), lambda bits: Nodes((), (), (), phase=acb(0)), spin=spin)
    return Forms(state, is_rational=False).omega(sites)


class Forms:
    """What the modules of all sizes share. `is_tabulated` suits a state with many nodes that serves many points.

    `STRIP` is known to be free of poles only for a state that `is_leading`: one whose eigenvalue is the largest.
    """

    def __init__(
        self, state: BetheState, *, is_rational: bool, is_tabulated: bool = False, is_leading: bool = True
    ) -> None:
        self._state, self._is_rational, self._is_leading = state, is_rational, is_leading
        self._is_tabulated = is_tabulated or is_rational or state.corrections is not None
        self._on_balls = FormOnBalls(state)
        self._data = lazy_data(state, self._is_tabulated, is_rational)

    def omega(self, sites: int) -> StateOmega:
        has_lanes = self._state.size <= (MOST_TABULATED if self._is_tabulated else MOST_FACTORISED)
        if self._state.fragile_bits > MOST_FRAGILE_BITS and not self._is_rational:
            has_lanes &= not reach_in_eta_squared(self._state.delta, sites)
        lanes = self._lanes(sites) if has_lanes else None
        return StateOmega(
            self._on_balls, lanes, self._state.delta, has_phi=True, fragile_bits=2 * self._state.fragile_bits
        )

    def _lanes(self, sites: int) -> LaneOmega:
        state = self._state
        sources = 2 + state.size if state.has_rule else len(state.counts)
        cells = lanes.site_cells(state.size, sources, parts=2 if self._is_rational else 1)
        if self._is_rational:
            return LaneOmega(
                self._data, lanes.RATIONAL_KERNELS, cells, ON_AXIS, STRIP, hides_poles=not self._is_leading
            )
        shift = reach_in_eta_squared(state.delta, sites) if state.size <= MOST_FACTORISED else 0.0
        return LaneOmega(
            self._data,
            (lanes.ON_AXIS_KERNELS, lanes.AT_ZERO_KERNELS) if state.is_real else (lanes.ON_AXIS_KERNELS,),
            cells,
            ON_AXIS,
            strip=min(STRIP, pole_distance(state.delta) / 2),
            parameter_reach=shift / (1 + state.spread / HALVING_SPREAD) if abs(state.delta) > 1 - NEAR_ONE else shift,
            scratch_cells=lanes.scratch_cells(sites, state.size if shift or not self._is_tabulated else 0),
            hides_poles=True,  # below Δ = 0, periodic images of those zeros come up to the axis
        )
