"""What fixes a ring's Hamiltonian: Δ, a rapidity θ for each site, and the twist."""

import math
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import acb, arb, fmpq

from heisenrho.runtime.numbers.balls import ball_of, working_precision
from heisenrho.runtime.states.anisotropic.brackets import Brackets

# Just below 1e-12. The errors of np.arange add up to about this over some thousand steps.
ROUNDING = 2.0**-40


class Twist(NamedTuple):
    """The angle Φ = half_turns·π + radians. The bond (L, 1) has (exp(iΦ) S+_L S−_1 + h.c.)/2."""

    half_turns: int = 0
    radians: Fraction = Fraction(0)

    @classmethod
    def of(cls, angle: float | Fraction) -> "Twist":
        """A float within rounding of a multiple of π stands for that multiple."""
        half_turns = round(angle / math.pi)
        is_multiple = isinstance(angle, float) and abs(angle - half_turns * math.pi) < ROUNDING
        return cls(half_turns) if is_multiple else cls(0, Fraction(angle))

    def reversed(self) -> "Twist":
        return Twist(-self.half_turns, -self.radians)

    @property
    def turns(self) -> float:
        return self.half_turns / 2 + float(self.radians) / math.tau

    @property
    def whole_half_turns(self) -> int:
        """⌊Φ/π⌋, exactly. No fraction comes nearer to π than the power −8 of its denominator."""
        with working_precision(128 + 8 * self.radians.denominator.bit_length()):
            return self.half_turns + int((ball_of(self.radians) / arb.pi()).floor().unique_fmpz())

    def ball(self) -> arb:
        return self.half_turns * arb.pi() + ball_of(self.radians)

    def phase(self) -> acb:
        """exp(iΦ)."""
        return acb(0, ball_of(self.radians)).exp() * (-1) ** (self.half_turns % 2)


@dataclass(frozen=True)
class Lattice:
    """The θ and the roots are measured from `centre`, so that a common offset costs no accuracy."""

    delta: Fraction
    site_theta: tuple[float | Fraction, ...]  # of each site; a float stands for its binary value
    twist: Twist

    @cached_property
    def _distinct(self) -> list[tuple[float | Fraction, int]]:
        return sorted(Counter(self.site_theta).items())

    @cached_property
    def centre(self) -> float:
        return float(np.median(np.array(self.site_theta, float)))

    @cached_property
    def exact_theta(self) -> list[fmpq]:
        """The distinct ones, ascending."""
        centre = fmpq(*self.centre.as_integer_ratio())
        return [fmpq(*theta.as_integer_ratio()) - centre for theta, _ in self._distinct]

    @cached_property
    def theta(self) -> np.ndarray:
        """Those in floats."""
        return np.array([float(theta) for theta in self.exact_theta])

    @cached_property
    def counts(self) -> np.ndarray:
        """How many sites have each."""
        return np.array([count for _, count in self._distinct])

    @property
    def length(self) -> int:
        return len(self.site_theta)

    def sources(self, brackets: Brackets) -> list[acb]:
        """The tangents of the iθ."""
        return [brackets.tangent(acb(0, theta)) for theta in self.exact_theta]
