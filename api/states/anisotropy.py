"""What the states that take `delta` have in common. At Δ = 1 none of it applies."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np

from heisenrho.runtime.circuit.anisotropic import MOST_SITES
from heisenrho.runtime.circuit.tables import RHO, XXZ
from heisenrho.runtime.states.anisotropic.delta import eta_size, exact_delta
from heisenrho.runtime.support.arguments import Points
from heisenrho.states.base import State

# In bits for each unit of |η| times a difference. Free fermions, for one, reach 2.9.
FASTEST_DECAY = 8


class MaybeAnisotropic(State):
    """`delta` is a float, or a fraction if no float has its value."""

    delta: Any = 1.0

    def _set_delta(self, delta: Any) -> None:
        exact = exact_delta(delta[()] if isinstance(delta, np.ndarray) else delta)
        self.delta, self.family = float(exact) if float(exact) == exact else exact, RHO if exact == 1 else XXZ

    def _delta_argument(self) -> str:
        """For `repr`."""
        return "" if self.family == RHO else f"delta={self.delta!r}"

    def numbers(self) -> np.ndarray:
        return np.zeros(0) if self.family == RHO else np.array(self.delta, float).ravel()

    def scale_bits(self, lam: Sequence[Any]) -> int:
        """A result may vanish at a Δ near this one. It may also be a power of Δ, or decay exponentially with the λ."""
        if self.family == RHO:
            return 0
        delta, sites = Fraction(self.delta), len(lam)
        near_special = 2 * delta.denominator.bit_length()
        if delta > 1:
            return near_special + math.ceil(sites**2 * math.log2(delta))
        gaps = sum(int(abs(a.imag - b.imag).mid().ceil().unique_fmpz()) for a, b in combinations(lam, 2))
        near_ferromagnet = sites**2 * max(0, -math.floor(math.log2(eta_size(-delta))))
        return near_special + near_ferromagnet + math.ceil(gaps * Fraction(FASTEST_DECAY * eta_size(delta)))

    def check_sites(self, sites: int) -> None:
        if self.family == XXZ and sites > MOST_SITES:
            raise ValueError(f"n = {sites} is not available: with delta other than 1 there are 1 to {MOST_SITES} sites")

    def check(self, points: Points) -> None:
        self.check_sites(points.sites)
        if self.family == XXZ:
            points.check_finite()
            points.check_imaginary_differences()
