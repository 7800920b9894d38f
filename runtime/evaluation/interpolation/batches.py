"""Decide whether a batch is interpolated, and prepare its patches."""

import numpy as np

from heisenrho.runtime.evaluation.interpolation.fitting import Fitter, sample_tolerance
from heisenrho.runtime.evaluation.interpolation.flat import aligned, find_flat
from heisenrho.runtime.evaluation.interpolation.patches import Patches
from heisenrho.runtime.evaluation.interpolation.sampling import Sampler
from heisenrho.runtime.evaluation.interpolation.spot_checks import spot_checked
from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.states.forms import KNOWN_POLES
from heisenrho.runtime.support.arguments import SMALLEST_TOL
from heisenrho.runtime.support.points import Points

# With fewer sites, or fewer components in the whole batch, evaluating every point is as fast.
FEWEST_SITES, FEWEST_COMPONENTS = 4, 2**15
# The points that stand for the batch, and the few of them that show at once that most batches are not flat.
CHOSEN, QUICK_LOOK = 2048, 16


def fit_patches(context: Record, points: Points, tol: float) -> Patches | None:
    """Patches for a batch, if it lies on a line or a plane and has enough points for them to pay."""
    if points.sites < FEWEST_SITES or points.count * context.fields["size"] < FEWEST_COMPONENTS:
        return None
    if context.fields["hides_poles"]:  # patches are sized by the distance to poles that are known
        return None
    # A regular choice could fall on one column of a grid. The first and last point are often the ends.
    chosen = np.random.default_rng(0).integers(points.count, size=CHOSEN)
    chosen[:2] = 0, points.count - 1
    is_ground = context.fields["domain"] == KNOWN_POLES
    if find_flat(points.take(chosen[:QUICK_LOOK]), is_ground) is None:
        return None
    lam = points.take(chosen)
    if (flat := find_flat(lam, is_ground)) is None or (not is_ground and lam.real.any()):
        return None
    if (sample_tol := sample_tolerance(tol, len(flat.axes))) < SMALLEST_TOL:
        return None

    vectors = flat.vectors(lam)
    flat = aligned(flat, vectors)
    coordinates = flat.coordinates(vectors)
    # The choice may have missed the outermost points.
    margin = 0.01 * np.ptp(coordinates, axis=0)
    box = np.column_stack([coordinates.min(axis=0) - margin, coordinates.max(axis=0) + margin])
    sampler = Sampler(context, points.is_complex or not is_ground)
    tree = Fitter(sampler, flat, tol, points.count, points.count / CHOSEN).cover(box, coordinates)
    return spot_checked(tree, flat, sampler, lam, sample_tol)
