"""Symmetric polynomials of bounded degree, and the chains that translation makes of them.

The variables come in groups: the pairs of a matching, or its unpaired sites one by one. A polynomial is symmetric
within each group and under exchange of groups. Its basis is the sums over orbits of monomials, each labelled by a
shape: the exponents, sorted within each group and then by group.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import combinations_with_replacement, permutations
from math import prod
from typing import Any, NamedTuple

import numpy as np

from oracles.generating import linear_algebra

Shape = tuple[tuple[int, ...], ...]


class Symmetric(NamedTuple):
    """The polynomials in `groups` groups of `size` variables, of at most this degree in each variable."""

    groups: int
    size: int
    degree: int

    @property
    def total_degree(self) -> int:
        return self.groups * self.size * self.degree


@cache
def shapes(space: Symmetric) -> dict[int, list[Shape]]:
    """The basis, by total degree."""
    by_degree = defaultdict(list)
    exponents = combinations_with_replacement(range(space.degree + 1), space.size)
    for shape in combinations_with_replacement(exponents, space.groups):
        by_degree[sum(map(sum, shape))].append(shape)
    return dict(by_degree)


class OrbitSums:
    """The basis at many points, one in each row of `points`: residues, or objects if there is no prime."""

    def __init__(self, space: Symmetric, points: np.ndarray, prime: int | None = None) -> None:
        self._space, self._prime = space, prime
        self._powers = [points**0]
        for _ in range(space.degree):
            self._powers.append(self._reduced(self._powers[-1] * points))
        self._in_group: dict[tuple[int, tuple[int, ...]], np.ndarray] = {}
        self._sums: dict[Shape, np.ndarray] = {(): np.ones(len(points), points.dtype)}

    def _reduced(self, values: Any) -> np.ndarray:
        return values % self._prime if self._prime else values

    def _group(self, group: int, exponents: tuple[int, ...]) -> np.ndarray:
        if (group, exponents) not in self._in_group:
            self._in_group[group, exponents] = self._reduced(
                sum(
                    prod(self._powers[e][:, variable] for variable, e in enumerate(order, group * len(order)))
                    for order in set(permutations(exponents))
                )
            )
        return self._in_group[group, exponents]

    def _sum(self, shape: Shape) -> np.ndarray:
        """The orbit sum over the first len(shape) groups, by the exponents that the last of them takes."""
        if shape in self._sums:
            return self._sums[shape]
        total = self._reduced(
            sum(
                self._sum(shape[:at] + shape[at + 1 :]) * self._group(len(shape) - 1, shape[at])
                for at in map(shape.index, set(shape))
            )
        )
        if len(shape) < self._space.groups:
            self._sums[shape] = total
        return total

    def of_degree(self, degree: int) -> np.ndarray:
        """Values of shape (point, basis polynomial)."""
        return np.array([self._sum(shape) for shape in shapes(self._space)[degree]]).T


def _changed(shape: Shape, step: int) -> Iterator[tuple[int, Shape]]:
    """For each variable, its exponent plus `step`, and the shape with that exponent."""
    for at, group in enumerate(shape):
        for k, exponent in enumerate(group):
            changed = tuple(sorted((*group[:k], exponent + step, *group[k + 1 :])))
            yield exponent + step, tuple(sorted((*shape[:at], changed, *shape[at + 1 :])))


def _ladder(space: Symmetric, degree: int, raising: bool) -> np.ndarray:
    """The matrix of ∂ = Σ ∂_i, or of J = Σ (λ_i² ∂_i − N λ_i), on one total degree. N bounds each degree."""
    step = 1 if raising else -1
    columns = {shape: column for column, shape in enumerate(shapes(space)[degree])}
    targets = shapes(space).get(degree + step, [])
    matrix = np.zeros((len(targets), len(columns)), np.int64)
    for row, target in enumerate(targets):
        for exponent, source in _changed(target, -step):
            if source in columns:
                matrix[row, columns[source]] += exponent - space.degree if raising else exponent
    return matrix


class Chains:
    """A basis of chains f_0, f_1, ..., f_b with ∂f_0 = 0 and ∂f_i = f_{i−1}, modulo a prime.

    ∂ and J generate sl(2), and the chains are its multiplets: if f_0 has degree d, then b = total_degree − 2d.
    """

    def __init__(self, space: Symmetric, prime: int) -> None:
        self.space, self._prime = space, prime
        self._members: dict[tuple[int, int], np.ndarray] = {}

    def last(self, start: int) -> int:
        """b, for the chains that start at this degree."""
        return self.space.total_degree - 2 * start

    def members(self, start: int, i: int) -> np.ndarray:
        """f_i of each chain that starts at this degree, as columns of coefficients."""
        if (start, i) not in self._members:
            prime = self._prime
            if i == 0:
                found = linear_algebra.nullspace(_ladder(self.space, start, raising=False) % prime, prime)
            else:
                raising = _ladder(self.space, start + i - 1, raising=True) % prime
                scale = pow(i * (i - 1 - self.last(start)), -1, prime)
                found = linear_algebra.multiply(raising, self.members(start, i - 1), prime) * scale % prime
            self._members[start, i] = found
        return self._members[start, i]

    def values(self, points: np.ndarray, wanted: set[tuple[int, int]]) -> dict[tuple[int, int], np.ndarray]:
        """{(start, i): values of shape (point, chain)}."""
        sums = OrbitSums(self.space, points, self._prime)
        values: dict[tuple[int, int], np.ndarray] = {}
        for degree in {start + i for start, i in wanted}:
            labels = [(start, i) for start, i in wanted if start + i == degree]
            members = [self.members(*label) for label in labels]
            together = linear_algebra.multiply(sums.of_degree(degree), np.hstack(members), self._prime)
            values.update(zip(labels, np.hsplit(together, np.cumsum([m.shape[1] for m in members]))))
        return values
