"""Memory for lanes: `Cells`, indexed like a list, and `Square`, indexed by a pair of sites.

In compiled code both are bare pointers. In the interpreter, cells are a numpy array of objects and
a square is a dictionary.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.numbers.lanes import Lanes, Number, common_lanes, pack, unpack

Cells = Any
Square = Any


class CellsType(types.Type):
    def __init__(self, lanes: Lanes) -> None:
        self.lanes = lanes
        super().__init__(f"Cells_{lanes}")


class SquareType(types.Type):
    def __init__(self, lanes: Lanes) -> None:
        self.lanes = lanes
        super().__init__(f"Square_{lanes}")


@register_model(CellsType)
class _CellsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, cells: CellsType) -> None:
        super().__init__(manager, cells, cells.lanes.llvm.as_pointer())


@register_model(SquareType)
class _SquareModel(models.StructModel):
    def __init__(self, manager: Any, square: SquareType) -> None:
        super().__init__(manager, square, [("cells", CellsType(square.lanes)), ("sites", types.intp)])


def cells_of(lanes: Lanes) -> Any:
    """A compiled function that views a contiguous float64 array as cells of this type."""

    @intrinsic
    def view(typing: Any, memory: types.Array) -> Any:
        def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
            data = context.make_array(memory)(context, builder, values[0]).data
            return builder.bitcast(data, lanes.llvm.as_pointer())

        return CellsType(lanes)(memory), lower

    return view


@kernel
def aligned_empty(count: int) -> np.ndarray:
    """`count` floats that start on a cache line, so that no vector straddles two."""
    memory = np.empty(count + 8)
    start = (8 - np.int64(memory.ctypes.data) // 8 % 8) % 8
    return memory[start : start + count]


@intrinsic
def keep_alive(typing: Any, *arrays: Any) -> Any:
    """numba frees an array after the last use of its name, and a bare pointer into it is no use.

    So a function that makes an array and takes such a pointer must end with this call.
    """
    return types.none(types.StarArgTuple.from_types(arrays)), lambda context, *_: context.get_dummy_value()


@intrinsic
def floats_of(typing: Any, cells: CellsType) -> Any:
    """The same memory as floats, by cell, part, limb and lane. For compiled code only."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        return builder.bitcast(values[0], ir.DoubleType().as_pointer())

    return types.CPointer(types.float64)(cells), lower


def square(cells: Cells, sites: int) -> Square:
    """The first sites² cells, indexed by [i, j] with sites counted from 1."""
    return {}


def one_of(cells: Cells) -> Number:
    """The number 1, in the arithmetic of these cells."""
    return cells[0] * 0 + 1


def is_float64(cells: Cells) -> bool:
    """Whether these are compiled float64 lanes."""
    return False


@type_callable(is_float64)
def _type_is_float64(context: Any) -> Any:
    return lambda cells: types.boolean


@lower_builtin(is_float64, CellsType)
def _lower_is_float64(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
    lanes = signature.args[0].lanes
    return context.get_constant(types.boolean, type(lanes) is Lanes and lanes.limbs == 1)


@type_callable(square)
def _type_square(context: Any) -> Any:
    return lambda cells, sites: SquareType(cells.lanes)


@lower_builtin(square, CellsType, types.Integer)
def _lower_square(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
    return cgutils.make_anonymous_struct(builder, values)


@type_callable(one_of)
def _type_one(context: Any) -> Any:
    return lambda cells: cells.lanes


@lower_builtin(one_of, CellsType)
def _lower_one(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
    lanes = signature.return_type
    return pack(builder, lanes, unpack(context, builder, types.float64, ir.DoubleType()(1), lanes))


@type_callable(operator.getitem)
def _type_load(context: Any) -> Any:
    def typer(memory: Any, index: Any) -> Any:
        if isinstance(memory, CellsType | SquareType):
            return memory if isinstance(index, types.SliceType) else memory.lanes
        return None

    return typer


@type_callable(operator.setitem)
def _type_store(context: Any) -> Any:
    def typer(memory: Any, index: Any, value: Any) -> Any:
        if isinstance(memory, CellsType | SquareType) and common_lanes(memory.lanes, value):
            return types.none
        return None

    return typer


def _address(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
    (kind, index_kind), (memory, index) = signature.args[:2], values[:2]
    if isinstance(kind, CellsType):
        return builder.gep(memory, [context.cast(builder, index, index_kind, types.intp)])
    cells, sites = cgutils.unpack_tuple(builder, memory, 2)
    row, column = (builder.sub(site, site.type(1)) for site in cgutils.unpack_tuple(builder, index, 2))
    return builder.gep(cells, [builder.add(builder.mul(row, sites), column)])


@lower_builtin(operator.getitem, CellsType, types.Integer)
@lower_builtin(operator.getitem, SquareType, types.BaseTuple)
def _lower_load(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
    return builder.load(_address(context, builder, signature, values), align=8)


@lower_builtin(operator.getitem, CellsType, types.SliceType)
def _lower_tail(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
    return builder.gep(values[0], [context.make_helper(builder, signature.args[1], values[1]).start])


@lower_builtin(operator.setitem, CellsType, types.Integer, types.Any)
@lower_builtin(operator.setitem, SquareType, types.BaseTuple, types.Any)
def _lower_store(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
    lanes = signature.args[0].lanes
    value = pack(builder, lanes, unpack(context, builder, signature.args[2], values[2], lanes))
    builder.store(value, _address(context, builder, signature, values), align=8)
    return context.get_dummy_value()
