"""What every compiled tier is given, and how it accepts a point."""

from typing import Any, NamedTuple

import numpy as np
from numba import types

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.routines import caller
from heisenrho.runtime.numbers.constants import floats_at, indices_at
from heisenrho.runtime.support.status import ACCURATE
from heisenrho.runtime.tiers.context import COMPONENTS


class Job(NamedTuple):
    """One call, for its points of one kind. The arrays have a row for every point, and `points` are numbers of rows."""

    address: int  # of the context
    kind: int
    lam: np.ndarray
    tol: float
    out: np.ndarray  # the components
    status: np.ndarray
    tiers: np.ndarray  # the `Tier` that took the point


JOB_ARGUMENTS = (types.complex128[:, ::1], types.float64, COMPONENTS, types.uint8[::1], types.uint8[::1])
# (job, points)
TIER_SIGNATURE = types.none(types.NamedTuple((types.intp, types.intp, *JOB_ARGUMENTS), Job), types.intp[::1])
call_tier = caller(TIER_SIGNATURE)


@kernel
def allowance(context: Any, tol: float, components: np.ndarray, error: float) -> float:
    """A lower bound on tol · max(1, max|ρ|), given one point's components and their error; NaN if they overflowed."""
    floor, checked = floats_at(context.floor), indices_at(context.checked)
    largest = nan_if_not_finite = 0.0
    for entry in range(1, 1 + checked[0]):
        k = checked[entry]
        for part in range(components.shape[1]):
            largest = max(largest, floor[k] * abs(components[k, part]))
            nan_if_not_finite += 0 * components[k, part]
    return tol * max(1.0, largest - error) + nan_if_not_finite


@kernel
def accept(job: Job, point: int, tier: int) -> None:
    job.status[point], job.tiers[point] = ACCURATE, tier


@kernel
def unfinished(job: Job, points: np.ndarray) -> np.ndarray:
    """The points that no tier has accepted yet."""
    left, count = np.empty(len(points), np.intp), 0
    for point in points:
        left[count] = point
        count += job.status[point] != ACCURATE
    return left[:count]
