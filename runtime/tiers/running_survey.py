"""The survey for a circuit whose cancellations depend on Δ in too many ways for the predictor's table.

The circuit itself runs instead, in float64 with running errors. K is the sum of those of the components that are read.
"""

from functools import cache

import numpy as np

from heisenrho.runtime.circuit.circuit import call_circuit
from heisenrho.runtime.jit.routines import Routine
from heisenrho.runtime.numbers.cells import aligned_empty, cells_of, keep_alive, one_of
from heisenrho.runtime.numbers.constants import indices_at
from heisenrho.runtime.numbers.kinds import AT_ZERO, COMPLEX, IMAGINARY, KIND_NAMES, REAL
from heisenrho.runtime.numbers.lanes import Lanes, settle
from heisenrho.runtime.numbers.running_errors import RunningErrors, error_of
from heisenrho.runtime.states.forms import Block, InputKernels
from heisenrho.runtime.tiers.context import WITH_ERRORS, context_at
from heisenrho.runtime.tiers.survey import FLOAT64_UNIT, ROUNDING_UNITS, SURVEY_SIGNATURE, WIDTH, load_block

RUNNING_ERRORS = RunningErrors(WIDTH)
_with_errors, _estimates = cells_of(RUNNING_ERRORS), cells_of(Lanes(WIDTH, 1, 1))


@cache
def running_survey_routine(kernels: InputKernels, limbs: int) -> Routine:
    """What `survey` calls, for one state and number of limbs."""
    fill, unit, parts = kernels.fill, ROUNDING_UNITS[limbs], 2 if kernels.kind == COMPLEX else 1
    axis, s = (REAL, 1) if kernels.kind == AT_ZERO else (IMAGINARY, -1)
    lanes, cell = Lanes(WIDTH, limbs, parts), WIDTH * limbs
    view, view_inputs = cells_of(Lanes(WIDTH, limbs, 1)), cells_of(lanes)

    def survey_points(
        address: int, lam: np.ndarray, points: np.ndarray, shifts: np.ndarray, surveyed: np.ndarray, bounds: np.ndarray
    ) -> None:
        context = context_at(address)
        sites, pairs = context.sites, context.sites * (context.sites - 1) // 2
        loaded = np.zeros((2 * sites + 1) * cell)  # the λ, their shifts, and that of the parameter
        scratch = aligned_empty((pairs + context.scratch_cells) * cell)
        of_sites = aligned_empty(sites * context.site_cells * cell)
        memory = aligned_empty(context.memory_cells * 2 * WIDTH)

        for start in range(0, len(points), WIDTH):
            load_block(axis, lam, points, shifts, start, loaded, cell)

            given, differences, inexact, pair = view(loaded), view(scratch), _with_errors(memory), 0
            for i in range(sites):
                for j in range(i + 1, sites):
                    differences[pair] = settle((given[i] - given[j]) + (given[sites + i] - given[sites + j]))
                    pair += 1
            scratches = differences[pairs:], view(of_sites)
            block = Block(s, sites, context.input_cells, given, given[sites:], differences, *scratches)
            fill(context.omega, block, view_inputs(surveyed)[start // WIDTH * context.input_cells :], inexact)

            call_circuit(context.circuits[WITH_ERRORS], memory, s, context.wiring)
            errors, checked = 0 * one_of(_estimates(memory)), indices_at(context.checked)
            for entry in range(1, 1 + checked[0]):
                errors = errors + error_of(inexact[context.input_cells + checked[entry]])
            results = _estimates(memory)
            results[0], results[1] = context.safety * FLOAT64_UNIT * errors, context.safety * unit * errors
            for lane in range(min(WIDTH, len(points) - start)):
                bounds[start + lane, 0], bounds[start + lane, 1] = memory[lane], memory[WIDTH + lane]
        keep_alive(loaded, scratch, of_sites, memory)

    name = f"{kernels.state} at {KIND_NAMES[axis]} λ in {lanes.description}"
    return Routine(survey_points, SURVEY_SIGNATURE, f"ω of {name}", name)
