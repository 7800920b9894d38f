"""The brackets of imaginary x = it in real lanes, as S(t) = [it]/i and C(t) = cos ηt, each with its error.
Those of a real x are the same with −η² for η².

The chain enters through one number, η², which each lane may shift. All else is a power series in it, so the same code
serves on both sides of Δ = 1, and a new Δ needs no new tables.
"""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import arb

from heisenrho.runtime.circuit.trigonometric import (
    CONSTANTS,
    COSH,
    FIRST_INVERSE,
    FIRST_MULTIPLE,
    HALF_COSH,
    HALF_SINH,
    MULTIPLES,
    PER_PAIR,
    SINH,
    doubled,
    fill_constants,
)
from heisenrho.runtime.jit.kernels import kernel, out_of_line
from heisenrho.runtime.numbers.balls import as_limbs, working_precision
from heisenrho.runtime.numbers.cells import Cells, one_of
from heisenrho.runtime.numbers.constants import widest_weights_at
from heisenrho.runtime.numbers.lanes import MOST_LIMBS, Number, limbs_of, settle
from heisenrho.runtime.numbers.lanewise import larger, largest_lane, square_root, where_less
from heisenrho.runtime.numbers.running_errors import error_of, with_error
from heisenrho.runtime.states.anisotropic.brackets import Brackets
from heisenrho.runtime.states.forms import Block

TERMS_A_LIMB = 7  # of the series of sin and cos, up to an angle of 1
# Past these, an angle has lost too many digits, and powers of a bracket could underflow in the circuit.
# The second limit is on the product of [x/2] over the n²/4 pairs that can be far apart at once, or four at least.
LARGEST_ANGLE, LARGEST_PRODUCT = 2.0**30, 1e54
# In rounding units: what the sums and recurrences cost, and what the doublings cost for each radian of an angle.
LEAST_ERROR, ERROR_A_RADIAN = 8, 4


class Anisotropy(NamedTuple):
    """What depends on Δ alone, in each lane."""

    eta_squared: Number
    scale: Number  # η/sinh η
    scale_error: Number  # relative, in rounding units
    delta: Number
    sigma: Number  # Δ² − 1
    g: Number  # 2(Δ + 1), if Δ > −1


@kernel
def sine_and_cosine(eta_squared: Number, t: Number) -> tuple[Number, Number]:
    """(sin ηt)/η and cos ηt. The angle is halved until it is small, and the results are doubled back."""
    out_of_line()
    angle = square_root(abs(eta_squared)) * abs(t)
    angle, halvings = where_less(angle, LARGEST_ANGLE, angle, 0.0), 0 * abs(t)
    while largest_lane(angle) > 1:
        factor = where_less(-angle, -1.0, 0.5, 1.0)
        t, angle, halvings = t * factor, angle * factor, halvings + 2 * (1 - factor)

    square, one = settle(eta_squared * t * t), 0 * t + 1
    sine = cosine = one
    for k in range(2 * TERMS_A_LIMB * limbs_of(t), 0, -2):
        sine, cosine = 1 - square * sine / (k * (k + 1)), 1 - square * cosine / (k * (k - 1))
    sine, cosine = settle(sine * t), settle(cosine)

    for done in range(int(largest_lane(halvings))):
        twice_sine, twice_cosine = doubled(-1, eta_squared, sine, cosine)
        sine, cosine = (
            where_less(done, halvings, twice_sine, sine),
            where_less(done, halvings, twice_cosine, cosine),
        )
    return sine, cosine


@kernel
def angle_error(eta_squared: Number, t: Number) -> Number:
    """Of `sine_and_cosine` in rounding units, relative to the size that its results have away from their zeros."""
    angle = square_root(abs(eta_squared)) * abs(t)
    return where_less(angle, LARGEST_ANGLE, LEAST_ERROR + ERROR_A_RADIAN * angle, np.inf)


@kernel
def _sine_error(eta_squared: Number, t: Number, sine: Number) -> Number:
    """Relative to (sin ηt)/η itself."""
    return angle_error(eta_squared, t) + ERROR_A_RADIAN * abs(t) / abs(sine)


@kernel
def off_by(relative_error: Number, value: Number) -> Number:
    return with_error(value, relative_error * abs(value))


