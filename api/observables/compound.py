"""A spin chain in the units of a laboratory."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from heisenrho.observables.thermodynamics import thermodynamics
from heisenrho.states.infinite import Thermal
from heisenrho.states.parameters import is_any, paired_by_name, real_number, real_numbers

# From CODATA 2022: μ_B/k_B in K/T, and R = N_A k_B in J/(mol K).
BOHR_KELVIN, GAS_CONSTANT = 9.2740100657e-24 / 1.380649e-23, 6.02214076e23 * 1.380649e-23
# N_A μ_B²/k_B in cm³ K/mol. One J/T² is 0.1 cm³ in Gaussian units.
MOLAR_CURIE = 0.1 * GAS_CONSTANT * BOHR_KELVIN**2


@dataclass(frozen=True)
class Compound:
    """The chain H = J Σ (SxSx + SySy + Δ SzSz) − g μ_B B Σ Sz, with a mole of spins.

    In its methods, T is in kelvin and B in tesla, and both may be arrays. **The field is along z**, the axis of the
    anisotropy. So unless Δ = 1, a powder average is not offered.

    Args:
        J: J/k_B in kelvin. It is positive for an antiferromagnet. For a paper that writes 2J or −2J, pass that.
        g: The g factor along z.
        delta: The anisotropy.

    Examples:
        >>> salt = hr.Compound(J=10.3, g=2.27)
        >>> print(f"{salt.susceptibility(6.6):.5f} cm³/mol, {salt.magnetisation(2, 9):.4f} μ_B")
        0.02758 cm³/mol, 0.4640 μ_B
    """

    J: float
    g: float = 2.0
    delta: float = 1.0

    def __post_init__(self) -> None:
        for name in ("J", "g", "delta"):
            object.__setattr__(self, name, float(real_number(getattr(self, name), name)))
        if self.J == 0:
            raise ValueError("J must not be 0: it is the unit of the chain's energy")
        if self.g <= 0:
            raise ValueError(f"g must be positive, not {self.g}")

    def state(self, T: ArrayLike, B: ArrayLike = 0) -> Thermal:
        """For every other call: `Thermal(T/|J|, ±Δ, g μ_B B/|J|)`, with the sign of J.

        With J < 0 it is the compound with every second spin turned by π about z. So x and y of those spins have the
        opposite sign, as in `x1 x2`. Entropies, and all that is made of z, are the compound's own.
        """
        (kelvin, tesla), _ = paired_by_name(T, B)
        kelvin, tesla, unit = real_numbers(kelvin, "T"), real_numbers(tesla, "B"), abs(self.J)
        if is_any(kelvin < 0):
            raise ValueError(f"T is in kelvin, and must not be negative, but is {float(np.min(kelvin))}")
        return Thermal(kelvin / unit, self.J / unit * self.delta, self.g * BOHR_KELVIN * tesla / unit)

    def susceptibility(self, T: ArrayLike, B: ArrayLike = 0) -> Any:
        """∂M/∂B along z, in cm³/mol, which is emu/mol. For SI's m³/mol, multiply by 4π·1e-6."""
        return MOLAR_CURIE * self.g**2 / abs(self.J) * thermodynamics(self.state(T, B)).susceptibility

    def magnetisation(self, T: ArrayLike, B: ArrayLike) -> Any:
        """In μ_B for each spin. It saturates at g/2."""
        return self.g * thermodynamics(self.state(T, B)).magnetisation

    def specific_heat(self, T: ArrayLike, B: ArrayLike = 0) -> Any:
        """Of the spins at a fixed field, in J/(mol K)."""
        return GAS_CONSTANT * thermodynamics(self.state(T, B)).specific_heat

    def entropy(self, T: ArrayLike, B: ArrayLike = 0) -> Any:
        """Of the spins, in J/(mol K)."""
        return GAS_CONSTANT * thermodynamics(self.state(T, B)).thermal_entropy
