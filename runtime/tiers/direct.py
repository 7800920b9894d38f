"""Tiers 1 and 2: run the circuit on surveyed points, with one to four limbs, a lane for each."""

from typing import Any

import numpy as np
from numba import types

from heisenrho.runtime.circuit.circuit import call_circuit
from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.routines import Routine, caller
from heisenrho.runtime.numbers.cells import aligned_empty, cells_of, keep_alive
from heisenrho.runtime.numbers.constants import floats_at, indices_at
from heisenrho.runtime.numbers.kinds import COMPLEX, IMAGINARY
from heisenrho.runtime.numbers.lanes import MOST_LIMBS, Lanes, settle
from heisenrho.runtime.states.forms import ON_AXIS
from heisenrho.runtime.support.status import PENDING
from heisenrho.runtime.tiers.context import ARITHMETICS, COMPONENTS, NARROW, NARROW_WIDTH, context_at
from heisenrho.runtime.tiers.job import Job, accept, allowance
from heisenrho.runtime.tiers.poles import may_be_large
from heisenrho.runtime.tiers.survey import UNITS, WIDTH, survey
from heisenrho.runtime.tiers.taken import Tier

# Rows of one survey: few enough to stay in the processor's cache beside the circuit's memory.
SURVEY_ROWS = 256
# Two surveys of a point agree on its loss within the first factor. At imaginary λ, ρ is hardly ever above the second.
SURVEYS_DIFFER, LARGE_ON_AXIS = 16, 1e3

_INDICES = types.intp[::1]
_SIGNATURE = types.none(
    types.intp, types.intp, types.intp, types.boolean, types.float64[::1], _INDICES, _INDICES, COMPONENTS
)
_call_lanes = caller(_SIGNATURE)


@kernel
def wide_arithmetic(kind: int, limbs: int) -> int:
    """Its number in `ARITHMETICS`."""
    return limbs - 1 + MOST_LIMBS * (kind == COMPLEX)


@kernel
def run_lanes(
    address: int,
    kind: int,
    arithmetic: int,
    pruned: bool,
    surveyed: np.ndarray,
    rows: np.ndarray,
    points: np.ndarray,
    out: np.ndarray,
) -> None:
    """For each of the survey's `rows`, put its components into out[points[row]]; if `pruned`, the wanted ones."""
    _call_lanes(context_at(address).lanes[arithmetic], address, kind, arithmetic, pruned, surveyed, rows, points, out)


def _lanes_routine(lanes: Lanes) -> Routine:
    width, limbs, parts = lanes.width, lanes.limbs, lanes.parts
    stride, stored, view = limbs * width, max(limbs, 2), cells_of(lanes)

    def fill_lanes(
        address: int,
        kind: int,
        arithmetic: int,
        pruned: bool,
        surveyed: np.ndarray,
        rows: np.ndarray,
        points: np.ndarray,
        out: np.ndarray,
    ) -> None:
        context = context_at(address)
        inputs = context.input_cells * parts
        wanted = indices_at(context.wanted if pruned else context.checked)
        memory = aligned_empty(context.memory_cells * parts * stride)
        cells, source = floats_at(memory.ctypes.data), floats_at(surveyed.ctypes.data)
        results, count = floats_at(memory.ctypes.data + 8 * inputs * stride), wanted[0]
        # At imaginary λ a component is a power of i times the number computed.
        phases, widened = np.empty((count, 2)), parts < out.shape[2]
        for k in range(count):
            turns = indices_at(context.turns)[wanted[k + 1]] % 4 if kind == IMAGINARY else 0
            phases[k, 0], phases[k, 1] = (1.0, 0.0, -1.0, 0.0)[turns], (0.0, 1.0, 0.0, -1.0)[turns]
        phase = floats_at(phases.ctypes.data)

        for start in range(0, len(rows), width):
            for lane in range(width):
                block, its_lane = divmod(rows[min(start + lane, len(rows) - 1)], WIDTH)
                first = block * inputs * stored * WIDTH + its_lane
                for k in range(inputs):
                    for limb in range(limbs):
                        cells[k * stride + limb * width + lane] = source[first + (stored * k + limb) * WIDTH]

            wiring = context.wide_wiring if limbs > 2 else context.pruned_wiring if pruned else context.wiring
            call_circuit(context.circuits[arithmetic], memory, -1 if kind == IMAGINARY else 1, wiring)
            if limbs > 2:  # the limbs of a component may cancel, and summing them in float64 would then round too much
                components = view(memory)[context.input_cells :]
                for k in range(count):
                    components[wanted[k + 1]] = settle(components[wanted[k + 1]])

            for lane in range(min(width, len(rows) - start)):
                target = floats_at(out.ctypes.data + points[rows[start + lane]] * out.strides[0])
                for k in range(count):
                    for part in range(parts):
                        at = wanted[k + 1] * parts + part
                        value = results[at * stride + lane]
                        for limb in range(1, limbs):
                            value += results[at * stride + limb * width + lane]
                        if widened:
                            target[2 * at], target[2 * at + 1] = value * phase[2 * k], value * phase[2 * k + 1]
                        else:
                            target[at] = value
        keep_alive(memory, phases)

    return Routine(fill_lanes, _SIGNATURE, f"the loop over {width} lanes of {lanes.description}", str(lanes))


