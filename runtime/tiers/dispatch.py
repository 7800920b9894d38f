"""Sort a batch by kind and by tier, so that lanes stay full, and send each point to the cheapest safe tier."""

import math

import numpy as np
from numba import types

from heisenrho.runtime.kernels import kernel
from heisenrho.runtime.numbers.constants import floats_at
from heisenrho.runtime.routines import Routine, caller
from heisenrho.runtime.status import ACCURATE, NEEDS_BALLS, NOT_FINITE, POLE
from heisenrho.runtime.tiers.circle import call_circle
from heisenrho.runtime.tiers.direct import COMPONENTS, allowance, call_lanes
from heisenrho.runtime.tiers.plan import COMPLEX, IMAGINARY, REAL, plan_at
from heisenrho.runtime.tiers.poles import is_pole
from heisenrho.runtime.tiers.survey import survey

_SIGNATURE = types.none(types.intp, types.complex128[:, ::1], types.float64, COMPONENTS, types.uint8[::1])
call_dispatch = caller(_SIGNATURE)
HOMOGENEOUS = 3  # one more kind


@kernel
def _classify(lam: np.ndarray, point: int) -> tuple[int, int]:
    """The point's kind, and its status before any work."""
    sites, first = lam.shape[1], lam[point, 0]
    same_real = same_imaginary = finite = True
    for site in range(sites):
        value = lam[point, site]
        finite &= math.isfinite(value.real) & math.isfinite(value.imag)
        same_real &= value.real == first.real
        same_imaginary &= value.imag == first.imag
    if not finite:
        return COMPLEX, NOT_FINITE
    if same_real:
        return HOMOGENEOUS if same_imaginary else IMAGINARY, NEEDS_BALLS
    for i in range(sites):
        for j in range(i):
            if is_pole(lam[point, i], lam[point, j]):
                return COMPLEX, POLE
    return REAL if same_imaginary else COMPLEX, NEEDS_BALLS


@kernel
def _evaluate_kind(
    address: int, kind: int, lam: np.ndarray, points: np.ndarray, tol: float, out: np.ndarray, status: np.ndarray
) -> None:
    plan = plan_at(address)
    surveyed, bounds = survey(address, kind, lam, points, lam[:0])
    chosen = np.empty(len(points), np.intp)
    for limbs in range(1, 3):
        # Only off the imaginary axis can ρ be large enough to allow a larger error.
        limit = tol if limbs == 1 or kind == IMAGINARY else np.inf
        count = 0
        for row in range(len(points)):
            if status[points[row]] == NEEDS_BALLS and bounds[row, limbs - 1] < limit:
                chosen[count] = row
                count += 1
        if count:
            call_lanes(plan.lanes, address, kind, limbs, surveyed, chosen[:count], points, out)
        for row in chosen[:count]:
            error = bounds[row, limbs - 1]
            if error < tol or error < allowance(plan, tol, out[points[row]], error):
                status[points[row]] = ACCURATE

    count = 0
    for point in points:
        if status[point] == NEEDS_BALLS:
            chosen[count] = point
            count += 1
    if count:
        call_circle(plan.circle, address, kind, lam, chosen[:count], tol, out, status)


def dispatch(address: int, lam: np.ndarray, tol: float, out: np.ndarray, status: np.ndarray) -> None:
    """Fill `out` with the components of each point whose `status` ends up as ACCURATE."""
    plan = plan_at(address)
    points, counts = np.empty((3, len(lam)), np.intp), np.zeros(3, np.intp)
    for point in range(len(lam)):
        kind, status[point] = _classify(lam, point)
        if kind == HOMOGENEOUS:
            status[point] = ACCURATE
            for k in range(plan.size):
                out[point, k, -1] = 0.0
                out[point, k, 0] = floats_at(plan.homogeneous)[k]
        elif status[point] == NEEDS_BALLS:
            points[kind, counts[kind]] = point
            counts[kind] += 1
    for kind in range(3):
        if counts[kind]:
            _evaluate_kind(address, kind, lam, points[kind, : counts[kind]], tol, out, status)


DISPATCH = Routine(dispatch, _SIGNATURE, "the choice of tiers")
