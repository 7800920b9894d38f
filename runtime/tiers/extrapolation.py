"""Tier 3 at real nodes: the polynomial through a few shifts along the axis of the λ, at zero shift.

The nodes z lie in pairs about zero. They miss by about ∏|z/reach|, which fixes their size for each number of nodes, and
rounding errors grow as they shrink. So each point tries more and more nodes, until the predictor allows them. A few
equal λ have poles of low order, and need few. What the last two nodes add must then confirm the convergence.
"""

import math
from typing import Any

import numpy as np

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.routines import Routine
from heisenrho.runtime.numbers.constants import floats_at, indices_at
from heisenrho.runtime.numbers.kinds import COMPLEX, IMAGINARY, REAL
from heisenrho.runtime.support.status import ACCURATE
from heisenrho.runtime.tiers import stencils
from heisenrho.runtime.tiers.context import context_at
from heisenrho.runtime.tiers.direct import allowance, run_lanes, unfinished, wide_arithmetic
from heisenrho.runtime.tiers.parting import parting_direction
from heisenrho.runtime.tiers.poles import may_be_large
from heisenrho.runtime.tiers.shifts import (
    SAMPLE_COSTS,
    SAMPLES_AT_ONCE,
    TIER_SIGNATURE,
    parameter_reach_of,
    reach_of,
    truncation,
)
from heisenrho.runtime.tiers.stencils import MAGNIFICATION, NODES, WEIGHTS, shortened
from heisenrho.runtime.tiers.survey import UNITS, WIDTH, survey

NODE_COUNTS = np.array(stencils.NODE_COUNTS)
NOT_LOOKED = -1.0
# (nodes, limbs), from the cheapest.
ATTEMPTS = np.array(
    sorted(
        ((nodes, limbs) for nodes in stencils.NODE_COUNTS for limbs in SAMPLE_COSTS),
        key=lambda attempt: attempt[0] * SAMPLE_COSTS[attempt[1]],
    )
)
# With these many nodes in triple-double, it is worth finding out whether ρ is large enough to allow their error.
TRIALS = (12, 18)
# Where poles may hide, the last two nodes must add next to nothing. For a Bethe state, fewer than this never do.
FEWEST_BESIDE_POLES = 6
# By limbs: the rounding unit over that of double-double.
FINER = UNITS / UNITS[2]
# Relative to the norm of a sample: for its own rounding to float64, and for that of its shifts.
SAMPLE_ROUNDING = 2.0**-52
# Beside a pole, the norm of ρ can be this many times what is known of its largest entry.
NORM_OVER_ENTRY = 100


@kernel
def _shifts(steps: np.ndarray, chosen: np.ndarray, nodes: np.ndarray, fraction: float) -> np.ndarray:
    """A row for each node of each chosen point."""
    shifts = np.empty((len(chosen) * len(nodes), steps.shape[1]), np.complex128)
    for k in range(len(chosen)):
        for node in range(len(nodes)):
            for site in range(steps.shape[1]):
                shifts[k * len(nodes) + node, site] = shortened(fraction) * nodes[node] * steps[chosen[k], site]
    return shifts


@kernel
def _store(context: Any, kind: int, component: int, part: int, value: float, out: np.ndarray) -> None:
    """`out` starts as zeros. At imaginary λ a component is a power of i times the number computed."""
    turns = indices_at(context.turns)[component] % 4 if kind == IMAGINARY else 0
    is_imaginary, is_negated = part == 1 or turns % 2 == 1, turns >= 2
    if not is_imaginary or out.shape[1] == 2:
        out[component, int(is_imaginary)] = -value if is_negated else value


