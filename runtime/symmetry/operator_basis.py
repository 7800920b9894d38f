"""What the bases of both symmetries offer. ρ = Σ components[path] · B_path, and each B has integer entries."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from functools import cached_property
from typing import Any

import numpy as np


class OperatorBasis(ABC):
    """The B are orthogonal. Each conserves S_z, and stays the same if all spins are flipped."""

    paths: tuple[Any, ...]  # the label of each B; the identity comes first
    sites: int
    spin_counts: np.ndarray  # at imaginary λ each component is i to this power, times a real number

    @abstractmethod
    def is_identity_on(self, sites: list[int]) -> np.ndarray:
        """For each B. On any other site it has no trace."""

    @abstractmethod
    def entries(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """B_path[rows[k], columns[k]], as integers of shape (k, path)."""

    @abstractmethod
    def weighted_entries(self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Σ_k values[k] · B_path[rows[k], columns[k]] for each path. The entries must conserve S_z."""

    @abstractmethod
    def matrix_entries(self, components: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The rows, columns and values of the entries of Σ components · B that conserve S_z, in any ring."""

    def traced(self, components: np.ndarray, kept: Collection[int]) -> np.ndarray:
        """The components of the partial trace onto the sites `kept` (from 0), in the basis for that many sites."""
        others = [site for site in range(self.sites) if site not in kept]
        return components[self.is_identity_on(others)] * 2 ** len(others)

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
