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


class RealFunctions(NamedTuple):
    """Elementwise, for floats or for balls."""

    larger: Callable[[Any, Any], Any]
    root: Callable[[Any], Any]  # of max(0, x)
    entropy_term: Callable[[Any], Any]  # −x ln x, of max(0, x)
    middle: Callable[[Any], Any]  # as numbers that can be compared


class OperatorBasis(ABC):
    """The B are orthogonal, and each conserves S_z. Nothing else is assumed here; a subclass may know more.

    The first axis of components or entries runs over those. Further axes are carried along, so that an identity matrix
    gives each result's weights, and balls give one point's values.
    """

    labels: tuple[Any, ...]  # of each B; the identity comes first
    sites: int
    quarter_turns: np.ndarray  # at imaginary λ each component is i to this power, times a real number
    concurrence_has_root = True  # which turns an error ε of ρ into √ε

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

    def sectors(self, components: np.ndarray, number: Callable[[Fraction, int], Any]) -> list[Sector]:
        """The smallest that the symmetry allows. `number(r, m)` is r·√m in the components' arithmetic."""
        return [Sector(1, block) for block in self._blocks(components)]

    def _blocks(self, components: np.ndarray) -> list[np.ndarray]:
        """Of ρ, by the number of spins down."""
        rows, columns, entries = self.matrix_entries(components)
        states = np.arange(2**self.sites)
        places = np.zeros((len(states),) * 2, int)
        places[rows, columns] = range(len(entries))
        members = (states[np.bitwise_count(states) == down] for down in range(self.sites + 1))
        return [entries[places[np.ix_(each, each)]] for each in members]

    def transposed_sectors(self, places: np.ndarray, entries: np.ndarray, first: int) -> list[Sector]:
        """Of the partial transpose on that many leading sites, given ρ's entries at ascending flat places."""
        return [Sector(1, block) for block in self._transposed_blocks(places, entries, first).values()]

    def _transposed_blocks(self, places: np.ndarray, entries: np.ndarray, first: int) -> dict[int, np.ndarray]:
        """The partial transpose conserves the difference of the two parts' 2S_z, which is the key."""
        second = self.sites - first
        size, low = 2 ** (first + second), 2**second - 1
        states = np.arange(size)
        down_first, down_second = (np.bitwise_count(part).astype(int) for part in (states & ~low, states & low))
        charges = 2 * (down_first - down_second) - first + second
        blocks = {}
        for charge in np.unique(charges).tolist():
            row, column = np.meshgrid(*[states[charges == charge]] * 2, indexing="ij")
            wanted = (column & ~low | row & low) * size + (row & ~low | column & low)
            blocks[charge] = entries[np.searchsorted(places, wanted)]
        return blocks

    def concurrence(self, components: np.ndarray, eigenvalues: list[Any], functions: RealFunctions) -> Any:
        """Wootters', of two sites whose `sectors` have these eigenvalues: 2 max(0, |ρ(↑↓, ↓↑)| − √(p(↑↑) p(↓↓)))."""
        both_up, opposite, both_down = self._blocks(components)
        parallel = functions.root((both_up[0, 0] * both_down[0, 0]).real)
        return functions.larger(2 * (abs(opposite[0, 1]) - parallel), 0)

    def norm_bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """(floor, ceiling), such that max(floor·|c|) ≤ the largest entry of Σ c·B ≤ √Σ (ceiling·|c|)².

        The B are orthogonal, so c = ⟨B, ρ⟩/⟨B, B⟩.
        """
        sizes = np.abs(self.support_entries).astype(float)
        squares = (sizes**2).sum(axis=0)
        return squares / sizes.sum(axis=0), np.sqrt(squares)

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

    def turned(self, components: np.ndarray, last_sites: int, phase: Any) -> np.ndarray:
        """Once that many sites have been turned about z, so that each spin down in a row gives this phase."""
        in_row, in_column = (np.bitwise_count(each % 2**last_sites).astype(int) for each in self.support)
        entries, result = self.support_entries, components
        for charge in set(in_row - in_column) - {0}:
            part = entries[in_row - in_column == charge]
            overlaps, squares = part.T.astype(float) @ part, (entries**2).sum(axis=0)
            change = np.zeros_like(components)
            for target, source in np.argwhere(overlaps):
                change[target] += components[source] * int(overlaps[target, source]) / int(squares[target])
            result = result + change * (phase ** int(charge) - 1)
        return result

    def matrices(self) -> np.ndarray:
        """Every B_path, as integers of shape (path, 2ⁿ, 2ⁿ)."""
        result = np.zeros((len(self.labels), 2**self.sites, 2**self.sites), np.int64)
        result[:, *self.support] = self.support_entries.T
        return result
