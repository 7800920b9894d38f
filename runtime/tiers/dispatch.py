"""Sort a batch by kind and by tier, so that lanes stay full, and send each point to the cheapest safe tier."""

import math
from typing import Any

import numpy as np
from numba import types

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.routines import Routine, caller
from heisenrho.runtime.numbers.constants import floats_at
from heisenrho.runtime.numbers.kinds import COMPLEX, IMAGINARY, REAL
from heisenrho.runtime.numbers.lanes import MOST_LIMBS
from heisenrho.runtime.states.forms import ANYWHERE, ON_AXIS, SHIFT_INVARIANT
from heisenrho.runtime.support.status import ACCURATE, DEFERRED, NEEDS_BALLS, NOT_FINITE, PENDING, POLE
from heisenrho.runtime.tiers import taylor
from heisenrho.runtime.tiers.context import COMPONENTS, NARROW, NARROW_WIDTH, context_at
from heisenrho.runtime.tiers.direct import allowance, run_lanes, unfinished, wide_arithmetic
from heisenrho.runtime.tiers.poles import is_pole, may_be_large
from heisenrho.runtime.tiers.shifts import call_tier
from heisenrho.runtime.tiers.survey import UNITS, survey

_SIGNATURE = types.none(types.intp, types.complex128[:, ::1], types.float64, COMPONENTS, types.uint8[::1])
call_dispatch = caller(_SIGNATURE)
# Rows of one survey: few enough to stay in the processor's cache beside the circuit's memory.
SURVEY_ROWS = 256
# A point can spend a long time on the circle, and compiled code does not hear Ctrl-C.
MOST_ON_CIRCLE = 128
# From this tolerance on, enough points pass in float64 for a survey in float64 to pay, unless there are few in all.
QUICK_FROM, FEWEST_QUICK = 1e-10, 48
# Two surveys of a point agree on its loss within the first factor. At imaginary λ, ρ is hardly ever above the second.
SURVEYS_DIFFER, LARGE_ON_AXIS = 16, 1e3


@kernel
def _classify(context: Any, lam: np.ndarray, point: int) -> tuple[int, int]:
    """The point's kind, and its status before any work. That is ACCURATE for equal λ, whose ρ is in the tables."""
    sites, first = lam.shape[1], lam[point, 0]
    same_real = same_imaginary = finite = True
    for site in range(sites):
        value = lam[point, site]
        finite &= math.isfinite(value.real) & math.isfinite(value.imag)
        same_real &= value.real == first.real
        same_imaginary &= value.imag == first.imag
    if not finite:
        return COMPLEX, NOT_FINITE
    if context.domain == ANYWHERE:
        return COMPLEX, PENDING
    if context.domain == SHIFT_INVARIANT:
        return REAL if same_imaginary else IMAGINARY if same_real else COMPLEX, PENDING
    if context.domain == ON_AXIS:
        is_on_axis = same_real and first.real == 0
        if is_on_axis and same_imaginary and first.imag == 0 and context.surveys[1, REAL]:
            return REAL, PENDING
        # A state whose ω is complex there has no kernels for real arithmetic.
        return IMAGINARY if context.surveys[1, IMAGINARY] else COMPLEX, PENDING if is_on_axis else NEEDS_BALLS
    if same_real:
        return IMAGINARY, ACCURATE if same_imaginary else PENDING
    for i in range(sites):
        for j in range(i):
            if is_pole(lam[point, i], lam[point, j], context.first_pole):
                return COMPLEX, POLE
    return REAL if same_imaginary else COMPLEX, PENDING


@kernel
def _largest_allowed(context: Any, lam: np.ndarray, point: int, tol: float) -> float:
    """The error that the promise could allow, before ρ is known."""
    if not may_be_large(context, lam, point):
        return tol
    return LARGE_ON_AXIS * tol if context.domain == ON_AXIS else np.inf


@kernel
def _rows_within(
    context: Any,
    lam: np.ndarray,
    points: np.ndarray,
    errors: np.ndarray,
    tol: float,
    is_trial: bool,
    status: np.ndarray,
) -> np.ndarray:
    """The survey's rows that still wait, and whose error is within `tol`; in a trial, also if ρ may be large."""
    chosen, count = np.empty(len(points), np.intp), 0
    for row in range(len(points)):
        limit = _largest_allowed(context, lam, points[row], tol) if is_trial else tol
        chosen[count] = row
        count += status[points[row]] == PENDING and errors[row] < limit
    return chosen[:count]


@kernel
def _arithmetic(context: Any, kind: int, limbs: int, points_in_call: int) -> int:
    """Narrow lanes suit a very small call. Without exchanges a circuit is so short that its width does not matter."""
    is_narrow = points_in_call <= NARROW_WIDTH and limbs == 2 and kind != COMPLEX and context.has_exchanges != 0
    return NARROW if is_narrow else wide_arithmetic(kind, limbs)


