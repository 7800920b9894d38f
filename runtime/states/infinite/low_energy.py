"""What the lowest excitations make of many ground states. Each has a row, with the fields of `LowEnergy`."""

from collections.abc import Iterator

import numpy as np

from heisenrho.runtime.numbers.rowwise import estimates
from heisenrho.runtime.states.edges import on_edges
from heisenrho.runtime.states.infinite.regimes import Regime, States, regime_of, regimes
from heisenrho.runtime.states.infinite.thermodynamics import CORRECT_BITS, SEAS_A_CHUNK
from heisenrho.runtime.states.sea import equations as cell
from heisenrho.runtime.states.sea.edge import Goal, exact_sea, seas_of
from heisenrho.runtime.states.sea.phases import gapped_order
from heisenrho.runtime.support.threads import for_each


def _rows(*columns: np.ndarray | float) -> np.ndarray:
    return np.column_stack(np.broadcast_arrays(*columns))


def _of_seas(states: States, seas: np.ndarray) -> np.ndarray:
    """K is the square of the dressed charge at the edge, and v = K/πχ."""
    field = states.field if states.magnetisation is None else states.spin * seas[:, cell.FIELD]
    luttinger = seas[:, cell.EDGE_CHARGE] ** 2
    return _rows(field, 0, luttinger / (np.pi * seas[:, cell.SUSCEPTIBILITY]), luttinger, np.inf, 0)


def _without_solver(
    states: States, regime: np.ndarray, above_one: np.ndarray, above_minus_one: np.ndarray
) -> np.ndarray:
    """On the plateau, saturated or ordered. The last two are Δ ∓ 1, whose digits a float Δ may lack."""
    below_one, (critical_field, length, moment) = -above_one.clip(max=0), gapped_order(above_one)
    # Δ = cos γ. Each angle keeps its digits where it is small.
    gamma, rest = (
        2 * np.arctan2(np.sqrt(a), np.sqrt(b)) for a, b in ((below_one, above_minus_one), (above_minus_one, below_one))
    )
    velocity = np.pi / 2 * np.where(gamma > 0, np.sqrt(below_one * above_minus_one) / gamma, 1)
    gapless = _rows(states.field, 0, velocity, np.pi / (2 * rest), np.inf, 0)
    gapped = _rows(states.field, (critical_field - abs(states.field)).clip(0), np.nan, np.nan, length, moment)
    field = states.field if states.magnetisation is None else states.spin * above_minus_one.clip(0) + 0.0
    saturated = _rows(field, (abs(field) - above_minus_one).clip(0), np.nan, np.nan, 0, 0)
    return np.where((regime != Regime.PLATEAU)[:, None], saturated, np.where(above_one[:, None] > 0, gapped, gapless))


@np.errstate(all="ignore")
def low_energy_together(states: States, threads: int | None) -> np.ndarray:
    """Of arrays. A state that the compiled solver cannot vouch for is NaN, and is left to `low_energy_alone`."""
    regime, (name, value) = regimes(states), states.control
    values = _without_solver(states, regime, on_edges(states.delta, (1,)) - 1, states.delta + 1)
    values[regime == Regime.REFUSED] = np.nan

    def fill(rows: np.ndarray) -> Iterator[None]:
        seas = estimates(seas_of(Goal(states.delta[rows], name, abs(value[rows])), CORRECT_BITS + 6))
        values[rows] = _of_seas(states.at(rows), seas) + 0 * seas[:, [cell.EDGE]]
        yield

    seas = np.flatnonzero(regime == Regime.SEA)
    for_each(fill, [seas[start : start + SEAS_A_CHUNK] for start in range(0, len(seas), SEAS_A_CHUNK)], threads)
    return values


@np.errstate(all="ignore")
def low_energy_alone(state: States) -> np.ndarray:
    """Of fractions."""
    regime, floats, (name, value) = regime_of(state), state.as_arrays(), state.control
    if regime == Regime.SEA:
        return _of_seas(floats, estimates(exact_sea(Goal(state.delta, name, abs(value)))[None]))[0]
    return _without_solver(floats, np.array([regime]), *np.array([[state.delta - 1], [state.delta + 1]], float))[0]
