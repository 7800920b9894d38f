"""The inputs of an anisotropic circuit for the infinite chain, in lanes. `integrals` has the formula and the names.

The chain enters through one number, η², which each lane may shift. All else is a power series in it, so the same code
serves on both sides of Δ = 1, and a new Δ needs no new tables.
"""

from functools import cache

import numpy as np

from heisenrho.runtime.circuit.anisotropic import (
    COSH,
    FIRST_INVERSE,
    FIRST_MULTIPLE,
    HALF_COSH,
    HALF_SINH,
    MULTIPLES,
    OMEGA,
    OMEGA_PRIME,
    PER_PAIR,
    SINH,
    doubled,
    fill_constants,
)
from heisenrho.runtime.jit.kernels import kernel, out_of_line
from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.numbers.balls import as_limbs, working_precision
from heisenrho.runtime.numbers.cells import Cells, one_of
from heisenrho.runtime.numbers.constants import record_at, wide_weights_at
from heisenrho.runtime.numbers.lanes import Number, add_product, limbs_of, settle
from heisenrho.runtime.numbers.lanewise import larger, largest_lane, square_root, where_less
from heisenrho.runtime.numbers.running_errors import error_of, with_error
from heisenrho.runtime.states.anisotropic.integrals import Triple, omegas_from_sums, rule_for
from heisenrho.runtime.states.forms import InputKernels

RULES = (rule_for(106), rule_for(152))  # for two and for three limbs
_TABLES = np.dtype([("eta_squared", "i8"), *((name, "i8", len(RULES)) for name in ("per_unit", "count", "weights"))])
_tables_at = record_at(_TABLES)

TERMS_A_LIMB = 7  # of the series of sin and cos, up to an angle of 1
# Past these, an angle has lost too many digits, and powers of a bracket could underflow in the circuit.
LARGEST_ANGLE, LARGEST_HALF_BRACKET = 2.0**30, 1e6
# In rounding units: what the sums and recurrences cost, and what the doublings cost for each radian of an angle.
LEAST_ERROR, ERROR_A_RADIAN = 8, 4
SCRATCH_A_PAIR = 6


@kernel
def _sine_and_cosine(eta_squared: Number, t: Number) -> tuple[Number, Number]:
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
def _angle_error(eta_squared: Number, t: Number) -> Number:
    """Of `_sine_and_cosine` in rounding units, relative to the size that its results have away from their zeros."""
    angle = square_root(abs(eta_squared)) * abs(t)
    return where_less(angle, LARGEST_ANGLE, LEAST_ERROR + ERROR_A_RADIAN * angle, np.inf)


@kernel
def _sine_error(eta_squared: Number, t: Number, sine: Number) -> Number:
    """Relative to (sin ηt)/η itself."""
    return _angle_error(eta_squared, t) + ERROR_A_RADIAN * abs(t) / abs(sine)


@kernel
def _off_by(relative_error: Number, value: Number) -> Number:
    return with_error(value, relative_error * abs(value))


@kernel
def _add_up_nodes(
    address: int, eta_squared: Number, scale: Number, constants: Triple, brackets: Cells, pairs: int, sums: Cells
) -> None:
    """The three sums of each pair, whose S(t) is given. S is `scale` times (sin ηt)/η."""
    tables, rule, one, (_, sigma, g) = _tables_at(address), limbs_of(scale) - 2, one_of(sums), constants
    parts = sums[3 * pairs :]  # with these, Q = (1 + 2gX) + g·a · (2 − 4σX) + (gX − g·a)²
    for pair in range(pairs):
        square = brackets[pair] * brackets[pair]
        parts[3 * pair], parts[3 * pair + 1] = settle(1 + 2 * g * square), settle(2 - 4 * sigma * square)
        parts[3 * pair + 2] = settle(g * square)
        sums[3 * pair] = sums[3 * pair + 1] = sums[3 * pair + 2] = 0 * one

    sinh, cosh = _sine_and_cosine(eta_squared, one / (2 * tables.per_unit[rule]))
    sinh = settle(scale * sinh)
    step_sinh, step_cosh = doubled(-1, sigma, sinh, cosh)
    weights, turn = wide_weights_at(tables.weights[rule]), settle(sigma * step_sinh)
    for node in range(tables.count[rule]):
        a = settle(sinh * sinh)
        g_a, weight = settle(g * a), one * weights[2 * node]
        weight_a, weight_b = weight * a, weights[2 * node + 1] * (sinh * cosh)
        for at in range(0, 3 * pairs, 3):
            gap = parts[at + 2] - g_a
            inverse = 1 / add_product(add_product(parts[at], g_a, parts[at + 1]), gap, gap)
            sums[at] = add_product(sums[at], weight, inverse)
            sums[at + 1] = add_product(sums[at + 1], weight_a, inverse)
            sums[at + 2] = add_product(sums[at + 2], weight_b, inverse)
        sinh, cosh = settle(sinh * step_cosh + cosh * step_sinh), settle(cosh * step_cosh - sinh * turn)


@kernel
def _bound_constants(error: Number, constants: Cells, inexact: Cells) -> None:
    """A multiple of η is a sum of terms of size 1 at least, however small it is."""
    inexact[0], inexact[1] = _off_by(2 * error, constants[0]), _off_by(2 * error, constants[1])
    for k in range(MULTIPLES):
        for cell in (FIRST_MULTIPLE + 2 * k, FIRST_MULTIPLE + 2 * k + 1):
            inexact[cell] = with_error(constants[cell], k * LEAST_ERROR * larger(abs(constants[cell]), 1.0))
        inverse, of_bracket = constants[FIRST_INVERSE + k], error_of(inexact[FIRST_MULTIPLE + 2 * k + 1])
        inexact[FIRST_INVERSE + k] = _off_by(of_bracket * abs(inverse), inverse)


