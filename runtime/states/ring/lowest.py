"""The lowest level of a sector. Its Bethe numbers are consecutive, so their mean, the *centre*, tells it from others.

Impurities act as a flux, which splits a pair and can bring another centre to the bottom. Their ring has the
Hamiltonian of docs/hamiltonians.md, with the energy Σ cos p of the plain ring, so the centres are compared by that.
Any other θ keep the centre of the plain ring.
"""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np

from heisenrho.runtime.states.ring.any_roots import AnyRoots
from heisenrho.runtime.states.ring.infinity import is_real, passage_offset, through_infinity, waves_at
from heisenrho.runtime.states.ring.lattice import Lattice, Twist
from heisenrho.runtime.states.ring.real_equations import centred_numbers
from heisenrho.runtime.states.ring.real_roots import RealRoots
from heisenrho.runtime.support.status import Unsolved

Roots = RealRoots | AnyRoots

# Float64 does not tell mean energies apart that are nearer.
SAME_ENERGY = 1e-14
# Within this of Δ = 1, and of the offset at which a root is infinite there, a state is nearly one of a higher spin.
NEARLY_INFINITE = 1e-3


def _plain_centres(length: int, twist: Twist) -> list[float]:
    """One, or two for a pair. With Φ/2π they are as near to 0 as can be."""
    centre = length / 2 - (twist.whole_half_turns + length + 1) // 2
    is_pair = not twist.radians and (twist.half_turns + length) % 2 == 1
    return [centre, centre + 1] if is_pair else [centre]


def _mean_energy(waves: np.ndarray) -> float:
    """The mean of cos p."""
    return math.fsum((waves + 1 / waves).real) / (2 * len(waves))


class _Sector:
    """Its states with `count` consecutive numbers."""

    def __init__(self, lattice: Lattice, count: int, spin: int) -> None:
        self._lattice, self._count, self._spin = lattice, count, spin
        self._turns, self._plain = lattice.twist.turns, _plain_centres(lattice.length, lattice.twist)
        self._period = lattice.length - 2 * count + 2  # of the states in their centre
        self._state = cache(self._solved)

    def _solved(self, centre: float) -> Roots:
        if is_real(self._lattice, self._count, centre + self._turns):
            return RealRoots(self._lattice, centred_numbers(self._count) + centre, self._spin)
        return through_infinity(self._lattice, self._count, centre, self._spin)

    def _rises_on_the_way(self, centre: float, best: float, energy: float) -> bool:
        """Whether a part of the flux that leads there takes the energy above this. The first part keeps roots real.

        The others avoid simple fractions, at which roots are singular.
        """
        for share in (passage_offset(self._lattice, self._count) / (4 * self._period), 0.47, 0.97):
            offset = best + self._turns + share * (centre - best)
            with suppress(Unsolved):
                if _mean_energy(waves_at(self._lattice, self._count, offset)) > energy + SAME_ENERGY:
                    return True
        return False

    def _is_below(self, centre: float, best: float) -> bool:
        offset, energy = centre + self._turns, _mean_energy(self._state(best).waves())
        if 2 * abs(offset) >= 1 + self._lattice.impurities:  # each has less than half a turn of flux
            return False
        if abs(self._lattice.delta - 1) < NEARLY_INFINITE and abs(offset) > self._period / 2 - NEARLY_INFINITE:
            return False
        # A state past infinity is slow to find, and a higher one is often singular. So it has to be promising.
        is_hard = centre not in self._plain and not is_real(self._lattice, self._count, offset)
        if is_hard and (abs(centre - best) > 1 or self._rises_on_the_way(centre, best, energy)):
            return False
        return _mean_energy(self._state(centre).waves()) < energy - SAME_ENERGY

    def _lowest_centres(self) -> list[float]:
        """The search goes downhill from the plain centre, in jumps that grow and then shrink."""
        best, jump = self._plain[0], 1
        while jump:
            centres = np.array([best + jump, best - jump])
            centres -= self._period * np.round((centres + self._turns) / self._period)
            lower = next((centre for centre in centres.tolist() if self._is_below(centre, best)), None)
            best, jump = (best, jump // 2) if lower is None else (lower, 2 * jump)
        return [centre for centre in self._plain if not self._is_below(best, centre)] if best in self._plain else [best]

    def lowest(self) -> list[Roots]:
        # With half of the spins down, the spin flip reverses any flux. One impurity then changes nothing.
        has_flux = self._lattice.impurities > (1 if 2 * self._count == self._lattice.length else 0)
        return [self._state(centre) for centre in (self._lowest_centres() if has_flux else self._plain)]


def lowest(lattice: Lattice, down: int) -> list[Roots]:
    """Past half of the sites, the roots are those of the spins that are up, which see the opposite twist."""
    count, spin = min(down, lattice.length - down), 1 if 2 * down <= lattice.length else -1
    lattice = replace(lattice, twist=lattice.twist if spin > 0 else lattice.twist.reversed(), is_folded=True)
    return _Sector(lattice, count, spin).lowest() if count else [AnyRoots(lattice, np.zeros(0, object), spin)]
