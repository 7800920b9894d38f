"""Cover the part of a line or plane that a batch fills with Chebyshev patches, each with a checked error.

The tolerance is shared out: a quarter each to the samples' own errors, the terms beyond the fit, the
terms that are dropped, and the points' distance from the flat.
"""

import math
from functools import cache
from itertools import combinations

import numpy as np

from heisenrho.runtime.arguments import Points
from heisenrho.runtime.interpolation.flat import Flat, aligned, as_vectors, find_flat
from heisenrho.runtime.interpolation.patches import MOST_NODES, Patch, Patches, Split, Tree, leaves
from heisenrho.runtime.readout import as_parts
from heisenrho.runtime.records import Record
from heisenrho.runtime.tiers.dispatch import DISPATCH

# With fewer sites, or fewer components in the whole batch, evaluating every point is as fast.
FEWEST_SITES, FEWEST_COMPONENTS = 4, 2**15
QUICK_SAMPLE, SAMPLE = 16, 2048
POINTS_PER_NODE = 3
# Bounds on the work before the first result, and on the memory of the patches.
MOST_SAMPLES, MOST_FLOATS, MOST_DEPTH = 40_000, 6_000_000, 24
LEBESGUE = 3.2  # how much interpolation can magnify the samples' errors, along each axis
SMALLEST_SAMPLE_TOL = 1e-14
# Small terms are added up in squares, as most are noise. This allows for those that are not.
COHERENCE = 2
PROBE_STEP = 2.0**-20
# A patch with more terms than this, times its points, is cut up: smaller patches have lower degrees.
MOST_TERMS, REFINE_FROM, MOST_REFINEMENTS = 100, 2_000_000, 4


@cache
def _nodes(count: int) -> np.ndarray:
    return np.cos(np.pi * (np.arange(count) + 0.5) / count)


@cache
def _transform(count: int) -> np.ndarray:
    """From the values at the nodes to Chebyshev coefficients."""
    turns = np.outer(np.arange(count), 2 * np.arange(count) + 1) % (4 * count)
    matrix = np.cos(np.pi * turns / (2 * count)) * 2 / count
    matrix[0] /= 2
    return matrix


@cache
def _halving(count: int, side: int) -> np.ndarray:
    """From the coefficients on [−1, 1] to those on one half of it."""
    return np.triu(_transform(count) @ np.polynomial.chebyshev.chebvander((_nodes(count) + side) / 2, count - 1))


def _along(matrix: np.ndarray, array: np.ndarray, axis: int) -> np.ndarray:
    # Many small products, since BLAS would start threads of its own for a large one.
    return (matrix @ array.swapaxes(0, 1 - axis)).swapaxes(0, 1 - axis)


