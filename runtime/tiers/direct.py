"""Tiers 1 and 2: run the circuit on surveyed points, in float64 or double-double, a lane for each."""

from typing import Any

import numpy as np
from numba import types

from heisenrho.runtime.circuit import call_circuit
from heisenrho.runtime.kernels import kernel
from heisenrho.runtime.numbers.cells import aligned_empty
from heisenrho.runtime.numbers.constants import floats_at, indices_at
from heisenrho.runtime.routines import Routine, caller
from heisenrho.runtime.tiers import survey
from heisenrho.runtime.tiers.plan import COMPLEX, IMAGINARY, WIDTHS, plan_at

# Components are float64 arrays indexed by (point, path, part), with one part if real and two if complex.
COMPONENTS = types.float64[:, :, ::1]
_INDICES = types.intp[::1]
_SIGNATURE = types.none(types.intp, types.intp, types.intp, types.float64[::1], _INDICES, _INDICES, COMPONENTS)
call_lanes = caller(_SIGNATURE)


def run_lanes(
    address: int, kind: int, limbs: int, surveyed: np.ndarray, rows: np.ndarray, points: np.ndarray, out: np.ndarray
) -> None:
    """For each of the survey's `rows`, put its components into out[points[row]]."""
    plan = plan_at(address)
    parts = 2 if kind == COMPLEX else 1
    arithmetic = limbs - 1 + 2 * (parts - 1)
    width, inputs, size = WIDTHS[arithmetic], plan.sites * (plan.sites - 1) * parts, plan.size
    stride, spin_counts = limbs * width, indices_at(plan.spin_counts)
    memory = aligned_empty(plan.memory_cells * parts * stride)
    lanes, source = floats_at(memory.ctypes.data), floats_at(surveyed.ctypes.data)

    for start in range(0, len(rows), width):
        for lane in range(width):
            block, place = divmod(rows[min(start + lane, len(rows) - 1)], survey.WIDTH)
            first = block * inputs * 2 * survey.WIDTH + place
            for limb in range(limbs):
                for k in range(inputs):
                    lanes[k * stride + limb * width + lane] = source[first + (2 * k + limb) * survey.WIDTH]

        call_circuit(plan.circuits[arithmetic], memory, -1 if kind == IMAGINARY else 1)

        results = inputs * stride
        if limbs == 2:
            for k in range(size * parts):
                for lane in range(results + k * stride, results + k * stride + width):
                    lanes[lane] += lanes[lane + width]
        for lane in range(min(width, len(rows) - start)):
            target = floats_at(out.ctypes.data + points[rows[start + lane]] * out.strides[0])
            if parts == out.shape[2]:
                for k in range(size * parts):
                    target[k] = lanes[results + k * stride + lane]
            else:
                for k in range(size):
                    turns = spin_counts[k] if kind == IMAGINARY else 0
                    value = lanes[results + k * stride + lane]
                    target[2 * k + (turns & 1)] = -value if turns & 2 else value
                    target[2 * k + 1 - (turns & 1)] = 0.0


LANES = Routine(run_lanes, _SIGNATURE, "the loop over lanes")


@kernel
def allowance(plan: Any, tol: float, components: np.ndarray, error: float) -> float:
    """A lower bound on tol · max(1, max|ρ|), given one point's components and their error; NaN if they overflowed."""
    floor, largest, check = floats_at(plan.floor), 0.0, 0.0
    for k in range(plan.size):
        for part in range(components.shape[1]):
            largest = max(largest, floor[k] * abs(components[k, part]))
            check += 0 * components[k, part]
    return tol * max(1.0, largest - error) + check
