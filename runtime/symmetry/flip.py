"""What follows from the spin flip, for the symmetries that have it."""

from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from heisenrho.runtime.symmetry.operator_basis import OperatorBasis, Sector


class BasisWithFlip(OperatorBasis):
    """Each B stays the same if all spins are flipped."""

    def sectors(self, components: np.ndarray, number: Callable[[Fraction, int], Any]) -> list[Sector]:
        """One for each S_z > 0, which −S_z repeats. That of S_z = 0 splits into the even and odd under the flip."""
        rows, columns, entries = self.matrix_entries(components)
        states, sectors = np.arange(2**self.sites), []
        places = np.zeros((len(states),) * 2, int)
        places[rows, columns] = range(len(entries))
        for down in range((self.sites + 1) // 2):
            members = states[np.bitwise_count(states) == down]
            sectors.append(Sector(2, entries[places[np.ix_(members, members)]]))
        if self.sites % 2 == 0:
            members = states[np.bitwise_count(states) == self.sites // 2]
            first_up = members[: len(members) // 2]
            plain, flipped = (entries[places[np.ix_(first_up, others)]] for others in (first_up, states[-1] - first_up))
            sectors += [Sector(1, plain + flipped), Sector(1, plain - flipped)]
        return sectors

    def transposed_sectors(self, places: np.ndarray, entries: np.ndarray, first: int) -> list[Sector]:
        """It conserves the difference of the two parts' S_z, and the flip pairs off opposite differences."""
        second = self.sites - first
        size, low = 2 ** (first + second), 2**second - 1
        states = np.arange(size)
        down_first, down_second = (np.bitwise_count(part).astype(int) for part in (states & ~low, states & low))
        charges = 2 * (down_first - down_second) - first + second
        sectors = []
        for charge in np.unique(charges[charges >= 0]):
            row, column = np.meshgrid(*[states[charges == charge]] * 2, indexing="ij")
            wanted = (column & ~low | row & low) * size + (row & ~low | column & low)
            sectors.append(Sector(2 if charge else 1, entries[np.searchsorted(places, wanted)]))
        return sectors

    def concurrence(self, components: np.ndarray, eigenvalues: list[Any], larger: Callable[[Any, Any], Any]) -> Any:
        """ρ mixes Bell states, so it is max(0, 2p − 1) with the largest weight p."""
        return larger(2 * reduce(larger, eigenvalues) - 1, 0)

    def norm_bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """The B are orthogonal, so c = ⟨B, ρ⟩/⟨B, B⟩; and the flip shows each entry twice."""
        sizes = np.abs(self.support_entries).astype(float)
        squares = (sizes**2).sum(axis=0)
        return squares / sizes.sum(axis=0), np.sqrt(squares / 2)
