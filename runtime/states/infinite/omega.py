"""One state of the infinite chain, in the forms that the tiers take."""

from functools import lru_cache, partial

from heisenrho.runtime.states.anisotropic.ground import anisotropic_ground
from heisenrho.runtime.states.bethe.nodes import BetheState
from heisenrho.runtime.states.bethe.state import Forms, saturated_omega
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.states.infinite.regimes import FLOAT_BITS, Regime, States, regime_of, unconfirmed
from heisenrho.runtime.states.matsubara.state import matsubara_state, solution_of
from heisenrho.runtime.states.sea.edge import Goal
from heisenrho.runtime.states.sea.ground import sea_state
from heisenrho.runtime.states.trotter.chain import Chain
from heisenrho.runtime.states.trotter.thermal import trotter_state

# What ρ loses against the free energy for each site, as it holds derivatives in λ.
BITS_A_SITE = 3


def _thermal_state(state: States, sites: int, bits: int) -> BetheState:
    chain = Chain(state.delta, abs(state.field), state.temperature)
    if solution := solution_of(chain, bits):
        return matsubara_state(solution)
    if chain.may_have_strings:
        return trotter_state(chain, bits + BITS_A_SITE * sites)
    raise unconfirmed(state)


@lru_cache(64)  # each point on balls asks for it
def infinite_omega(state: States, sites: int, bits: int = FLOAT_BITS) -> StateOmega:
    """Of fractions. Its ρ of that many sites has that many correct bits."""
    regime, (name, value) = regime_of(state, bits), state.control
    if regime == Regime.PLATEAU:
        omega = anisotropic_ground(state.delta, sites)
    elif regime in (Regime.SATURATED, Regime.ORDERED):
        omega = saturated_omega(state.delta, state.spin * (regime == Regime.SATURATED), sites)
    else:
        is_sea = regime == Regime.SEA
        solved = (
            sea_state(Goal(state.delta, name, abs(value)), sites, bits)
            if is_sea
            else _thermal_state(state, sites, bits)
        )
        omega = Forms(solved._replace(spin=state.spin), is_rational=state.delta == 1 and value == 0).omega(sites)
    is_exact = not state.temperature and regime != Regime.SEA
    return omega if is_exact else omega._replace(correct_bits=bits, refined=partial(infinite_omega, state, sites))
