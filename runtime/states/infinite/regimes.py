"""Which solver a state of the infinite chain takes. T = 0 is the ground state, and so is any T that a gap hides."""

import math
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from heisenrho.runtime.states.anisotropic.delta import LARGEST_DELTA
from heisenrho.runtime.states.sea import phases
from heisenrho.runtime.support.status import Unsolved

# Enough for every result in float64.
FLOAT_BITS = 50
# Beside a Boltzmann factor stand powers of the gap over T, with up to so many bits.
PREFACTOR_BITS = 12


class Regime(IntEnum):
    PLATEAU = 0  # the ground state without a field, for Δ > −1
    SATURATED = 1  # all spins are parallel
    ORDERED = 2  # the even mixture of all up and all down
    SEA = 3
    THERMAL = 4
    REFUSED = 5


class States(NamedTuple):
    """Flat arrays of floats, or the fractions of one state. With a magnetisation, h and T are 0."""

    delta: Any
    field: Any
    temperature: Any
    magnetisation: Any = None

    def at(self, rows: Any) -> "States":
        return States(*(None if column is None else column[rows] for column in self))

    def as_arrays(self) -> "States":
        """Of one state."""
        return States(*(None if number is None else np.array([number], float) for number in self))

    @property
    def control(self) -> tuple[str, Any]:
        """The name and the value of the number that turns the spins."""
        return ("field", self.field) if self.magnetisation is None else ("magnetisation", self.magnetisation)

    @property
    def spin(self) -> Any:
        """−1 where the state is that of −h or −m, with all spins flipped."""
        return 1 - 2 * (self.control[1] < 0)

    @property
    def chains(self) -> np.ndarray:
        """Of arrays: the rows (Δ, |h|, T)."""
        return np.column_stack([self.delta, np.abs(self.field), self.temperature])


def _ground_regimes(states: States) -> Any:
    name, value = states.control
    is_unturned = value == 0 if name == "magnetisation" else phases.is_on_plateau(states.delta, value)
    is_full = np.logical_not(is_unturned) & phases.is_saturated(states.delta, name, value)
    if_ferromagnetic = np.where(is_unturned & (name == "field") & (states.delta < -1), Regime.ORDERED, Regime.REFUSED)
    otherwise = np.where(
        is_unturned, Regime.PLATEAU, np.where(abs(value) < phases.LEAST[name], Regime.REFUSED, Regime.SEA)
    )
    return np.where(is_full, Regime.SATURATED, np.where(states.delta <= -1, if_ferromagnetic, otherwise))


@np.errstate(all="ignore")
def _thermal_regimes(states: States, bits: float) -> Any:
    delta, field, temperature = (
        np.asarray(column, float) for column in (states.delta, abs(states.field), states.temperature)
    )
    # The susceptibility has a factor 1/T.
    hidden = temperature * ((bits + PREFACTOR_BITS) * math.log(2) + np.maximum(0, -np.log(temperature)))
    magnon, spinon = field - 1 - delta, (phases.lower_critical_field(delta) - field) / 2
    # In a ferromagnet, each further spin of a bound state costs only h.
    bound_states = 3 * temperature * np.log1p(temperature / field)
    conditions = magnon - bound_states > hidden, spinon > hidden, (field == 0) & (magnon > hidden)
    return np.select(conditions, (Regime.SATURATED, Regime.PLATEAU, Regime.ORDERED), Regime.THERMAL)


def regimes(states: States, bits: float = FLOAT_BITS) -> Any:
    """For results with so many correct bits. The susceptibility of an ORDERED state is not that of a low T."""
    is_warm = np.asarray(states.temperature > 0)
    if_warm = _thermal_regimes(states, bits) if is_warm.any() else Regime.REFUSED
    if_cold = Regime.REFUSED if is_warm.all() else _ground_regimes(states)
    return np.where(abs(states.delta) > LARGEST_DELTA, Regime.REFUSED, np.where(is_warm, if_warm, if_cold))[()]


def regime_of(state: States, bits: float = FLOAT_BITS) -> Regime:
    """Of one state, which is refused if it has none."""
    (name, value), delta = state.control, float(state.delta)
    if (regime := regimes(state, bits)) != Regime.REFUSED:
        return Regime(regime)
    if abs(state.delta) > LARGEST_DELTA:
        raise Unsolved(f"delta must be from -{LARGEST_DELTA} to {LARGEST_DELTA}, not {delta}")
    if state.delta > -1:
        raise Unsolved(
            f"{name} must be 0 or at least {phases.LEAST[name]:g} in size, not {float(value)}; round it to 0"
        )
    if name == "magnetisation":
        raise Unsolved(
            f"at delta = {delta}, which is -1 or less, the lowest state of a sector is not uniform; pass a field"
        )
    raise Unsolved("at delta = -1 without a field, the ferromagnet can point anywhere; pass a field or a temperature")


def unconfirmed(state: States) -> Unsolved:
    delta, field, temperature = map(float, state[:3])
    way_out = "T = 0 is the ground state" if temperature < 1 else "take a lower T"
    return Unsolved(
        f"at delta = {delta}, field = {field} and T = {temperature}, no solution could be confirmed; {way_out}"
    )
