"""The basis operators B_path as matrices, so that ρ = Σ components[path] · B_path.

A path ((a_1, j_1), ..., (a_n, 0)) puts the identity (a = 0) or σ (a = 1) on each site, and couples
the first p sites to spin j_p. Every entry of every B is an integer. See docs/conventions.md.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import cache, cached_property
from itertools import product
from typing import Any

import numpy as np

Path = tuple[tuple[int, int], ...]

# (spin, weight): the identity, and the multiplet S⁺, −σ_z, −S⁻ that commutators with S⁻ make of S⁺.
SITE_OPERATORS = {
    (0, 0): ((1, 0), (0, 1)),
    (1, 1): ((0, 1), (0, 0)),
    (1, 0): ((-1, 0), (0, 1)),
    (1, -1): ((0, 0), (-1, 0)),
}


def spin_count(path: Path) -> int:
    """How many sites carry σ. At imaginary λ the component is i to this power, times a real number."""
    return sum(a for a, _ in path)


def steps_from(spin: int) -> list[tuple[int, int]]:
    """The (a, j) that can follow this spin in a path, in the order of the basis."""
    return [(0, spin), *((1, after) for after in range(abs(spin - 1), spin + 2))]


@cache
def endings(sites: int, spin: int) -> int:
    """How many ways lead from this spin to 0 over that many sites."""
    return sum(endings(sites - 1, after) for _, after in steps_from(spin)) if sites else int(spin == 0)


class Basis:
    """`couplings` has rows (j, j', m, μ, c): σ_μ takes the vector (j, m) to spin j' with coefficient c."""

    def __init__(self, paths: Sequence[Path], couplings: Sequence[Sequence[int]]) -> None:
        self.paths, self.sites = tuple(paths), len(paths[0])
        self._labels = np.array(self.paths)
        self.spin_counts = self._labels[..., 0].sum(axis=1)
        spins = self.sites // 2 + 1
        # Indexed by (a, j, j', m, row, column); negative m wrap around.
        self.legs = np.zeros((2, spins, spins, 2 * self.sites + 1, 2, 2), np.int64)
        for j in range(spins):
            self.legs[0, j, j] = SITE_OPERATORS[0, 0]
        for j, after, m, mu, coefficient in couplings:
            self.legs[1, j, after, m] += coefficient * np.array(SITE_OPERATORS[1, mu])

    def entries(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """B_path[rows[k], columns[k]], as integers of shape (k, path)."""
        result = np.ones((len(rows), len(self.paths)), np.int64)
        spin, weight = np.zeros(len(self.paths), int), np.zeros(len(rows), int)
        for site in range(self.sites):
            row, column = (index >> (self.sites - 1 - site) & 1 for index in (rows, columns))
            a, after = self._labels[:, site].T
            result *= self.legs[a, spin, after][:, weight, row, column].T
            spin, weight = after, weight + column - row
        return result

    def weighted_entries(self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> np.ndarray:
        """values @ entries(rows, columns), for entries that conserve S_z, without that matrix.

        Sites are summed from the last. In between, each spin has an array over (the leading sites'
        row and column, the rest of the path).
        """
        if not len(values):
            return np.zeros(len(self.paths), values.dtype)
        sums = {0: values[:, None]}
        for site in reversed(range(self.sites)):
            (rows, row), (columns, column) = np.divmod(rows, 2), np.divmod(columns, 2)
            weight = np.bitwise_count(columns).astype(int) - np.bitwise_count(rows)
            places, which = np.unique(rows << site | columns, return_inverse=True)
            before = {}
            for spin in range(min(site, self.sites - site) + 1):
                steps = ((self.legs[a, spin, j, weight, row, column], sums[j]) for a, j, _ in self.branches(site, spin))
                terms = np.concatenate([leg[:, None] * rest for leg, rest in steps], axis=1)
                before[spin] = np.zeros((len(places), terms.shape[1]), values.dtype)
                np.add.at(before[spin], which, terms)
            sums, (rows, columns) = before, np.divmod(places, 2**site)
        return sums[0][0]

    def traced(self, components: np.ndarray, kept: Collection[int]) -> np.ndarray:
        """The components of the partial trace onto the sites `kept` (from 0), in the basis for that many sites."""
        others = [site for site in range(self.sites) if site not in kept]
        return components[~self._labels[:, others, 0].any(axis=1)] * 2 ** len(others)

    def branches(self, site: int, spin: int) -> Iterator[tuple[int, int, slice]]:
        """(a, j', which ways on) for each step from this spin, among all ways to finish a path from `site` on."""
        start = 0
        for a, after in steps_from(spin):
            if count := endings(self.sites - site - 1, after):
                yield a, after, slice(start, start := start + count)

    def matrix_entries(self, components: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The rows, columns and values of the entries of Σ components · B that conserve S_z, in any ring.

        Sites are written out one at a time, so that no B is ever built. In between, the terms of each
        weight and spin form an array over (the row and column so far, the rest of the path).
        """
        places, terms = {(0, 0): np.zeros((1, 2), int)}, {(0, 0): components[None]}
        for site in range(self.sites):
            # By the new weight and spin, and then by what they came from.
            parts: dict[tuple[int, int], dict[tuple[int, int, int], Any]] = defaultdict(lambda: defaultdict(int))
            for (weight, spin), values in terms.items():
                for (a, after, rest), (row, column) in product(self.branches(site, spin), np.ndindex(2, 2)):
                    if abs(weight + column - row) <= after:
                        leg = int(self.legs[a, spin, after, weight, row, column])
                        parts[weight + column - row, after][weight, row, column] += values[:, rest] * leg
            terms = {key: np.concatenate([part[source] for source in sorted(part)]) for key, part in parts.items()}
            places = {
                key: np.concatenate([2 * places[source[0], abs(source[0])] + source[1:] for source in sorted(part)])
                for key, part in parts.items()
            }
        return places[0, 0][:, 0], places[0, 0][:, 1], terms[0, 0][:, 0]

    @cached_property
    def support(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows and columns of the entries that conserve S_z; all others are zero."""
        down = np.bitwise_count(np.arange(2**self.sites))
        rows, columns = np.nonzero(down[:, None] == down)
        return rows, columns

    @cached_property
    def support_entries(self) -> np.ndarray:
        return self.entries(*self.support)

    def matrices(self) -> np.ndarray:
        """Every B_path, as integers of shape (path, 2ⁿ, 2ⁿ)."""
        result = np.zeros((len(self.paths), 2**self.sites, 2**self.sites), np.int64)
        result[:, *self.support] = self.support_entries.T
        return result

    def norm_bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """(floor, ceiling), such that max(floor·|c|) ≤ the largest entry of Σ c·B ≤ √Σ (ceiling·|c|)²."""
        # The B are orthogonal, so c = ⟨B, ρ⟩/⟨B, B⟩; and flipping all spins shows each entry twice.
        sizes = np.abs(self.support_entries).astype(float)
        squares = (sizes**2).sum(axis=0)
        return squares / sizes.sum(axis=0), np.sqrt(squares / 2)
