"""The thermodynamics of many states of the infinite chain. Each has a row, with the results of `response`."""

from collections.abc import Callable, Iterator

import numpy as np

from heisenrho.runtime.numbers.rowwise import compile_for_many, estimates, with_limbs
from heisenrho.runtime.states.anisotropic.energy import ground_energy, ground_susceptibility
from heisenrho.runtime.states.infinite.regimes import Regime, States, regime_of, regimes, unconfirmed
from heisenrho.runtime.states.matsubara import solutions
from heisenrho.runtime.states.matsubara.equations import NEWTON_STEP
from heisenrho.runtime.states.matsubara.response import RESPONSE, RESULTS
from heisenrho.runtime.states.sea import equations as cell
from heisenrho.runtime.states.sea.edge import Goal, exact_sea, seas_of
from heisenrho.runtime.states.trotter.chain import Chain
from heisenrho.runtime.states.trotter.thermodynamics import trotter_thermodynamics
from heisenrho.runtime.support.progress import waiting
from heisenrho.runtime.support.threads import for_each

# Four more than the promise.
CORRECT_BITS = 38
SEAS_A_CHUNK = 512


def _at_zero_temperature(
    states: States, energy: np.ndarray, magnetisation: np.ndarray, susceptibility: np.ndarray
) -> np.ndarray:
    """From the energy without the field's term, and the size of m."""
    energy, zero = energy - abs(states.field) * magnetisation, 0 * states.delta
    return np.column_stack(
        np.broadcast_arrays(energy, energy, zero, zero, states.spin * magnetisation, susceptibility, zero)
    )


def _without_solver(states: States, regime: np.ndarray) -> np.ndarray:
    """On the plateau, saturated or ordered."""
    energy, susceptibility = states.delta / 4, np.where(regime == Regime.ORDERED, np.inf, 0.0)
    deltas, which = np.unique(states.delta[on_plateau := regime == Regime.PLATEAU], return_inverse=True)
    energy[on_plateau] = np.array([ground_energy(delta) for delta in deltas.tolist()])[which]
    susceptibility[on_plateau] = np.array([ground_susceptibility(delta) for delta in deltas.tolist()])[which]
    return _at_zero_temperature(states, energy, (regime == Regime.SATURATED) / 2, susceptibility)


def _of_seas(states: States, seas: np.ndarray) -> np.ndarray:
    magnetisation = seas[:, cell.MAGNETISATION] if states.magnetisation is None else abs(states.magnetisation)
    return _at_zero_temperature(states, seas[:, cell.ENERGY], magnetisation, seas[:, cell.SUSCEPTIBILITY])


def _in_fermi_seas(states: States) -> np.ndarray:
    name, value = states.control
    return _of_seas(states, estimates(seas_of(Goal(states.delta, name, abs(value)), CORRECT_BITS + 6)))


def _within_bounds(states: States, values: np.ndarray) -> np.ndarray:
    """From those at |h|, which may have passed their bounds by rounding."""
    free_energy, energy, entropy, heat, magnetisation, susceptibility, dm_dT = values.T
    magnetisation, dm_dT = np.sign(states.field) * np.array([np.clip(magnetisation, 0, 0.5), dm_dT]) + 0.0
    return np.column_stack(
        [free_energy, energy, entropy.clip(0), heat.clip(0), magnetisation, susceptibility.clip(0), dm_dT]
    )


def _from_nodes(states: States) -> np.ndarray:
    values, _ = solutions.confirmed(with_limbs(states.chains[..., None], 2), solutions.response, CORRECT_BITS)
    return _within_bounds(states, estimates(values))


def thermodynamics_together(states: States, threads: int | None) -> np.ndarray:
    """Of arrays. A state that the compiled solvers cannot vouch for is NaN, and is left to `thermodynamics_alone`."""
    values, regime = np.full((len(states.delta), RESULTS), np.nan), regimes(states)
    regime[(regime == Regime.ORDERED) & (states.temperature > 0)] = Regime.THERMAL
    closed = np.isin(regime, (Regime.PLATEAU, Regime.SATURATED, Regime.ORDERED))
    values[closed] = _without_solver(states.at(closed), regime[closed])
    warm, seas = np.flatnonzero(regime == Regime.THERMAL), np.flatnonzero(regime == Regime.SEA)
    compile_for_many([RESPONSE.routines[2], NEWTON_STEP.routines[2], NEWTON_STEP.routines[1]], len(warm), threads)
    chunks = [(_from_nodes, warm[chunk]) for chunk in solutions.chunks_of(states.at(warm).chains)]
    chunks += [(_in_fermi_seas, seas[start : start + SEAS_A_CHUNK]) for start in range(0, len(seas), SEAS_A_CHUNK)]

    def fill(chunk: tuple[Callable[[States], np.ndarray], np.ndarray]) -> Iterator[None]:
        solver, rows = chunk
        values[rows] = solver(states.at(rows))
        yield

    with waiting("the thermodynamics", len(chunks)) as advance:
        for_each(fill, chunks, threads, advance)
    return values


def thermodynamics_alone(state: States) -> np.ndarray:
    """Of fractions, on balls: a ground state, or one whose nodes may form strings."""
    regime, floats, (name, value) = regime_of(state), state.as_arrays(), state.control
    if regime == Regime.SEA:
        return _of_seas(floats, estimates(exact_sea(Goal(state.delta, name, abs(value)))[None]))[0]
    if not state.temperature:
        return _without_solver(floats, np.array([regime]))[0]
    if not (chain := Chain(state.delta, abs(state.field), state.temperature)).may_have_strings:
        raise unconfirmed(state)
    return _within_bounds(floats, np.array([trotter_thermodynamics(chain)]))[0]
