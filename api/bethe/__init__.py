"""The Bethe ansatz for the ground state of the XXZ chain, H = Σ_j (SxSx + SySy + Δ SzSz) with S = σ/2.

This is Section 1 of Sato, Shiroishi and Takahashi, arXiv:hep-th/0611057.
"""

from heisenrho.bethe.infinite import energy_density
from heisenrho.bethe.ring import GroundState, ground_state

__all__ = ["GroundState", "energy_density", "ground_state"]
