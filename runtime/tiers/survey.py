"""The first look at some points: their differences and ω in extended precision, and each tier's error bound."""

from functools import cache
from typing import Any

import numpy as np
from numba import types

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.routines import Routine, caller
from heisenrho.runtime.numbers.cells import aligned_empty, cells_of, keep_alive, one_of
from heisenrho.runtime.numbers.constants import indices_at
from heisenrho.runtime.numbers.kinds import COMPLEX, IMAGINARY, KIND_NAMES
from heisenrho.runtime.numbers.lanes import Lanes, settle
from heisenrho.runtime.numbers.lanewise import larger, real_part, where_less
from heisenrho.runtime.numbers.running_errors import FLOAT64_UNIT
from heisenrho.runtime.states.forms import KNOWN_POLES, LaneKernels
from heisenrho.runtime.tiers.context import context_at
from heisenrho.runtime.tiers.predictor import cancelling_size, note_difference, scratch_cells

WIDTH = 16
# By limbs. Above 2^(−53·limbs), since an operation rounds more than once, and lower limbs are left to grow.
ROUNDING_UNITS = {1: FLOAT64_UNIT, 2: 2.0**-105, 3: 2.0**-150, 4: 2.0**-196}
UNITS = np.array([0.0, *ROUNDING_UNITS.values()])  # the same, for compiled code to index

# (context, λ, points, shifts, surveyed, bounds): row r is λ[points[r]] + shifts[r], or unshifted if there are none.
# A shift in one more column is that of the state's parameter.
_POINTS = types.complex128[:, ::1]
SURVEY_SIGNATURE = types.none(types.intp, _POINTS, types.intp[::1], _POINTS, types.float64[::1], types.float64[:, ::1])
_call_survey = caller(SURVEY_SIGNATURE)
_estimates = cells_of(Lanes(WIDTH, 1, 1))


@kernel
def survey(address: int, kind: int, limbs: int, lam: np.ndarray, points: np.ndarray, shifts: np.ndarray) -> Any:
    """(surveyed, bounds), where a row of bounds has the error of ρ in float64, and then with this many limbs.

    `surveyed` has a block of cells for every WIDTH rows: the inputs of the circuit.
    Its cells have at least two limbs. A survey with one limb is quick, and serves the float64 tier alone.
    """
    context = context_at(address)
    blocks, parts = (len(points) + WIDTH - 1) // WIDTH, 2 if kind == COMPLEX else 1
    surveyed = aligned_empty(blocks * context.input_cells * parts * max(limbs, 2) * WIDTH)
    bounds = np.empty((len(points), 2))
    _call_survey(context.surveys[limbs - 1, kind], address, lam, points, shifts, surveyed, bounds)
    return surveyed, bounds


@kernel
def _load(kind: int, values: np.ndarray, row: int, memory: np.ndarray, start: int, cell: int) -> None:
    """Put a row of values into one lane of consecutive cells, whose low limbs stay zero."""
    for site in range(values.shape[1]):
        value = values[row, site]
        if kind == COMPLEX:
            memory[start + cell * site] = value.real
            memory[start + cell * site + cell // 2] = value.imag
        else:
            memory[start + cell * site] = value.imag if kind == IMAGINARY else value.real


@kernel
def load_block(
    kind: int, lam: np.ndarray, points: np.ndarray, shifts: np.ndarray, start: int, memory: np.ndarray, cell: int
) -> None:
    """The λ of WIDTH rows from `start` on, and behind them any shifts. The last row fills the lanes that are left."""
    for lane in range(WIDTH):
        row = min(start + lane, len(points) - 1)
        _load(kind, lam, points[row], memory, lane, cell)
        if len(shifts):
            _load(kind, shifts, row, memory, lam.shape[1] * cell + lane, cell)


@cache
def survey_routine(kernels: LaneKernels, limbs: int) -> Routine:
    """What `survey` calls, for one state, kind of point and number of limbs."""
    kind, prepare, omega = kernels.kind, kernels.prepare, kernels.omega
    lanes = Lanes(WIDTH, max(limbs, 2), 2 if kind == COMPLEX else 1)
    working, omega_unit = real_part if limbs == 1 else settle, ROUNDING_UNITS[limbs]
    view, cell = cells_of(lanes), WIDTH * lanes.limbs * lanes.parts

    def survey_points(
        address: int, lam: np.ndarray, points: np.ndarray, shifts: np.ndarray, surveyed: np.ndarray, bounds: np.ndarray
    ) -> None:
        context = context_at(address)
        sites, table = context.sites, indices_at(context.predictor)
        pairs = sites * (sites - 1) // 2
        # Powers of larger differences could overflow, or silently underflow, inside the circuit.
        largest_difference = 10.0 ** (120 / sites)
        crossings = context.has_exchanges != 0 and kind != IMAGINARY
        inputs = np.zeros(2 * sites * cell)
        scratch = aligned_empty((2 + 2 * pairs + scratch_cells(table, pairs)) * WIDTH)
        prepared, each = aligned_empty(sites * context.site_cells * cell), context.site_cells

        for start in range(0, len(points), WIDTH):
            load_block(kind, lam, points, shifts, start, inputs, cell)

            given, block, results = (view(inputs), view(surveyed)[start // WIDTH * 2 * pairs :], _estimates(scratch))
            omegas, noises, sizes = results[2:], results[2 + pairs :], results[2 + 2 * pairs :]
            spread = one_of(results) * 0
            amplification = spread + 1
            own, pair = view(prepared), 0
            for i in range(sites):
                prepare(context.omega, given[i], given[sites + i], own[i * each :])
            for i in range(sites):
                for j in range(i + 1, sites):
                    difference = working((given[i] - given[j]) + (given[sites + i] - given[sites + j]))
                    value, noise = omega(context.omega, difference, own[i * each :], own[j * each :])
                    block[pair], block[pairs + pair] = difference, settle(value)
                    omegas[pair], noises[pair] = abs(value), noise + abs(value)
                    note_difference(difference, pair, pairs, context.r_matrix_pole, sizes)
                    spread = larger(spread, abs(difference))
                    amplification = larger(amplification, noise / abs(value))
                    pair += 1

            plain = cancelling_size(table, pairs, crossings, omegas, sizes)
            # Two bounds for the effect of ω's own errors; the first is tight if they are all alike.
            noisy = plain * amplification
            if kind != IMAGINARY or context.domain != KNOWN_POLES:
                second = cancelling_size(table, pairs, crossings, noises, sizes)
                noisy = where_less(second, noisy, second, noisy)
            extended = where_less(spread, largest_difference, context.safety * omega_unit * noisy, np.inf)
            results[0], results[1] = extended + context.safety * FLOAT64_UNIT * plain, extended
            for lane in range(min(WIDTH, len(points) - start)):
                bounds[start + lane, 0], bounds[start + lane, 1] = scratch[lane], scratch[WIDTH + lane]
        keep_alive(inputs, scratch, prepared)

    points = f"{KIND_NAMES[kind]} λ in {Lanes(WIDTH, limbs, 1).description}"
    return Routine(survey_points, SURVEY_SIGNATURE, f"ω of {kernels.state} at {points}", f"{kernels.state} {points}")
