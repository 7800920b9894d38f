"""ω of the infinite chain's ground state, in lanes of up to three limbs.

These kernels sum any series of the form that `SeriesTables` gives; all its numbers come from the generated module.
Each returns ω and its absolute error in rounding units.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from heisenrho.runtime.circuit.tables import OmegaSeries, SeriesTables
from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.numbers.cells import Cells
from heisenrho.runtime.numbers.constants import Weights, record_at, split, wide_weights_at
from heisenrho.runtime.numbers.kinds import COMPLEX, IMAGINARY, REAL
from heisenrho.runtime.numbers.lanes import Number, add_product, limbs_of, settle
from heisenrho.runtime.numbers.lanewise import (
    imaginary_part,
    larger,
    largest_lane,
    nearest_integer,
    real_part,
    where_less,
)
from heisenrho.runtime.states.forms import KNOWN_POLES, LaneKernels, LaneOmega, StateOmega, of_balls

# These two are for each limb. Past the second, in |Im x|, the poles on the real axis add less than x² · 1e-32^limbs.
ASYMPTOTIC_FROM, POLES_FELT_TO = 16.0, 24.0
# Past this t the polynomials in t² could overflow, and are evaluated in 1/t².
INVERT_FROM = 1000.0

_TABLES = np.dtype([
    ("constants", "i8"),  # the constant and the scale
    ("root", "i8"),
    ("first_pole", "i8"),
    *((name, "i8") for name in OmegaSeries._fields),
    ("accelerated_terms", "i8"),
    ("asymptotic_terms", "i8"),
    ("degree", "i8"),  # of the ratio on the imaginary axis
    ("wide", "i8"),  # these tables again, for three limbs
])  # fmt: skip
_tables_at = record_at(_TABLES)


@kernel
def _tables_for(address: int, x: Number) -> Any:
    """Three limbs have series of their own, with more terms."""
    return _tables_at(_tables_at(address).wide if limbs_of(x) == 3 else address)


@kernel
def _prepare(address: int, lam: Number, shift: Number, own: Cells) -> None:
    """Nothing depends on a single λ."""


@kernel
def _ratio(tables: Any, z: Number, first: int, stride: int) -> Number:
    numerator, denominator = wide_weights_at(tables.imaginary_numerator), wide_weights_at(tables.imaginary_denominator)
    zero = z * 0
    top, bottom = zero + numerator[first], zero + denominator[first]
    for k in range(1, tables.degree + 1):
        top = add_product(numerator[first + stride * k], top, z)
        bottom = add_product(denominator[first + stride * k], bottom, z)
    return top / bottom


@kernel
def imaginary_omega(address: int, t: Number, first: Cells, second: Cells) -> tuple[Number, Number]:
    """ω(it) for real t."""
    tables, z = _tables_for(address, t), settle(t * t)
    value = _ratio(tables, z, tables.degree, -1)
    if largest_lane(abs(t)) >= INVERT_FROM:
        value = where_less(abs(t), INVERT_FROM, value, _ratio(tables, 1 / z, 0, 1))
    return value, 4 * abs(value)


@kernel
def _alternating_sum(tables: Any, x2: Number, first: int, accelerated_from: int, power: int) -> Number:
    """Σ_{k≥first} (−1)^k k^power/(x² − k²). Acceleration must start beyond Re x."""
    weights, total = wide_weights_at(tables.acceleration), x2 * 0
    for k in range(first, accelerated_from + tables.accelerated_terms):
        term = (1 - 2 * (k & 1)) * (k if power else 1) / (x2 - k * k)
        total = total + term if k < accelerated_from else add_product(total, weights[k - accelerated_from], term)
    return total


@kernel
def _asymptotic_series(coefficients: Weights, terms: int, x2: Number) -> Number:
    inverse, total = 1 / x2, x2 * 0
    for k in range(terms - 1, -1, -1):
        total = add_product(coefficients[k], total, inverse)
    return total


@kernel
def general_omega(address: int, x: Number, first: Cells, second: Cells) -> tuple[Number, Number]:
    """ω(x) for real or complex x."""
    tables, limbs = _tables_for(address, x), limbs_of(x)
    far_from, felt_to = ASYMPTOTIC_FROM * limbs, POLES_FELT_TO * limbs
    constant, scale = wide_weights_at(tables.constants)[0], wide_weights_at(tables.constants)[1]
    x = where_less(real_part(x), 0.0, -x, x)
    size, nearest, x2 = abs(x), nearest_integer(x), settle(x * x)
    factor = scale * (x2 - tables.root**2)

    beyond = int(largest_lane(where_less(size, far_from, nearest, 0.0))) + tables.first_pole
    value = factor * (2 * _alternating_sum(tables, x2, tables.first_pole, beyond, 1)) + constant
    noise = 2 * abs(factor) + 2

    if largest_lane(size) >= far_from:
        # The series misses the poles, π/sin πx, which is summed at z = x − (the nearest integer).
        z = settle(x - nearest)
        parity = 1 - 2 * abs(nearest - 2 * nearest_integer(nearest / 2))
        poles = factor * parity * (1 / z + 2 * z * _alternating_sum(tables, z * z, 1, 2, 0))
        height = abs(imaginary_part(x))
        far = _asymptotic_series(wide_weights_at(tables.asymptotic), tables.asymptotic_terms, x2)
        value = where_less(size, far_from, value, far + where_less(height, felt_to, poles, 0.0))
        noise = where_less(height, felt_to, noise, noise * 1e-16**limbs)

    # Near a pole, the rounding of x² counts for more.
    return value, noise + abs(value) * (2 + size / abs(x - larger(nearest, float(tables.first_pole))))


KERNELS = (
    LaneKernels("the ground state", IMAGINARY, _prepare, imaginary_omega, limbs=(1, 2, 3)),
    LaneKernels("the ground state", REAL, _prepare, general_omega),
    LaneKernels("the ground state", COMPLEX, _prepare, general_omega),
)


def _record(omega: SeriesTables, first_pole: int, limbs: int, wide: Record | None) -> Record:
    series = omega.series[limbs]
    return Record(
        _TABLES,
        keep=wide,
        wide=wide.address if wide else 0,
        constants=np.array([split(omega.constant, 3), split(omega.scale, 3)]),
        root=omega.root,
        first_pole=first_pole,
        accelerated_terms=len(series.acceleration),
        asymptotic_terms=len(series.asymptotic),
        degree=len(series.imaginary_denominator) - 1,
        **{name: np.array([(*number, 0.0)[:3] for number in numbers]) for name, numbers in series._asdict().items()},
    )


def ground_omega(omega: SeriesTables, first_pole: int, on_ball: Callable[[Any], Any]) -> StateOmega:
    """Of one generated module, which has the ball form as code."""
    wide = _record(omega, first_pole, 3, wide=None)
    lanes = LaneOmega(_record(omega, first_pole, 2, wide), KERNELS, site_cells=0, domain=KNOWN_POLES)
    return StateOmega(of_balls(lambda a, b: on_ball(a - b)), lanes, series=on_ball)
