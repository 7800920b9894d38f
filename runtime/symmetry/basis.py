"""The SU(2)-invariant basis operators B_path as matrices, so that ρ = Σ components[path] · B_path.

Every entry of every B is an integer. See docs/conventions.md.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

from heisenrho.runtime.symmetry.flip import BasisWithFlip
from heisenrho.runtime.symmetry.operator_basis import Sector
from heisenrho.runtime.symmetry.paths import CouplingPath, Steps
from heisenrho.runtime.symmetry.spin_sectors import spin_sectors


class Basis(BasisWithFlip):
    """An entry of B is a product of one leg for each site, so nothing here needs the matrices themselves."""

    def __init__(self, paths: Sequence[CouplingPath], couplings: Sequence[Sequence[int]]) -> None:
        self.labels, self.sites = tuple(paths), len(paths[0])
        self._paths = np.array(self.labels)
        self.quarter_turns = self._paths[..., 0].sum(axis=1)
        self._steps = Steps(self.sites, couplings)

    def _highest_spin(self, leading: int) -> int:
        """That this many leading sites can have: they must reach it, and the others must undo it."""
        return min(leading, self.sites - leading)

    def sectors(self, components: np.ndarray, number: Callable[[Fraction, int], Any]) -> list[Sector]:
        return spin_sectors(self._steps, components, number)

    def is_identity_on(self, sites: list[int]) -> np.ndarray:
        return self._paths[:, sites, 0].sum(axis=1) == 0

    def entries(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        result = np.ones((len(rows), len(self.labels)), np.int64)
        spin, m = np.zeros(len(self.labels), int), np.zeros(len(rows), int)
        for site in range(self.sites):
            row, column = (index >> (self.sites - 1 - site) & 1 for index in (rows, columns))
            a, after = self._paths[:, site].T
            result *= self._steps.legs[a, spin, after][:, m, row, column].T
            spin, m = after, m + column - row
        return result

    def weighted_entries(self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> np.ndarray:
        """The sum is taken one site at a time, from the last.

        After each, it depends on fewer bits of the row and the column, and on one more step of the path.
        """
        if not len(values):
            return np.zeros(len(self.labels), values.dtype)
        sums = {0: values[:, None]}
        for site in reversed(range(self.sites)):
            rows, columns, sums = self._sum_over(site, rows, columns, sums)
        return sums[0][0]

    def _sum_over(
        self, site: int, rows: np.ndarray, columns: np.ndarray, sums: dict[int, np.ndarray]
    ) -> tuple[np.ndarray, np.ndarray, dict[int, np.ndarray]]:
        """Remove the last site that is left. sums[j] is indexed by (entry, way to finish the path from spin j)."""
        leading_rows, row = np.divmod(rows, 2)
        leading_columns, column = np.divmod(columns, 2)
        m = np.bitwise_count(leading_columns).astype(int) - np.bitwise_count(leading_rows)
        # Entries that differ on this site alone become one.
        shorter, merged_into = np.unique(leading_rows * 2**site + leading_columns, return_inverse=True)
        new_sums = {}
        for spin in range(self._highest_spin(site) + 1):
            branches = self._steps.branches(site, spin)
            terms = np.hstack([self._steps.legs[a, spin, j, m, row, column][:, None] * sums[j] for a, j, _ in branches])
            new_sums[spin] = np.zeros((len(shorter), terms.shape[1]), sums[0].dtype)
            np.add.at(new_sums[spin], merged_into, terms)
        return shorter // 2**site, shorter % 2**site, new_sums

    def matrix_entries(self, components: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """This is `weighted_entries` backwards. The sum over paths is taken one site at a time, from the first.

        After each, it depends on one step less of the path, and on one more bit of the row and the column.
        """
        places, sums = {0: np.zeros((1, 2), int)}, {(0, 0): components[None]}
        for site in range(self.sites):
            places, sums = self._write_out(site, places, sums)
        rows, columns = places[0].T
        return rows, columns, sums[0, 0][:, 0]

    def _write_out(
        self, site: int, places: dict[int, np.ndarray], sums: dict[tuple[int, int], np.ndarray]
    ) -> tuple[dict[int, np.ndarray], dict[tuple[int, int], np.ndarray]]:
        """Add one site. places[m] lists the (row, column) on the sites so far that raise S_z by m.

        sums[m, j] is indexed by (one of those places, way to finish the path from spin j).
        """
        pieces: dict[tuple[int, int, int, int], Any] = defaultdict(int)  # by m, the site's two bits, and the new spin
        for (m, spin), values in sums.items():
            for branch, row, column in product(self._steps.branches(site, spin), (0, 1), (0, 1)):
                if abs(m + column - row) <= branch.spin:
                    leg = int(self._steps.legs[branch.a, spin, branch.spin, m, row, column])
                    pieces[m, row, column, branch.spin] += values[:, branch.ways] * leg

        new_places, new_sums, highest = {}, {}, self._highest_spin(site + 1)
        for new_m in range(-highest, highest + 1):
            origins = [
                (m, row, column) for m, row, column in product(places, (0, 1), (0, 1)) if m + column - row == new_m
            ]
            new_places[new_m] = np.concatenate([2 * places[m] + (row, column) for m, row, column in origins])
            for spin in range(abs(new_m), highest + 1):
                new_sums[new_m, spin] = np.concatenate([pieces[*origin, spin] for origin in origins])
        return new_places, new_sums
