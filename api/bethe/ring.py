"""The ground state of a finite XXZ ring, and the energy of the open chain."""

import math
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from heisenrho.bethe.infinite import finite_delta
from heisenrho.bethe.wave_function import Reals, bethe_vector
from heisenrho.runtime.states.anisotropic.delta import LARGEST_DELTA
from heisenrho.runtime.states.ring.open_chain import open_energy
from heisenrho.runtime.states.ring.real_equations import RealEquations, centred_numbers
from heisenrho.runtime.support.arguments import whole_number

# Newton's method holds dense matrices of N²/8 numbers, and the vector has 2^N.
MAX_LENGTH, MAX_OPEN_LENGTH = 8192, 4096
MAX_VECTOR_LENGTH = 24


@dataclass(frozen=True, eq=False)
class GroundState:
    """What `ground_state` returns. `energy` is the total; on a ring, E = NΔ/4 + Σ_j (cos k_j − Δ)."""

    length: int
    delta: float
    energy: float
    # k − π is what is stored: near Δ = −1 it is tiny, and adding π would round its digits away.
    _offsets: Reals | None = field(repr=False)

    def _of_ring(self) -> Reals:
        if self._offsets is None:
            raise ValueError("of an open chain only the energy is offered")
        return self._offsets

    @property
    def momenta(self) -> Reals:
        """The N/2 quasi-momenta k_j, ascending in (0, 2π) and symmetric about π."""
        return np.pi + self._of_ring()

    @np.errstate(under="ignore")
    def vector(self) -> Reals:
        """The normalised wave function: 2**length real amplitudes, for at most 24 sites.

        Up is 0 and site 1 is the leading bit, as in `np.kron`. There is no Marshall rotation, and the
        amplitude of ↑↓↑↓... is positive.
        """
        if self.length > MAX_VECTOR_LENGTH:
            raise ValueError(f"vector() needs a length of at most {MAX_VECTOR_LENGTH}, not {self.length}")
        return bethe_vector(self._of_ring(), self.delta)


@np.errstate(under="ignore")
def ground_state(length: int, delta: float = 1, *, boundary: str = "periodic", down: int | None = None) -> GroundState:
    """The ground state of H = Σ_j (SxSx + SySy + Δ SzSz), S = σ/2, on a periodic ring or an open chain.

    The length is even, from 2 to 8192, and Δ > −1. The sum has `length` terms, so a ring of two sites
    counts its bond twice.

    With `boundary="open"` the sum has one term fewer, the length is any up to 4096, and Δ ≤ 100. It has only the
    energy, which is the lowest with `down` spins down. The default is half of them, rounded down.
    """
    if not isinstance(boundary, str) or boundary not in ("periodic", "open"):
        raise ValueError(f'boundary must be "periodic" or "open", not {boundary!r:.40}')
    length, delta = whole_number(length, "length", 2), finite_delta(delta)
    if (down := length // 2 if down is None else whole_number(down, "down", 0)) > length:
        raise ValueError(f"down must be from 0 to the length, {length}, not {down}")
    if boundary == "periodic" and down != length // 2:
        raise ValueError(f"down goes with an open chain; for a sector of a ring, use hr.Ring({length}, down={down})")
    if boundary == "periodic" and length % 2:
        raise ValueError(
            f"length must be even, not {length}: an odd one has no unique ground state. For an odd ring, use hr.Ring"
        )
    if length > (longest := MAX_OPEN_LENGTH if boundary == "open" else MAX_LENGTH):
        raise ValueError(f"length must be at most {longest}, not {length}")
    if delta <= -1:
        raise ValueError(f"delta must be above -1, not {delta}: from -1 down the ground state is ferromagnetic")
    if boundary == "open":
        if delta > LARGEST_DELTA:
            raise ValueError(f"delta must be at most {LARGEST_DELTA} for an open chain, not {delta}")
        return GroundState(length, delta, open_energy(Fraction(delta), length, down), None)
    if math.isinf(length / 4 * delta):
        raise ValueError(f"delta {delta} is too large: the energy overflows double precision")
    equations = RealEquations(Fraction(delta), np.zeros(1), np.array([length]), centred_numbers(length // 2))
    offsets = 2 * equations.half_momenta(equations.solve())
    return GroundState(length, delta, -length / 4 * delta - math.fsum(np.cos(offsets)), offsets)