def _halves(box: np.ndarray, axis: int, coordinates: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    below, above, is_below = box.copy(), box.copy(), coordinates[:, axis] < box[axis].mean()
    below[axis, 1] = above[axis, 0] = box[axis].mean()
    return [(below, coordinates[is_below]), (above, coordinates[~is_below])]


class _Fitter:
    """`weight` is how many points of the batch each sampled one stands for."""

    def __init__(self, plan: Record, flat: Flat, is_complex: bool, tol: float, weight: float) -> None:
        self.plan, self.flat, self.tol, self.weight = plan, flat, tol, weight
        self.dtype: type = complex if is_complex else float
        parts = 1 + is_complex
        self.floor, self.ceiling = (plan.fields[name].repeat(parts) for name in ("floor", "ceiling"))
        self.sample_tol = tol / 4 / LEBESGUE ** len(flat.axes)
        self.samples_left, self.floats_left = MOST_SAMPLES * 132 // plan.fields["size"], MOST_FLOATS
        self.first, self.second = np.array(list(combinations(range(plan.fields["sites"]), 2))).T

    def _node_counts(self, box: np.ndarray) -> np.ndarray:
        """Along each axis, as the true poles of ρ predict; infinite if one may lie in the box."""
        centre, moves = (
            self.flat.lam(box.mean(axis=1)[None])[0],
            self.flat.axes.view(complex) * np.ptp(box, axis=1)[:, None] / 2,
        )
        gaps, steps = centre[self.first] - centre[self.second], moves[:, self.first] - moves[:, self.second]
        # For each pair, the poles on both sides of its difference, as (pole − difference).
        poles = np.floor(gaps.real) + np.arange(-3, 5)[:, None]
        to_poles = np.where(np.abs(poles) >= 2, poles - gaps, np.inf)
        # Along the real and the imaginary axis, the box reaches this far; what is left is a lower bound.
        spare = (
            np.abs(to_poles.real) - np.abs(steps.real).sum(axis=0),
            np.abs(gaps.imag) - np.abs(steps.imag).sum(axis=0),
        )
        clearance = np.hypot(*(np.maximum(part, 0) for part in spare)).min(axis=0)
        if (strip := self.plan.fields["strip"]) < np.inf:  # the state has poles of its own, in each λ
            steps, clearance = np.hstack([steps, moves]), np.pad(clearance, (0, len(centre)), constant_values=strip)
        if not clearance.min() > 0:
            return np.full(len(box), np.inf)
        rates = np.arcsinh(1 / np.maximum((np.abs(steps) / clearance).max(axis=1), 1e-30))
        # Poles of high order delay the geometric decay.
        return np.ceil(math.log(1e4 / self.tol) / rates) + 3

    def _squares(self, values: np.ndarray) -> np.ndarray:
        """The square of a bound on the entries of ρ, for components along the last axis."""
        return np.einsum("...k,...k,k->...", values, values, self.ceiling**2)

    def _sample(self, lam: np.ndarray) -> np.ndarray | None:
        values, status = np.empty((len(lam), self.plan.fields["size"]), self.dtype), np.empty(len(lam), np.uint8)
        for start in range(0, len(lam), 128):  # so that Ctrl-C is heard
            piece = slice(start, start + 128)
            DISPATCH(self.plan.address, lam[piece], self.sample_tol, as_parts(values[piece]), status[piece])
            self.samples_left -= len(status[piece])
            if status[piece].any():
                return None
        return values.view(float)

    def _slope(self, box: np.ndarray) -> float:
        """How fast ρ changes off the flat. Beside a zero of ρ, that can be far faster than along it."""
        base = self.flat.lam(np.array([box[:, 0], box.mean(axis=1), box[:, 1]]))
        along = 1j if not (self.flat.axes[:, ::2].any() or self.dtype is float) else 1
        steps = along * PROBE_STEP * np.cos(np.outer([1.1, 2.3, 3.9], np.arange(1, base.shape[1] + 1) ** 2))
        values = self._sample(np.concatenate([base, base + steps]))
        return math.inf if values is None else math.sqrt(self._squares(values[3:] - values[:3]).max()) / PROBE_STEP

    def _fit(self, box: np.ndarray, counts: tuple[int, ...]) -> tuple[Patch, float] | None:
        """A patch that passes its checks, and the error that it may have."""
        grids = (low + (high - low) * (1 + _nodes(count)) / 2 for (low, high), count in zip(box, counts))
        lam = self.flat.lam(np.stack(np.meshgrid(*grids, indexing="ij"), axis=-1).reshape(-1, len(box)))
        if (values := self._sample(lam)) is None:
            return None
        sizes = np.maximum(1, (np.abs(values) * self.floor).max(axis=1))
        allowed, coefficients = self.tol * sizes.min(), values.reshape(counts[0], -1, values.shape[1])
        beyond = 0.0
        for axis, count in enumerate(counts):
            coefficients = _along(_transform(count), coefficients, axis)
            # Two orders, since parity may remove one. The other axis still holds values, or is summed.
            last = np.sqrt(self._squares(coefficients.take([-2, -1], axis)))
            beyond += last.sum(axis=0).max() if axis == 0 else last.sum()
        slack = allowed / 4 / max(self._slope(box), 1.0)
        rounding = 2.0**-52 * np.abs(lam).max()
        if not (sizes.max() <= 2 * sizes.min() and beyond <= allowed / 4 and rounding < slack):
            return None
        return Patch(box, coefficients, np.ones(coefficients.shape[:2], bool), slack), allowed

    def _refine(self, patch: Patch, droppable: float, coordinates: np.ndarray, depth: int = 0) -> Tree:
        """Drop the terms that do not matter, and halve a patch that is still costly. No new samples are needed."""
        sizes = self._squares(patch.coefficients)
        order = sizes.argsort(axis=None)
        is_last = depth == MOST_REFINEMENTS
        kept = np.ones(sizes.shape, bool)
        kept.flat[order[sizes.flat[order].cumsum() <= (droppable / 2 / COHERENCE) ** 2]] = False
        kept[0, 0] = True
        terms = np.count_nonzero(kept)
        if (
            is_last
            or terms <= MOST_TERMS
            or terms * len(coordinates) * self.weight < REFINE_FROM
            or self.floats_left < MOST_FLOATS / 2
        ):
            self.floats_left -= patch.coefficients.size
            return patch._replace(kept=kept)
        highest = np.argwhere(kept).max(axis=0)
        axis, coefficients = int(highest.argmax()), patch.coefficients[: highest[0] + 1, : highest[1] + 1]
        sizes[: highest[0] + 1, : highest[1] + 1] = 0
        droppable -= COHERENCE * math.sqrt(sizes.sum())
        children = [
            self._refine(
                patch._replace(
                    box=box, coefficients=_along(_halving(int(highest[axis]) + 1, side), coefficients, axis)
                ),
                droppable,
                inside,
                depth + 1,
            )
            for side, (box, inside) in zip((-1, 1), _halves(patch.box, axis, coordinates))
        ]
        return Split(axis, patch.box[axis].mean(), *children)

    def cover(self, box: np.ndarray, coordinates: np.ndarray, depth: int = 0) -> Tree:
        points = len(coordinates) * self.weight
        if (
            depth > MOST_DEPTH
            or points < POINTS_PER_NODE * 10 ** len(box)
            or min(self.samples_left, self.floats_left) < 0
        ):
            return None
        counts = self._node_counts(box)
        if counts.max() <= MOST_NODES:
            if points < POINTS_PER_NODE * counts.prod():
                return None
            if fitted := self._fit(box, tuple(map(int, counts))):
                return self._refine(fitted[0], fitted[1] / 4, coordinates)
        axis = int((counts if np.isfinite(counts).all() else np.ptp(box, axis=1)).argmax())
        children = [self.cover(half, inside, depth + 1) for half, inside in _halves(box, axis, coordinates)]
        return Split(axis, box[axis].mean(), *children) if any(children) else None


def fit_patches(plan: Record, size: int, points: Points, tol: float) -> Patches | None:
    """Patches for a batch, if it lies on a line or a plane and has enough points for them to pay."""
    if points.sites < FEWEST_SITES or points.count * size < FEWEST_COMPONENTS:
        return None
    # A regular sample could fall on one column of a grid. The first and last point are often the ends.
    chosen = np.random.default_rng(0).integers(points.count, size=SAMPLE)
    chosen[:2] = 0, points.count - 1
    is_ground = plan.fields["strip"] == np.inf
    with np.errstate(over="ignore", invalid="ignore"):
        if find_flat(as_vectors(points.take(chosen[:QUICK_SAMPLE]), is_ground)) is None:
            return None
        vectors = as_vectors(points.take(chosen), is_ground)
        if (flat := find_flat(vectors)) is None or (not is_ground and vectors[:, ::2].any()):
            return None
    flat = aligned(flat, vectors)
    fitter, coordinates = (
        _Fitter(plan, flat, points.is_complex or not is_ground, tol, points.count / SAMPLE),
        flat.coordinates(vectors),
    )
    if fitter.sample_tol < SMALLEST_SAMPLE_TOL:
        return None
    # The sample may have missed the outermost points.
    margin = 0.01 * np.ptp(coordinates, axis=0)
    tree = fitter.cover(
        np.column_stack([coordinates.min(axis=0) - margin, coordinates.max(axis=0) + margin]), coordinates
    )
    return Patches(flat, is_ground, tree) if leaves(tree) else None
