"""The coupling paths that label the SU(2)-invariant operators, and the factor that each step gives to an entry.

A path ((a_1, j_1), ..., (a_n, 0)) puts the identity (a = 0) or σ (a = 1) on each site, and couples
the first p sites to spin j_p.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

CouplingPath = tuple[tuple[int, int], ...]

# (spin, weight): the identity, and the multiplet S⁺, −σ_z, −S⁻ that commutators with S⁻ make of S⁺.
SITE_OPERATORS = {
    (0, 0): ((1, 0), (0, 1)),
    (1, 1): ((0, 1), (0, 0)),
    (1, 0): ((-1, 0), (0, 1)),
    (1, -1): ((0, 0), (-1, 0)),
}


def spin_count(path: CouplingPath) -> int:
    """How many sites carry σ. At imaginary λ the component is i to this power, times a real number."""
    return sum(a for a, _ in path)


def steps_from(spin: int) -> list[tuple[int, int]]:
    """The (a, j) that can follow this spin in a path, in the order of the basis."""
    return [(0, spin), *((1, after) for after in range(abs(spin - 1), spin + 2))]


@cache
def endings(sites: int, spin: int) -> int:
    """How many ways lead from this spin to 0 over that many sites."""
    return sum(endings(sites - 1, after) for _, after in steps_from(spin)) if sites else int(spin == 0)


class Branch(NamedTuple):
    """One step of a path, and all the ways to finish the path after it."""

    a: int
    spin: int  # after the step
    ways: slice  # their place among the ways to finish from before the step


class Steps:
    """Those of the paths on so many sites.

    The leg `legs[a, j, j', m, row, column]` takes the path from spin j to j'. Here `row` and `column` are the site's
    own bits, and m is by how much the sites before it raise S_z. Negative m wrap around.

    `couplings` has rows (j, j', m, μ, c): σ_μ takes the vector (j, m) to spin j' with coefficient c.
    """

    def __init__(self, sites: int, couplings: Sequence[Sequence[int]]) -> None:
        self.sites = sites
        spins = self.sites // 2 + 1
        self.legs = np.zeros((2, spins, spins, 2 * self.sites + 1, 2, 2), np.int64)
        for j in range(spins):
            self.legs[0, j, j] = SITE_OPERATORS[0, 0]
        for j, after, m, mu, coefficient in couplings:
            self.legs[1, j, after, m] += coefficient * np.array(SITE_OPERATORS[1, mu])

    def branches(self, site: int, spin: int) -> Iterator[Branch]:
        """The steps that a path can take at `site` (from 0), if it arrives with this spin."""
        start = 0
        for a, after in steps_from(spin):
            if count := endings(self.sites - site - 1, after):
                yield Branch(a, after, slice(start, start + count))
                start += count
