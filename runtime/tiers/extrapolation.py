"""Tier 3: where the circuit would divide by zero, or nearly so, ρ(λ) = Σ_k w_k ρ(λ + z_k · span).

A stencil gives the z and the weights w. The span is the shift that would reach a pole, so the sum misses by about ∏|z|.
That fixes the size of the z for each order of the stencil, and rounding errors grow as they shrink. So each point tries
higher and higher orders, until the survey allows their rounding. The last two terms must then confirm the convergence.
"""

import math
from typing import NamedTuple

import numpy as np

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.routines import Routine
from heisenrho.runtime.numbers.constants import floats_at, indices_at
from heisenrho.runtime.numbers.kinds import COMPLEX, IMAGINARY
from heisenrho.runtime.states.forms import KNOWN_POLES
from heisenrho.runtime.tiers.context import context_at
from heisenrho.runtime.tiers.direct import run_lanes, wide_arithmetic
from heisenrho.runtime.tiers.job import TIER_SIGNATURE, Job, accept, allowance, unfinished
from heisenrho.runtime.tiers.poles import may_be_large
from heisenrho.runtime.tiers.shifts import clear_poles, fill_span
from heisenrho.runtime.tiers.stencils import (
    CIRCLE,
    CLEARED,
    LAST_TERM,
    LINE,
    MIRRORED,
    ORDERS,
    TERM_BEFORE,
    VALUE,
    Stencil,
    stencil_of,
)
from heisenrho.runtime.tiers.survey import UNITS, WIDTH, survey
from heisenrho.runtime.tiers.taken import Tier

SAMPLE_COSTS = {2: 1, 3: 3.5, 4: 10}  # by limbs
SAMPLES_AT_ONCE = 512
# Relative to the norm of a sample: for its own rounding to float64, and for that of its shifts.
SAMPLE_ROUNDING = 2.0**-52
# The share of `tol` that a circle leaves to truncation, but for a mirrored one at imaginary λ in the ground state.
# There the true coefficients are some 30 times smaller than expected, and that is margin enough.
CIRCLE_SHARE = 0.01
# From this order on, the last two terms of a circle show its whole error.
TELLING_ORDER = 16
# The orders of a line in triple-double at which it is worth finding out whether ρ is large enough to allow their error.
LINE_TRIALS = (12, 18)
# Up to this many sites, a circle is worth such a trial even in double-double.
SHORT_CHAIN = 6

# Near poles, a zero of ρ can hide them from the first terms of the series, and from stencils of low order.
NEAR_POLE_MARGIN, LEAST_LINE_NEAR_POLES, LEAST_CIRCLE_NEAR_POLES = 16, 6, 8
# There the norm of ρ can also be this many times what is known of its largest entry.
NORM_OVER_ENTRY = 100


def _by_cost(orders: np.ndarray) -> np.ndarray:
    """Each attempt as (the number of its order, limbs), from the cheapest."""
    attempts = [(number, limbs) for number in range(len(orders)) for limbs in SAMPLE_COSTS]
    return np.array(sorted(attempts, key=lambda attempt: orders[attempt[0]] * SAMPLE_COSTS[attempt[1]]))


ATTEMPTS = tuple(map(_by_cost, ORDERS))  # by shape


class Route(NamedTuple):
    """How some of a job's points are shifted."""

    shape: int
    kind: int  # of the shifted points
    is_near_poles: bool
    spans: np.ndarray  # for each point of the job


# What to expect of the series in z.


@kernel
def _pole_order(job: Job, route: Route) -> int:
    """The terms grow like those of a pole of this order at z = 1. It is lower where the true poles are far away."""
    return job.lam.shape[1] ** 2 // 4 if route.is_near_poles else 2 if job.kind == IMAGINARY else 4


@kernel
def _stencil(job: Job, route: Route, order: int) -> Stencil:
    """The largest one whose first missing term is expected to be within `tol`."""
    is_physical = route.shape == MIRRORED and job.kind == IMAGINARY and context_at(job.address).domain == KNOWN_POLES
    truncation = min(job.tol, 1e-6) * (1.0 if route.shape == LINE or is_physical else CIRCLE_SHARE)
    coefficient = NEAR_POLE_MARGIN if route.is_near_poles else 1.0
    for k in range(1, _pole_order(job, route) + 1):
        coefficient *= (order + k) / k
    rounding = SAMPLE_ROUNDING * (NORM_OVER_ENTRY if route.is_near_poles else 1)
    return stencil_of(route.shape, order, (truncation / coefficient) ** (1 / order), job.tol / rounding)


