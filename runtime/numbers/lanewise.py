"""What compiled code needs of lanes beyond arithmetic: sizes, rounding and choices, lane by lane.

Estimates are real float64 lanes. `abs` and `larger` also work on numpy arrays in the interpreter.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, overload, type_callable

from heisenrho.runtime.jit.kernels import KERNEL_OPTIONS
from heisenrho.runtime.numbers.arithmetic import call_llvm, filled
from heisenrho.runtime.numbers.lanes import Lanes, Number, common_lanes, pack, unpack


def _estimate(formula: Callable[[ir.IRBuilder, list[ir.Value]], ir.Value]) -> Any:
    def define(typing: Any, x: Lanes) -> Any:
        result = Lanes(x.width, 1, 1)

        def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
            parts = [reduce(builder.fadd, limbs) for limbs in unpack(context, builder, x, values[0], x)]
            return pack(builder, result, ((formula(builder, parts),),))

        return result(x), lower

    define.__name__ = formula.__name__
    return intrinsic(define)


@_estimate
def real_part(builder: ir.IRBuilder, x: list[ir.Value]) -> ir.Value:
    return x[0]


@_estimate
def imaginary_part(builder: ir.IRBuilder, x: list[ir.Value]) -> ir.Value:
    return x[1] if len(x) > 1 else filled(x[0].type, 0.0)


@_estimate
def nearest_integer(builder: ir.IRBuilder, x: list[ir.Value]) -> ir.Value:
    return call_llvm(builder, "rint", x[0])


@_estimate
def square_root(builder: ir.IRBuilder, x: list[ir.Value]) -> ir.Value:
    return call_llvm(builder, "sqrt", x[0])


@_estimate
def _modulus(builder: ir.IRBuilder, x: list[ir.Value]) -> ir.Value:
    if len(x) == 1:
        return call_llvm(builder, "fabs", x[0])
    return call_llvm(builder, "sqrt", builder.fadd(*(builder.fmul(part, part) for part in x)))


def where_less(a: Number, b: Number, then: Number, otherwise: Number) -> Number:
    """`then` in the lanes where a < b, and `otherwise` in the rest. The interpreter takes single numbers."""
    return then if a < b else otherwise


type_callable(where_less)(lambda context: lambda a, b, then, otherwise: common_lanes(then, otherwise) or a)


@lower_builtin(where_less, *[types.Any] * 4)
def _lower_where_less(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
    result = signature.return_type
    left, right, *options = (unpack(context, builder, *pair, result) for pair in zip(signature.args, values))
    less = builder.fcmp_ordered("<", left[0][0], right[0][0])
    first, second = (unpack(context, builder, result, pack(builder, result, option), result) for option in options)
    chosen = (tuple(builder.select(less, *limbs) for limbs in zip(*parts)) for parts in zip(first, second))
    return pack(builder, result, tuple(chosen))


@intrinsic
def largest_lane(typing: Any, x: Lanes) -> Any:
    """The largest of an estimate's lanes, as a float; NaN is passed over."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        name = f"llvm.vector.reduce.fmax.v{x.width}f64"
        maximum = builder.module.declare_intrinsic(name, fnty=ir.FunctionType(ir.DoubleType(), [x.vector]))
        return builder.call(maximum, [builder.extract_value(values[0], 0)])

    return types.float64(x), lower


def larger(a: Number, b: Number) -> Number:
    return np.maximum(a, b)


@overload(larger, jit_options=KERNEL_OPTIONS, strict=False)
def _larger(a: Any, b: Any) -> Any:
    return lambda a, b: where_less(a, b, b, a)


@overload(abs, jit_options=KERNEL_OPTIONS, strict=False)
def _abs(x: Any) -> Any:
    return (lambda x: _modulus(x)) if isinstance(x, Lanes) else None
