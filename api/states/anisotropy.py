"""What the states that take `delta` have in common. At Δ = 1 none of it applies."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np

from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.families import family_for
from heisenrho.runtime.states.anisotropic.delta import eta_size, exact_delta
from heisenrho.states.abilities import ONLY_IF_ISOTROPIC
from heisenrho.states.base import State

# In bits for each unit of |η| times a difference. Free fermions, for one, reach 2.9.
FASTEST_DECAY = 8


class MaybeAnisotropic(State):
    """`delta` is a float, or a fraction if no float has its value."""

    delta: Any = 1.0
    _other_delta: Any = None  # one that is not 1, if there is any

    @property
    def family(self) -> Family:
        return family_for(1 if self._other_delta is None else self._other_delta)

    def _note_delta(self, delta: Any) -> None:
        if delta != 1:
            self._other_delta, self.abilities = delta, self.abilities - ONLY_IF_ISOTROPIC

    def parameter_values(self) -> dict[str, Fraction]:
        return {} if self._other_delta is None else {"delta": Fraction(self.delta)}

    def _set_delta(self, delta: Any) -> None:
        exact = exact_delta(delta[()] if isinstance(delta, np.ndarray) else delta)
        self.delta = float(exact) if float(exact) == exact else exact
        self._note_delta(self.delta)

    def _delta_argument(self) -> str:
        """For `repr`."""
        return "" if self._other_delta is None else f"delta={self.delta!r}"

    def numbers(self) -> np.ndarray:
        return np.zeros(0) if self._other_delta is None else np.array(self.delta, float).ravel()

    def scale_bits(self, lam: Sequence[Any]) -> int:
        """A result may vanish at a Δ near this one. It may also be a power of Δ, or decay exponentially with the λ."""
        if self._other_delta is None:
            return 0
        delta, sites = Fraction(self.delta), len(lam)
        near_special = 2 * delta.denominator.bit_length()
        if delta > 1:
            return near_special + math.ceil(sites**2 * math.log2(delta))
        gaps = sum(int(abs(a.imag - b.imag).ceil()) for a, b in combinations(lam, 2))
        near_ferromagnet = sites**2 * max(0, -math.floor(math.log2(eta_size(-delta))))
        return near_special + near_ferromagnet + math.ceil(gaps * Fraction(FASTEST_DECAY * eta_size(delta)))

    def check_sites(self, sites: int) -> None:
        if sites > (most := self.family.most_sites) and self._other_delta is not None:
            raise ValueError(f"n = {sites} is not available: with delta other than 1 there are 1 to {most} sites")
