"""ω of the infinite chain's ground state: in double-double lanes, and on balls.

    ω(x) = ω(1) + scale · (x² − 1) · Σ_{k≥2} (−1)^k 2k/(x² − k²)

The generator derives every table, and the two rationals, from the definition in formulas.py. Each
kernel returns ω and its absolute error in rounding units.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from heisenrho.runtime.kernels import kernel
from heisenrho.runtime.numbers.cells import Cells
from heisenrho.runtime.numbers.constants import Weights, record_at, split, weights_at
from heisenrho.runtime.numbers.lanes import Number, add_product, settle
from heisenrho.runtime.numbers.lanewise import (
    imaginary_part,
    larger,
    largest_lane,
    nearest_integer,
    real_part,
    where_less,
)
from heisenrho.runtime.records import Record

ASYMPTOTIC_FROM = 32.0
# Past this |Im x| the poles on the real axis add less than x² · 1e-64.
POLES_FELT_TO = 48.0
# Past this t the polynomials in t² could overflow, and are evaluated in 1/t².
INVERT_FROM = 1000.0

_SERIES = ("acceleration", "asymptotic", "imaginary_numerator", "imaginary_denominator")
_TABLES = np.dtype(
    [(name, "i8") for name in ("constants", *_SERIES, "accelerated_terms", "asymptotic_terms", "degree")]
)
_tables_at = record_at(_TABLES)


@kernel
def prepare(address: int, lam: Number, shift: Number, own: Cells) -> None:
    """Nothing depends on a single λ."""


@kernel
def _ratio(tables: Any, z: Number, first: int, step: int) -> Number:
    numerator, denominator = weights_at(tables.imaginary_numerator), weights_at(tables.imaginary_denominator)
    zero = z * 0
    top, bottom = zero + numerator[first], zero + denominator[first]
    for k in range(1, tables.degree + 1):
        top = add_product(numerator[first + step * k], top, z)
        bottom = add_product(denominator[first + step * k], bottom, z)
    return top / bottom


@kernel
def imaginary_omega(address: int, t: Number, first: Cells, second: Cells) -> tuple[Number, Number]:
    """ω(it) for real t."""
    tables, z = _tables_at(address), settle(t * t)
    value = _ratio(tables, z, tables.degree, -1)
    if largest_lane(abs(t)) >= INVERT_FROM:
        value = where_less(abs(t), INVERT_FROM, value, _ratio(tables, 1 / z, 0, 1))
    return value, 4 * abs(value)


@kernel
def _alternating_sum(tables: Any, x2: Number, first: int, accelerated_from: int, power: int) -> Number:
    """Σ_{k≥first} (−1)^k k^power/(x² − k²). Acceleration must start beyond Re x."""
    weights, total = weights_at(tables.acceleration), x2 * 0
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
    tables = _tables_at(address)
    at_one, scale = weights_at(tables.constants)[0], weights_at(tables.constants)[1]
    x = where_less(real_part(x), 0.0, -x, x)
    size, nearest, x2 = abs(x), nearest_integer(x), settle(x * x)
    factor = scale * (x2 - 1)

    beyond = int(largest_lane(where_less(size, ASYMPTOTIC_FROM, nearest, 0.0))) + 2
    value = factor * (2 * _alternating_sum(tables, x2, 2, beyond, 1)) + at_one
    noise = 2 * abs(factor) + 2

    if largest_lane(size) >= ASYMPTOTIC_FROM:
        # The series misses the poles, π/sin πx, which is summed at z = x − (the nearest integer).
        z = settle(x - nearest)
        parity = 1 - 2 * abs(nearest - 2 * nearest_integer(nearest / 2))
        poles = factor * parity * (1 / z + 2 * z * _alternating_sum(tables, z * z, 1, 2, 0))
        height = abs(imaginary_part(x))
        far = _asymptotic_series(weights_at(tables.asymptotic), tables.asymptotic_terms, x2)
        value = where_less(size, ASYMPTOTIC_FROM, value, far + where_less(height, POLES_FELT_TO, poles, 0.0))
        noise = where_less(height, POLES_FELT_TO, noise, noise * 1e-32)

    # Near a pole, the rounding of x² counts for more.
    return value, noise + abs(value) * (2 + size / abs(x - larger(nearest, 2.0)))


class GroundOmega:
    """The tables of one generated module, for the kernels above and for balls."""

    def __init__(self, tables: dict[str, Any]) -> None:
        self.at_one, self.scale = Fraction(tables["at_one"]), Fraction(tables["scale"])
        self.record = Record(
            _TABLES,
            constants=np.array([split(self.at_one), split(self.scale)]),
            accelerated_terms=len(tables["acceleration"]),
            asymptotic_terms=len(tables["asymptotic"]),
            degree=len(tables["imaginary_denominator"]) - 1,
            **{name: np.array(tables[name]) for name in _SERIES},
        )

    def ball(self, x: Any) -> Any:
        """ω on a complex ball, by β(z) = Σ_{k≥0} (−1)^k/(z + k) = (ψ((z + 1)/2) − ψ(z/2))/2."""
        betas = sum(((z + 1) / 2).digamma() - (z / 2).digamma() for z in (2 + x, 2 - x)) / 2
        series = (1 - x * x) * betas * self.scale.numerator / self.scale.denominator
        return (series * self.at_one.denominator + self.at_one.numerator) / self.at_one.denominator
