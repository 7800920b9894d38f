"""Tier 3 in real arithmetic: the polynomial through a few shifts along the axis of the λ, at zero shift.

The nodes are z = ε·(−1, 1, −1.7, 1.7, −2.3, ...). They miss by about ∏|z/reach|, which fixes ε for each number of
nodes, and rounding errors grow as ε shrinks. So each point tries more and more nodes, until the predictor allows their
ε. A few equal λ have poles of low order, and need few. What the last two nodes add must then confirm the convergence.
"""

import math
from typing import Any

import numpy as np

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.routines import Routine
from heisenrho.runtime.numbers.constants import floats_at
from heisenrho.runtime.numbers.kinds import IMAGINARY
from heisenrho.runtime.support.status import ACCURATE
from heisenrho.runtime.tiers.context import context_at
from heisenrho.runtime.tiers.direct import allowance, run_lanes, unfinished, wide_arithmetic
from heisenrho.runtime.tiers.poles import may_be_large
from heisenrho.runtime.tiers.shifts import (
    SAMPLE_COSTS,
    SAMPLES_AT_ONCE,
    TIER_SIGNATURE,
    rank_along_axis,
    reach_of,
    truncation,
)
from heisenrho.runtime.tiers.survey import ROUNDING_UNITS, survey

NODE_COUNTS = (2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20)
# (nodes, limbs), from the cheapest.
ATTEMPTS = np.array(
    sorted(
        ((nodes, limbs) for nodes in NODE_COUNTS for limbs in SAMPLE_COSTS),
        key=lambda attempt: attempt[0] * SAMPLE_COSTS[attempt[1]],
    )
)
# With these many nodes in triple-double, it is worth finding out whether ρ is large enough to allow their error.
FIRST_TRIAL, SECOND_TRIAL = 6, 12
THIRD_LIMB = ROUNDING_UNITS[3] / ROUNDING_UNITS[2]
# Of a sample as a whole: for its own rounding to float64, and for that of its shifts.
SAMPLE_ROUNDING = 2.0**-52

