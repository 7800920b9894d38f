"""Tier 3 in complex arithmetic: ρ is analytic where λ coincide, so it equals its mean over a circle around them.

Site p moves to λ_p + z·v_p, for N nodes z on a circle whose radius is a fraction q of the distance
to the nearest true pole. The mean misses by about q^N, and rounding errors grow as the circle
shrinks; so each point tries more and more nodes, until the predictor allows their circle. The last
Fourier coefficients of the samples then confirm that the series has converged.
"""

import cmath
import math
from typing import Any

import numpy as np

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.routines import Routine
from heisenrho.runtime.numbers.constants import floats_at, indices_at
from heisenrho.runtime.numbers.kinds import COMPLEX, IMAGINARY
from heisenrho.runtime.states.forms import KNOWN_POLES
from heisenrho.runtime.support.status import ACCURATE
from heisenrho.runtime.tiers.context import context_at
from heisenrho.runtime.tiers.direct import allowance, run_lanes, unfinished, wide_arithmetic
from heisenrho.runtime.tiers.poles import from_nearest_pole
from heisenrho.runtime.tiers.shifts import (
    SAMPLE_COSTS,
    SAMPLES_AT_ONCE,
    TIER_SIGNATURE,
    reach_of,
    truncation,
)
from heisenrho.runtime.tiers.survey import survey

# MIRRORED: the v_p lie on the axis of the λ, so half of the samples are conjugates of the rest.
# ROUND: the v_p are spread over the unit circle, which suits any λ.
# CLEARED: ROUND, with the samples multiplied by factors that cancel the true poles nearby.
MIRRORED, ROUND, CLEARED = range(3)
NODES = {MIRRORED: (2, 4, 8, 12, 16, 20, 24, 32, 48), ROUND: (2, 4, 8, 12, 16, 32), CLEARED: (32,)}
# (style, nodes, limbs), from the cheapest of each style.
ATTEMPTS = tuple(
    sorted(
        ((style, nodes, limbs) for style in NODES for nodes in NODES[style] for limbs in SAMPLE_COSTS),
        key=lambda attempt: (attempt[0], attempt[1] * SAMPLE_COSTS[attempt[2]]),
    )
)
CLEARED_WITHIN = 0.3
# Beside a pole, a zero of ρ can hide from a few nodes how large ρ is around them. With two limbs, the predictor tells.
FEWEST_BESIDE_POLES = 8
GOLDEN = (math.sqrt(5) - 1) / 2
# With fewer nodes it is cheaper to try the next circle than to find out how large ρ is. So it is with two limbs,
# unless the chain is short.
NODES_WORTH_A_TRIAL, SHORT_CHAIN = 16, 6
# The share of the tolerance that the radius leaves to truncation. At imaginary λ in the ground state the true
# coefficients are some 30 times smaller than `truncation` expects, and that is margin enough.
TRUNCATION_SHARE, PHYSICAL_SHARE = 0.01, 1.0


@kernel
def _shuffled_ranks(kind: int, lam: np.ndarray, direction: np.ndarray) -> None:
    """Evenly spaced v_p along the axis of the λ.

    In the order of the λ, some node would make all of them nearly meet. So the site of rank k takes the place that
    k · GOLDEN has among such multiples, modulo 1, which also parts neighbours fastest.
    """
    sites = len(lam)
    for p in range(sites):
        rank = place = 0
        for other in range(sites):
            gap = (lam[p] - lam[other]).imag if kind == IMAGINARY else (lam[p] - lam[other]).real
            rank += gap > 0 or (gap == 0 and other < p)
        for k in range(sites):
            place += k * GOLDEN % 1 < rank * GOLDEN % 1
        direction[p] = (place - (sites - 1) / 2) * (1j if kind == IMAGINARY else 1 + 0j)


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
    if style == MIRRORED:
        _shuffled_ranks(kind, lam, direction)
    else:
        for p in range(sites):
            direction[p] = cmath.rect(1.0, 0.3 + 2 * math.pi * p / sites)

    reach = reach_of(context, kind, lam, direction, CLEARED_WITHIN if style == CLEARED else 0.0)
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
            is_imaginary = kind == IMAGINARY and indices_at(context.turns)[k] & 1
            total = complex(0, total.imag) if is_imaginary else complex(total.real, 0)
        out[k, -1] = total.imag
        out[k, 0] = total.real
        size += floats_at(context.ceiling)[k] ** 2 * (total.real**2 + total.imag**2)
    return math.sqrt(size)


@kernel
def _error(style: int, nodes: int, last_two: float, predicted: float) -> float:
    """Of the mean. It can be `predicted` from the bound on rounding and the decay of the series; or observed.

    The last two Fourier coefficients hold rounding errors like those of the mean, so they show both kinds of error.
    """
    observed = 4 * last_two
    if style == CLEARED:  # the factors that clear the poles change the decay
        return observed
    return predicted if nodes < NODES_WORTH_A_TRIAL else min(observed, predicted)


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
    share = (
        PHYSICAL_SHARE
        if style == MIRRORED and kind == IMAGINARY and context.domain == KNOWN_POLES
        else TRUNCATION_SHARE
    )
    fraction, growth, margin = truncation(context, kind, nodes, lam, points, share * min(tol, 1e-6))
    decay = fraction * growth
    if margin > 1 and limbs > 2 and nodes < FEWEST_BESIDE_POLES:
        return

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
    can_be_large = kind != IMAGINARY or context.hides_poles != 0
    is_trial = can_be_large and nodes >= NODES_WORTH_A_TRIAL and (limbs > 2 or context.sites <= SHORT_CHAIN)
    for row in range(rows):
        if noises[row // each] < (math.inf if is_trial else tol):
            chosen[count] = row
            count += 1
    if not count:
        return
    samples, scratch = np.empty((rows, context.size, 2)), np.empty((context.size, 2))
    run_lanes(address, COMPLEX, wide_arithmetic(COMPLEX, limbs), False, surveyed, chosen[:count], places, samples)

    for first in chosen[:count:each]:
        point, noise = owners[first], noises[first // each]
        own, own_factors = samples[first : first + each], factors[first : first + each]
        last = _fourier(context, kind, nodes, nodes - 1, own, own_factors, scratch)
        before_last = _fourier(context, kind, nodes, nodes - 2, own, own_factors, scratch)
        _fourier(context, kind, nodes, 0, own, own_factors, out[point])
        error = _error(style, nodes, last + before_last, noise + margin * decay * (last + decay * before_last))
        if error < allowance(context, tol, out[point], error):
            status[point] = ACCURATE


def circle(
    address: int, kind: int, lam: np.ndarray, points: np.ndarray, tol: float, out: np.ndarray, status: np.ndarray
) -> None:
    """Try the circles in turn on these points."""
    for style, nodes, limbs in ATTEMPTS:
        if not context_at(address).surveys[limbs - 1, COMPLEX]:
            continue
        if style == CLEARED and context_at(address).hides_poles:  # only known poles can be cleared
            continue
        if style == MIRRORED and (kind == COMPLEX or (kind != IMAGINARY and nodes > NODES_WORTH_A_TRIAL)):
            continue
        step = SAMPLES_AT_ONCE // nodes
        for start in range(0, len(points), step):
            _attempt(address, kind, style, nodes, limbs, lam, points[start : start + step], tol, out, status)
        points = unfinished(points, status)


CIRCLE = Routine(circle, TIER_SIGNATURE, "the mean over a circle, for nearly equal λ")
