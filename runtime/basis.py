"""The basis operators B_path as matrices, so that ρ = Σ components[path] · B_path.

A path ((a_1, j_1), ..., (a_n, 0)) puts the identity (a = 0) or σ (a = 1) on each site, and couples
the first p sites to spin j_p. Every entry of every B is an integer. See docs/conventions.md.
"""

from collections.abc import Sequence
from functools import cached_property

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


class Basis:
    """`couplings` has rows (j, j', m, μ, c): σ_μ takes the vector (j, m) to spin j' with coefficient c."""

    def __init__(self, paths: Sequence[Path], couplings: Sequence[Sequence[int]]) -> None:
        self.paths, self.sites = tuple(paths), len(paths[0])
        self.spin_counts = np.array([spin_count(path) for path in paths])
        spins = self.sites // 2 + 1
        # Indexed by (a, j, j', m, row, column); negative m wrap around.
        self._legs = np.zeros((2, spins, spins, 2 * self.sites + 1, 2, 2), np.int64)
        for j in range(spins):
            self._legs[0, j, j] = SITE_OPERATORS[0, 0]
        for j, after, m, mu, coefficient in couplings:
            self._legs[1, j, after, m] += coefficient * np.array(SITE_OPERATORS[1, mu])

    def entries(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """B_path[rows[k], columns[k]], as integers of shape (k, path)."""
        labels = np.array(self.paths)
        result = np.ones((len(rows), len(labels)), np.int64)
        spin, weight = np.zeros(len(labels), int), np.zeros(len(rows), int)
        for site in range(self.sites):
            row, column = (index >> (self.sites - 1 - site) & 1 for index in (rows, columns))
            a, after = labels[:, site].T
            result *= self._legs[a, spin, after][:, weight, row, column].T
            spin, weight = after, weight + column - row
        return result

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