@kernel
def _combine(
    context: Any, kind: int, spacing: int, samples: np.ndarray, sums: np.ndarray, out: np.ndarray
) -> tuple[float, float, float]:
    """Put the value at zero into `out`. Return the norm of ρ, and those of what the last two nodes add to it."""
    nodes, size, last, before_last = len(samples), 0.0, 0.0, 0.0
    out[:], checked = 0.0, indices_at(context.checked)
    for part in range(samples.shape[2]):
        # The weights sum to 1, so differences from the first sample spare the value their rounding.
        for left_out in range(3):
            for k in range(context.size):
                sums[left_out, k] = 0.0  # also of components that are not computed, which no one reads
            for node in range(1, nodes - left_out):
                weight = WEIGHTS[spacing, nodes - left_out, node]
                for k in range(context.size):
                    sums[left_out, k] += weight * (samples[node, k, part] - samples[0, k, part])
        for place in range(checked[0]):
            k = checked[place + 1]
            value, norm = samples[0, k, part] + sums[0, k], floats_at(context.ceiling)[k]
            size += (norm * value) ** 2
            last += (norm * (sums[0, k] - sums[1, k])) ** 2
            before_last += (norm * (sums[1, k] - sums[2, k] if nodes > 2 else value)) ** 2
            _store(context, kind, k, part, value, out)
    return math.sqrt(size), math.sqrt(last), math.sqrt(before_last)


@kernel
def _spacing(nodes: int, margin: float, tol: float) -> int:
    """The densest whose weights do not magnify the rounding of the samples past `tol`."""
    spacing, rounding = 0, SAMPLE_ROUNDING * (NORM_OVER_ENTRY if margin > 1 else 1)
    while spacing < len(NODES) - 1 and MAGNIFICATION[spacing, nodes] * rounding > tol:
        spacing += 1
    return spacing


