"""Tables of integers and rationals: lists in the interpreter, and bare pointers in compiled code."""

import operator
from fractions import Fraction
from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from heisenrho.runtime.numbers.lanes import Number, WeightType


def split(value: Fraction, limbs: int = 2) -> tuple[float, ...]:
    """The floats whose sum is nearest to a rational, from the largest."""
    high = float(value)
    return (high, *split(value - Fraction(high), limbs - 1)) if limbs > 1 else (high,)


class Weight:
    """A rational that multiplies any field element from the left, by integer operations alone."""

    __slots__ = ("denominator", "numerator")

    def __init__(self, numerator: int, denominator: int) -> None:
        self.numerator, self.denominator = numerator, denominator

    def __mul__(self, value: Number) -> Number:
        product = value if self.numerator == 1 else value * self.numerator
        return product if self.denominator == 1 else product / self.denominator


Indices = list[int]
Weights = list[Weight]


class TableType(types.Type):
    def __init__(self, item: types.Type, llvm: ir.Type) -> None:
        self.item, self.llvm = item, llvm
        super().__init__(f"Table_{item}")


INDICES = TableType(types.int64, ir.IntType(32))
WEIGHTS, WIDE_WEIGHTS, WIDEST_WEIGHTS = (TableType(WeightType(limbs), WeightType(limbs).llvm) for limbs in (2, 3, 4))


@register_model(TableType)
class _TableModel(models.PrimitiveModel):
    def __init__(self, manager: Any, table: TableType) -> None:
        super().__init__(manager, table, table.llvm.as_pointer())


@type_callable(operator.getitem)
def _type_item(context: Any) -> Any:
    return lambda table, index: table.item if isinstance(table, TableType) else None


@lower_builtin(operator.getitem, TableType, types.Integer)
def _lower_item(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
    item = builder.load(builder.gep(values[0], [values[1]]))
    return builder.zext(item, ir.IntType(64)) if signature.args[0] == INDICES else item


def viewer(kind: types.Type) -> Any:
    """A compiled function from an address to a pointer of this type."""

    @intrinsic
    def view(typing: Any, address: types.Integer) -> Any:
        def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
            return builder.inttoptr(values[0], context.get_value_type(kind))

        return kind(address), lower

    return view


def record_at(dtype: np.dtype) -> Any:
    """A compiled function from an address to the record of this dtype that lies there."""
    return viewer(from_dtype(dtype))


# Compiled views of the arrays that Python keeps alive: int32, two, three or four limbs, and float64.
indices_at = viewer(INDICES)
weights_at = viewer(WEIGHTS)
wide_weights_at = viewer(WIDE_WEIGHTS)
widest_weights_at = viewer(WIDEST_WEIGHTS)
floats_at = viewer(types.CPointer(types.float64))
integers_at = viewer(types.CPointer(types.int64))  # unlike indices, they may be negative
