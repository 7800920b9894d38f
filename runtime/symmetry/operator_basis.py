"""What the basis of any symmetry offers. ρ = Σ components[path] · B_path, and each B has integer entries."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np


class Sector(NamedTuple):
    """A Hermitian block of a matrix."""

    repeats: int  # how often each eigenvalue occurs
    matrix: np.ndarray


class OperatorBasis(ABC):
    """The B are orthogonal, and each conserves S_z. Nothing else is assumed outside a subclass.

    The first axis of components or entries runs over those. Further axes are carried along, so that an identity matrix
    gives each result's weights, and balls give one point's values.
    """

    labels: tuple[Any, ...]  # of each B; the identity comes first
    sites: int
    quarter_turns: np.ndarray  # at imaginary λ each component is i to this power, times a real number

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

    @abstractmethod
    def sectors(self, components: np.ndarray, number: Callable[[Fraction, int], Any]) -> list[Sector]:
        """The smallest that the symmetry allows. `number(r, m)` is r·√m in the components' arithmetic."""

    @abstractmethod
    def transposed_sectors(self, places: np.ndarray, entries: np.ndarray, first: int) -> list[Sector]:
        """Of the partial transpose on that many leading sites, given ρ's entries at ascending flat places."""

    @abstractmethod
    def concurrence(self, components: np.ndarray, eigenvalues: list[Any], larger: Callable[[Any, Any], Any]) -> Any:
        """Wootters', of two sites whose `sectors` have these eigenvalues. `larger` is max in their arithmetic."""

    @abstractmethod
    def norm_bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """(floor, ceiling), such that max(floor·|c|) ≤ the largest entry of Σ c·B ≤ √Σ (ceiling·|c|)²."""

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
        result = np.zeros((len(self.labels), 2**self.sites, 2**self.sites), np.int64)
        result[:, *self.support] = self.support_entries.T
        return result