@kernel
def _fill_brackets(
    eta_squared: Number, scale: Number, scale_error: Number, t: Number, pairs: int, inputs: Cells, inexact: Cells
) -> None:
    """[x/2] and cosh(ηx/2), of the pair whose cells come first."""
    sine, cosine = _sine_and_cosine(eta_squared, 0.5 * t)
    inputs[HALF_SINH * pairs], inputs[HALF_COSH * pairs] = settle(scale * sine), cosine
    sine_error = where_less(abs(scale * sine), LARGEST_HALF_BRACKET, _sine_error(eta_squared, 0.5 * t, sine), np.inf)
    inexact[HALF_SINH * pairs] = _off_by(scale_error + sine_error, inputs[HALF_SINH * pairs])
    inexact[HALF_COSH * pairs] = with_error(cosine, _angle_error(eta_squared, 0.5 * t) * larger(abs(cosine), 1.0))


@kernel
def _double_brackets(sigma: Number, pairs: int, cells: Cells) -> None:
    for pair in range(pairs):
        halves = cells[HALF_SINH * pairs + pair], cells[HALF_COSH * pairs + pair]
        cells[SINH * pairs + pair], cells[COSH * pairs + pair] = doubled(-1, sigma, *halves)


@kernel
def _fill_omegas(constants: Triple, sums: Triple, pairs: int, cells: Cells) -> None:
    """Of the pair whose cells come first."""
    omega, omega_prime = omegas_from_sums(constants, cells[SINH * pairs], cells[COSH * pairs], sums)
    cells[OMEGA * pairs], cells[OMEGA_PRIME * pairs] = settle(omega), settle(omega_prime)


@kernel
def _fill(
    address: int, sites: int, differences: Cells, shift: Number, inputs: Cells, inexact: Cells, sums: Cells
) -> None:
    """Each input is written twice: in full precision into `inputs`, and with its error into `inexact`."""
    tables, pairs, one = _tables_at(address), sites * (sites - 1) // 2, one_of(inputs)
    eta_squared = settle(shift + wide_weights_at(tables.eta_squared)[0])

    # What depends on Δ alone. It comes from η/2, so that σ and g keep their digits near Δ = ±1.
    half_sine, half_cosine = _sine_and_cosine(-eta_squared, 0.5 * one)
    sine, delta = doubled(1, eta_squared, half_sine, half_cosine)
    scale, sigma, g = 1 / sine, settle(eta_squared * sine * sine), settle(4 * half_cosine * half_cosine)
    scale_error, first_constant = _sine_error(eta_squared, one, sine), PER_PAIR * pairs
    fill_constants(delta, sigma, inputs[first_constant:])
    _bound_constants(scale_error, inputs[first_constant:], inexact[first_constant:])
    inexact_sigma, inexact_delta = inexact[first_constant], inexact[first_constant + FIRST_MULTIPLE + 2]
    inexact_constants = inexact_delta, inexact_sigma, _off_by(2 * scale_error, g)

    # The brackets of each pair.
    for pair in range(pairs):
        _fill_brackets(eta_squared, scale, scale_error, differences[pair], pairs, inputs[pair:], inexact[pair:])
    _double_brackets(sigma, pairs, inputs)
    _double_brackets(inexact_sigma, pairs, inexact)

    # Its ω and ω′.
    _add_up_nodes(address, eta_squared, scale, (delta, sigma, g), inputs[SINH * pairs :], pairs, sums)
    last_node = tables.count[limbs_of(one) - 2] / tables.per_unit[limbs_of(one) - 2]
    for pair in range(pairs):
        t, own = differences[pair], (settle(sums[3 * pair]), settle(sums[3 * pair + 1]), settle(sums[3 * pair + 2]))
        error = 2 * (scale_error + _angle_error(eta_squared, t))
        _fill_omegas((delta, sigma, g), own, pairs, inputs[pair:])
        inexact_sums = _off_by(error, own[0]), _off_by(error, own[1]), _off_by(error, own[2])
        _fill_omegas(inexact_constants, inexact_sums, pairs, inexact[pair:])
        # ω may be exponentially small at a large difference. There the rule's error is small only absolutely.
        floor = where_less(2 * abs(t), last_node, 0.0, abs(g))
        for cell in (OMEGA * pairs + pair, OMEGA_PRIME * pairs + pair):
            inexact[cell] = with_error(inputs[cell], error_of(inexact[cell]) + floor)


KERNELS = (InputKernels("the XXZ chain", _fill, SCRATCH_A_PAIR),)


@cache
def _weights() -> list[np.ndarray]:
    """For each rule, W and W·s at each node."""
    with working_precision(200):
        return [np.array([[as_limbs(w, 3), as_limbs(w * s, 3)] for s, w in rule.weighted_nodes()]) for rule in RULES]


def lane_tables(eta_squared: list[float]) -> Record:
    """η² has three limbs."""
    per_unit, count = zip(*RULES)
    addresses = [table.ctypes.data for table in _weights()]
    return Record(
        _TABLES, _weights(), eta_squared=np.array(eta_squared), per_unit=per_unit, count=count, weights=addresses
    )
