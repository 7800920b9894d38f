"""What follows from the spin flip, for the symmetries that have it."""

from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from heisenrho.runtime.symmetry.operator_basis import OperatorBasis, RealFunctions, Sector


class BasisWithFlip(OperatorBasis):
    """Each B stays the same if all spins are flipped."""

    concurrence_has_root = False

    def sectors(self, components: np.ndarray, number: Callable[[Fraction, int], Any]) -> list[Sector]:
        """One for each S_z > 0, which −S_z repeats. That of S_z = 0 splits into the even and odd under the flip."""
        blocks = self._blocks(components)
        sectors = [Sector(2, block) for block in blocks[: (self.sites + 1) // 2]]
        if self.sites % 2 == 0:
            middle = blocks[self.sites // 2]
            half = len(middle) // 2
            plain, flipped = middle[:half, :half], middle[:half, : half - 1 : -1]  # the flip reverses the states
            sectors += [Sector(1, plain + flipped), Sector(1, plain - flipped)]
        return sectors

    def transposed_sectors(self, places: np.ndarray, entries: np.ndarray, first: int) -> list[Sector]:
        """The flip pairs off opposite differences of the two parts' S_z."""
        blocks = self._transposed_blocks(places, entries, first)
        return [Sector(2 if charge else 1, block) for charge, block in blocks.items() if charge >= 0]

    def concurrence(self, components: np.ndarray, eigenvalues: list[Any], functions: RealFunctions) -> Any:
        """ρ mixes Bell states, so it is max(0, 2p − 1) with the largest weight p."""
        return functions.larger(2 * reduce(functions.larger, eigenvalues) - 1, 0)

    def norm_bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """The flip shows each entry twice."""
        floor, ceiling = super().norm_bounds()
        return floor, ceiling / np.sqrt(2)
