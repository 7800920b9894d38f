"""The record of a state's thermodynamics."""

from typing import Any, NamedTuple

# As a share of max(1, |value|).
PROMISED_ERROR = 1e-10


class Thermodynamics(NamedTuple):
    """Each value is for one site, with k_B = 1. It is an array for an array of states."""

    free_energy: Any
    energy: Any  # ⟨H⟩, with the field's term
    thermal_entropy: Any
    specific_heat: Any
    magnetisation: Any  # ⟨S^z⟩
    susceptibility: Any  # ∂⟨S^z⟩/∂h
