"""Compile a generated circuit by running it once, on stand-ins that write down each operation as LLVM code.

A circuit is thousands of operations without a branch. numba would take seconds to analyse them; a run takes a
tenth of that. Each operation is still numba's own, and a kernel that has a loop or a branch is left to numba whole.
"""

import dis
import operator
from collections.abc import Callable
from functools import cache, lru_cache, partial
from types import FunctionType
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


class _Traced:
    """Stands for a value that exists only when the compiled code runs."""

    def __init__(self, writer: "_Writer", kind: types.Type, value: ir.Value) -> None:
        self.writer, self.kind, self.value = writer, kind, value

    def __getattr__(self, name: str) -> "_Traced":
        return self.writer.attribute(self, name)

    __iter__ = None  # or Python would iterate by indexing, for ever

    def __bool__(self) -> bool:
        raise TypeError("traced code cannot depend on a value")


def _forward(operation: Callable[..., Any]) -> Callable[..., _Traced]:
    return lambda self, *others: self.writer.call(operation, self, *others)


def _reflected(operation: Callable[..., Any]) -> Callable[..., _Traced]:
    return lambda self, other: self.writer.call(operation, other, self)


for _name in ("add", "sub", "mul", "truediv"):
    setattr(_Traced, f"__r{_name}__", _reflected(getattr(operator, _name)))
for _name in ("add", "sub", "mul", "truediv", "neg", "getitem", "setitem"):
    setattr(_Traced, f"__{_name}__", _forward(getattr(operator, _name)))


@lru_cache(16)  # a circuit is asked about once for each arithmetic
def _is_straight(function: FunctionType) -> bool:
    return not any(instruction.is_jump_target for instruction in dis.get_instructions(function))


class _Writer:
    """Writes the body of one LLVM function."""

    def __init__(self, context: Any, builder: ir.IRBuilder) -> None:
        self._context, self._typing, self._builder = context, context.typing_context, builder
        self._implementation = cache(self._find_implementation)

    def _traced(self, value: Any) -> _Traced:
        """Of an integer, a pair of sites, a slice, or what is traced already."""
        if isinstance(value, _Traced):
            return value
        if isinstance(value, slice):
            return self.call(slice, value.start, value.stop)
        if isinstance(value, tuple):
            items = [self._traced(item) for item in value]
            kind = types.BaseTuple.from_types([item.kind for item in items])
            return _Traced(self, kind, self._context.make_tuple(self._builder, kind, [item.value for item in items]))
        kind = self._typing.resolve_value_type(value)
        return _Traced(self, kind, self._context.get_constant_generic(self._builder, kind, value))

    def _find_implementation(self, function: Any, kinds: tuple[types.Type, ...]) -> tuple[Any, Any]:
        callee = self._typing.resolve_value_type(function)
        signature = self._typing.resolve_function_type(callee, kinds, {})
        return signature, self._context.get_function(callee, signature)

    def call(self, function: Any, *arguments: Any) -> _Traced:
        """Whatever numba can call."""
        given = [self._traced(argument) for argument in arguments]
        signature, implementation = self._implementation(function, tuple(each.kind for each in given))
        values = [self._context.cast(self._builder, a.value, a.kind, kind) for a, kind in zip(given, signature.args)]
        return _Traced(self, signature.return_type, implementation(self._builder, values))

    def attribute(self, owner: _Traced, name: str) -> _Traced:
        value = self._context.get_getattr(owner.kind, name)(self._context, self._builder, owner.kind, owner.value, name)
        return _Traced(self, self._typing.resolve_getattr(owner.kind, name), value)

    def call_traced(self, kernel: FunctionType, *arguments: Any) -> None:
        """A kernel without a result. It becomes an LLVM function of its own, which all its calls share."""
        given, convention = [self._traced(argument) for argument in arguments], self._context.call_conv
        kinds, module = [each.kind for each in given], self._builder.module
        name = self._context.mangler(f"traced.{kernel.__qualname__}", kinds)
        if name not in module.globals:
            function = ir.Function(module, convention.get_function_type(types.none, kinds), name)
            function.linkage = "internal"
            _Writer(self._context, ir.IRBuilder(function.append_basic_block())).write_body(kernel, kinds)
        values = [each.value for each in given]
        status, _ = convention.call_function(self._builder, module.globals[name], types.none, kinds, values)
        with self._builder.if_then(status.is_error, likely=False):
            convention.return_status_propagate(self._builder, status)

    def write_body(self, kernel: FunctionType, kinds: list[types.Type]) -> None:
        names = dict(kernel.__globals__)
        for name in kernel.__code__.co_names:
            if callable(callee := names.get(name)):
                is_own = getattr(callee, "__globals__", None) is kernel.__globals__
                names[name] = partial(self.call_traced if is_own and _is_straight(callee) else self.call, callee)
        convention = self._context.call_conv
        values = convention.decode_arguments(self._builder, kinds, self._builder.function)
        FunctionType(kernel.__code__, names)(*(_Traced(self, *each) for each in zip(kinds, values)))
        convention.return_native_none(self._builder)


def traced(circuit: Any) -> Any:
    """For compiled code to call in the place of this kernel, which has no result."""
    if not _is_straight(circuit):
        return circuit

    @intrinsic
    def call(typing: Any, *arguments: Any) -> Any:
        def lower(context: Any, builder: ir.IRBuilder, _: Any, values: Any) -> Any:
            writer = _Writer(context, builder)
            given = (_Traced(writer, kind, builder.extract_value(values[0], k)) for k, kind in enumerate(arguments))
            writer.call_traced(circuit, *given)
            return context.get_dummy_value()

        return types.none(types.StarArgTuple.from_types(arguments)), lower

    return call
