"""`RunningErrors`: float64 lanes that carry a bound on their own error, so that a circuit predicts how it will round.

The two parts of a number are its value and its error in rounding units, to first order. So one run tells the error of
every arithmetic, also where the value itself has lost all its digits. This is Wilkinson's running error analysis.
"""

from typing import Any

from llvmlite import ir
from numba.extending import intrinsic, register_model

from heisenrho.runtime.numbers.arithmetic import Arithmetic, Float64, Parts, Real, call_llvm, filled
from heisenrho.runtime.numbers.lanes import Lanes, LanesModel, pack, unpack

FLOAT64_UNIT = 2.0**-53


class WithErrors(Arithmetic):
    def _size(self, value: Real) -> Real:
        return (call_llvm(self.real.builder, "fabs", value[0]),)

    def negate(self, a: Parts) -> Parts:
        return self.real.negate(a[0]), a[1]

    def add(self, a: Parts, b: Parts) -> Parts:
        add = self.real.add
        return add(a[0], b[0]), add(add(a[1], self._size(a[0])), add(b[1], self._size(b[0])))

    def multiply(self, a: Parts, b: Parts) -> Parts:
        real, size = self.real, self._size(a[0])
        # The true a may be larger than its value here, by its error.
        largest = real.add_product(size, a[1], (filled(size[0].type, FLOAT64_UNIT),))
        error = real.add_product(real.multiply(largest, b[1]), real.add(a[1], size), self._size(b[0]))
        return real.multiply(a[0], b[0]), error

    def add_product(self, total: Parts, a: Parts, b: Parts) -> Parts:
        value, error = self.multiply(a, b)
        return self.real.add(total[0], value), self.real.add(self.real.add(total[1], self._size(total[0])), error)

    def reciprocal(self, a: Parts) -> Parts:
        """Of a number that has kept some digits in float64."""
        size = self._size(value := self.real.reciprocal(a[0]))
        return value, self.real.add_product(size, self.real.multiply(a[1], size), size)


class RunningErrors(Lanes):
    description = "float64 with running errors"

    def __init__(self, width: int) -> None:
        super().__init__(width, 1, 2)

    def arithmetic(self, builder: ir.IRBuilder) -> Arithmetic:
        return WithErrors(Float64(builder))

    def of_scalar(self, builder: ir.IRBuilder, limbs: Real, is_weight: bool) -> Parts:
        """A literal is exact, and a weight has been rounded."""
        return limbs[:1], (call_llvm(builder, "fabs", limbs[0]) if is_weight else filled(limbs[0].type, 0.0),)


register_model(RunningErrors)(LanesModel)


@intrinsic
def with_error(typing: Any, x: Lanes, error: Lanes) -> Any:
    """From real lanes whose limbs are settled. For compiled code only, like `error_of`."""
    result = RunningErrors(x.width)

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        parts = (unpack(context, builder, kind, value, result)[0] for kind, value in zip(signature.args, values))
        return pack(builder, result, tuple(parts))

    return result(x, error), lower


@intrinsic
def error_of(typing: Any, x: Lanes) -> Any:
    """Of running errors, or of tracked lanes."""
    result = Lanes(x.width, 1, 1)

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        return pack(builder, result, unpack(context, builder, x, values[0], x)[-1:])

    return result(x), lower
