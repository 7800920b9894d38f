"""Reduced density matrices in blocks, as integer weights on the components. No matrix is built for any point."""

from functools import cache
from typing import NamedTuple

import numpy as np

from heisenrho.runtime.basis import Basis
from heisenrho.runtime.readout import reduced_entries


class Block(NamedTuple):
    """The Hermitian block with the entries weights[a, b] · components / √(norms[a] norms[b])."""

    repeats: int  # how often each eigenvalue occurs
    weights: np.ndarray
    norms: np.ndarray


def _lowered(vector: np.ndarray) -> np.ndarray:
    """S⁻ on a state of several spins."""
    result = np.zeros_like(vector)
    for bit in range(len(vector).bit_length() - 1):
        result.reshape(-1, 2, 2**bit)[:, 1] += vector.reshape(-1, 2, 2**bit)[:, 0]
    return result


@cache
def highest_weights(sites: int) -> dict[int, np.ndarray]:
    """{2S: rows of integers}: an orthogonal basis of the states with total spin S and S_z = S."""
    if sites == 0:
        return {0: np.ones((1, 1), np.int64)}
    found: dict[int, list[np.ndarray]] = {}
    for twice_spin, vectors in highest_weights(sites - 1).items():
        for vector in vectors:
            found.setdefault(twice_spin + 1, []).append(np.kron(vector, [1, 0]))
            if twice_spin:
                down = twice_spin * np.kron(vector, [0, 1]) - np.kron(_lowered(vector), [1, 0])
                found.setdefault(twice_spin - 1, []).append(down // np.gcd.reduce(down))
    return {twice_spin: np.array(found[twice_spin]) for twice_spin in sorted(found)}


def _submatrix(places: np.ndarray, weights: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    return weights[np.searchsorted(places, wanted)]


def spin_blocks(basis: Basis, kept: tuple[int, ...]) -> list[Block]:
    """The density matrix of the sites `kept` (from 0), with a block for each total spin, from the lowest."""
    places, weights = reduced_entries(basis, kept)
    blocks = []
    for twice_spin, vectors in highest_weights(len(kept)).items():
        states = np.flatnonzero(vectors.any(axis=0))
        sector = _submatrix(places, weights, states[:, None] * 2 ** len(kept) + states)
        # The integers are small, so that float64 products are exact, and fast.
        rows = vectors[:, states].astype(float)
        block = np.einsum("as,stp,bt->abp", rows, sector, rows, optimize=True)
        blocks.append(Block(twice_spin + 1, block.astype(np.int64), (vectors**2).sum(axis=1)))
    return blocks


def transposed_blocks(basis: Basis, first: tuple[int, ...], second: tuple[int, ...]) -> list[Block]:
    """The partial transpose on `first`, which conserves the difference of the two parts' S_z.

    Flipping all spins pairs off the blocks with opposite differences.
    """
    places, weights = reduced_entries(basis, first + second)
    size, low = 2 ** len(first + second), 2 ** len(second) - 1
    states = np.arange(size)
    down_first, down_second = (np.bitwise_count(part).astype(int) for part in (states & ~low, states & low))
    charges = 2 * (down_first - down_second) - len(first) + len(second)
    blocks = []
    for charge in np.unique(charges[charges >= 0]):
        row, column = np.meshgrid(*[states[charges == charge]] * 2, indexing="ij")
        wanted = (column & ~low | row & low) * size + (row & ~low | column & low)
        blocks.append(Block(2 if charge else 1, _submatrix(places, weights, wanted), np.ones(len(row), np.int64)))
    return blocks