@kernel
def _direct_tiers(
    address: int,
    kind: int,
    limbs: int,
    lam: np.ndarray,
    points: np.ndarray,
    tol: float,
    out: np.ndarray,
    status: np.ndarray,
    losses: np.ndarray,
) -> None:
    """One survey with this many limbs, and then three chances for each point. `losses` gets its error in units."""
    context = context_at(address)
    surveyed, bounds = survey(address, kind, limbs, lam, points, lam[:0])
    arithmetic, errors = _arithmetic(context, kind, limbs, len(lam)), bounds[:, min(limbs - 1, 1)]
    for row in range(len(points) if limbs > 1 else 0):
        losses[points[row]] = errors[row] / UNITS[limbs]

    # float64. It has had its turn before a survey with three limbs, and a few points are better off in other lanes.
    rows = _rows_within(context, lam, points, bounds[:, 0], tol, False, status)
    if limbs == 2 and 4 * len(rows) > max(len(points), 32):
        run_lanes(address, kind, wide_arithmetic(kind, 1), True, surveyed, rows, points, out)
        for row in rows:
            status[points[row]] = ACCURATE

    # The survey's own limbs.
    rows = _rows_within(context, lam, points, errors, tol, False, status)
    if len(rows):
        run_lanes(address, kind, arithmetic, True, surveyed, rows, points, out)
        for row in rows:
            status[points[row]] = ACCURATE

    # A trial, which allows the error only if ρ turns out to be large.
    rows = _rows_within(context, lam, points, errors, tol, True, status)
    if len(rows):
        run_lanes(address, kind, arithmetic, False, surveyed, rows, points, out)
        for row in rows:
            if errors[row] < allowance(context, tol, out[points[row]], errors[row]):
                status[points[row]] = ACCURATE


@kernel
def _worth_a_survey(context: Any, lam: np.ndarray, points: np.ndarray, errors: np.ndarray, tol: float) -> np.ndarray:
    """Not those whose expected error is far too large, nor those with equal λ, where the circuit divides by zero."""
    hopeful, count = np.empty(len(points), np.intp), 0
    for point in points:
        is_hopeful = errors[point] < SURVEYS_DIFFER * _largest_allowed(context, lam, point, tol)
        for i in range(lam.shape[1]):
            for j in range(i):
                is_hopeful &= lam[point, i] != lam[point, j]
        hopeful[count] = point
        count += is_hopeful
    return hopeful[:count]


@kernel
def _evaluate_kind(
    address: int, kind: int, lam: np.ndarray, points: np.ndarray, tol: float, out: np.ndarray, status: np.ndarray
) -> None:
    context, losses = context_at(address), np.zeros(len(lam))
    for limbs in range(1 if tol >= QUICK_FROM and len(points) >= FEWEST_QUICK else 2, MOST_LIMBS + 1):
        if limbs == 3 and context.taylor and taylor.enough_are_close(lam, points):
            taylor.call_taylor(context.taylor, context.taylor_table, lam, points, tol, out, status)
            points = unfinished(points, status)
        if context.surveys[limbs - 1, kind]:
            hopeful = _worth_a_survey(context, lam, points, losses * UNITS[limbs], tol)
            for start in range(0, len(hopeful), SURVEY_ROWS):
                _direct_tiers(address, kind, limbs, lam, hopeful[start : start + SURVEY_ROWS], tol, out, status, losses)
            points = unfinished(points, status)
    if len(points) and context.extrapolation and (kind != COMPLEX or not context.circle):
        call_tier(context.extrapolation, address, kind, lam, points, tol, out, status)
        points = unfinished(points, status)
    if not context.circle or not context.surveys[1, COMPLEX]:  # the circle needs complex arithmetic
        return
    if len(points) > MOST_ON_CIRCLE:
        for point in points:
            status[point] = DEFERRED
    elif len(points):
        call_tier(context.circle, address, kind, lam, points, tol, out, status)


def dispatch(address: int, lam: np.ndarray, tol: float, out: np.ndarray, status: np.ndarray) -> None:
    """Fill `out` with the components of each point whose `status` ends up as ACCURATE.

    A call with at most MOST_ON_CIRCLE points leaves none DEFERRED.
    """
    context = context_at(address)
    points, counts = np.empty((3, len(lam)), np.intp), np.zeros(3, np.intp)
    for point in range(len(lam)):
        kind, status[point] = _classify(context, lam, point)
        if status[point] == ACCURATE:
            for k in range(context.size):
                out[point, k, -1] = 0.0
                out[point, k, 0] = floats_at(context.homogeneous)[k]
        elif status[point] == PENDING:
            points[kind, counts[kind]] = point
            counts[kind] += 1
    for kind in range(3):
        if counts[kind]:
            _evaluate_kind(address, kind, lam, points[kind, : counts[kind]], tol, out, status)
    for point in range(len(lam)):
        if status[point] == PENDING:
            status[point] = NEEDS_BALLS


DISPATCH = Routine(dispatch, _SIGNATURE, "the choice of tiers")
