"""The components of one state at λ = 0 to any number of bits, from the same kernels on balls.

Only the midpoints count there. So all runs twice, the second time with more bits, and both runs must agree.
"""

import math

import numpy as np
from flint import acb, arb, ctx

from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.limit.coefficients import DATA_GROWTH
from heisenrho.runtime.limit.components import SOURCES, all_up, spins, turned
from heisenrho.runtime.limit.of_nodes import coefficients_of_nodes
from heisenrho.runtime.limit.plateau import plateau_coefficients
from heisenrho.runtime.limit.polynomial import polynomial_of
from heisenrho.runtime.limit.sea import nodes_needed, sea_rows
from heisenrho.runtime.limit.thermal import with_filling
from heisenrho.runtime.numbers.balls import GUARD_BITS, ball_of, disc, working_precision
from heisenrho.runtime.states.infinite.regimes import Regime, States, regime_of
from heisenrho.runtime.states.matsubara.rules import pairs_of
from heisenrho.runtime.states.matsubara.state import solution_of
from heisenrho.runtime.states.sea.edge import Goal, exact_sea
from heisenrho.runtime.states.sea.equations import EDGE

# Nearer to a resonance, the circuit on balls is the better way: it moves Δ with the nodes held fixed.
MOST_RESONANCE_BITS = 48


def _coefficients(
    state: States, regime: Regime, delta: np.ndarray, sites: int, bits: int, data_bits: int
) -> np.ndarray | None:
    """At flint's working precision. The solver's rule has the first number of bits."""
    if regime == Regime.PLATEAU:
        return plateau_coefficients(delta, sites, ctx.prec - 4 * GUARD_BITS)
    name, value = state.control
    if regime == Regime.SEA:
        edge = exact_sea(Goal(state.delta, name, abs(value)), bits)[EDGE]
        if np.isnan(nodes := nodes_needed(np.array(float(state.delta)), np.array(float(edge)), sites, bits)):
            return None
        return coefficients_of_nodes(sea_rows(delta, np.array([[edge]]), int(nodes), data_bits), int(nodes) // 2, sites)
    if not (solution := solution_of((state.delta, abs(value), state.temperature), bits)):
        return None
    rows, _ = with_filling(solution.rule, solution.rows(data_bits), data_bits)
    return coefficients_of_nodes(rows, pairs_of(solution.rule), sites)


@np.errstate(all="ignore")
def enclose_at_zero(circuit: Circuit, state: States, bits: int) -> list[acb] | None:
    """Of fractions: balls of radius about 2^−bits around the components. None if the table cannot vouch for them."""
    table, sites = polynomial_of(circuit, tuple(range(circuit.size))), circuit.sites
    regime = regime_of(state, accuracy := bits + GUARD_BITS)
    runs = np.tile(all_up(table) * (regime not in SOURCES), (2, 1)).astype(object)
    if regime in SOURCES:
        lost, lost_of_data = (np.log2(1 + each.sum()) for each in table.magnification(np.array([float(state.delta)])))
        if not lost - lost_of_data <= MOST_RESONANCE_BITS:
            return None
        data_bits = accuracy + math.ceil(lost_of_data + 2 * sites * math.log2(DATA_GROWTH))
        for run, spare in zip(runs, (2 * GUARD_BITS, 0)):
            with working_precision(data_bits + spare + math.ceil(lost) + 4 * GUARD_BITS):
                delta = np.array([[ball_of(state.delta).mid()]])
                if (coefficients := _coefficients(state, regime, delta, sites, accuracy, data_bits + spare)) is None:
                    return None
                run[table.components] = table.values(delta, coefficients)[0]
    with working_precision(2 * accuracy):
        radius, (fine, coarse) = arb(2) ** -bits, turned(runs, sites, int(spins(state, regime)))
        if not all(abs(arb(a) - b) < radius / 4 for a, b in zip(fine, coarse)):
            return None
        return [acb(value) + disc(radius) for value in fine]
