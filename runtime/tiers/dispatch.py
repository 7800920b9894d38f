"""Sort a batch by kind and by tier, so that lanes stay full, and send each point to the cheapest safe tier."""

import math
from typing import Any

import numpy as np
from numba import types

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.routines import Routine, caller
from heisenrho.runtime.numbers.constants import floats_at
from heisenrho.runtime.numbers.kinds import AT_ZERO, COMPLEX, IMAGINARY, KIND_NAMES, REAL
from heisenrho.runtime.numbers.lanes import MOST_LIMBS
from heisenrho.runtime.states.forms import ANYWHERE, KNOWN_POLES, ON_AXIS
from heisenrho.runtime.support.status import ACCURATE, NEEDS_BALLS, NOT_FINITE, PENDING, POLE
from heisenrho.runtime.tiers.context import context_at
from heisenrho.runtime.tiers.direct import evaluate_directly
from heisenrho.runtime.tiers.job import JOB_ARGUMENTS, Job, call_tier, unfinished
from heisenrho.runtime.tiers.poles import is_on_pole
from heisenrho.runtime.tiers.taken import Tier
from heisenrho.runtime.tiers.taylor import enough_are_close

_SIGNATURE = types.none(types.intp, *JOB_ARGUMENTS)
call_dispatch = caller(_SIGNATURE)
# From this tolerance on, enough points pass in float64 for a survey in float64 to pay, unless there are few in all.
QUICK_FROM, FEWEST_QUICK = 1e-10, 48


@kernel
def _classify(context: Any, lam: np.ndarray, point: int) -> tuple[int, int]:
    """The point's kind, and its status before any work. That is ACCURATE for equal λ, whose ρ is in the tables."""
    first = lam[point, 0]
    same_real = same_imaginary = is_finite = True
    for site in range(lam.shape[1]):
        value = lam[point, site]
        is_finite &= math.isfinite(value.real) & math.isfinite(value.imag)
        same_real &= value.real == first.real
        same_imaginary &= value.imag == first.imag
    are_equal = same_real and same_imaginary
    if not is_finite:
        return COMPLEX, NOT_FINITE

    if context.domain == ANYWHERE:
        return COMPLEX, PENDING
    if context.domain == ON_AXIS:
        if are_equal and first == 0 and context.surveys[1, AT_ZERO]:
            return AT_ZERO, PENDING
        # A state whose ω is complex on the axis has no kernels for real arithmetic.
        kind = IMAGINARY if context.surveys[1, IMAGINARY] else COMPLEX
        return kind, PENDING if same_real and first.real == 0 else NEEDS_BALLS

    kind = REAL if same_imaginary else IMAGINARY if same_real else COMPLEX
    if context.domain == KNOWN_POLES and are_equal:
        return kind, ACCURATE
    if context.domain == KNOWN_POLES and not same_real and is_on_pole(lam, point, context.first_pole):
        return kind, POLE
    return kind, PENDING


@kernel
def _try_tiers(job: Job, points: np.ndarray) -> None:
    """From the cheapest. Each gets the points that are left."""
    context, losses = context_at(job.address), np.zeros(len(job.lam))
    fewest_limbs = 1 if job.tol >= QUICK_FROM and len(points) >= FEWEST_QUICK else 2
    for limbs in range(fewest_limbs, MOST_LIMBS + 1):
        if limbs == 3 and context.taylor and enough_are_close(job.lam, points):
            call_tier(context.taylor, job, points)
            points = unfinished(job, points)
        if context.surveys[limbs - 1, job.kind]:
            evaluate_directly(job, limbs, points, losses)
            points = unfinished(job, points)
    if len(points) and context.extrapolation:
        call_tier(context.extrapolation, job, points)


def dispatch(address: int, lam: np.ndarray, tol: float, out: np.ndarray, status: np.ndarray, tiers: np.ndarray) -> None:
    """For each point whose `status` ends up as ACCURATE, put its components into `out`, and its `Tier` into `tiers`."""
    context = context_at(address)
    points, counts = np.empty((len(KIND_NAMES), len(lam)), np.intp), np.zeros(len(KIND_NAMES), np.intp)  # by kind
    for point in range(len(lam)):
        kind, status[point] = _classify(context, lam, point)
        tiers[point] = Tier.CLOSED_FORM if status[point] == ACCURATE else Tier.BALLS
        if status[point] == ACCURATE:
            for k in range(context.size):
                out[point, k, -1] = 0.0
                out[point, k, 0] = floats_at(context.homogeneous)[k]
        elif status[point] == PENDING:
            points[kind, counts[kind]] = point
            counts[kind] += 1
    for kind in range(len(counts)):
        if counts[kind]:
            _try_tiers(Job(address, kind, lam, tol, out, status, tiers), points[kind, : counts[kind]])
    for point in range(len(lam)):
        if status[point] == PENDING:
            status[point] = NEEDS_BALLS


DISPATCH = Routine(dispatch, _SIGNATURE, "the choice of tiers")
