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
from heisenrho.runtime.support.status import ACCURATE
from heisenrho.runtime.tiers import survey
from heisenrho.runtime.tiers.context import ARITHMETICS, COMPONENTS, context_at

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
                block, place = divmod(rows[min(start + lane, len(rows) - 1)], survey.WIDTH)
                first = block * inputs * stored * survey.WIDTH + place
                for k in range(inputs):
                    for limb in range(limbs):
                        cells[k * stride + limb * width + lane] = source[first + (stored * k + limb) * survey.WIDTH]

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
                        place = wanted[k + 1] * parts + part
                        value = results[place * stride + lane]
                        for limb in range(1, limbs):
                            value += results[place * stride + limb * width + lane]
                        if widened:
                            target[2 * place], target[2 * place + 1] = value * phase[2 * k], value * phase[2 * k + 1]
                        else:
                            target[place] = value
        keep_alive(memory, phases)

    return Routine(fill_lanes, _SIGNATURE, f"the loop over {width} lanes of {lanes.description}", str(lanes))


LANES = tuple(map(_lanes_routine, ARITHMETICS))


@kernel
def allowance(context: Any, tol: float, components: np.ndarray, error: float) -> float:
    """A lower bound on tol · max(1, max|ρ|), given one point's components and their error; NaN if they overflowed."""
    floor, checked, largest, check = floats_at(context.floor), indices_at(context.checked), 0.0, 0.0
    for place in range(checked[0]):
        k = checked[place + 1]
        for part in range(components.shape[1]):
            largest = max(largest, floor[k] * abs(components[k, part]))
            check += 0 * components[k, part]
    return tol * max(1.0, largest - error) + check


@kernel
def unfinished(points: np.ndarray, status: np.ndarray) -> np.ndarray:
    """The points that no tier has accepted yet."""
    left, count = np.empty(len(points), np.intp), 0
    for point in points:
        if status[point] != ACCURATE:
            left[count] = point
            count += 1
    return left[:count]
