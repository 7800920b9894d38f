"""The ansatz for the generating function's Q_{n,l}, with its symmetries built in.

Q is symmetric in the l pairs, within each pair, and in the n − 2l unpaired λ. It is even, invariant under
translation, and has at most the degree of D: n − 2 in a paired λ and 2l in an unpaired one.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import prod
from typing import NamedTuple

import numpy as np

from oracles.generating import linear_algebra
from oracles.generating.symmetric import Chains, OrbitSums, Symmetric, shapes

# (degree in the paired λ, degree in the unpaired λ): an array (paired shape, unpaired shape, power of κ).
Coefficients = dict[tuple[int, int], np.ndarray]


def spaces(sites: int, pairs: int) -> tuple[Symmetric, Symmetric]:
    """The polynomials in the paired λ, and those in the unpaired λ."""
    return Symmetric(pairs, 2, max(sites - 2, 0)), Symmetric(sites - 2 * pairs, 1, 2 * pairs)


class Numerator(NamedTuple):
    """A solved Q_{n,l}: integer coefficients over a common denominator."""

    sites: int
    pairs: int
    coefficients: Coefficients
    denominator: int

    def by_degree(self, points: np.ndarray) -> dict[int, np.ndarray]:
        """The homogeneous parts of denominator · Q, each of shape (point, power of κ), for an array of objects."""
        halves = np.hsplit(points, [2 * self.pairs])
        paired, unpaired = (
            {degree: sums.of_degree(degree) for degree in set(degrees)}
            for sums, degrees in zip(map(OrbitSums, spaces(self.sites, self.pairs), halves), zip(*self.coefficients))
        )
        parts: dict[int, np.ndarray] = defaultdict(lambda: np.zeros((len(points), self.sites + 1), object))
        for (first, second), block in self.coefficients.items():
            parts[first + second] += (np.tensordot(paired[first], block, 1) * unpaired[second][..., None]).sum(axis=1)
        return dict(parts)


class Coupling(NamedTuple):
    """The invariants Σ_{i ≤ order} (−1)^i f_{order−i} g_i, for all chains f and g that start at these degrees."""

    paired: int
    unpaired: int
    order: int

    def terms(self) -> Iterator[tuple[int, tuple[int, int], tuple[int, int]]]:
        """The sign, and (start, index) of f and of g."""
        return (((-1) ** i, (self.paired, self.order - i), (self.unpaired, i)) for i in range(self.order + 1))


class Ansatz:
    """A basis of the candidates for Q_{n,l}, modulo a prime, with one unknown for each."""

    def __init__(self, sites: int, pairs: int, prime: int) -> None:
        self._pairs, self._prime = pairs, prime
        self._f, self._g = f, g = [Chains(space, prime) for space in spaces(sites, pairs)]
        self._counts = {
            Coupling(paired, unpaired, order): (f.members(paired, 0).shape[1], g.members(unpaired, 0).shape[1])
            for unpaired in range(g.space.total_degree // 2 + 1)
            for paired in range(f.space.total_degree // 2 + 1)
            for order in range(min(f.last(paired), g.last(unpaired)) + 1)
            if (paired + unpaired + order) % 2 == 0
        }
        # For each unknown, which chain g it multiplies. An equation in the paired λ alone does not mix them.
        width = max(len(basis) for basis in shapes(g.space).values())
        self.sectors = np.concatenate(
            [np.tile(c.unpaired * width + np.arange(gs), fs) for c, (fs, gs) in self._counts.items()]
        )

    def values(self, points: np.ndarray) -> np.ndarray:
        """The basis at these residues, of shape (point, unknown)."""
        _, f_labels, g_labels = zip(*(term for coupling in self._counts for term in coupling.terms()))
        paired, unpaired = np.hsplit(points, [2 * self._pairs])
        fs, gs = self._f.values(paired, set(f_labels)), self._g.values(unpaired, set(g_labels))
        blocks = [sum(fs[f][:, :, None] * (sign * gs[g][:, None]) for sign, f, g in c.terms()) for c in self._counts]
        return np.hstack([np.reshape(block, (len(points), -1)) for block in blocks]) % self._prime

    def coefficients(self, solution: np.ndarray) -> Coefficients:
        """Q in orbit sums, from a solution of shape (unknown, power of κ)."""
        result: Coefficients = {}
        prime, powers = self._prime, solution.shape[1]
        pieces = np.split(solution, np.cumsum([prod(counts) for counts in self._counts.values()]))
        for (coupling, (fs, gs)), piece in zip(self._counts.items(), pieces):
            for sign, f, g in coupling.terms():
                half = linear_algebra.multiply(self._f.members(*f), piece.reshape(fs, gs * powers), prime)
                block = sign * self._g.members(*g) @ half.reshape(len(half), gs, powers)
                result[sum(f), sum(g)] = (result.get((sum(f), sum(g)), 0) + block) % prime
        return result
