"""`Lanes`: a numba number type that holds one value for each of several points, in SIMD registers.

Lanes overload + - * /, among themselves and with integers, floats and weights. A function that uses
only these and `add_product` therefore also runs uncompiled, on rationals or balls.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from heisenrho.runtime.numbers.arithmetic import DoubleDouble, Float64, LaneArithmetic, ManyLimbs, Parts, Real, spread

# Lanes in compiled code; a rational, a ball or any other field element in the interpreter.
Number = Any

MOST_LIMBS = 4
_LIMBS_IN_WORDS = ("float64", "double-double", "triple-double", "quadruple-double")


class Lanes(types.Type):
    """`width` points, each with `parts` (1: real, 2: complex) of 1 to 4 float64 `limbs`."""

    def __init__(self, width: int, limbs: int, parts: int) -> None:
        self.width, self.limbs, self.parts = width, limbs, parts
        super().__init__(f"{type(self).__name__}_{width}_{limbs}_{parts}")

    @property
    def description(self) -> str:
        return "complex " * (self.parts - 1) + _LIMBS_IN_WORDS[self.limbs - 1]

    @property
    def vector(self) -> ir.VectorType:
        return ir.VectorType(ir.DoubleType(), self.width)

    @property
    def llvm(self) -> ir.ArrayType:
        return ir.ArrayType(self.vector, self.parts * self.limbs)

    @property
    def is_inlined(self) -> bool:
        """Long operations are called instead, which costs little beside them, and compiles far faster."""
        return self.limbs < MOST_LIMBS

    def arithmetic(self, builder: ir.IRBuilder) -> LaneArithmetic:
        if self.limbs > 2:
            return LaneArithmetic(ManyLimbs(builder, self.limbs))
        return LaneArithmetic(DoubleDouble(builder) if self.limbs == 2 else Float64(builder))

    def of_scalar(self, builder: ir.IRBuilder, limbs: Real, is_weight: bool) -> Parts:
        """A weight or a literal, once it has been copied to every lane."""
        return (limbs,)


class WeightType(types.Type):
    """A real constant as a sum of floats, the same for every lane."""

    def __init__(self, limbs: int) -> None:
        self.limbs = limbs
        super().__init__(f"Weight_{limbs}")

    @property
    def llvm(self) -> ir.ArrayType:
        return ir.ArrayType(ir.DoubleType(), self.limbs)


SCALARS = (types.Integer, types.Float, WeightType)


@register_model(Lanes)
class LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, lanes.llvm)


@register_model(WeightType)
class _WeightModel(models.PrimitiveModel):
    def __init__(self, manager: Any, weight: WeightType) -> None:
        super().__init__(manager, weight, weight.llvm)


def common_lanes(*operands: types.Type) -> Lanes | None:
    """The type of an arithmetic result, or None if these are not lanes of one width and scalars."""
    lanes = [operand for operand in operands if not isinstance(operand, SCALARS)]
    if not all(isinstance(operand, Lanes) for operand in lanes) or len({a.width for a in lanes}) != 1:
        return None
    if len(set(lanes)) == 1:
        return lanes[0]
    return Lanes(lanes[0].width, max(a.limbs for a in lanes), max(a.parts for a in lanes))


def unpack(context: Any, builder: ir.IRBuilder, kind: types.Type, value: ir.Value, like: Lanes) -> Parts:
    """The vectors of an operand; a scalar is copied to every lane of `like`."""
    if isinstance(kind, Lanes):
        vectors = cgutils.unpack_tuple(builder, value, kind.llvm.count)
        return tuple(tuple(vectors[at : at + kind.limbs]) for at in range(0, len(vectors), kind.limbs))
    if is_weight := isinstance(kind, WeightType):
        limbs = cgutils.unpack_tuple(builder, value, min(kind.limbs, like.limbs))
    else:
        limbs = [context.cast(builder, value, kind, types.float64)]
    return like.of_scalar(builder, tuple(spread(builder, like.vector, limb) for limb in limbs), is_weight)


def pack(builder: ir.IRBuilder, lanes: Lanes, parts: Parts) -> ir.Value:
    """The value of type `lanes` with these parts: missing limbs and parts are zero."""
    zero = ir.Constant(lanes.vector, None)
    padded = [(*part, *[zero] * lanes.limbs)[: lanes.limbs] for part in (*parts, ())[: lanes.parts]]
    return cgutils.pack_array(builder, [limb for part in padded for limb in part][: lanes.llvm.count])


def add_product(total: Number, a: Number, b: Number) -> Number:
    """total + a·b, fused in compiled code."""
    return total + a * b


def settle(a: Number) -> Number:
    """The same value, with its limbs renormalised."""
    return a


def _operation(context: Any, module: ir.Module, method: str, signature: Any) -> ir.Function:
    """One operation on these types. Written once for LLVM to inline, it compiles far faster than at each use."""
    result, name = signature.return_type, "_".join([method, *(str(types.unliteral(kind)) for kind in signature.args)])
    if name not in module.globals:
        function = ir.Function(module, ir.FunctionType(result.llvm, map(context.get_value_type, signature.args)), name)
        function.linkage = "linkonce_odr"
        function.attributes.add("alwaysinline" if result.is_inlined else "noinline")
        builder = ir.IRBuilder(function.append_basic_block())
        operands = [unpack(context, builder, *operand, result) for operand in zip(signature.args, function.args)]
        builder.ret(pack(builder, result, getattr(result.arithmetic(builder), method)(*operands)))
    return module.globals[name]


def _overload(function: Callable[..., Any], method: str, arity: int) -> None:
    typers = {
        1: lambda a: common_lanes(a),
        2: lambda a, b: common_lanes(a, b),
        3: lambda a, b, c: common_lanes(a, b, c),
    }
    type_callable(function)(lambda context: typers[arity])

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        return builder.call(_operation(context, builder.module, method, signature), values)

    if arity == 2:
        lower_builtin(function, Lanes, Lanes)(lower)
        for scalar in SCALARS:
            lower_builtin(function, Lanes, scalar)(lower)
            lower_builtin(function, scalar, Lanes)(lower)
    else:
        lower_builtin(function, *([Lanes] if arity == 1 else [types.Any] * arity))(lower)


for _method, _operator in {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
}.items():
    _overload(_operator, _method, 2)
_overload(operator.neg, "negate", 1)
_overload(settle, "settle", 1)
_overload(add_product, "add_product", 3)


@intrinsic
def limbs_of(typing: Any, x: Lanes) -> Any:
    """A constant, for compiled code only."""
    return types.intp(x), lambda context, *_: context.get_constant(types.intp, x.limbs)


@intrinsic
def width_of(typing: Any, x: Lanes) -> Any:
    """A constant, for compiled code only."""
    return types.intp(x), lambda context, *_: context.get_constant(types.intp, x.width)


@intrinsic
def times_i(typing: Any, x: Lanes) -> Any:
    """i·x, which is complex whatever x is. For compiled code only."""
    result = Lanes(x.width, x.limbs, 2)

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        real, *imaginary = unpack(context, builder, x, values[0], x)
        return pack(builder, result, (tuple(builder.fneg(limb) for part in imaginary for limb in part), real))

    return result(x), lower
