"""Tier 3: ρ is analytic where λ coincide, so it equals its mean over a small circle around them.

Site p moves to λ_p + z·v_p, for N nodes z on a circle whose radius is a fraction q of the distance
to the nearest true pole. The mean misses by about q^N, and rounding errors grow as the circle
shrinks; so each point tries more and more nodes, until the predictor allows their circle. The last
Fourier coefficients of the samples then confirm that the series has converged.
"""

import cmath
import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import types

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.routines import Routine, caller
from heisenrho.runtime.numbers.constants import floats_at, indices_at
from heisenrho.runtime.numbers.kinds import COMPLEX, IMAGINARY
from heisenrho.runtime.support.status import ACCURATE
from heisenrho.runtime.tiers.context import COMPONENTS, context_at
from heisenrho.runtime.tiers.direct import allowance, run_lanes, unfinished
from heisenrho.runtime.tiers.poles import from_nearest_pole, may_be_large
from heisenrho.runtime.tiers.survey import survey

# MIRRORED: v_p is the rank of λ_p along its axis, and half of the samples are conjugates of the rest.
# ROUND: the v_p are spread over the unit circle, which suits any λ.
# CLEARED: ROUND, with the samples multiplied by factors that cancel the true poles nearby.
MIRRORED, ROUND, CLEARED = range(3)
NODES = {MIRRORED: (2, 4, 8, 12, 16, 24, 32, 48), ROUND: (2, 4, 8, 12, 16, 32), CLEARED: (32,)}
SAMPLE_COSTS = {2: 1, 3: 3.5}  # by limbs
# (style, nodes, limbs), from the cheapest of each style.
ATTEMPTS = tuple(
    sorted(
        ((style, nodes, limbs) for style in NODES for nodes in NODES[style] for limbs in SAMPLE_COSTS),
        key=lambda attempt: (attempt[0], attempt[1] * SAMPLE_COSTS[attempt[2]]),
    )
)
CLEARED_WITHIN = 0.3
# With fewer nodes, or narrower limbs, it is cheaper to try the next circle than to find out how large ρ is.
NODES_WORTH_A_TRIAL = 16
# The share of the tolerance that the radius leaves to truncation.
TRUNCATION_SHARE = 0.01
# A zero at a difference of ±1 can hide a nearby pole from the first coefficients.
NEAR_POLE_MARGIN = 16
SAMPLES_AT_ONCE = 512

_SIGNATURE = types.none(
    types.intp, types.intp, types.complex128[:, ::1], types.intp[::1], types.float64, COMPONENTS, types.uint8[::1]
)
call_circle = caller(_SIGNATURE)
# (the state's tables, kind, λ, direction, out)
_REACH_SIGNATURE = types.none(types.intp, types.intp, types.complex128[::1], types.complex128[::1], types.float64[::1])
_call_reach = caller(_REACH_SIGNATURE)
# The terms of ρ have their own scale, however far away the poles of ω are.
LONGEST_REACH = 2.0


@cache
def reach_routine(reach: Callable[..., float]) -> Routine:
    """Around the kernel of a `LaneOmega`."""

    def write_reach(tables: int, kind: int, lam: np.ndarray, direction: np.ndarray, out: np.ndarray) -> None:
        out[0] = reach(tables, kind, lam, direction)

    return Routine(write_reach, _REACH_SIGNATURE, "the distance to the poles of ω", reach.__module__)


@kernel
def _reach(context: Any, kind: int, style: int, lam: np.ndarray, direction: np.ndarray) -> float:
    """The |z| at which λ + z·direction first meets a pole that this style does not clear."""
    reach = math.inf
    if context.reach:
        own = np.empty(1)
        _call_reach(context.reach, context.omega, kind, lam, direction, own)
        reach = own[0]
    for i in range(len(lam)):
        reach = min(reach, context.strip / abs(direction[i]))
        for j in range(i):
            distance = LONGEST_REACH
            if not context.reach:
                distance = min(distance, abs(from_nearest_pole(lam[i], lam[j], context.first_pole)))
            if style == CLEARED and distance < CLEARED_WITHIN:
                distance = 1 - CLEARED_WITHIN  # to the next pole
            reach = min(reach, distance / abs(direction[i] - direction[j]))
    return reach


@kernel
def _place_nodes(
    context: Any,
    kind: int,
    style: int,
    nodes: int,
    fraction: float,
    lam: np.ndarray,
    shifts: np.ndarray,
    factors: np.ndarray,
) -> None:
    """Fill in the shifts of the sites at each node, and the factor of each sample."""
    sites = len(lam)
    direction = np.empty(sites, np.complex128)
    for p in range(sites):
        if style == MIRRORED:
            rank = 0
            for other in range(sites):
                gap = (lam[p] - lam[other]).imag if kind == IMAGINARY else (lam[p] - lam[other]).real
                rank += gap > 0 or (gap == 0 and other < p)
            direction[p] = (rank - (sites - 1) / 2) * (1j if kind == IMAGINARY else 1 + 0j)
        else:
            direction[p] = cmath.rect(1.0, 0.3 + 2 * math.pi * p / sites)

    reach = _reach(context, kind, style, lam, direction)
    for node in range(len(factors)):
        z = cmath.rect(fraction * reach, math.pi * (2 * node + 1) / nodes)
        factor = complex(1 if reach > 0 else math.nan)  # without room for a circle, no sample counts
        for i in range(sites):
            shifts[node, i] = z * direction[i]
            for j in range(i if style == CLEARED else 0):
                offset = from_nearest_pole(lam[i], lam[j], context.first_pole)
                if abs(offset) < CLEARED_WITHIN:
                    factor *= 1 + (shifts[node, i] - shifts[node, j]) / offset
        factors[node] = factor


