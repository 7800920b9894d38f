"""The bases of the operators that conserve S_z: of all, and of those that stay the same if all spins are flipped.

A string such as "z+1-" names a product with one of 1, σ^z, σ⁺ and σ⁻ on each site. Flipping the spins exchanges σ⁺ with
σ⁻, and negates σ^z. A string in which σ⁺ comes first stands for itself plus its flipped image, and one in which σ⁻ does
for itself minus that image. A string of 1 and z stands for itself. So each operator is even or odd under the flip.
"""

from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np

from heisenrho.runtime.symmetry.flip import BasisWithFlip
from heisenrho.runtime.symmetry.operator_basis import OperatorBasis

LETTERS = {"1": ((1, 0), (0, 1)), "z": ((1, 0), (0, -1)), "+": ((0, 1), (0, 0)), "-": ((0, 0), (1, 0))}


def flipped(string: str) -> str:
    """Without the sign, which is −1 for each z."""
    return string.translate(str.maketrans("+-", "-+"))


def raised_spins(string: str) -> int:
    return string.count("+") - string.count("-")


def is_odd(string: str) -> bool:
    """Whether the flip negates its basis operator."""
    return string.count("z") % 2 == 1 if string == flipped(string) else string > flipped(string)


@cache
def strings(sites: int) -> tuple[str, ...]:
    """One for each basis operator, with the even ones first."""
    conserving = (string for string in map("".join, product(LETTERS, repeat=sites)) if not raised_spins(string))
    return tuple(sorted(conserving, key=is_odd))


def even_strings(sites: int) -> tuple[str, ...]:
    return tuple(string for string in strings(sites) if not is_odd(string))


class StringBasis(OperatorBasis):
    def __init__(self, labels: Sequence[str]) -> None:
        self.labels, self.sites = tuple(labels), len(labels[0])
        self.quarter_turns = np.array([(string.count("z") - is_odd(string)) % 4 for string in labels])
        self._matrices = np.array([[LETTERS[letter] for letter in string] for string in labels])
        self._image_signs = np.array([("+" in string) * (-1) ** is_odd(string) for string in labels])

    def is_identity_on(self, sites: list[int]) -> np.ndarray:
        return np.array([all(string[site] == "1" for site in sites) for string in self.labels])

    def _string_entries(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        result = np.ones((len(rows), len(self.labels)), np.int64)
        for site in range(self.sites):
            row, column = (index >> (self.sites - 1 - site) & 1 for index in (rows, columns))
            result *= self._matrices[:, site, row, column].T
        return result

    def entries(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return self._string_entries(rows, columns) + self._image_signs * self._string_entries(~rows, ~columns)

    def weighted_entries(self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> np.ndarray:
        return _sparse_product(self.entries(rows, columns).T, values)

    def matrix_entries(self, components: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return *self.support, _sparse_product(self.support_entries, components)


class EvenStringBasis(StringBasis, BasisWithFlip):
    """Of `even_strings`."""


def _sparse_product(matrix: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Most entries are zero. The values may be Python objects, and may have further axes."""
    if values.dtype == float:
        return np.tensordot(matrix, values, 1)
    rows, columns = np.nonzero(matrix)
    result = np.zeros((len(matrix), *values.shape[1:]), values.dtype)
    np.add.at(result, rows, (values[columns].T * matrix[rows, columns].astype(values.dtype)).T)
    return result
