"""What fixes a ring's Hamiltonian: Δ, a rapidity θ for each site, and the twist."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import acb, arb, fmpq

from heisenrho.runtime.numbers.balls import ball_of
from heisenrho.runtime.states.anisotropic.brackets import Brackets


class Twist(NamedTuple):
    """The angle Φ = half_turns·π + radians. The bond (L, 1) has (exp(iΦ) S+_L S−_1 + h.c.)/2."""

    half_turns: int = 0
    radians: Fraction = Fraction(0)

    @classmethod
    def of(cls, angle: float | Fraction) -> "Twist":
        """A float that rounds a multiple of π stands for that multiple."""
        half_turns = round(angle / math.pi)
        is_multiple = isinstance(angle, float) and math.isclose(angle, half_turns * math.pi, rel_tol=2.0**-51)
        return cls(half_turns) if is_multiple else cls(0, Fraction(angle))

    def reversed(self) -> "Twist":
        return Twist(-self.half_turns, -self.radians)

    @property
    def turns(self) -> float:
        return self.half_turns / 2 + float(self.radians) / math.tau

    def ball(self) -> arb:
        return self.half_turns * arb.pi() + ball_of(self.radians)

    def phase(self) -> acb:
        """exp(iΦ)."""
        return acb(0, ball_of(self.radians)).exp() * (-1) ** (self.half_turns % 2)


@dataclass(frozen=True)
class Lattice:
    """The θ and the roots are measured from `centre`, so that a common offset costs no accuracy."""

    delta: Fraction
    theta_bytes: bytes  # of float64, which can be hashed
    twist: Twist

    @cached_property
    def _distinct(self) -> tuple[np.ndarray, np.ndarray]:
        return np.unique(np.frombuffer(self.theta_bytes), return_counts=True)

    @cached_property
    def centre(self) -> float:
        return float(np.median(np.frombuffer(self.theta_bytes)))

    @property
    def theta(self) -> np.ndarray:
        """The distinct ones."""
        return self._distinct[0] - self.centre

    @property
    def exact_theta(self) -> list[fmpq]:
        return [fmpq(*t.as_integer_ratio()) - fmpq(*self.centre.as_integer_ratio()) for t in self._distinct[0].tolist()]

    @property
    def counts(self) -> np.ndarray:
        """How many sites have each."""
        return self._distinct[1]

    @property
    def length(self) -> int:
        return int(self.counts.sum())

    def sources(self, brackets: Brackets) -> list[acb]:
        """The tangents of the iθ."""
        return [brackets.tangent(acb(0, theta)) for theta in self.exact_theta]
