"""ω at a finite temperature, in extended precision: one analytic function, whose coefficients count as exact.

ω(iμ, iν) = ω_ground(iμ − iν) − (1 + (μ − ν)²) Σ_r ±f_r(μ) f_r(ν),      f_r(μ) = Σ_k c_rk T_k(μ/half_width).
"""

import numpy as np

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.numbers.cells import Cells, one_of
from heisenrho.runtime.numbers.constants import floats_at, indices_at, record_at
from heisenrho.runtime.numbers.kinds import COMPLEX, IMAGINARY
from heisenrho.runtime.numbers.lanes import Number, add_product, settle, times_i
from heisenrho.runtime.states import ground
from heisenrho.runtime.states.forms import ON_AXIS, LaneKernels, LaneOmega

# The functions in the integral equations have their poles at least this far from the imaginary axis.
STRIP = 0.5
_TABLES = np.dtype(
    [
        ("half_width", "f8"),
        *((name, "i8") for name in ("ground", "rank", "orders", "signs", "coefficients", "highest", "sizes")),
    ]
)
_tables_at = record_at(_TABLES)


@kernel
def _prepare_imaginary(address: int, mu: Number, shift: Number, own: Cells) -> None:
    """own = the size of the terms, then each f, then each T_k."""
    tables = _tables_at(address)
    chebyshev, sizes = own[1 + tables.rank :], floats_at(tables.sizes)
    chebyshev[0], chebyshev[1] = one_of(own), settle((mu + shift) / tables.half_width)
    for k in range(2, tables.orders):
        chebyshev[k] = settle(2 * chebyshev[1] * chebyshev[k - 1] - chebyshev[k - 2])
    size = abs(mu) * 0
    for k in range(tables.orders):
        size = size + sizes[k] * (1 + abs(chebyshev[k]))
    own[0] = size
    for r in range(tables.rank):
        total, row = one_of(own) * 0, floats_at(tables.coefficients + 8 * r * tables.orders)
        for k in range(indices_at(tables.highest)[r], -1, -2):  # each f is even or odd
            total = add_product(total, row[k], chebyshev[k])
        own[1 + r] = total


@kernel
def _prepare(address: int, lam: Number, shift: Number, own: Cells) -> None:
    _prepare_imaginary(address, -times_i(lam), -times_i(shift), own)


@kernel
def _corrected(address: int, value: Number, noise: Number, factor: Number, first: Cells, second: Cells) -> Number:
    tables, total = _tables_at(address), factor * 0
    for r in range(tables.rank - 1, -1, -1):
        total = add_product(total, floats_at(tables.signs)[r] * first[1 + r], second[1 + r])
    return value - factor * total, noise + abs(factor) * (abs(first[0]) + abs(second[0]))


@kernel
def _imaginary_omega(address: int, t: Number, first: Cells, second: Cells) -> tuple[Number, Number]:
    value, noise = ground.imaginary_omega(_tables_at(address).ground, t, first, second)
    return _corrected(address, value, noise, 1 + t * t, first, second)


@kernel
def _omega(address: int, x: Number, first: Cells, second: Cells) -> tuple[Number, Number]:
    value, noise = ground.general_omega(_tables_at(address).ground, x, first, second)
    return _corrected(address, value, noise, 1 - x * x, first, second)


KERNELS = (
    LaneKernels("a thermal state", IMAGINARY, _prepare_imaginary, _imaginary_omega),
    LaneKernels("a thermal state", COMPLEX, _prepare, _omega),
)


def thermal_lanes(ground: LaneOmega, half_width: float, signs: np.ndarray, coefficients: np.ndarray) -> LaneOmega:
    rank, orders = coefficients.shape
    # What the rounding of T_k, which grows with k, can do to the sum over r.
    sizes = (1 + np.arange(orders)) * (np.abs(coefficients).sum(axis=1) @ np.abs(coefficients))
    tables = Record(
        _TABLES,
        keep=ground,
        half_width=half_width,
        ground=ground.tables.address,
        rank=rank,
        orders=orders,
        signs=signs.astype(float),
        coefficients=coefficients,
        highest=np.array([np.flatnonzero(row).max(initial=0) for row in coefficients], np.int32),
        sizes=sizes,
    )
    return LaneOmega(tables, KERNELS, site_cells=3 + rank + orders, domain=ON_AXIS, strip=STRIP)
