"""The records of a plain chain's numbers that need no ρ. Their fields are the *quantities*."""

from typing import Any, NamedTuple

# As a share of max(1, |value|).
PROMISED_ERROR = 1e-10
# As a share of itself.
GRUNEISEN_ERROR = 1e-6


class Thermodynamics(NamedTuple):
    """Each value is for one site, with k_B = 1. It is an array for an array of states."""

    free_energy: Any
    energy: Any  # ⟨H⟩, with the field's term
    thermal_entropy: Any
    specific_heat: Any
    magnetisation: Any  # ⟨S^z⟩
    susceptibility: Any  # ∂⟨S^z⟩/∂h


class Magnetocaloric(NamedTuple):
    dm_dT: Any  # at a fixed field; it equals ∂s/∂h
    gruneisen: Any  # −(∂m/∂T)/C, which is ∂ln T/∂h at a fixed entropy


class LowEnergy(NamedTuple):
    field: Any
    gap: Any  # to change S^z by one
    velocity: Any
    luttinger: Any  # K, which is 1 at Δ = 0
    correlation_length: Any
    staggered_magnetisation: Any  # of one ordered state