@kernel
def _fourier(
    context: Any, kind: int, nodes: int, order: int, samples: np.ndarray, factors: np.ndarray, out: np.ndarray
) -> float:
    """Put the samples' Fourier coefficient of this order into `out`, and bound its effect on ρ."""
    weights = np.empty(len(factors), np.complex128)
    for node in range(len(factors)):
        weights[node] = factors[node] * cmath.rect(1 / len(factors), -math.pi * order * (2 * node + 1) / nodes)
    size, mirrored = 0.0, len(factors) < nodes
    for k in range(context.size):
        total = 0j
        for node in range(len(factors)):
            total += weights[node] * complex(samples[node, k, 0], samples[node, k, 1])
        if kind != COMPLEX and (mirrored or order == 0):
            is_imaginary = kind == IMAGINARY and indices_at(context.spin_counts)[k] & 1
            total = complex(0, total.imag) if is_imaginary else complex(total.real, 0)
        out[k, -1] = total.imag
        out[k, 0] = total.real
        size += floats_at(context.ceiling)[k] ** 2 * (total.real**2 + total.imag**2)
    return math.sqrt(size)


@kernel
def _attempt(
    address: int,
    kind: int,
    style: int,
    nodes: int,
    limbs: int,
    lam: np.ndarray,
    points: np.ndarray,
    tol: float,
    out: np.ndarray,
    status: np.ndarray,
) -> None:
    context = context_at(address)
    each = nodes // 2 if style == MIRRORED else nodes
    near_poles = False
    for point in points:
        near_poles |= may_be_large(context, lam, point)
    # Taylor coefficients grow like those of a pole of this order, which is lower where poles are far away.
    order = context.sites**2 // 4 if near_poles else 2 if kind == IMAGINARY else 4
    growth = 1.0
    for k in range(1, order + 1):
        growth *= (nodes + k) / k
    margin = NEAR_POLE_MARGIN if near_poles else 1
    fraction = (TRUNCATION_SHARE * min(tol, 1e-6) / (margin * growth)) ** (1 / nodes)
    decay = fraction * (nodes + order) / nodes

    rows = len(points) * each
    owners, places, chosen = np.empty(rows, np.intp), np.empty(rows, np.intp), np.empty(rows, np.intp)
    shifts, factors = np.empty((rows, context.sites), np.complex128), np.empty(rows, np.complex128)
    for row in range(rows):
        owners[row], places[row] = points[row // each], row
        if row % each == 0:
            _place_nodes(
                context, kind, style, nodes, fraction, lam[owners[row]], shifts[row:], factors[row : row + each]
            )
    surveyed, bounds = survey(address, COMPLEX, limbs, lam, owners, shifts)

    noises, count = np.zeros(len(points)), 0
    for row in range(rows):
        noises[row // each] += abs(factors[row]) * (bounds[row, 1] + 2.0**-52) / each
    can_be_large = kind != IMAGINARY or context.reach != 0
    is_trial = can_be_large and nodes >= NODES_WORTH_A_TRIAL and (limbs == 3 or not context.surveys[2, COMPLEX])
    for row in range(rows):
        if noises[row // each] < (math.inf if is_trial else tol):
            chosen[count] = row
            count += 1
    if not count:
        return
    samples, scratch = np.empty((rows, context.size, 2)), np.empty((context.size, 2))
    run_lanes(address, COMPLEX, limbs, False, surveyed, chosen[:count], places, samples)

    for first in chosen[:count:each]:
        point, noise = owners[first], noises[first // each]
        own, own_factors = samples[first : first + each], factors[first : first + each]
        last = _fourier(context, kind, nodes, nodes - 1, own, own_factors, scratch)
        before_last = _fourier(context, kind, nodes, nodes - 2, own, own_factors, scratch)
        _fourier(context, kind, nodes, 0, own, own_factors, out[point])
        # The last coefficients hold rounding errors like those of the mean, so they bound both.
        error = 4 * (last + before_last)
        if style != CLEARED:
            extrapolated = noise + margin * decay * (last + decay * before_last)
            error = extrapolated if nodes < NODES_WORTH_A_TRIAL else min(error, extrapolated)
        if error < allowance(context, tol, out[point], error):
            status[point] = ACCURATE


def circle(
    address: int, kind: int, lam: np.ndarray, points: np.ndarray, tol: float, out: np.ndarray, status: np.ndarray
) -> None:
    """Try the circles in turn on these points, whose list is overwritten."""
    for style, nodes, limbs in ATTEMPTS:
        if not context_at(address).surveys[limbs - 1, COMPLEX]:
            continue
        if style == CLEARED and context_at(address).reach:  # only known poles can be cleared
            continue
        if style == MIRRORED and (kind == COMPLEX or (kind != IMAGINARY and nodes > 24)):
            continue
        step = SAMPLES_AT_ONCE // nodes
        for start in range(0, len(points), step):
            _attempt(address, kind, style, nodes, limbs, lam, points[start : start + step], tol, out, status)
        points = unfinished(points, status)


CIRCLE = Routine(circle, _SIGNATURE, "the tier for nearly equal λ")
