"""The entries of a partial trace of ρ.

`kept` lists the sites that remain, from 0, in the order that they take in the result. An entry's place is its index
in the flattened matrix. Only entries that conserve S_z are listed, by ascending place; all others are zero.
"""

from collections.abc import Sequence

import numpy as np

from heisenrho.runtime.symmetry.operator_basis import OperatorBasis


def _places(rows: np.ndarray, columns: np.ndarray, bits: Sequence[int]) -> np.ndarray:
    """In the matrix that is indexed by these bits of the row and the column, in this order."""
    places = np.zeros(len(rows), int)
    for index in (rows, columns):
        for bit in bits:
            places = 2 * places + (index >> bit & 1)
    return places


def entry_weights(basis: OperatorBasis, kept: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
    """The places, and for each the integer weight of every component."""
    rows, columns = basis.support
    bits = [basis.sites - 1 - site for site in kept]
    same_elsewhere = (rows ^ columns) & ~sum(1 << bit for bit in bits) == 0
    places, which = np.unique(_places(rows[same_elsewhere], columns[same_elsewhere], bits), return_inverse=True)
    weights = np.zeros((len(places), len(basis.labels)), np.int64)
    np.add.at(weights, which, basis.support_entries[same_elsewhere])
    return places, weights


def entry_values(basis: OperatorBasis, components: np.ndarray, kept: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
    """The places and the values, in any ring. `basis` and `components` are those of the partial trace itself."""
    rows, columns, values = basis.matrix_entries(components)
    # The components hold the sites in the order of the chain, with the last in the lowest bit.
    places = _places(rows, columns, [sum(other > site for other in kept) for site in kept])
    order = np.argsort(places)
    return places[order], values[order]
