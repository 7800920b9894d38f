"""The numbers of the plain chain that need no ρ: the free energy with its derivatives, and the lowest excitations."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from heisenrho.observables.evaluation import Evaluated, state_by_state
from heisenrho.runtime.states.edges import on_edges
from heisenrho.runtime.states.infinite.low_energy import low_energy_alone, low_energy_together
from heisenrho.runtime.states.infinite.magnetocaloric import magnetocaloric_alone, magnetocaloric_together
from heisenrho.runtime.states.sea.phases import gapped_order
from heisenrho.runtime.states.thermodynamics import LowEnergy, Magnetocaloric, Thermodynamics
from heisenrho.runtime.support.gaps import tallies, warn_of
from heisenrho.runtime.support.memory import check_fits
from heisenrho.runtime.support.threads import thread_count
from heisenrho.states.abilities import Ability
from heisenrho.states.base import State
from heisenrho.states.infinite import as_rows
from heisenrho.states.parameters import real_numbers
from heisenrho.states.rows import StateRows

WITH_LAM = "{} is a number of the plain chain, and is not known with λ other than 0"


class Quantities(NamedTuple):
    """One call. Its solver of many states leaves rows that start with NaN to its solver of one."""

    call: str
    record: Any
    ability: Ability
    together: Callable[[Any, int | None], np.ndarray]
    alone: Callable[[Any], Any]

    @np.errstate(under="ignore")
    def quietly(self, states: StateRows, threads: int | None) -> Evaluated:
        """Of one state or of flat columns, with the quantities along a last axis."""
        states.require(self.call, self.ability)
        check_fits((*states.shape, len(self.record._fields)), float)
        values = self.together(states, thread_count(threads))
        left = np.flatnonzero(np.isnan(values[:, 0]))
        if not states.shape:
            return np.array(self.alone(states)) if len(left) else values[0], []
        return values, list(state_by_state(states, left, values, lambda state, rows: (np.array(self.alone(state)), [])))

    def of(self, state: Any, threads: int | None = None) -> Any:
        rows = as_rows(state)
        values, gaps = self.quietly(flat := rows.spread(rows.shape), threads)
        warn_of(tallies(gaps), len(values), lambda row: f"{flat.at(row)!r:.80}")
        return self.record(*values.T.reshape(len(self.record._fields), *rows.shape))


THERMODYNAMICS = Quantities(
    "thermodynamics",
    Thermodynamics,
    Ability.THERMODYNAMICS,
    lambda states, threads: states.thermodynamics_together(threads),
    lambda state: state.thermodynamics(),
)
MAGNETOCALORIC = Quantities(
    "magnetocaloric",
    Magnetocaloric,
    Ability.INFINITE,
    lambda states, threads: states.together(magnetocaloric_together, threads),
    lambda state: magnetocaloric_alone(state.exact),
)
LOW_ENERGY = Quantities(
    "low_energy",
    LowEnergy,
    Ability.GROUND,
    lambda states, threads: states.together(low_energy_together, threads),
    lambda state: low_energy_alone(state.exact),
)
CALL_OF = {name: each for each in (THERMODYNAMICS, MAGNETOCALORIC, LOW_ENERGY) for name in each.record._fields}


def thermodynamics(state: State | None = None, *, threads: int | None = None) -> Thermodynamics:
    """The thermodynamics of one site of the chain without inhomogeneities, with k_B = J = 1.

    Each value is right to 1e-10·max(1, |value|).

    Args:
        state: `Thermal(...)`, `Ground(...)` or a `Ring` without `theta`. An array of states gives arrays.
        threads: The default is every core.

    Returns:
        The named tuple (free_energy, energy, thermal_entropy, specific_heat, magnetisation, susceptibility). The energy
        is ⟨H⟩ with the field's term, the magnetisation ⟨S^z⟩, and the susceptibility ∂⟨S^z⟩/∂h. A ring's is NaN.

    Examples:
        >>> print(f"{hr.thermodynamics(hr.Thermal(0.640851)).susceptibility:.9f}")
        0.146926279
    """
    return THERMODYNAMICS.of(state, threads)


def magnetocaloric(state: State, *, threads: int | None = None) -> Magnetocaloric:
    """How a change of the field warms or cools the infinite chain.

    Args:
        state: `Thermal(...)`. An array of states gives arrays.
        threads: The default is every core.

    Returns:
        The named tuple (dm_dT, gruneisen). The first is ∂⟨S^z⟩/∂T, to 1e-10·max(1, |value|). The second is
        −(∂⟨S^z⟩/∂T)/C, which is ∂ln T/∂h at a fixed entropy. It is right to 1e-6 of itself, or else NaN. That happens
        at T = 0, and where a gap is more than about 30 T.

    Examples:
        >>> print(f"{hr.magnetocaloric(hr.Thermal(0.1, field=2.5)).gruneisen:.4f}")
        1.7815
    """
    return MAGNETOCALORIC.of(state, threads)


def low_energy(state: State | None = None, *, threads: int | None = None) -> LowEnergy:
    """The gap, the Luttinger liquid and the order of a ground state of the infinite chain, each to 1e-10.

    Args:
        state: `Ground(...)`. An array of states gives arrays.
        threads: The default is every core.

    Returns:
        The named tuple (field, gap, velocity, luttinger, correlation_length, staggered_magnetisation). The field is
        the one that gives the state's magnetisation, and the gap is the energy to change S^z by one. The velocity v and
        the Luttinger parameter K are NaN on the plateau and at saturation. K is 1 at Δ = 0.

    Examples:
        >>> print(f"{hr.low_energy(hr.Ground(0.5, magnetisation=0.25)).luttinger:.7f}")
        0.8447127
    """
    return LOW_ENERGY.of(state, threads)


def critical_fields(delta: ArrayLike | Fraction) -> tuple[Any, Any]:
    """(lower, upper): the ground state is that of h = 0 up to the first, and is saturated from the second on.

    The lower is 0 up to Δ = 1. The upper is 1 + Δ, and is 0 from Δ = −1 down.

    Args:
        delta: The anisotropy, or an array of them.

    Examples:
        >>> print("{:.8f} {}".format(*hr.critical_fields(2)))
        0.38980227 3.0
    """
    anisotropy = on_edges(real_numbers(delta, "delta"), (1,))
    return gapped_order(np.asarray(anisotropy - 1, float))[0], np.maximum(np.asarray(anisotropy + 1, float), 0)
