"""What fixes a ring's Hamiltonian: Δ, a rapidity θ for each site, and the twist."""

import math
import sys
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import acb, arb, fmpq

from heisenrho.runtime.numbers.balls import ball_of, working_precision
from heisenrho.runtime.states.anisotropic.brackets import Brackets
from heisenrho.runtime.states.anisotropic.delta import eta_size
from heisenrho.runtime.states.bethe.equations import Equations

# Just below 1e-12. The errors of np.arange add up to about this over some thousand values.
SAME_ANGLE = 2.0**-40


class Twist(NamedTuple):
    """The angle Φ = half_turns·π + radians. The bond (L, 1) has (exp(iΦ) S+_L S−_1 + h.c.)/2."""

    half_turns: int = 0
    radians: Fraction = Fraction(0)

    @classmethod
    def of(cls, angle: float | Fraction) -> "Twist":
        """A float within rounding of a multiple of π stands for that multiple."""
        half_turns = round(angle / math.pi)
        is_multiple = isinstance(angle, float) and abs(angle - half_turns * math.pi) < SAME_ANGLE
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
    is_folded: bool = False  # whether Bethe numbers refer to the θ as `_folded` moves them

    @cached_property
    def _distinct(self) -> list[tuple[float | Fraction, int]]:
        return sorted(Counter(self.site_theta).items())

    @cached_property
    def bulk(self) -> float | Fraction | None:
        """The θ of at least half of the sites, and of more than any other. The other sites are then impurities."""
        (theta, count), *rivals = Counter(self.site_theta).most_common(2)
        return theta if 2 * count >= self.length and all(count > other for _, other in rivals) else None

    @cached_property
    def centre(self) -> float:
        return float(np.median(np.array(self.site_theta, float)) if self.bulk is None else self.bulk)

    @cached_property
    def exact_theta(self) -> list[fmpq]:
        """The distinct ones, ascending."""
        centre = fmpq(*self.centre.as_integer_ratio())
        return [fmpq(*theta.as_integer_ratio()) - centre for theta, _ in self._distinct]

    @cached_property
    def theta(self) -> np.ndarray:
        """Those in floats, from which the roots are first found."""
        theta = np.array([2 * float(theta / 2) for theta in self.exact_theta])  # which may overflow, but not raise
        if not (self.is_folded and self.delta > 1):
            return theta
        period = math.pi / eta_size(self.delta)
        return theta if np.ptp(theta) <= period / 2 else self._folded(theta, period)

    def _folded(self, theta: np.ndarray, period: float) -> np.ndarray:
        """Moved by whole periods, which keeps the Bethe equations: to the bulk, or else as near together as can be."""
        middle = np.abs(theta).argmin()
        with working_precision(64 + sys.float_info.max_exp):
            per_period = Brackets(self.delta).eta.real / arb.pi()
            periods = [((each - self.exact_theta[middle]) * per_period).mid() for each in self.exact_theta]
            parts = np.array([float(each - each.floor()) for each in periods])
        if self.bulk is not None:
            return theta[middle] + (parts - parts.round()) * period
        # The circle is cut at its widest gap. If the gap below the least θ is as wide, it goes first.
        ordered = np.sort((parts - parts[0]) % 1)
        gaps = np.diff(ordered, prepend=ordered[-1] - 1)
        parts = ((parts - parts[0]) % 1 - ordered[np.argmax(gaps > gaps.max() - SAME_ANGLE)]) % 1
        return theta[middle] + (parts - parts[middle]) * period

    @cached_property
    def counts(self) -> np.ndarray:
        """How many sites have each."""
        return np.array([count for _, count in self._distinct])

    @property
    def impurities(self) -> int:
        return 0 if self.bulk is None else self.length - int(self.counts.max())

    @property
    def length(self) -> int:
        return len(self.site_theta)

    def equations(self, delta: Fraction) -> Equations:
        """On balls, at this Δ or one close to it. The sources are the iθ."""
        brackets = Brackets(delta)
        sources = np.array([brackets.tangent(acb(0, theta)) for theta in self.exact_theta])
        return Equations(acb(brackets.delta), acb(brackets.sigma), sources, self.counts, acb(0, self.twist.ball()))

    def tangents(self, rapidities: np.ndarray) -> np.ndarray:
        """Of the roots β = iu − 1/2, as exact numbers at flint's working precision."""
        brackets = Brackets(self.delta)
        return np.array([brackets.tangent(acb(0, 1) * acb(u) - 0.5) for u in rapidities.tolist()], object)
