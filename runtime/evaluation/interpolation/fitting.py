"""Cover the part of a line or plane that a batch fills with Chebyshev patches.

A patch may be wrong by tol · max(1, max|ρ|), and each of its errors is taken from that allowance:

- the samples' own errors, as interpolation magnifies them;
- the terms beyond the fit, judged by the last two;
- the small terms that are dropped;
- the rounding of the sums;
- the rounding of the λ, at the nodes and at a point, times the slope of ρ.

What is left is the slack. It pays for a point's distance from the flat, times the same slope.
"""

import math
from itertools import combinations, product

import numpy as np

from heisenrho.runtime.evaluation.interpolation import chebyshev
from heisenrho.runtime.evaluation.interpolation.flat import Flat
from heisenrho.runtime.evaluation.interpolation.patches import MOST_NODES, Patch, Split, Tree
from heisenrho.runtime.evaluation.interpolation.sampling import Sampler
from heisenrho.runtime.states.forms import ON_AXIS

POINTS_PER_NODE = 3
# Bounds on the work before the first result, in components, and on the memory of the patches.
MOST_SAMPLED, MOST_FLOATS, MOST_DEPTH = 5_000_000, 6_000_000, 24
# Shares of the tolerance.
SAMPLE_SHARE = DROPPED_SHARE = 1 / 4
# Small terms are added up in squares, as most are noise. This allows for those that are not.
COHERENCE = 2

ROUNDING_UNIT = 2.0**-53
# How often a number is rounded: from a box to a node's λ, from a point's λ to its place in a box, and in a sum.
NODE_ROUNDINGS, POINT_ROUNDINGS, SUM_ROUNDINGS = 4, 6, 8
# Slopes are differences over this fraction of the distance to the nearest pole, and need few digits.
PROBE_FRACTION, PROBE_TOL = 1 / 256, 1e-6
SLOPE_MARGIN = 2  # for the parts of a box between the probes

# A patch with more terms than this, times its points, is cut up: smaller patches have lower degrees.
MOST_TERMS, REFINE_FROM, MOST_REFINEMENTS = 100, 2_000_000, 4


def sample_tolerance(tol: float, axes: int) -> float:
    return tol * SAMPLE_SHARE / chebyshev.LEBESGUE**axes


