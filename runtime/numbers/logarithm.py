"""The complex logarithm for kernels. Lanes take it from the series of atanh and atan, in any number of limbs."""

from typing import Any

import numpy as np
from flint import acb, arb
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from heisenrho.runtime.jit.kernels import KERNEL_OPTIONS, kernel, out_of_line
from heisenrho.runtime.numbers.balls import as_limbs, working_precision
from heisenrho.runtime.numbers.constants import widest_weights_at
from heisenrho.runtime.numbers.lanes import MOST_LIMBS, Lanes, Number, add_product, limbs_of, pack, settle, unpack
from heisenrho.runtime.numbers.lanewise import imaginary_part, nearest_integer, real_part, where_less
from heisenrho.runtime.numbers.parts import complex_of, conjugate, imaginary_of, is_ball, real_of, squared_modulus
from heisenrho.runtime.numbers.running_errors import RunningErrors, error_of, tracked, value_of

# Both series have arguments below 0.172, so each term gains five bits.
TERMS_A_LIMB = 11
ROUNDINGS = 8  # that a logarithm costs
# Where the constants lie: ln 2, π/4, atan(1/3) and atan(2/3), and then 1/(2k + 1).
LOG_2, EIGHTH_TURN, ARCTANGENTS, INVERSE_ODDS = 0, 1, 2, 4
with working_precision(256):
    _values = [arb.const_log2(), arb.pi() / 4, (arb(1) / 3).atan(), (arb(2) / 3).atan()]
    _values += [arb(1) / (2 * k + 1) for k in range(TERMS_A_LIMB * MOST_LIMBS)]
    _CONSTANTS = np.array([as_limbs(value, MOST_LIMBS) for value in _values])

_logs = np.frompyfunc(lambda z: acb(z).log(), 1, 1)


def log_change(z: Number, change: Number) -> Number:
    """ln(z + change) − ln z, each on the principal branch. A small change keeps its digits, except on balls."""
    if is_ball(z):
        return _logs(z + change) - _logs(z)
    ratio, rough = change / z, np.log(z + change) - np.log(z)
    small = np.log1p(ratio.real * (2 + ratio.real) + ratio.imag**2) / 2 + 1j * np.angle(1 + ratio)
    return np.where(abs(rough) < 0.5, small, rough)


@intrinsic
def _binary_exponent(typing: Any, x: Lanes) -> Any:
    """For a positive estimate: the largest integer e with 2^e ≤ x, and 2^e."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        integers = ir.VectorType(ir.IntType(64), x.width)
        shift, bias = (ir.Constant(integers, [value] * x.width) for value in (52, 1023))
        biased = builder.lshr(builder.bitcast(unpack(context, builder, x, values[0], x)[0][0], integers), shift)
        both = (
            builder.sitofp(builder.sub(biased, bias), x.vector),
            builder.bitcast(builder.shl(biased, shift), x.vector),
        )
        return context.make_tuple(builder, signature.return_type, [pack(builder, x, ((each,),)) for each in both])

    return types.UniTuple(x, 2)(x), lower


@kernel
def _rough_angle(z: Number) -> Number:
    """In turns, to within an eighth."""
    size = where_less(real_part(z), 0.0, 0.375, 0.125)
    return where_less(imaginary_part(z), 0.0, -size, size)


@kernel
def _reduced_angle(x: Number, y: Number) -> tuple[Number, Number]:
    """The angle of x + iy as a known one, up to whole turns, and the small tangent of the rest."""
    constants, zero = widest_weights_at(_CONSTANTS.ctypes.data), 0 * x
    across, up = abs(x), abs(y)
    quarters = where_less(across, up, 1.0, 0.0)
    x, y = where_less(across, up, y, x), where_less(across, up, -x, y)
    quarters = quarters + where_less(real_part(x), 0.0, 2.0, 0.0)
    thirds = nearest_integer(3 * real_part(y) / real_part(x))
    known = where_less(abs(thirds), 1.5, zero + constants[ARCTANGENTS], zero + constants[ARCTANGENTS + 1])
    known = where_less(abs(thirds), 2.5, known, zero + constants[EIGHTH_TURN])
    known = where_less(abs(thirds), 0.5, zero, where_less(thirds, 0.0, -known, known))
    return (zero + 2 * quarters) * constants[EIGHTH_TURN] + known, (3 * y - thirds * x) / (3 * x + thirds * y)


@overload(log_change, jit_options=KERNEL_OPTIONS, strict=False)
def _log_change_in_lanes(z: Any, change: Any) -> Any:
    def in_lanes(z: Number, change: Number) -> Number:
        out_of_line()
        constants, after = widest_weights_at(_CONSTANTS.ctypes.data), settle(z + change)
        # (z + change)/z is (square + mixed)/square, and its squared modulus is 1 + growth/square.
        square, mixed = squared_modulus(z), change * conjugate(z)
        growth, new_square, zero = real_of(change * conjugate(z + after)), squared_modulus(after), 0 * square
        doublings, power = _binary_exponent(2**0.5 * real_part(new_square) / real_part(square))
        excess = where_less(abs(doublings), 0.5, growth, new_square - power * square)
        u = settle(excess / (new_square + power * square))
        known, v = _reduced_angle(settle(real_of(after * conjugate(z))), settle(imaginary_of(mixed)))
        turns = nearest_integer(_rough_angle(after) - _rough_angle(z) - (real_part(known) + real_part(v)) / (2 * np.pi))
        u_squared, v_squared, atanh, atan = u * u, -v * v, zero, zero
        for k in range(TERMS_A_LIMB * limbs_of(u) - 1, -1, -1):
            term = zero + constants[INVERSE_ODDS + k]
            atanh, atan = add_product(term, atanh, u_squared), add_product(term, atan, v_squared)
        angle = settle((zero + 8 * turns) * constants[EIGHTH_TURN] + known)
        return complex_of((zero + 0.5 * doublings) * constants[LOG_2] + u * atanh, angle + v * atan)

    def with_running_error(z: Number, change: Number) -> Number:
        base, step = value_of(z), value_of(change)
        value, after = settle(log_change(base, step)), abs(base + step)
        inherited = (error_of(change) + error_of(z) * abs(step) / abs(base)) / after
        return tracked(value, inherited + ROUNDINGS * (abs(value) + abs(step) / after))

    return with_running_error if isinstance(z, RunningErrors) else in_lanes
