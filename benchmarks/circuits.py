"""heisenrho's bare circuits, and the processor's peak rate of multiply-adds."""

from collections.abc import Callable

import numba
import numpy as np

from heisenrho._modules.lookup import evaluator
from heisenrho.runtime.numbers.cells import aligned_empty, cells_of
from heisenrho.runtime.numbers.kinds import REAL
from heisenrho.runtime.numbers.lanes import Lanes, add_product
from heisenrho.runtime.tiers.direct import LANES
from heisenrho.runtime.tiers.survey import survey_routine

PEAK_LANES, PEAK_STEPS = 96, 2_000_000
_cells = cells_of(Lanes(PEAK_LANES // 3, 1, 1))


@numba.njit
def _multiply_adds(memory: np.ndarray) -> None:
    cells = _cells(memory)
    a, b, c, factor = cells[0], cells[1], cells[2], memory[-1]
    for _ in range(PEAK_STEPS):
        a, b, c = add_product(a, a, factor), add_product(b, b, factor), add_product(c, c, factor)
    cells[0], cells[1], cells[2] = a, b, c


def peak_run() -> None:
    """PEAK_LANES · PEAK_STEPS independent multiply-adds, in registers."""
    _multiply_adds(np.full(PEAK_LANES + 1, 1e-9))


def bare_circuit(lam: np.ndarray, limbs: int) -> Callable[[], np.ndarray]:
    """From differences and ω to the components of real points, in float64 (1 limb) or double-double (2)."""
    count, sites = lam.shape
    module, rows, points = evaluator(sites), np.arange(count), lam.astype(complex)
    context, surveyed = module.contexts.whole.address, aligned_empty(2 * sites**2 * (count + 16))
    survey_routine(module.omega.lanes.kernels[REAL], 2)(
        context, points, rows, points[:0], surveyed, np.empty((count, 2))
    )
    out = np.empty((count, module.circuit.size, 1))

    def run() -> np.ndarray:
        LANES[limbs - 1](context, REAL, limbs - 1, False, surveyed, rows, rows, out)
        return out[..., 0]

    return run