def _halves(box: np.ndarray, axis: int, coordinates: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """The lower and the upper half of a box, each with the coordinates that fall into it."""
    below, above, is_below = box.copy(), box.copy(), coordinates[:, axis] < box[axis].mean()
    below[axis, 1] = above[axis, 0] = box[axis].mean()
    return [(below, coordinates[is_below]), (above, coordinates[~is_below])]


class Fitter:
    """For a batch of `count` points, of which each of the given coordinates stands for `weight`."""

    def __init__(self, sampler: Sampler, flat: Flat, tol: float, count: int, weight: float) -> None:
        self.sampler, self.flat, self.tol, self.weight = sampler, flat, tol, weight
        self.fields, self.floats_left = sampler.context.fields, MOST_FLOATS
        # Fits that fail must not cost more than a part of what the whole batch would.
        self.most_samples = min(MOST_SAMPLED // self.fields["size"], count // POINTS_PER_NODE)
        self.first, self.second = np.array(list(combinations(range(self.fields["sites"]), 2))).T

    def _distances_to_poles(self, box: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each variable in which ρ has poles: how far the box stays from them, and how far each axis moves it."""
        centre = self.flat.lam(box.mean(axis=1)[None])[0]
        moves = self.flat.axes.view(complex) * np.ptp(box, axis=1)[:, None] / 2
        if self.fields["first_pole"] == math.inf and self.fields["domain"] == ON_AXIS:  # all is in the state's strip
            return np.full(len(centre), self.fields["strip"]), np.abs(moves)
        gaps, steps = centre[self.first] - centre[self.second], moves[:, self.first] - moves[:, self.second]
        # For each pair, the poles on both sides of its difference, as (pole − difference).
        first_pole = self.fields["first_pole"]
        poles = np.floor(gaps.real) + np.arange(-first_pole - 1, first_pole + 3)[:, None]
        to_poles = np.where(np.abs(poles) >= first_pole, poles - gaps, np.inf)
        # Along the real and the imaginary axis, the box reaches this far; what is left is a lower bound.
        spare = (
            np.abs(to_poles.real) - np.abs(steps.real).sum(axis=0),
            np.abs(gaps.imag) - np.abs(steps.imag).sum(axis=0),
        )
        clearances = np.hypot(*(np.maximum(part, 0) for part in spare)).min(axis=0)
        if self.fields["domain"] == ON_AXIS:  # the state has poles of its own, in each λ
            steps = np.hstack([steps, moves])
            clearances = np.pad(clearances, (0, len(centre)), constant_values=self.fields["strip"])
        return clearances, np.abs(steps)

    def _node_counts(self, clearances: np.ndarray, steps: np.ndarray) -> np.ndarray:
        """Along each axis, as the poles predict; infinite if one may lie in the box."""
        if not clearances.min() > 0:
            return np.full(len(steps), np.inf)
        with np.errstate(over="ignore", divide="ignore"):
            rates = np.arcsinh(1 / np.maximum((steps / clearances).max(axis=1), 1e-30))
            # Poles of high order delay the geometric decay.
            return np.ceil(math.log(1e4 / self.tol) / rates) + 3

    def _slopes(self, box: np.ndarray, step: float) -> tuple[np.ndarray, float]:
        """How fast each site's λ changes ρ in the box, and the least scale of ρ at the probes.

        Beside a zero of ρ, the change off the flat can be far faster than along it.
        """
        places = self.flat.lam(np.array([box.mean(axis=1), *product(*box)]))
        # ρ is analytic, so one direction tells all; the one that keeps the arithmetic real is the cheapest.
        direction = 1j if self.sampler.is_complex and not places.real.any() else 1
        sites = places.shape[1]
        # Equal λ would cost ten times as much, so the sites start two steps apart. Then each takes one step.
        moves = direction * step * (2 * np.arange(sites) - sites + np.eye(sites + 1, sites, -1))
        values = self.sampler.values((places[:, None] + moves).reshape(-1, sites), PROBE_TOL)
        values = values.reshape(len(places), sites + 1, -1)
        scales = self.sampler.scale(values)
        changes = self.sampler.largest_entry(values[:, 1:] - values[:, :1]).max(axis=0) + 2 * PROBE_TOL * scales.max()
        # The lower limit keeps the slack from reaching farther than the probes did.
        return np.maximum(SLOPE_MARGIN * changes, self.tol * scales.max()) / step, scales.min()

    def _lam_rounding(self, box: np.ndarray) -> np.ndarray:
        """For each site, the shift of its λ that does as much harm as all the roundings of it."""
        reach = np.abs(self.flat.origin) + np.abs(box).max(axis=1) @ np.abs(self.flat.axes)
        roundings = POINT_ROUNDINGS + NODE_ROUNDINGS * chebyshev.LEBESGUE ** len(box)
        return ROUNDING_UNIT * roundings * (reach[::2] + reach[1::2])

    def _series(self, values: np.ndarray, counts: tuple[int, ...]) -> tuple[np.ndarray, float]:
        """The coefficients through these values at the nodes, and the size of the terms beyond them."""
        coefficients, beyond = values.reshape(counts[0], -1, values.shape[1]), 0.0
        for axis, count in enumerate(counts):
            coefficients = chebyshev.along(chebyshev.transform(count), coefficients, axis)
            # Two orders, since parity may remove one. The other axis still holds values, or is summed.
            last = self.sampler.largest_entry(coefficients.take([-2, -1], axis))
            beyond += last.sum(axis=0).max() if axis == 0 else last.sum()
        return coefficients, beyond

    def _fit(self, box: np.ndarray, counts: tuple[int, ...], clearance: float) -> Patch | None:
        """A patch, if its errors leave some slack. A sample that is NaN fails every comparison."""
        slopes, least_scale = self._slopes(box, PROBE_FRACTION * min(clearance, 1))
        from_lam = slopes @ self._lam_rounding(box)
        if not from_lam < (1 - SAMPLE_SHARE - DROPPED_SHARE) * self.tol * least_scale:
            return None

        grids = (edges.mean() + np.ptp(edges) / 2 * chebyshev.nodes(count) for edges, count in zip(box, counts))
        lam = self.flat.lam(np.stack(np.meshgrid(*grids, indexing="ij"), axis=-1).reshape(-1, len(box)))
        values = self.sampler.values(lam, sample_tolerance(self.tol, len(box)))
        coefficients, beyond = self._series(values, counts)
        scales = self.sampler.scale(values)
        allowed = self.tol * min(least_scale, scales.min())
        # This also refuses a box in which ρ changes so much that the nodes could miss its least scale.
        from_samples = SAMPLE_SHARE * self.tol * scales.max()
        from_sums = SUM_ROUNDINGS * ROUNDING_UNIT * self.sampler.largest_entry(coefficients).sum()
        slack = allowed - (from_samples + beyond + DROPPED_SHARE * allowed + from_sums + from_lam)
        if not slack > 0:
            return None
        return Patch(box, coefficients, np.ones(coefficients.shape[:2], bool), slopes, slack, allowed)

    def _refine(self, patch: Patch, droppable: float, coordinates: np.ndarray, depth: int = 0) -> Tree:
        """Drop the terms that do not matter, and halve a patch that is still costly. No new samples are needed."""
        squares = self.sampler.largest_entry(patch.coefficients) ** 2
        order = squares.argsort(axis=None)
        kept = np.ones(squares.shape, bool)
        kept.flat[order[squares.flat[order].cumsum() <= (droppable / 2 / COHERENCE) ** 2]] = False
        kept[0, 0] = True
        terms = np.count_nonzero(kept)
        if (
            depth == MOST_REFINEMENTS
            or terms <= MOST_TERMS
            or terms * len(coordinates) * self.weight < REFINE_FROM
            or self.floats_left < MOST_FLOATS / 2
        ):
            self.floats_left -= patch.coefficients.size
            return patch._replace(kept=kept)
        highest = np.argwhere(kept).max(axis=0)
        axis, coefficients = int(highest.argmax()), patch.coefficients[: highest[0] + 1, : highest[1] + 1]
        squares[: highest[0] + 1, : highest[1] + 1] = 0
        droppable -= COHERENCE * math.sqrt(squares.sum())
        children = []
        for side, (box, inside) in zip((-1, 1), _halves(patch.box, axis, coordinates)):
            on_half = chebyshev.along(chebyshev.halving(int(highest[axis]) + 1, side), coefficients, axis)
            children.append(self._refine(patch._replace(box=box, coefficients=on_half), droppable, inside, depth + 1))
        return Split(axis, patch.box[axis].mean(), *children)

    def cover(self, box: np.ndarray, coordinates: np.ndarray, depth: int = 0) -> Tree:
        """One patch for the box, or else whatever covers its halves, wherever there are points enough to pay."""
        points = len(coordinates) * self.weight
        is_spent = self.sampler.taken > self.most_samples or self.floats_left < 0
        if depth > MOST_DEPTH or points < POINTS_PER_NODE * 10 ** len(box) or is_spent:
            return None
        clearances, steps = self._distances_to_poles(box)
        counts = self._node_counts(clearances, steps)
        if counts.max() <= MOST_NODES:
            if points < POINTS_PER_NODE * counts.prod():
                return None
            if patch := self._fit(box, tuple(map(int, counts)), clearances.min()):
                return self._refine(patch, DROPPED_SHARE * patch.allowed, coordinates)
        axis = int((counts if np.isfinite(counts).all() else np.ptp(box, axis=1)).argmax())
        children = [self.cover(half, inside, depth + 1) for half, inside in _halves(box, axis, coordinates)]
        return Split(axis, box[axis].mean(), *children) if any(children) else None
