"""The basis of the operators that conserve S_z and stay the same if all spins are flipped.

A string such as "z+1-" names a product with one of 1, σ^z, σ⁺ and σ⁻ on each site. Flipping the spins exchanges σ⁺ with
σ⁻, and negates σ^z. A basis operator is a string plus its flipped image, or the string alone if those are the same.
"""

from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np

from heisenrho.runtime.symmetry.flip import BasisWithFlip

LETTERS = {"1": ((1, 0), (0, 1)), "z": ((1, 0), (0, -1)), "+": ((0, 1), (0, 0)), "-": ((0, 0), (1, 0))}


def flipped(string: str) -> str:
    """Without the sign, which is −1 for each z."""
    return string.translate(str.maketrans("+-", "-+"))


def raised_spins(string: str) -> int:
    return string.count("+") - string.count("-")


@cache
def strings(sites: int) -> tuple[str, ...]:
    """One for each basis operator: σ⁺ comes before σ⁻, and a string of 1 and z alone needs an even number of z."""
    conserving = (string for string in map("".join, product(LETTERS, repeat=sites)) if not raised_spins(string))
    return tuple(each for each in conserving if each < flipped(each) or not ("+" in each or each.count("z") % 2))


class StringBasis(BasisWithFlip):
    def __init__(self, labels: Sequence[str]) -> None:
        self.labels, self.sites = tuple(labels), len(labels[0])
        self.quarter_turns = np.array([string.count("z") for string in labels])
        self._matrices = np.array([[LETTERS[letter] for letter in string] for string in labels])
        self._has_image = np.array(["+" in string for string in labels])

    def is_identity_on(self, sites: list[int]) -> np.ndarray:
        return np.array([all(string[site] == "1" for site in sites) for string in self.labels])

    def _string_entries(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        result = np.ones((len(rows), len(self.labels)), np.int64)
        for site in range(self.sites):
            row, column = (index >> (self.sites - 1 - site) & 1 for index in (rows, columns))
            result *= self._matrices[:, site, row, column].T
        return result

    def entries(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return self._string_entries(rows, columns) + self._has_image * self._string_entries(~rows, ~columns)

    def weighted_entries(self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> np.ndarray:
        return _sparse_product(self.entries(rows, columns).T, values)

    def matrix_entries(self, components: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return *self.support, _sparse_product(self.support_entries, components)


def _sparse_product(matrix: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Most entries are zero. The values may be Python objects, and may have further axes."""
    rows, columns = np.nonzero(matrix)
    result = np.zeros((len(matrix), *values.shape[1:]), values.dtype)
    np.add.at(result, rows, (values[columns].T * matrix[rows, columns].astype(values.dtype)).T)
    return result
