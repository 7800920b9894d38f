"""Constant tables that both the interpreter and compiled code can index: `Indices` and `Weights`."""

import operator
from fractions import Fraction
from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core.imputils import lower_constant
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable, typeof_impl

from heisenrho.runtime.numbers.lanes import WEIGHT, WEIGHT_LLVM, Number


def split(value: Fraction) -> tuple[float, float]:
    """The double-double nearest to a rational."""
    high = float(value)
    return high, float(value - Fraction(high))


class Weight:
    """A rational that multiplies any field element from the left, by integer operations alone."""

    __slots__ = ("denominator", "numerator")

    def __init__(self, numerator: int, denominator: int) -> None:
        self.numerator, self.denominator = numerator, denominator

    def __mul__(self, value: Number) -> Number:
        product = value if self.numerator == 1 else value * self.numerator
        return product if self.denominator == 1 else product / self.denominator


class Indices(list[int]):
    """Integers that compiled code sees as a constant."""


class Weights(list[Weight]):
    """Rationals that compiled code sees as constant double-doubles."""


class TableType(types.Type):
    def __init__(self, item: types.Type, llvm: ir.Type) -> None:
        self.item, self.llvm = item, llvm
        super().__init__(f"Table_{item}")


INDICES = TableType(types.int64, ir.IntType(32))
WEIGHTS = TableType(WEIGHT, WEIGHT_LLVM)
typeof_impl.register(Indices)(lambda value, context: INDICES)
typeof_impl.register(Weights)(lambda value, context: WEIGHTS)


@register_model(TableType)
class _TableModel(models.PrimitiveModel):
    def __init__(self, manager: Any, table: TableType) -> None:
        super().__init__(manager, table, table.llvm.as_pointer())


@lower_constant(TableType)
def _lower_table(context: Any, builder: ir.IRBuilder, kind: TableType, table: Any) -> ir.Value:
    if kind == INDICES:
        data = np.array(table, np.int32).tobytes()
    else:
        data = np.array([split(Fraction(w.numerator, w.denominator)) for w in table]).tobytes()
    content = ir.Constant(ir.ArrayType(ir.IntType(8), len(data)), bytearray(data))
    constant = ir.GlobalVariable(builder.module, content.type, builder.module.get_unique_name("table"))
    constant.initializer, constant.global_constant, constant.linkage = content, True, "private"
    constant.align = 16
    return builder.bitcast(constant, kind.llvm.as_pointer())


@type_callable(operator.getitem)
def _type_item(context: Any) -> Any:
    return lambda table, index: table.item if isinstance(table, TableType) else None


@lower_builtin(operator.getitem, TableType, types.Integer)
def _lower_item(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
    item = builder.load(builder.gep(values[0], [values[1]]))
    return builder.zext(item, ir.IntType(64)) if signature.args[0] == INDICES else item


def _viewer(kind: types.Type) -> Any:
    @intrinsic
    def view(typing: Any, address: types.Integer) -> Any:
        def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
            return builder.inttoptr(values[0], context.get_value_type(kind))

        return kind(address), lower

    return view


def record_at(dtype: np.dtype) -> Any:
    """A compiled function from an address to the record of this dtype that lies there."""
    return _viewer(from_dtype(dtype))


# Compiled views of the arrays that Python keeps alive: int32, (high, low) pairs, and float64.
indices_at = _viewer(INDICES)
weights_at = _viewer(WEIGHTS)
floats_at = _viewer(types.CPointer(types.float64))