@kernel
def _bound_constants(error: Number, constants: Cells, inexact: Cells) -> None:
    """A multiple of η is a sum of terms of size 1 at least, however small it is."""
    inexact[0], inexact[1] = off_by(2 * error, constants[0]), off_by(2 * error, constants[1])
    for k in range(MULTIPLES):
        for cell in (FIRST_MULTIPLE + 2 * k, FIRST_MULTIPLE + 2 * k + 1):
            inexact[cell] = with_error(constants[cell], k * LEAST_ERROR * larger(abs(constants[cell]), 1.0))
        inverse, of_bracket = constants[FIRST_INVERSE + k], error_of(inexact[FIRST_MULTIPLE + 2 * k + 1])
        inexact[FIRST_INVERSE + k] = off_by(of_bracket * abs(inverse), inverse)


@kernel
def _fill_brackets(
    eta_squared: Number, scale: Number, scale_error: Number, t: Number, sites: int, inputs: Cells, inexact: Cells
) -> None:
    """[x/2] and cosh(ηx/2), of the pair whose cells come first."""
    pairs, largest = sites * (sites - 1) // 2, LARGEST_PRODUCT ** (1 / max(4, sites**2 // 4))
    sine, cosine = sine_and_cosine(eta_squared, 0.5 * t)
    inputs[HALF_SINH * pairs], inputs[HALF_COSH * pairs] = settle(scale * sine), cosine
    sine_error = where_less(abs(scale * sine), largest, _sine_error(eta_squared, 0.5 * t, sine), np.inf)
    inexact[HALF_SINH * pairs] = off_by(scale_error + sine_error, inputs[HALF_SINH * pairs])
    inexact[HALF_COSH * pairs] = with_error(cosine, angle_error(eta_squared, 0.5 * t) * larger(abs(cosine), 1.0))


@kernel
def _double_brackets(s: int, sigma: Number, pairs: int, cells: Cells) -> None:
    for pair in range(pairs):
        halves = cells[HALF_SINH * pairs + pair], cells[HALF_COSH * pairs + pair]
        cells[SINH * pairs + pair], cells[COSH * pairs + pair] = doubled(s, sigma, *halves)


@kernel
def on_axis(chain: Anisotropy, t: Number) -> tuple[Number, Number]:
    """S(t) and C(t)."""
    sine, cosine = sine_and_cosine(chain.eta_squared, t)
    return settle(chain.scale * sine), cosine


@kernel
def fill_all_but_omegas(eta_squared_at: int, block: Block, inputs: Cells, inexact: Cells) -> Anisotropy:
    """Each input is written twice: in full precision into `inputs`, and with its error into `inexact`. Any φ is 0."""
    pairs, one = block.sites * (block.sites - 1) // 2, one_of(inputs)
    table = widest_weights_at(eta_squared_at)
    eta_squared, sign = settle(block.shifts[block.sites] + table[0]), table[1]

    # What depends on Δ alone comes from η/2, so that σ and g keep their digits near Δ = ±1.
    half_sine, half_cosh = sine_and_cosine(-eta_squared, 0.5 * one)
    sine, delta = doubled(1, eta_squared, half_sine, half_cosh)
    delta = sign * delta
    scale, sigma, g = 1 / sine, settle(eta_squared * sine * sine), settle(4 * half_cosh * half_cosh)
    scale_error, first_constant = _sine_error(eta_squared, one, sine), PER_PAIR * pairs
    fill_constants(delta, sigma, inputs[first_constant:])
    _bound_constants(scale_error, inputs[first_constant:], inexact[first_constant:])

    for pair in range(pairs):
        x = block.differences[pair]
        _fill_brackets(-block.s * eta_squared, scale, scale_error, x, block.sites, inputs[pair:], inexact[pair:])
    _double_brackets(block.s, sigma, pairs, inputs)
    _double_brackets(block.s, inexact[first_constant], pairs, inexact)
    for phi in range(first_constant + CONSTANTS, block.input_cells):
        inputs[phi], inexact[phi] = 0.0, 0.0
    return Anisotropy(eta_squared, scale, scale_error, delta, sigma, g)


@lru_cache(64)
def eta_squared_table(delta: Fraction) -> np.ndarray:
    """η², and the sign of Δ/cosh η."""
    with working_precision(256):
        values = (Brackets(delta).eta ** 2).real, arb(1 if delta > -1 else -1)
        return np.array([as_limbs(value, MOST_LIMBS) for value in values])