LANES = tuple(map(_lanes_routine, ARITHMETICS))


@kernel
def _largest_allowed(context: Any, lam: np.ndarray, point: int, tol: float) -> float:
    """The error that the promise could allow, before ρ is known."""
    if not may_be_large(context, lam, point):
        return tol
    return LARGE_ON_AXIS * tol if context.domain == ON_AXIS else np.inf


@kernel
def _rows_within(job: Job, points: np.ndarray, errors: np.ndarray, is_trial: bool) -> np.ndarray:
    """The survey's rows that still wait, and whose error is within `tol`; in a trial, also if ρ may be large."""
    context, chosen, count = context_at(job.address), np.empty(len(points), np.intp), 0
    for row in range(len(points)):
        if job.status[points[row]] == PENDING:
            chosen[count] = row
            count += errors[row] < (_largest_allowed(context, job.lam, points[row], job.tol) if is_trial else job.tol)
    return chosen[:count]


@kernel
def _survey_and_run(job: Job, limbs: int, points: np.ndarray, losses: np.ndarray) -> None:
    """One survey with this many limbs, and then three chances for each point."""
    context, address, kind = context_at(job.address), job.address, job.kind
    surveyed, bounds = survey(address, kind, limbs, job.lam, points, job.lam[:0])
    errors = bounds[:, 1 if limbs > 1 else 0]
    if limbs > 1:
        for row in range(len(points)):
            losses[points[row]] = errors[row] / UNITS[limbs]

    # float64. It has had its turn before a survey with three limbs, and a few points are better off in other lanes.
    rows = _rows_within(job, points, bounds[:, 0], False)
    if limbs == 2 and 4 * len(rows) > max(len(points), 32):
        run_lanes(address, kind, wide_arithmetic(kind, 1), True, surveyed, rows, points, job.out)
        for row in rows:
            accept(job, points[row], Tier.FLOAT64.value)

    # The survey's own limbs. Without exchanges a circuit is so short that the width of its lanes does not matter.
    is_narrow = len(job.lam) <= NARROW_WIDTH and limbs == 2 and kind != COMPLEX and context.has_exchanges != 0
    arithmetic, tier = (NARROW, Tier.NARROW.value) if is_narrow else (wide_arithmetic(kind, limbs), limbs)
    rows = _rows_within(job, points, errors, False)
    if len(rows):
        run_lanes(address, kind, arithmetic, True, surveyed, rows, points, job.out)
        for row in rows:
            accept(job, points[row], tier)

    # A trial, which allows the error only if ρ turns out to be large.
    rows = _rows_within(job, points, errors, True)
    if len(rows):
        run_lanes(address, kind, arithmetic, False, surveyed, rows, points, job.out)
        for row in rows:
            if errors[row] < allowance(context, job.tol, job.out[points[row]], errors[row]):
                accept(job, points[row], tier)


@kernel
def evaluate_directly(job: Job, limbs: int, points: np.ndarray, losses: np.ndarray) -> None:
    """Accept the points for which this many limbs are enough.

    A point's loss is its error in rounding units. It is zero at first, and spares hopeless points the later surveys.
    """
    context, lam, hopeful, count = context_at(job.address), job.lam, np.empty(len(points), np.intp), 0
    for point in points:
        is_hopeful = losses[point] * UNITS[limbs] < SURVEYS_DIFFER * _largest_allowed(context, lam, point, job.tol)
        for i in range(lam.shape[1]):
            for j in range(i):
                is_hopeful &= lam[point, i] != lam[point, j]  # or the circuit would divide by zero
        hopeful[count] = point
        count += is_hopeful
    for start in range(0, count, SURVEY_ROWS):
        _survey_and_run(job, limbs, hopeful[start : min(start + SURVEY_ROWS, count)], losses)
