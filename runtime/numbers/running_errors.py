"""`RunningErrors`: lanes that carry a bound on their own error, so that a formula needs no estimate of how it rounds.

The last part of a number is its error in rounding units, to first order. So one run in float64 tells the error of every
arithmetic, also where the value itself has lost all its digits. This is Wilkinson's running error analysis.
Every result is settled. All of this is for compiled code only.
"""

from functools import reduce
from typing import Any

from llvmlite import ir
from numba.extending import intrinsic, register_model

from heisenrho.runtime.numbers.arithmetic import Float64, LaneArithmetic, Parts, Real, call_llvm, filled
from heisenrho.runtime.numbers.cells import CellsType
from heisenrho.runtime.numbers.lanes import Lanes, LanesModel, pack, unpack

FLOAT64_UNIT = 2.0**-53


class _WithErrors(LaneArithmetic):
    """A number is the parts of its value, of which an imaginary one may be empty, and then its error."""

    def __init__(self, plain: LaneArithmetic, lanes: "RunningErrors") -> None:
        super().__init__(Float64(plain.real.builder))
        self._plain, self._value_parts = plain, lanes.parts - 1
        self._unit = (filled(lanes.vector, FLOAT64_UNIT**lanes.limbs),)
        # A complex operation is several real ones.
        roundings = (1.0, 1.0) if self._value_parts == 1 else (2.0, 4.0)
        self._product_roundings, self._reciprocal_roundings = ((filled(lanes.vector, each),) for each in roundings)

    @staticmethod
    def _value(a: Parts) -> Parts:
        return tuple(part for part in a[:-1] if part)

    def _size(self, a: Parts) -> Real:
        if len(value := self._value(a)) == 1:
            return (call_llvm(self.real.builder, "fabs", value[0][0]),)
        (square,) = self.real.add(*(self.real.multiply(part, part) for part in value))
        return (call_llvm(self.real.builder, "sqrt", square),)

    def _result(self, value: Parts, *errors: Real) -> Parts:
        return *(*self._plain.settle(value), ())[: self._value_parts], reduce(self.real.add, errors)

    def _product_error(self, a: Parts, b: Parts) -> Real:
        real, size = self.real, self._size(a)
        largest = real.add_product(size, a[-1], self._unit)  # the true a may be larger than its value, by its error
        with_rounding = real.add_product(a[-1], self._product_roundings, size)
        return real.add_product(real.multiply(largest, b[-1]), with_rounding, self._size(b))

    def negate(self, a: Parts) -> Parts:
        return *self._plain.negate(a[:-1]), a[-1]

    def settle(self, a: Parts) -> Parts:
        return a

    def add(self, a: Parts, b: Parts) -> Parts:
        errors = (self.real.add(term[-1], self._size(term)) for term in (a, b))
        return self._result(self._plain.add(self._value(a), self._value(b)), *errors)

    def multiply(self, a: Parts, b: Parts) -> Parts:
        return self._result(self._plain.multiply(self._value(a), self._value(b)), self._product_error(a, b))

    def add_product(self, total: Parts, a: Parts, b: Parts) -> Parts:
        value = self._plain.add_product(*map(self._value, (total, a, b)))
        return self._result(value, total[-1], self._size(total), self._product_error(a, b))

    def reciprocal(self, a: Parts) -> Parts:
        """Of a number that has kept some digits."""
        inverse_size = self.real.reciprocal(self._size(a))
        relative = self.real.add_product(self._reciprocal_roundings, a[-1], inverse_size)
        return self._result(self._plain.reciprocal(self._value(a)), self.real.multiply(relative, inverse_size))


class RunningErrors(Lanes):
    """With values of this many limbs and parts. The error is one more part, of one limb."""

    description = "numbers with running errors"

    def __init__(self, width: int, limbs: int = 1, value_parts: int = 1) -> None:
        super().__init__(width, limbs, value_parts + 1)

    @property
    def llvm(self) -> ir.ArrayType:
        return ir.ArrayType(self.vector, (self.parts - 1) * self.limbs + 1)

    @property
    def is_inlined(self) -> bool:
        return self.limbs == 1

    def arithmetic(self, builder: ir.IRBuilder) -> LaneArithmetic:
        return _WithErrors(super().arithmetic(builder), self)

    def of_scalar(self, builder: ir.IRBuilder, limbs: Real, is_weight: bool) -> Parts:
        """A literal is exact, and a weight has been rounded."""
        error = call_llvm(builder, "fabs", limbs[0]) if is_weight else filled(self.vector, 0.0)
        return *(limbs, ())[: self.parts - 1], (error,)


register_model(RunningErrors)(LanesModel)


def _joined(result: RunningErrors, x: Lanes, error: Lanes) -> Any:
    """What an intrinsic returns that puts an error beside a value whose limbs are settled."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        value, bound = (unpack(context, builder, kind, each, kind) for kind, each in zip(signature.args, values))
        return pack(builder, result, (*(*value, ())[: result.parts - 1], bound[0]))

    return result(x, error), lower


def _parts_of(x: Lanes, parts: slice, result: Lanes) -> Any:
    """What an intrinsic returns that keeps these parts."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        return pack(builder, result, unpack(context, builder, x, values[0], x)[parts])

    return result(x), lower


@intrinsic
def with_error(typing: Any, x: Lanes, error: Lanes) -> Any:
    """In real float64, which is how a circuit bounds its rounding."""
    return _joined(RunningErrors(x.width), x, error)


@intrinsic
def tracked(typing: Any, x: Lanes, error: Lanes) -> Any:
    """A tracked number has a running error too, but is complex, and keeps all the limbs of x."""
    return _joined(RunningErrors(x.width, x.limbs, 2), x, error)


@intrinsic
def value_of(typing: Any, x: RunningErrors) -> Any:
    return _parts_of(x, slice(-1), Lanes(x.width, x.limbs, x.parts - 1))


@intrinsic
def error_of(typing: Any, x: RunningErrors) -> Any:
    return _parts_of(x, slice(-1, None), Lanes(x.width, 1, 1))


@intrinsic
def tracked_cells(typing: Any, cells: CellsType) -> Any:
    """The same memory, for tracked numbers of as many limbs. `room_for_tracked` says how many fit."""
    result = RunningErrors(cells.lanes.width, cells.lanes.limbs, 2)

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        return builder.bitcast(values[0], result.llvm.as_pointer())

    return CellsType(result)(cells), lower


def room_for_tracked(count: int, parts: int) -> int:
    """How many real or complex cells of at least two limbs hold that many tracked ones."""
    return 5 * count // (2 * parts) + 1