@kernel
def _error(job: Job, route: Route, stencil: Stencil, rounding: float, last: float, before: float) -> float:
    """Of the value, given the bound on its rounding and the norms of the last two terms."""
    decay = abs(stencil.z[-1]) * (stencil.order + _pole_order(job, route)) / stencil.order
    expected = rounding + (NEAR_POLE_MARGIN if route.is_near_poles else 1) * decay * (last + decay * before)
    if route.shape == LINE:  # near poles, the last two terms must be negligible themselves
        return expected + (last + before if route.is_near_poles else 0.0)
    observed = 4 * (last + before)  # on a circle they hold rounding errors like those of the value
    if route.shape == CLEARED:  # whose factors change the decay
        return observed
    return min(observed, expected) if stencil.order >= TELLING_ORDER else expected


# One attempt.


@kernel
def _survey_shifted(job: Job, route: Route, limbs: int, points: np.ndarray, z: np.ndarray) -> tuple[np.ndarray, ...]:
    """With a row for each z of each point."""
    owners = np.empty(len(points) * len(z), np.intp)
    shifts = np.empty((len(owners), route.spans.shape[1]), np.complex128)
    for row in range(len(owners)):
        owners[row] = points[row // len(z)]
        for site in range(shifts.shape[1]):
            shifts[row, site] = z[row % len(z)] * route.spans[owners[row], site]
    return survey(job.address, route.kind, limbs, job.lam, owners, shifts)


@kernel
def _symmetric_part(value: complex, is_imaginary: bool) -> complex:
    return complex(0, value.imag) if is_imaginary else complex(value.real, 0)


@kernel
def _combine(job: Job, shape: int, stencil: Stencil, samples: np.ndarray, point: int) -> tuple[float, float, float]:
    """Write the point's components. Return the norms of ρ, of the last term, and of the one before."""
    context, weights, out = context_at(job.address), stencil.weights, job.out[point]
    checked, ceiling, turns = indices_at(context.checked), floats_at(context.ceiling), indices_at(context.turns)
    out[:] = value_norm = last_norm = before_norm = 0.0
    for entry in range(1, 1 + checked[0]):
        k = checked[entry]
        # The weights of a line are large. Differences from the first sample spare the value their rounding.
        first = complex(samples[0, k, 0], samples[0, k, 1]) if shape == LINE else 0j
        value = last = before = 0j
        for row in range(len(samples)):
            change = complex(samples[row, k, 0], samples[row, k, 1]) - first
            value += weights[row, VALUE] * change
            last += weights[row, LAST_TERM] * change
            before += weights[row, TERM_BEFORE] * change
        # On an axis, each component is real or imaginary. That also stands for the other half of a mirrored circle.
        is_imaginary = job.kind == IMAGINARY and turns[k] % 2 == 1
        value = first + (value if job.kind == COMPLEX else _symmetric_part(value, is_imaginary))
        if shape == MIRRORED:
            last, before = _symmetric_part(last, is_imaginary), _symmetric_part(before, is_imaginary)
        out[k, -1] = value.imag  # which the real part overwrites if `out` is real
        out[k, 0] = value.real
        value_norm += ceiling[k] ** 2 * (value.real**2 + value.imag**2)
        last_norm += ceiling[k] ** 2 * (last.real**2 + last.imag**2)
        before_norm += ceiling[k] ** 2 * (before.real**2 + before.imag**2)
    return math.sqrt(value_norm), math.sqrt(last_norm), math.sqrt(before_norm if stencil.order > 2 else value_norm)


@kernel
def _attempt(job: Job, route: Route, stencil: Stencil, limbs: int, points: np.ndarray, most_noise: float) -> None:
    """Sample the points whose noise, the circuit's rounding error in the sum, is low enough. Accept those that pass."""
    context, each = context_at(job.address), len(stencil.z)
    surveyed, bounds = _survey_shifted(job, route, limbs, points, stencil.z)
    noises, rows, count = np.zeros(len(points)), np.empty(len(bounds), np.intp), 0
    for number in range(len(points)):
        for k in range(each):
            rows[count + k] = number * each + k
            noises[number] += abs(stencil.weights[k, VALUE]) * bounds[number * each + k, 1]
        count += each if noises[number] < most_noise else 0
    if not count:
        return

    samples, arithmetic = np.empty((len(rows), context.size, 2)), wide_arithmetic(route.kind, limbs)
    run_lanes(job.address, route.kind, arithmetic, False, surveyed, rows[:count], np.arange(len(rows)), samples)
    for first in rows[:count:each]:
        point, own = points[first // each], samples[first : first + each]
        if route.shape == CLEARED:
            clear_poles(context, job.lam[point], route.spans[point], stencil.z, own)
        norm, last, before = _combine(job, route.shape, stencil, own, point)
        rounding = noises[first // each] + stencil.magnification * SAMPLE_ROUNDING * norm
        error = _error(job, route, stencil, rounding, last, before)
        if error < allowance(context, job.tol, job.out[point], error):
            accept(job, point, Tier.LINE if route.shape == LINE else Tier.CIRCLE)


# The choice of attempts.


@kernel
def _suits(job: Job, shape: int, is_near_poles: bool) -> bool:
    context = context_at(job.address)
    if not context.takes_real_differences:  # a circle would leave the axis. The kind COMPLEX is then on it too.
        return shape == LINE
    if shape == CLEARED:  # only known poles can be
        return is_near_poles and not context.hides_poles
    return job.kind != COMPLEX or shape not in (LINE, MIRRORED)


@kernel
def _is_possible(job: Job, route: Route, order: int, limbs: int) -> bool:
    context = context_at(job.address)
    if not context.surveys[limbs - 1, route.kind]:
        return False
    if route.shape == LINE:  # for a Bethe state, the last two terms of a lower order are never negligible
        return order >= LEAST_LINE_NEAR_POLES or not context.hides_poles or context.reach != 0
    if (
        route.shape == MIRRORED and job.kind != IMAGINARY and order > TELLING_ORDER
    ):  # a whole circle parts real λ better
        return False
    # A low order may miss how large ρ is around the point. With two limbs, the survey then refuses it anyway.
    return order >= LEAST_CIRCLE_NEAR_POLES or limbs == 2 or not route.is_near_poles


@kernel
def _is_trial(job: Job, route: Route, order: int, limbs: int) -> bool:
    """A trial samples whatever the noise, since ρ may turn out to be large, or the noise smaller than its bound."""
    context = context_at(job.address)
    if route.shape == LINE:  # a state that has a fourth limb gets further with that
        return route.is_near_poles and order in LINE_TRIALS and limbs == 3 and not context.surveys[3, job.kind]
    is_physical = job.kind == IMAGINARY and not route.is_near_poles
    return not is_physical and order >= TELLING_ORDER and (limbs > 2 or context.sites <= SHORT_CHAIN)


@kernel
def _look(job: Job, route: Route, orders: np.ndarray, points: np.ndarray, first_noises: np.ndarray) -> None:
    """For each point and order, the noise from the first z alone, in rounding units. It rules out most attempts."""
    z, weights = np.empty(len(orders), np.complex128), np.empty(len(orders))
    for k in range(len(orders)):
        stencil = _stencil(job, route, orders[k])
        z[k], weights[k] = stencil.z[0], abs(stencil.weights[0, VALUE])
    _, bounds = _survey_shifted(job, route, 2, points, z)
    for row in range(len(bounds)):
        number, k = divmod(row, len(z))
        first_noises[points[number], k] = weights[k] * bounds[row, 1] / UNITS[2]


@kernel
def _follow(job: Job, route: Route, points: np.ndarray) -> None:
    """Make the attempts of one shape in turn, until no point is left."""
    orders, attempts = ORDERS[route.shape], ATTEMPTS[route.shape]
    first_noises, looked_at = np.empty((len(job.lam), len(orders))), 0
    for attempt in range(len(attempts)):
        number, limbs = attempts[attempt, 0], attempts[attempt, 1]
        if not len(points) or not _is_possible(job, route, orders[number], limbs):
            continue
        if number >= looked_at:  # lanes that would stay empty look at higher orders too
            looked_at = number + max(1, WIDTH // len(points))
            _look(job, route, orders[number:looked_at], points, first_noises[:, number:])

        most_noise = math.inf if _is_trial(job, route, orders[number], limbs) else job.tol
        hopeful, count = np.empty(len(points), np.intp), 0
        for point in points:
            hopeful[count] = point
            count += first_noises[point, number] * UNITS[limbs] < most_noise
        at_once = SAMPLES_AT_ONCE // orders[number]
        for start in range(0, count, at_once):
            some = hopeful[start : min(start + at_once, count)]
            _attempt(job, route, _stencil(job, route, orders[number]), limbs, some, most_noise)
        points = unfinished(job, points)


def extrapolate(job: Job, points: np.ndarray) -> None:
    context = context_at(job.address)
    spans = np.empty((len(job.lam), context.sites + (context.parameter_reach > 0)), np.complex128)
    for shape in (LINE, MIRRORED, CIRCLE, CLEARED):
        for is_near_poles in (False, True):
            chosen, count = unfinished(job, points if _suits(job, shape, is_near_poles) else points[:0]), 0
            for point in chosen:
                if may_be_large(context, job.lam, point) == is_near_poles:
                    chosen[count] = point
                    count += fill_span(context, job.kind, shape, job.lam[point], spans[point])
            if count:
                _follow(job, Route(shape, job.kind if shape == LINE else COMPLEX, is_near_poles, spans), chosen[:count])


EXTRAPOLATE = Routine(extrapolate, TIER_SIGNATURE, "extrapolation, for nearly equal λ")
