"""ω(a, b) = P(a, b)/Q(a, b) in complex lanes. The coefficients are data, so one compiled code serves all such ω."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import acb

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.numbers.balls import as_limbs
from heisenrho.runtime.numbers.cells import Cells, one_of
from heisenrho.runtime.numbers.constants import floats_at, record_at, wide_weights_at
from heisenrho.runtime.numbers.kinds import COMPLEX
from heisenrho.runtime.numbers.lanes import Number, add_product, settle, times_i
from heisenrho.runtime.states.forms import ANYWHERE, LaneKernels, LaneOmega

COEFFICIENT_BITS = 512
NUMERATOR, DENOMINATOR = range(2)
# Where Q cancels by more than this, its Taylor coefficients in float64 say nothing of its zeros.
MOST_CANCELLATION = 1e8
# Coefficients are indexed by (P or Q, power of a, power of b); `length` powers from 0.
_TABLES = np.dtype([(name, "i8") for name in ("length", "real", "imaginary", "sizes")])
_tables_at = record_at(_TABLES)


@kernel
def _prepare(address: int, lam: Number, shift: Number, own: Cells) -> None:
    own[0] = settle(lam + shift)


@kernel
def _polynomial(tables: Any, which: int, a: Number, b: Number, one: Number) -> tuple[Number, Number]:
    """Its value by Horner's rule, and the sum of the moduli of its terms."""
    real, imaginary, sizes = wide_weights_at(tables.real), wide_weights_at(tables.imaginary), floats_at(tables.sizes)
    size_of_a, size_of_b = abs(a), abs(b)
    value, size = 0 * one, 0 * size_of_a
    for i in range(tables.length - 1, -1, -1):
        row, row_size = 0 * one, 0 * size_of_a
        for j in range(tables.length - 1, -1, -1):
            at = (which * tables.length + i) * tables.length + j
            row = add_product(real[at] + times_i(one * imaginary[at]), row, b)
            row_size = sizes[at] + row_size * size_of_b
        value, size = add_product(row, value, a), row_size + size * size_of_a
    return settle(value), size


@kernel
def _omega(address: int, x: Number, first: Cells, second: Cells) -> tuple[Number, Number]:
    tables = _tables_at(address)
    top, top_size = _polynomial(tables, NUMERATOR, first[0], second[0], one_of(first))
    bottom, bottom_size = _polynomial(tables, DENOMINATOR, first[0], second[0], one_of(first))
    value = top / bottom
    return value, 4 * tables.length * (top_size + abs(value) * bottom_size) / abs(bottom)


@kernel
def _about(tables: Any, which: int, a: complex, b: complex) -> np.ndarray:
    """The polynomial's coefficients about (a, b), by repeated synthetic division."""
    length, real, imaginary = tables.length, floats_at(tables.real), floats_at(tables.imaginary)
    c = np.empty((length, length), np.complex128)
    for i in range(length):
        for j in range(length):
            at = 3 * ((which * length + i) * length + j)
            c[i, j] = complex(real[at], imaginary[at])
    for done in range(length):
        for k in range(length - 2, done - 1, -1):
            for other in range(length):
                c[k, other] += a * c[k + 1, other]
    for done in range(length):
        for k in range(length - 2, done - 1, -1):
            for other in range(length):
                c[other, k] += b * c[other, k + 1]
    return c


@kernel
def _outgrown_at(c: np.ndarray, size: float, speed_a: float, speed_b: float) -> float:
    """The least |z| at which the terms of one degree add up to `size`, as a and b move at these speeds."""
    length, reach = len(c), math.inf
    for degree in range(1, 2 * length - 1):
        total = 0.0
        for i in range(max(0, degree - length + 1), min(degree + 1, length)):
            total += abs(c[i, degree - i]) * speed_a**i * speed_b ** (degree - i)
        reach = min(reach, (size / total) ** (1 / degree))
    return reach


@kernel
def distance_to_poles(address: int, kind: int, lam: np.ndarray, direction: np.ndarray) -> float:
    """Within half of that |z| the terms of Q add up to less than its value, so it has no zero."""
    tables, reach = _tables_at(address), math.inf
    sizes = floats_at(tables.sizes + 8 * DENOMINATOR * tables.length**2)
    for i in range(len(lam)):
        for j in range(i + 1, len(lam)):
            top, bottom = _about(tables, NUMERATOR, lam[i], lam[j]), _about(tables, DENOMINATOR, lam[i], lam[j])
            uncancelled = 0.0
            for k in range(tables.length**2):
                uncancelled += sizes[k] * abs(lam[i]) ** (k // tables.length) * abs(lam[j]) ** (k % tables.length)
            if not uncancelled < MOST_CANCELLATION * abs(bottom[0, 0]):
                return 0.0
            speed_a, speed_b = abs(direction[i]), abs(direction[j])
            reach = min(reach, _outgrown_at(bottom, abs(bottom[0, 0]), speed_a, speed_b) / 2)
            reach = min(reach, _outgrown_at(top, max(abs(top[0, 0]), abs(bottom[0, 0])), speed_a, speed_b))
    return reach


KERNELS = (LaneKernels("a rational expression", COMPLEX, _prepare, _omega),)


def rational_lanes(numerator: Sequence[Sequence[acb]], denominator: Sequence[Sequence[acb]]) -> LaneOmega | None:
    """Both are square tables of one size. None if some coefficient is out of the range of floats, or is singular."""
    coefficients = [c for table in (numerator, denominator) for row in table for c in row]
    # A ball's radius counts as an error of the last of three limbs.
    sizes = np.array([float(c.abs_upper() + c.rad() * 2**160) for c in coefficients])
    if not all(size == 0 or 1e-100 < size < 1e100 for size in sizes):
        return None
    tables = Record(
        _TABLES,
        length=len(numerator),
        real=np.array([as_limbs(c.real, 3) for c in coefficients]),
        imaginary=np.array([as_limbs(c.imag, 3) for c in coefficients]),
        sizes=sizes,
    )
    return LaneOmega(tables, KERNELS, site_cells=1, domain=ANYWHERE, reach=distance_to_poles)
