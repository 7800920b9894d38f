"""The ground-state energy per site of the infinite XXZ chain."""

import numpy as np

from heisenrho.runtime.states.anisotropic.energy import ground_energy
from heisenrho.runtime.support.arguments import exact_real


def finite_delta(delta: float) -> float:
    """An array without axes stands for its number."""
    return float(exact_real(np.asarray(delta)[()], "delta"))


def energy_density(delta: float) -> float:
    """The energy per site e0 of H = Σ_j (SxSx + SySy + Δ SzSz), S = σ/2, for Δ ≥ −1.

    Δ = cos πν:  e0 = Δ/4 − (sin πν)/(2π) ∫ sinh((1 − ν)t)/(sinh t cosh νt) dt, over the real line.
    Δ = 1:       e0 = 1/4 − ln 2.
    Δ = cosh η:  e0 = Δ/4 − sinh η [1/2 + 2 Σ_{n≥1} 1/(1 + e^{2nη})].
    """
    delta = finite_delta(delta)
    if delta < -1:
        raise ValueError(f"delta must be at least -1, not {delta}: below it the ground state is ferromagnetic")
    return ground_energy(delta)
