"""The components of many states of the infinite chain at λ = 0, in chunks that threads can share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from heisenrho.runtime.circuit.limit_table import symbols
from heisenrho.runtime.jit.routines import Routine
from heisenrho.runtime.limit.coefficients import Coefficients, Source, symbol_cells, typical_sizes, usual_rounding
from heisenrho.runtime.limit.ladder import SAFETY, Ladder
from heisenrho.runtime.limit.of_nodes import FILLING_TERMS, OF_NODES, coefficients_of_nodes
from heisenrho.runtime.limit.plateau import OF_PLATEAU, PLATEAU
from heisenrho.runtime.limit.polynomial import POLYNOMIAL, Polynomial
from heisenrho.runtime.limit.sea import SEA, SEA_NODES
from heisenrho.runtime.limit.thermal import FILLING, THERMAL
from heisenrho.runtime.numbers.lanes import MOST_LIMBS
from heisenrho.runtime.numbers.rowwise import BITS_A_LIMB, estimates, with_limbs
from heisenrho.runtime.states.infinite.regimes import Regime, States
from heisenrho.runtime.states.matsubara import solutions
from heisenrho.runtime.states.matsubara.equations import NEWTON_STEP
from heisenrho.runtime.states.matsubara.response import RESPONSE
from heisenrho.runtime.states.sea.equations import TRY_EDGE
from heisenrho.runtime.symmetry.strings import even_strings, strings

SOURCES: dict[Regime, Source] = {Regime.PLATEAU: PLATEAU, Regime.SEA: SEA, Regime.THERMAL: THERMAL}
STATES_A_CHUNK = 512


def chunks_of(states: States, regime: np.ndarray) -> list[np.ndarray]:
    """The numbers of the states of each. They share a regime, and a state that none takes is left out."""
    warm = np.flatnonzero(regime == Regime.THERMAL)
    chunks = [warm[chunk] for chunk in solutions.chunks_of(states.at(warm).chains)]
    for each in (Regime.SEA, Regime.PLATEAU, Regime.SATURATED, Regime.ORDERED):
        rows = np.flatnonzero(regime == each)
        chunks += [rows[start : start + STATES_A_CHUNK] for start in range(0, len(rows), STATES_A_CHUNK)]
    return chunks


def likely_routines(states: States, regime: Regime) -> Sequence[Routine]:
    """Those that most states of this regime need, with the slowest to compile first."""
    if regime == Regime.PLATEAU:
        return [OF_PLATEAU.routines[2], POLYNOMIAL.routines[2]]
    if regime == Regime.SEA:
        kernels, in_floats = [OF_NODES, TRY_EDGE, SEA_NODES], TRY_EDGE
    else:
        kernels, in_floats = [OF_NODES, FILLING, NEWTON_STEP], NEWTON_STEP
        kernels += [] if solutions.is_tested(states.chains).all() else [RESPONSE]
    return [*(each.routines[2] for each in kernels), in_floats.routines[1], POLYNOMIAL.routines[2]]


def all_up(table: Polynomial) -> np.ndarray:
    """The components of that state, in the basis of strings."""
    return np.array([set(label) <= set("1z") for label in strings(table.sites)[: table.size]]) / 2**table.sites


def spins(states: States, regime: Regime) -> Any:
    """−1 where all spins are flipped, and 0 where the flip changes nothing."""
    return states.spin * (states.control[1] != 0) * (regime != Regime.ORDERED)


def turned(components: np.ndarray, sites: int, spin: Any) -> np.ndarray:
    """The flip negates the odd strings, which come last."""
    components[..., len(even_strings(sites)) :] *= spin
    return components


@np.errstate(all="ignore")
def components_at_zero(table: Polynomial, states: States, regime: Regime, tol: float) -> np.ndarray:
    """Of one chunk. A state that the table cannot vouch for has NaN among them."""
    components = np.zeros((len(states.delta), table.size))
    if source := SOURCES.get(regime):
        components[:, table.components] = Ladder(table, source, tol).results(source.parameters(states))
    else:
        components[:] = all_up(table)
    return turned(components, table.sites, spins(states, regime)[:, None])


def _of_all_up(delta: np.ndarray, sites: int, limbs: int) -> Coefficients:
    """The filling is 1. The kernel needs a pair of nodes, which get no weight."""
    node_weight_and_filling = [0.5, 0.5, 0, 0, 1, *[0] * (FILLING_TERMS - 1)]
    rows = np.column_stack([delta, np.tile(node_weight_and_filling, (len(delta), 1))])
    return Coefficients(
        coefficients_of_nodes(with_limbs(rows[..., None], limbs), 1, sites), usual_rounding(delta, sites), 0
    )


@np.errstate(all="ignore")
def symbol_values(states: States, regime: Regime, sites: int) -> np.ndarray:
    """Of one chunk, with a column for each symbol. NaN where the limbs or the solver do not suffice."""
    values, left = np.full((len(states.delta), len(symbols(sites))), np.nan), np.arange(len(states.delta))
    for limbs in (2, MOST_LIMBS):
        some, source = states.at(left), SOURCES.get(regime)
        found = (
            source.coefficients(source.parameters(some), sites, limbs, limbs)
            if source
            else _of_all_up(some.delta, sites, limbs)
        )
        floats = estimates(found.values)[:, symbol_cells(sites)]
        errors = (
            SAFETY
            * typical_sizes(some.delta, sites)
            * (found.rounding * 2.0 ** (-BITS_A_LIMB * limbs) + found.data_errors)
        )
        is_right = (errors < 2.0**-BITS_A_LIMB * np.maximum(1, np.abs(floats))).all(axis=1)
        values[left[is_right]] = floats[is_right]
        if not len(left := left[~is_right]):
            break
    values[:, [each.function == "phi" for each in symbols(sites)]] *= spins(states, regime)[:, None]
    return values + 0.0
