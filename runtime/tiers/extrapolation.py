"""Tier 3: where the circuit would divide by zero, or nearly so, ρ(λ) = Σ_k w_k ρ(λ + z_k · span).

A stencil gives the z and the weights w. The span is the shift that would reach a pole, so the sum misses by about ∏|z|.
That fixes the size of the z for each order of the stencil, and rounding errors grow as they shrink. So each point tries
higher and higher orders, until the survey allows their rounding. The last two terms must then confirm the convergence.
"""

import math
from typing import Any, NamedTuple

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
    is_ground_on_axis = job.kind == IMAGINARY and context_at(job.address).domain == KNOWN_POLES
    takes_all = route.shape == LINE or (route.shape == MIRRORED and is_ground_on_axis)
    truncation = min(job.tol, 1e-6) * (1.0 if takes_all else CIRCLE_SHARE)
    coefficient = NEAR_POLE_MARGIN if route.is_near_poles else 1.0
    for k in range(1, _pole_order(job, route) + 1):
        coefficient *= (order + k) / k
    rounding = SAMPLE_ROUNDING * (NORM_OVER_ENTRY if route.is_near_poles else 1)
    return stencil_of(route.shape, order, (truncation / coefficient) ** (1 / order), job.tol / rounding)


@kernel
def _norm(context: Any, components: np.ndarray) -> float:
    """A bound on the largest entry that the checked components give."""
    checked, ceiling, total = indices_at(context.checked), floats_at(context.ceiling), 0.0
    for entry in range(1, 1 + checked[0]):
        k = checked[entry]
        total += ceiling[k] ** 2 * (components[k].real ** 2 + components[k].imag ** 2)
    return math.sqrt(total)


@kernel
def _rounding(context: Any, route: Route, stencil: Stencil, samples: np.ndarray, value: np.ndarray) -> float:
    """What the samples lose in float64. Near poles they can be far larger than the value, if that is near a zero."""
    if not route.is_near_poles:
        return SAMPLE_ROUNDING * stencil.magnification * _norm(context, value)
    size = 0.0
    for row in range(len(samples)):
        size += abs(stencil.weights[row, VALUE]) * _norm(context, samples[row])
    return SAMPLE_ROUNDING * size


@kernel
def _error(job: Job, route: Route, stencil: Stencil, noise: float, sums: np.ndarray) -> float:
    """Of the value, from the noise and from the terms that are missing."""
    context = context_at(job.address)
    last, before = _norm(context, sums[LAST_TERM]), _norm(context, sums[TERM_BEFORE if stencil.order > 2 else VALUE])
    decay = abs(stencil.z[-1]) * (stencil.order + _pole_order(job, route)) / stencil.order
    expected = noise + (NEAR_POLE_MARGIN if route.is_near_poles else 1) * decay * (last + decay * before)
    if route.shape == LINE:  # near poles, the last two terms must be negligible themselves
        return expected + (last + before if route.is_near_poles else 0.0)
    observed = 4 * (last + before)  # on a circle they hold as much noise as the value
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
def _weighted_sums(job: Job, shape: int, stencil: Stencil, samples: np.ndarray) -> np.ndarray:
    """A row of components for the value, and for each of the last two terms."""
    context = context_at(job.address)
    sums = np.zeros((stencil.weights.shape[1], context.size), np.complex128)
    # The weights of a line are large. Differences from the first sample spare the value their rounding.
    base = samples[0] if shape == LINE else np.zeros(context.size, np.complex128)
    for row in range(len(samples)):
        for which in range(len(sums)):
            weight = stencil.weights[row, which]
            for k in range(context.size):
                sums[which, k] += weight * (samples[row, k] - base[k])
    for k in range(context.size):
        sums[VALUE, k] += base[k]

    # On an axis, each component is real or imaginary. That also stands for the other half of a mirrored circle.
    if shape != LINE and job.kind != COMPLEX:
        for k in range(context.size):
            is_imaginary = job.kind == IMAGINARY and indices_at(context.turns)[k] % 2 == 1
            for which in range(len(sums) if shape == MIRRORED else VALUE + 1):
                sums[which, k] = 1j * sums[which, k].imag if is_imaginary else sums[which, k].real
    return sums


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

    samples, arithmetic = np.empty((len(rows), context.size), np.complex128), wide_arithmetic(route.kind, limbs)
    as_floats = samples.view(np.float64).reshape(len(rows), context.size, 2)
    run_lanes(job.address, route.kind, arithmetic, False, surveyed, rows[:count], np.arange(len(rows)), as_floats)
    for first in rows[:count:each]:
        point, own = points[first // each], samples[first : first + each]
        if route.shape == CLEARED:
            clear_poles(context, job.lam[point], route.spans[point], stencil.z, own)
        sums, out = _weighted_sums(job, route.shape, stencil, own), job.out[point]
        for k in range(context.size):
            out[k, -1] = sums[VALUE, k].imag  # which the real part overwrites if `out` is real
            out[k, 0] = sums[VALUE, k].real
        error = _error(job, route, stencil, noises[first // each], sums)
        error += _rounding(context, route, stencil, own, sums[VALUE])
        if error < allowance(context, job.tol, out, error):
            accept(job, point, Tier.LINE if route.shape == LINE else Tier.CIRCLE)


# The choice of attempts.


@kernel
def _suits(job: Job, shape: int, is_near_poles: bool) -> bool:
    context = context_at(job.address)
    if not context.takes_real_differences:  # a circle would leave the axis, on which even the kind COMPLEX lies
        return shape == LINE
    if shape == CLEARED:  # which must know the poles
        return is_near_poles and not context.hides_poles
    return shape == CIRCLE or job.kind != COMPLEX


@kernel
def _is_possible(job: Job, route: Route, order: int, limbs: int) -> bool:
    context = context_at(job.address)
    if not context.surveys[limbs - 1, route.kind]:
        return False
    if route.shape == LINE:  # for a Bethe state, the last two terms of a lower order are never negligible
        return order >= LEAST_LINE_NEAR_POLES or not context.hides_poles or context.reach != 0
    if route.shape == MIRRORED and job.kind != IMAGINARY and order > TELLING_ORDER:
        return False  # a whole circle parts real λ better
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
            if not _suits(job, shape, is_near_poles):
                continue
            chosen, count = unfinished(job, points), 0
            for point in chosen:
                if may_be_large(context, job.lam, point) == is_near_poles:
                    chosen[count] = point
                    count += fill_span(context, job.kind, shape, job.lam[point], spans[point])
            if count:
                _follow(job, Route(shape, job.kind if shape == LINE else COMPLEX, is_near_poles, spans), chosen[:count])


EXTRAPOLATE = Routine(extrapolate, TIER_SIGNATURE, "extrapolation, for nearly equal λ")
