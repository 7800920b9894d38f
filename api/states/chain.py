"""What the built-in states have in common: a Hamiltonian with Δ."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.families import family_for
from heisenrho.runtime.states.anisotropic.delta import eta_size
from heisenrho.states.abilities import OF_MOST_STATES, ONLY_IF_ISOTROPIC, Ability
from heisenrho.states.parameters import is_any
from heisenrho.states.rows import StateRows

# In bits for each unit of |η| times a difference. Free fermions, for one, reach 2.9.
FASTEST_DECAY = 8


@dataclass(frozen=True, repr=False)
class ChainRows(StateRows):
    """States of H = Σ (SxSx + SySy + Δ SzSz) − h Σ Sz."""

    delta: Any

    def has_flip(self) -> Any:
        """For each row, whether turning all spins over leaves ρ as it is. At Δ = 1, so must all rotations."""
        raise NotImplementedError

    def more_abilities(self) -> set[Ability]:
        return set()

    @cached_property
    def family(self) -> Family:
        return family_for(0 if is_any(self.delta != 1) else 1, bool(np.all(self.has_flip())))

    def by_family(self) -> dict[Family, np.ndarray]:
        has_flip, is_isotropic = (np.broadcast_to(each, self.shape) for each in (self.has_flip(), self.delta == 1))
        families = {family_for(): has_flip & is_isotropic, family_for(0): has_flip & ~is_isotropic}
        families[family_for(has_flip=False)] = ~has_flip
        return {family: np.flatnonzero(is_its) for family, is_its in families.items() if is_its.any()}

    @cached_property
    def abilities(self) -> frozenset[Ability]:
        abilities = OF_MOST_STATES | {Ability.COMPILING} | self.more_abilities()
        abilities -= {Ability.SINGLE} if self.shape else set()
        return abilities if self.family is family_for() else abilities - ONLY_IF_ISOTROPIC

    def scale_bits(self, lam: Sequence[Any]) -> int:
        """A result may vanish near these parameters, be a power of Δ, or decay exponentially with the λ."""
        if self.family is family_for():
            return 0
        delta, sites = Fraction(self.delta), len(lam)
        near_special = 2 * max(Fraction(getattr(self, name) or 1).denominator.bit_length() for name in self.PARAMETERS)
        if abs(delta) >= 1:
            return near_special + math.ceil(sites**2 * math.log2(abs(delta)))
        gaps = sum(int(abs(a.imag - b.imag).ceil()) for a, b in combinations(lam, 2))
        near_ferromagnet = sites**2 * max(0, -math.floor(math.log2(eta_size(-delta))))
        return near_special + near_ferromagnet + math.ceil(gaps * Fraction(FASTEST_DECAY * eta_size(delta)))
