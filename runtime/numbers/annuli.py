"""`Annuli`: lanes of upper and lower bounds on a modulus, in which a circuit bounds its own results.

The two parts of a number z are (outer, inner), with inner ≤ |z| ≤ outer, whatever the phase of z.
"""

from llvmlite import ir
from numba.extending import register_model

from heisenrho.runtime.numbers.arithmetic import Float64, LaneArithmetic, Parts, Real, call_llvm, filled
from heisenrho.runtime.numbers.lanes import Lanes, LanesModel

# Each result is widened by this factor, which outweighs its own rounding and that of a weight.
WIDENING = 1 + 2.0**-48


class TriangleInequality(LaneArithmetic):
    def _widened(self, outer: Real, inner: Real) -> Parts:
        up, down = ((filled(outer[0].type, factor),) for factor in (WIDENING, 1 / WIDENING))
        return self.real.multiply(outer, up), self.real.multiply(inner, down)

    def negate(self, a: Parts) -> Parts:
        return a

    def add(self, a: Parts, b: Parts) -> Parts:
        inner = filled(a[0][0].type, 0.0)
        for larger, smaller in ((a, b), (b, a)):
            (excess,) = self.real.add(larger[1], self.real.negate(smaller[0]))
            inner = call_llvm(self.real.builder, "maxnum", inner, excess)
        return self._widened(self.real.add(a[0], b[0]), (inner,))

    def multiply(self, a: Parts, b: Parts) -> Parts:
        return self._widened(*map(self.real.multiply, a, b))

    def add_product(self, total: Parts, a: Parts, b: Parts) -> Parts:
        return self.add(total, self.multiply(a, b))

    def reciprocal(self, a: Parts) -> Parts:
        return self._widened(self.real.reciprocal(a[1]), self.real.reciprocal(a[0]))


class Annuli(Lanes):
    description = "bounds on moduli"

    def __init__(self, width: int) -> None:
        super().__init__(width, 1, 2)

    def arithmetic(self, builder: ir.IRBuilder) -> LaneArithmetic:
        return TriangleInequality(Float64(builder))

    def of_scalar(self, builder: ir.IRBuilder, limbs: Real, is_weight: bool) -> Parts:
        return ((call_llvm(builder, "fabs", limbs[0]),),) * 2


register_model(Annuli)(LanesModel)
