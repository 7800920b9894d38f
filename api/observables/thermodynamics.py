"""The free energy of the plain chain, and its derivatives."""

import numpy as np

from heisenrho.observables.evaluation import Evaluated, state_by_state
from heisenrho.runtime.states.thermodynamics import Thermodynamics
from heisenrho.runtime.support.gaps import tallies, warn_of
from heisenrho.runtime.support.memory import check_fits
from heisenrho.runtime.support.threads import thread_count
from heisenrho.states.abilities import Ability
from heisenrho.states.base import State
from heisenrho.states.infinite import as_rows
from heisenrho.states.rows import StateRows

WITH_LAM = "{} is a number of the plain chain, and is not known with λ other than 0"


@np.errstate(under="ignore")
def thermodynamics_quietly(states: StateRows, threads: int | None) -> Evaluated:
    """Of one state or of flat columns, with the quantities along a last axis."""
    check_fits((*states.shape, len(Thermodynamics._fields)), float)
    values = states.thermodynamics_together(thread_count(threads))
    left = np.flatnonzero(np.isnan(values[:, 0]))
    if not states.shape:
        return np.array(states.thermodynamics()) if len(left) else values[0], []
    gaps = list(state_by_state(states, left, values, lambda state, rows: (np.array(state.thermodynamics()), [])))
    return values, gaps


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
    rows = as_rows(state, "thermodynamics", Ability.THERMODYNAMICS)
    values, gaps = thermodynamics_quietly(flat := rows.spread(rows.shape), threads)
    warn_of(tallies(gaps), len(values), lambda row: f"{flat.at(row)!r:.80}")
    return Thermodynamics(*values.T.reshape(len(Thermodynamics._fields), *rows.shape))