@kernel
def _look(
    address: int,
    kind: int,
    fewest_nodes: int,
    lam: np.ndarray,
    points: np.ndarray,
    steps: np.ndarray,
    tol: float,
    looks: np.ndarray,
) -> None:
    """Put into looks[point, nodes] what the first node adds to the error in double-double.

    It rounds worst, and so is enough to rule out most attempts. Lanes that would stay empty look at more nodes too.
    """
    first = stencils.NODE_COUNTS.index(fewest_nodes)
    counts = NODE_COUNTS[first : first + max(1, WIDTH // len(points))]
    rows, weights = len(counts) * len(points), np.empty(len(counts))
    owners, shifts = np.empty(rows, np.intp), np.empty((rows, steps.shape[1]), np.complex128)
    for k, nodes in enumerate(counts):
        fraction, _, margin = truncation(context_at(address), kind, nodes, lam, points, min(tol, 1e-6))
        spacing = _spacing(nodes, margin, tol)
        weights[k] = abs(WEIGHTS[spacing, nodes, 0])
        for row, point in enumerate(points, k * len(points)):
            owners[row] = point
            for site in range(steps.shape[1]):
                shifts[row, site] = shortened(fraction) * NODES[spacing, nodes, 0] * steps[point, site]
    _, bounds = survey(address, kind, 2, lam, owners, shifts)
    for row in range(rows):
        looks[owners[row], counts[row // len(points)]] = weights[row // len(points)] * bounds[row, 1]


@kernel
def _attempt(
    address: int,
    kind: int,
    nodes: int,
    limbs: int,
    lam: np.ndarray,
    points: np.ndarray,
    steps: np.ndarray,
    looks: np.ndarray,
    tol: float,
    out: np.ndarray,
    status: np.ndarray,
) -> None:
    context = context_at(address)
    fraction, growth, margin = truncation(context, kind, nodes, lam, points, min(tol, 1e-6))
    spacing = _spacing(nodes, margin, tol)
    z, weights = NODES[spacing, nodes, :nodes], WEIGHTS[spacing, nodes]

    # A state that has a fourth limb gets further with that.
    is_trial = limbs == 3 and (kind != IMAGINARY or context.hides_poles != 0) and nodes in TRIALS
    is_trial &= not context.surveys[3, kind]
    limits, hopeful, count = np.empty(len(points)), np.empty(len(points), np.intp), 0
    for point in points:
        limits[count] = math.inf if is_trial and may_be_large(context, lam, point) else tol
        if looks[point, nodes] * FINER[limbs] < limits[count]:
            hopeful[count] = point
            count += 1

    for start in range(0, count, SAMPLES_AT_ONCE // nodes):
        some = hopeful[start : min(count, start + SAMPLES_AT_ONCE // nodes)]
        rows = len(some) * nodes
        owners, places, chosen = np.empty(rows, np.intp), np.empty(rows, np.intp), np.empty(rows, np.intp)
        for row in range(rows):
            owners[row], places[row] = some[row // nodes], row
        surveyed, bounds = survey(address, kind, limbs, lam, owners, _shifts(steps, some, z, fraction))

        noises, taken = np.empty(len(some)), 0
        for k in range(len(some)):
            noises[k] = 0.0
            for node in range(nodes):
                noises[k] += abs(weights[node]) * bounds[k * nodes + node, 1]
                chosen[taken + node] = k * nodes + node
            taken += nodes if noises[k] < limits[start + k] else 0
        if not taken:
            continue
        samples, sums = np.empty((rows, context.size, 1 + (kind == COMPLEX))), np.empty((3, context.size))
        run_lanes(address, kind, wide_arithmetic(kind, limbs), False, surveyed, chosen[:taken], places, samples)

        decay = growth * fraction * abs(z[-1])
        for k in range(0, taken, nodes):
            first, point = chosen[k], owners[chosen[k]]
            size, last, before_last = _combine(context, kind, spacing, samples[first : first + nodes], sums, out[point])
            error = noises[first // nodes] + MAGNIFICATION[spacing, nodes] * SAMPLE_ROUNDING * size
            # Beside a pole, a zero of ρ can make the first terms of the series far smaller than the next. The last
            # two must then be negligible themselves.
            error += last + before_last if margin > 1 else 0.0
            error += margin * decay * (last + decay * before_last)
            if error < allowance(context, tol, out[point], error):
                status[point] = ACCURATE


def extrapolate(
    address: int, kind: int, lam: np.ndarray, points: np.ndarray, tol: float, out: np.ndarray, status: np.ndarray
) -> None:
    """For points whose differences are all real, or all imaginary. The kind COMPLEX stands for the latter too."""
    context = context_at(address)
    sites = lam.shape[1]
    # The shifts at which a point would meet a pole: of each λ, and perhaps of the state's parameter.
    steps = np.empty((len(lam), sites + (context.parameter_reach > 0)), np.complex128)
    with_room, count = np.empty(len(points), np.intp), 0
    for point in points:
        parting_direction(
            REAL if kind == REAL else IMAGINARY, lam[point], context.has_periodic_brackets != 0, steps[point]
        )
        reach = shortened(reach_of(context, kind, lam[point], steps[point], 0.0))
        for site in range(sites):
            steps[point, site] *= reach
        if context.parameter_reach > 0:
            steps[point, sites] = (1 if kind == REAL else 1j) * parameter_reach_of(context, lam[point])
        with_room[count] = point
        count += 0 < reach < math.inf
    points, looks = with_room[:count], np.full((len(lam), NODE_COUNTS[-1] + 1), NOT_LOOKED)
    fewest = FEWEST_BESIDE_POLES if context.hides_poles and not context.reach else 0
    for attempt in range(len(ATTEMPTS)):
        nodes, limbs = ATTEMPTS[attempt, 0], ATTEMPTS[attempt, 1]
        if len(points) and context.surveys[limbs - 1, kind] and nodes >= fewest:
            if looks[points[0], nodes] == NOT_LOOKED:
                _look(address, kind, nodes, lam, points, steps, tol, looks)
            _attempt(address, kind, nodes, limbs, lam, points, steps, looks, tol, out, status)
            points = unfinished(points, status)


EXTRAPOLATE = Routine(extrapolate, TIER_SIGNATURE, "extrapolation, for nearly equal λ")
