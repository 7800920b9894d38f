"""`Tracked`: complex lanes of several limbs that carry a bound on their own error, in rounding units.

A formula that runs on them needs no estimate by hand of how it rounds. As for `RunningErrors`, the bound is of first
order. Every result is settled. All of this is for compiled code only.
"""

from functools import reduce
from typing import Any

from llvmlite import ir
from numba.extending import intrinsic, register_model

from heisenrho.runtime.numbers.arithmetic import Arithmetic, Float64, Parts, Real, call_llvm, filled
from heisenrho.runtime.numbers.cells import CellsType
from heisenrho.runtime.numbers.lanes import Lanes, LanesModel, pack, unpack
from heisenrho.runtime.numbers.lanewise import first_parts


class _Tracking(Arithmetic):
    """A number is its real part, its imaginary part or nothing, and its error."""

    def __init__(self, plain: Arithmetic) -> None:
        super().__init__(Float64(plain.real.builder))
        self._plain = plain

    @staticmethod
    def _value(a: Parts) -> Parts:
        return tuple(part for part in a[:2] if part)

    def _size(self, a: Parts) -> Real:
        squares = reduce(self.real.add, (self.real.multiply(part, part) for part in self._value(a)))
        return (call_llvm(self.real.builder, "sqrt", squares[0]),)

    def _result(self, value: Parts, *errors: Real) -> Parts:
        return *(*self._plain.settle(value), ())[:2], reduce(self.real.add, errors)

    def _product_error(self, a: Parts, b: Parts) -> Real:
        real, size_a, size_b = self.real, self._size(a), self._size(b)
        return real.add_product(real.multiply(size_a, real.add(b[2], size_b)), size_b, real.add(a[2], size_a))

    def negate(self, a: Parts) -> Parts:
        return *self._plain.negate(a[:2]), a[2]

    def settle(self, a: Parts) -> Parts:
        return a

    def add(self, a: Parts, b: Parts) -> Parts:
        return self._result(self._plain.add(self._value(a), self._value(b)), a[2], b[2], self._size(a), self._size(b))

    def multiply(self, a: Parts, b: Parts) -> Parts:
        return self._result(self._plain.multiply(self._value(a), self._value(b)), self._product_error(a, b))

    def add_product(self, total: Parts, a: Parts, b: Parts) -> Parts:
        value = self._plain.add_product(*map(self._value, (total, a, b)))
        return self._result(value, total[2], self._size(total), self._product_error(a, b))

    def reciprocal(self, a: Parts) -> Parts:
        real, inverse = self.real, self.real.reciprocal(self._size(a))
        relative = real.add_product((filled(inverse[0].type, 4.0),), a[2], inverse)
        return self._result(self._plain.reciprocal(self._value(a)), real.multiply(relative, inverse))


class Tracked(Lanes):
    is_inlined = False

    def __init__(self, width: int, limbs: int) -> None:
        super().__init__(width, limbs, 3)

    @property
    def llvm(self) -> ir.ArrayType:
        return ir.ArrayType(self.vector, 2 * self.limbs + 1)  # the error has one limb

    def arithmetic(self, builder: ir.IRBuilder) -> Arithmetic:
        return _Tracking(super().arithmetic(builder))

    def of_scalar(self, builder: ir.IRBuilder, limbs: Real, is_weight: bool) -> Parts:
        """A literal is exact, and a weight has been rounded."""
        return limbs, (), (call_llvm(builder, "fabs", limbs[0]) if is_weight else filled(limbs[0].type, 0.0),)


register_model(Tracked)(LanesModel)


@intrinsic
def tracked(typing: Any, x: Lanes, error: Lanes) -> Any:
    """From real or complex lanes whose limbs are settled."""
    result = Tracked(x.width, x.limbs)

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        value, bound = (unpack(context, builder, kind, each, kind) for kind, each in zip(signature.args, values))
        return pack(builder, result, (*(*value, ())[:2], bound[0]))

    return result(x, error), lower


untracked = first_parts(2)  # the real and the imaginary part, without the error


@intrinsic
def tracked_cells(typing: Any, cells: CellsType) -> Any:
    """The same memory, for tracked lanes of as many limbs. `room_for_tracked` says how many fit."""
    result = Tracked(cells.lanes.width, cells.lanes.limbs)

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        return builder.bitcast(values[0], result.llvm.as_pointer())

    return CellsType(result)(cells), lower


def room_for_tracked(count: int, parts: int) -> int:
    """How many real or complex cells of at least two limbs hold that many tracked ones."""
    return 5 * count // (2 * parts) + 1
