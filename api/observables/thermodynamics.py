"""The free energy of the plain chain, and its derivatives."""

import numpy as np

from heisenrho.runtime.states.thermodynamics import Thermodynamics
from heisenrho.runtime.support.arguments import allocate
from heisenrho.runtime.support.progress import each_of
from heisenrho.states.abilities import Ability
from heisenrho.states.base import State
from heisenrho.states.ground import as_state


def thermodynamics(state: State | None = None) -> Thermodynamics:
    """The thermodynamics of one site of the chain without inhomogeneities, to 1e-10, with k_B = J = 1.

    Args:
        state: `Thermal(...)`, `Ground(...)` or a `Ring` without `theta`. An array of states gives arrays.

    Returns:
        The named tuple (free_energy, energy, thermal_entropy, specific_heat, magnetisation, susceptibility). The energy
        is ⟨H⟩ with the field's term, the magnetisation ⟨S^z⟩, and the susceptibility ∂⟨S^z⟩/∂h. A ring's is NaN.

    Examples:
        >>> print(f"{hr.thermodynamics(hr.Thermal(0.640851)).susceptibility:.9f}")
        0.146926279
    """
    state = as_state(state, "thermodynamics", Ability.THERMODYNAMICS)
    values = allocate((len(Thermodynamics._fields), *state.shape), float)
    for index in each_of(list(np.ndindex(state.shape)), "thermodynamics"):
        values[:, *index] = state.at(index).thermodynamics()
    return Thermodynamics(*values)
