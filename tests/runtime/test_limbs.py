"""The arithmetic of lanes, and the running bound on its errors, against exact fractions."""

from fractions import Fraction
from functools import cache

import numba
import numpy as np
import pytest

from heisenrho.runtime.numbers.cells import cells_of
from heisenrho.runtime.numbers.lanes import Lanes, add_product, settle
from heisenrho.runtime.numbers.running_errors import RunningErrors

WIDTH, COUNT = 4, 50
exact = np.vectorize(Fraction, otypes=[object])


def aligned(values):
    memory = np.empty(values.size + 8)
    start = -memory.ctypes.data // 8 % 8
    memory[start : start + values.size] = values.ravel()
    return memory[start : start + values.size]


def operations(a, b, c):
    return a + b, a - b, a * b, add_product(c, a, b), a / b, 3 * a - 1, settle(a * b + c)


def cancelling(a, b, c):
    """The last two have lost most of their digits, or all."""
    square = (a + b) * (a + b)
    return (
        square,
        add_product(c, a, b),
        a / b,
        c / square,
        a * b * c,
        square - a * a,
        square - a * a - 2 * a * b - b * b,
    )


@cache
def compiled(function, lanes):
    view, inner = cells_of(lanes), numba.njit(function)

    @numba.njit
    def run(given, found):
        inputs, outputs = view(given), view(found)
        for row in range(COUNT):
            for k, value in enumerate(inner(inputs[3 * row], inputs[3 * row + 1], inputs[3 * row + 2])):
                outputs[7 * row + k] = value

    return run


def in_lanes(function, lanes, given):
    """Arrays have the axes (row, operand or result, part, limb, lane)."""
    found = aligned(np.zeros((COUNT, 7, *given.shape[2:])))
    compiled(function, lanes)(aligned(given), found)
    return found.reshape(COUNT, 7, *given.shape[2:])


class Complex:
    def __init__(self, real, imag=0):
        self.real, self.imag = real, imag

    def __add__(self, other):
        return Complex(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other):
        return self + -1 * other

    def __mul__(self, other):
        return Complex(self.real * other.real - self.imag * other.imag, self.real * other.imag + self.imag * other.real)

    __rmul__ = __mul__

    def __truediv__(self, other):
        norm = other.real**2 + other.imag**2
        return self * Complex(other.real / norm, -other.imag / norm)

    def size(self):
        return (abs(self.real) + abs(self.imag)).astype(float)


def numbers(limbs):
    return [Complex(*each) for each in np.moveaxis(exact(limbs).sum(axis=3), 0, 2)]


@pytest.mark.parametrize("parts", [1, 2])
@pytest.mark.parametrize("limbs", [1, 2, 3])
def test_each_operation_rounds_in_its_last_limb(limbs, parts):
    rng = np.random.default_rng(limbs)
    given = rng.uniform(0.5, 1, (COUNT, 3, parts, limbs, WIDTH)) * rng.choice([-1, 1], (COUNT, 3, parts, limbs, WIDTH))
    given *= 2.0 ** rng.integers(-30, 30, (COUNT, 3, 1, 1, WIDTH)) * 2.0 ** (-54 * np.arange(limbs))[:, None]
    a, b, c = numbers(given)
    (x, y, z), found = (each.size() for each in (a, b, c)), in_lanes(operations, Lanes(WIDTH, limbs, parts), given)
    terms = x + y, x + y, x * y, x * y + z, x / y, 3 * x + 1, x * y + z
    for value, expected, size in zip(numbers(found), operations(a, b, c), terms, strict=True):
        assert ((value - expected).size() <= 16 * 2.0 ** (-53 * limbs) * size).all()
    settled = np.abs(found[:, -1])
    assert (settled[:, :, 1:] <= 2.0**-52 * settled[:, :, :-1]).all()


def test_running_errors_bound_those_of_every_arithmetic_and_are_not_far_above_them():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(COUNT, 3, 1, 1, WIDTH)) * 2.0 ** rng.integers(-20, 20, (COUNT, 3, 1, 1, WIDTH))
    with_errors = in_lanes(cancelling, RunningErrors(WIDTH), np.concatenate([values, 0 * values], axis=2))
    bounds, expected = np.moveaxis(with_errors[:, :, 1, 0], 1, 0), cancelling(*numbers(values))
    for limbs in (1, 2, 3):
        given = np.concatenate([values, *[0 * values] * (limbs - 1)], axis=3)
        found = numbers(in_lanes(cancelling, Lanes(WIDTH, limbs, 1), given))
        shares = np.array([(a - b).size() for a, b in zip(found, expected)]) / bounds * 2.0 ** (53 * limbs)
        assert shares.max() <= 4**limbs / 2
        assert limbs > 1 or shares.max(axis=(1, 2)).min() > 0.02
