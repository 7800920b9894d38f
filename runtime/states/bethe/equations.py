"""The Bethe equations a = −1 of a ring, for any complex roots. `nodes` defines the counting function a.

The unknowns are the tangents x of the roots, in which infinity is a regular point. But for factors that cancel,

    [β − z] = x − y    and    [β − z ± 1] = (Δ ∓ σy) x − (Δy ∓ 1),    where y is the tangent of z.

So a is a product of powers of linear *factors*. The numbers are complex floats or balls.

A root can come exponentially close to a pole of a: to another root plus 1, in a string, or to a source with the count
−1. It then has a *link* to that root or source, its *anchor*. The link's factor is its *offset*, of which rounding may
leave nothing. So the equations of a root and of all roots that hang on it are multiplied together, which cancels the
offsets between them. What is left is solved for the root's own offset.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from flint import acb

from heisenrho.runtime.numbers.balls import midpoints
from heisenrho.runtime.states.bethe.form import Coupling, norm
from heisenrho.runtime.states.bethe.nodes import Nodes

# A root is linked to a pole that is nearer than this share of its distance from the next.
LINKING_DISTANCE = 0.25


class Equations(NamedTuple):
    delta: Any
    sigma: Any  # Δ² − 1
    sources: np.ndarray  # their tangents
    counts: np.ndarray  # of each source
    log_phase: Any  # i times the twist

    def in_floats(self) -> "Equations":
        delta, sigma, sources, counts, log_phase = self
        return Equations(complex(delta), complex(sigma), sources.astype(complex), counts, complex(log_phase))


class Link(NamedTuple):
    column: int  # of its offset among the factors. That of a link to a root is the root's number
    unit: float  # the offset that would take it as far as the next pole


Links = dict[int, Link]  # by their root


def _anchoring_roots(links: Links, root: int, size: int) -> Iterator[int]:
    """The root that this one is linked to, the root that that one is linked to, and so on."""
    while root in links and (root := links[root].column) < size:
        yield root


class Counting:
    """The counting function of the roots x, at each of them. Its factors have a row for each root β.

    The columns are [β − β′ − 1] and [β − β′ + 1] of each root β′, and then [β − ξ] and [β − ξ ± 1] of each source ξ.
    """

    def __init__(self, equations: Equations, x: np.ndarray, links: Links | None = None) -> None:
        self._equations, self._x, self.links = equations, x, links or {}
        delta, sigma, sources, counts, _ = equations
        size, ones = len(x), np.ones(len(x), int)

        def shifted(y: np.ndarray, sign: Any) -> np.ndarray:
            return np.array([delta - y * sigma * sign, y * delta - sign])

        self._slopes, self._intercepts = np.hstack(
            [shifted(x, -1), shifted(x, 1), [sources**0, sources], shifted(sources, np.sign(counts))]
        )
        # A root's two factors with itself give the −1 of the equations. They are left out, and so are the offsets.
        self._powers = np.tile(np.concatenate([-ones, ones, counts, -counts]), (size, 1))
        np.fill_diagonal(self._powers[:, :size], 0)
        np.fill_diagonal(self._powers[:, size : 2 * size], 0)
        self._groups = [[root] for root in range(size)]  # each root, with those that hang on it
        for root, (column, _) in self.links.items():
            self._powers[root, column] = 0
            if column < size:
                self._powers[column, size + root] = 0  # the same offset, with the opposite sign
            for anchor in _anchoring_roots(self.links, root, size):
                self._groups[anchor].append(root)

    def _factors_at(self, rows: int | slice) -> np.ndarray:
        """With 1 for those that are left out."""
        factors = np.multiply.outer(self._x[rows], self._slopes) - self._intercepts
        factors[self._powers[rows] == 0] = self._equations.delta**0
        return factors

    @cached_property
    def _factors(self) -> np.ndarray:
        return self._factors_at(slice(None))

    def _rows(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Each root's factors and their powers. On balls, all those of a long ring would take gigabytes at once."""
        return ((self._factors_at(root), powers) for root, powers in enumerate(self._powers))

    def linked(self) -> "Counting":
        """The same function, with the links that suit its roots."""
        size, sizes = len(self._x), np.abs(self._factors.astype(complex))
        slopes = np.abs(self._slopes.astype(complex))
        distances = np.where(self._powers < 0, sizes / slopes, np.inf)
        nearest, second = np.partition(distances, 1, axis=1)[:, :2].T
        links: Links = {}
        for root in np.flatnonzero(nearest < LINKING_DISTANCE * second).tolist():
            column = int(distances[root].argmin())
            if column < size:
                # Near Δ = 0 the zero of the same two roots cancels the pole. And a string must have an end.
                is_cancelled = sizes[root, column] > LINKING_DISTANCE * sizes[root, size + column]
                is_anchor = not is_cancelled and root not in _anchoring_roots(links, column, size)
            else:
                is_anchor = column < 2 * size + len(self._equations.sources)
            if is_anchor:
                links[root] = Link(column, second[root] * slopes[column])
        return Counting(self._equations, self._x, links) if links else self

    def _over_groups(self, rows: np.ndarray) -> np.ndarray:
        return np.array([rows[group].sum(axis=0) for group in self._groups]) if self.links else rows

    @cached_property
    def _logarithms(self) -> np.ndarray:
        """Of the product of each group's factors, with the phase."""
        if self._x.dtype == object:
            logarithms = np.array([_log_of_product(*row) for row in self._rows()])
        else:  # where the product could overflow. numpy's own complex logarithm is several times slower
            sizes, angles = np.log(np.abs(self._factors)), np.angle(self._factors)
            logarithms = np.vecdot(self._powers, sizes) + 1j * np.vecdot(self._powers, angles)
        return self._over_groups(logarithms + self._equations.log_phase)

    @cached_property
    def _products(self) -> np.ndarray:
        """At a solution, each is its root's offset, or 1 if that has no link. A link within a group gives −1."""
        return np.exp(self._logarithms) * np.array([(-1) ** (len(group) - 1) for group in self._groups])

    def residuals(self) -> np.ndarray:
        """Without links, they are ln(−a)."""
        residuals = np.log(self._products)
        for root, (column, unit) in self.links.items():
            offset = self._slopes[column] * self._x[root] - self._intercepts[column]
            residuals[root] = (offset - self._products[root]) / unit
        return residuals

    def jacobian(self) -> np.ndarray:
        """Of the residuals, in the tangents."""
        size, inverses = len(self._x), self._powers / self._factors
        below, above = self._slopes[:size], self._slopes[size : 2 * size]
        # A factor of two roots falls with the second by the slope that the first has in the opposite factor.
        of_others = above[:, None] * inverses[:, :size] + below[:, None] * inverses[:, size : 2 * size]
        jacobian = self._over_groups(np.diag(inverses @ self._slopes) - of_others)
        for root, (column, unit) in self.links.items():
            jacobian[root] *= -self._products[root] / unit
            jacobian[root, root] += self._slopes[column] / unit
            if column < size:
                jacobian[root, column] -= above[root] / unit
        return jacobian

    def smallest_factors(self) -> tuple[int, int]:
        """By how many bits they are below 1 at a solution: those of two roots, and all."""
        bits = -np.log2(np.abs(self._factors.astype(complex)).clip(1e-300))
        for root, (column, _) in self.links.items():
            bits[root, column] = -complex(self._logarithms[root]).real / np.log(2)
        return int(np.ceil(bits[:, : len(self._x)].max(initial=0))), int(np.ceil(bits.max(initial=0)))

    def nodes(self) -> Nodes:
        """On balls and without links. The precision must resolve every offset."""
        delta, sigma, sources, _, log_phase = self._equations
        slopes = np.array([(powers / row) @ self._slopes for row, powers in self._rows()], object)
        with_itself = 2 * delta / norm(Coupling(delta, sigma), self._x)
        inverse_weights = midpoints(-slopes - with_itself)
        return Nodes(self._x.tolist(), inverse_weights.tolist(), sources.tolist(), log_phase.exp().mid())


def _log_of_product(factors: np.ndarray, powers: np.ndarray) -> acb:
    """One logarithm for each power. A long product of complex balls is very wide, so only its midpoint is kept."""
    return sum(power * factors[powers == power].prod().mid().log() for power in set(powers.tolist()) - {0})
