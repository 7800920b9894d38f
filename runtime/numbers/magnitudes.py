"""`Magnitudes`: lanes in which every sign is dropped. A circuit then adds up the sizes of its terms."""

from typing import Any

from llvmlite import ir
from numba.extending import intrinsic, register_model

from heisenrho.runtime.numbers.arithmetic import Arithmetic, Float64, Parts, Real, call_llvm
from heisenrho.runtime.numbers.lanes import Lanes, LanesModel, pack, unpack


class WithoutSigns(Arithmetic):
    def negate(self, a: Parts) -> Parts:
        return a


class Magnitudes(Lanes):
    """A divisor must be a product, or a sum in which nothing cancels."""

    description = "magnitudes"

    def __init__(self, width: int) -> None:
        super().__init__(width, 1, 1)

    def arithmetic(self, builder: ir.IRBuilder) -> Arithmetic:
        return WithoutSigns(Float64(builder))

    def of_scalar(self, builder: ir.IRBuilder, limbs: Real, is_weight: bool) -> Parts:
        return ((call_llvm(builder, "fabs", limbs[0]),),)


register_model(Magnitudes)(LanesModel)


@intrinsic
def magnitude_of(typing: Any, x: Lanes) -> Any:
    """Of real lanes whose limbs are settled. For compiled code only."""
    result = Magnitudes(x.width)

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        (limbs,) = unpack(context, builder, x, values[0], x)
        return pack(builder, result, result.of_scalar(builder, limbs, is_weight=False))

    return result(x), lower