# Evenly spaced nodes reach out further, and so miss more. Denser ones magnify the rounding of the samples.
SPACING = 0.75
NODES = np.array([(-1) ** (k + 1) * (1 + k // 2) ** SPACING for k in range(max(NODE_COUNTS))])


def _weights(count: int) -> list[float]:
    """Lagrange's, for the value at zero of the polynomial through this many nodes."""
    used = NODES[:count]
    return [math.prod(w / (w - z) for w in used if w != z) if z in used else 0.0 for z in NODES]


WEIGHTS = np.array([_weights(count) for count in range(len(NODES) + 1)])
MEAN_NODE = np.array([np.abs(NODES[:count]).prod() ** (1 / max(count, 1)) for count in range(len(NODES) + 1)])


@kernel
def _shifts(steps: np.ndarray, chosen: np.ndarray, nodes: int, fraction: float) -> np.ndarray:
    """A row for each node of each chosen point."""
    shifts = np.empty((len(chosen) * nodes, steps.shape[1]), np.complex128)
    for row in range(len(shifts)):
        for site in range(steps.shape[1]):
            shifts[row, site] = fraction * NODES[row % nodes] * steps[chosen[row // nodes], site]
    return shifts


@kernel
def _combine(context: Any, samples: np.ndarray, first: int, nodes: int, out: np.ndarray) -> tuple[float, float, float]:
    """Put the value at zero into `out`. Return the norm of ρ, and those of what the last two nodes add to it."""
    size = last = before_last = 0.0
    for k in range(context.size):
        for part in range(out.shape[1]):
            # The weights sum to 1, so differences from one sample spare the value their rounding.
            base, value, one_less, two_less = samples[first, k, part], 0.0, 0.0, 0.0
            for node in range(1, nodes):
                change = samples[first + node, k, part] - base
                value += WEIGHTS[nodes, node] * change
                one_less += WEIGHTS[nodes - 1, node] * change
                two_less += WEIGHTS[nodes - 2, node] * change
            out[k, part] = base + value
            norm = floats_at(context.ceiling)[k]
            size += (norm * out[k, part]) ** 2
            last += (norm * (value - one_less)) ** 2
            before_last += (norm * (one_less - two_less if nodes > 2 else base)) ** 2
    return math.sqrt(size), math.sqrt(last), math.sqrt(before_last)


@kernel
def _attempt(
    address: int,
    kind: int,
    nodes: int,
    limbs: int,
    lam: np.ndarray,
    points: np.ndarray,
    steps: np.ndarray,
    tol: float,
    out: np.ndarray,
    status: np.ndarray,
) -> None:
    context = context_at(address)
    fraction, growth, margin = truncation(context, kind, nodes, lam, points, min(tol, 1e-6))
    fraction /= MEAN_NODE[nodes]
    magnification = 0.0
    for node in range(nodes):
        magnification += abs(WEIGHTS[nodes, node])
    if magnification * SAMPLE_ROUNDING > tol:
        return

    # The first node has the largest rounding error, and is enough to rule out most points.
    _, bounds = survey(address, kind, 2, lam, points, _shifts(steps, points, 1, fraction))
    is_trial = limbs == 3 and (kind != IMAGINARY or context.reach != 0) and nodes in (FIRST_TRIAL, SECOND_TRIAL)
    limits, hopeful, count = np.empty(len(points)), np.empty(len(points), np.intp), 0
    for k in range(len(points)):
        limits[count] = math.inf if is_trial and may_be_large(context, lam, points[k]) else tol
        if 2 * abs(WEIGHTS[nodes, 0]) * bounds[k, 1] * (THIRD_LIMB if limbs == 3 else 1.0) < limits[count]:
            hopeful[count] = points[k]
            count += 1

    for start in range(0, count, SAMPLES_AT_ONCE // nodes):
        some = hopeful[start : min(count, start + SAMPLES_AT_ONCE // nodes)]
        rows = len(some) * nodes
        owners, places, chosen = np.empty(rows, np.intp), np.empty(rows, np.intp), np.empty(rows, np.intp)
        for row in range(rows):
            owners[row], places[row] = some[row // nodes], row
        surveyed, bounds = survey(address, kind, limbs, lam, owners, _shifts(steps, some, nodes, fraction))

        noises, taken = np.empty(len(some)), 0
        for k in range(len(some)):
            noises[k] = 0.0
            for node in range(nodes):
                noises[k] += abs(WEIGHTS[nodes, node]) * bounds[k * nodes + node, 1]
                chosen[taken + node] = k * nodes + node
            taken += nodes if noises[k] < limits[start + k] else 0
        if not taken:
            continue
        samples = np.empty((rows, context.size, out.shape[2]))
        run_lanes(address, kind, wide_arithmetic(kind, limbs), False, surveyed, chosen[:taken], places, samples)

        decay = growth * fraction * abs(NODES[nodes - 1])
        for k in range(0, taken, nodes):
            first, point = chosen[k], owners[chosen[k]]
            size, last, before_last = _combine(context, samples, first, nodes, out[point])
            rounding = noises[first // nodes] + magnification * SAMPLE_ROUNDING * size
            error = rounding + margin * decay * (last + decay * before_last)
            if error < allowance(context, tol, out[point], error):
                status[point] = ACCURATE


def extrapolate(
    address: int, kind: int, lam: np.ndarray, points: np.ndarray, tol: float, out: np.ndarray, status: np.ndarray
) -> None:
    """For points whose differences are all real, or all imaginary."""
    context = context_at(address)
    steps = np.empty(lam.shape, np.complex128)  # the shifts at which a point would meet a pole
    for point in points:
        rank_along_axis(kind, lam[point], steps[point])
        reach = reach_of(context, kind, lam[point], steps[point], 0.0)
        for site in range(lam.shape[1]):
            steps[point, site] *= reach if reach > 0 else math.nan
    for attempt in range(len(ATTEMPTS)):
        nodes, limbs = ATTEMPTS[attempt, 0], ATTEMPTS[attempt, 1]
        if len(points) and context.surveys[limbs - 1, kind]:
            _attempt(address, kind, nodes, limbs, lam, points, steps, tol, out, status)
            points = unfinished(points, status)


EXTRAPOLATE = Routine(extrapolate, TIER_SIGNATURE, "extrapolation, for nearly equal λ")
