"""Compiled functions that call each other through a slot, which is filled on first need.

A direct call would make numba compile every tier and arithmetic at once, and compile each callee
again inside each caller. With slots, a call pays only for the routines that its points reach.
"""

import ctypes
import threading
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic

from heisenrho.runtime.jit.compiling import compiled, is_cached
from heisenrho.runtime.support.files import digest

_Request = ctypes.CFUNCTYPE(None)
_failure = threading.local()


class SlotError(RuntimeError):
    """A routine was not compiled while compiled code was waiting for it."""


class Slot:
    """Two words of memory: an address, or zero; and a callback that asks Python to supply it."""

    def __init__(self, supply: Callable[[], int]) -> None:
        words = (ctypes.c_int64 * 2)()

        def request() -> None:
            try:
                words[0] = supply()
            except BaseException as error:  # Ctrl-C too: nothing can be raised through a callback
                _failure.error = error

        self._request, self._words = _Request(request), words
        words[1] = ctypes.cast(self._request, ctypes.c_void_p).value or 0
        self.address = ctypes.addressof(words)


def read_slot(context: Any, builder: ir.IRBuilder, slot: ir.Value) -> ir.Value:
    """Emit the code that gets the address out of a slot, asking for it if need be."""
    words = builder.inttoptr(slot, cgutils.intp_t.as_pointer())
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, builder.load(words))):
        request = builder.load(cgutils.gep(builder, words, 1))
        builder.call(builder.inttoptr(request, ir.FunctionType(ir.VoidType(), []).as_pointer()), [])
    address = builder.load(words)
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, address)):
        context.call_conv.return_user_exc(builder, SlotError, ("heisenrho's compilation failed or was stopped",))
    return address


@intrinsic
def slot_value(typing: Any, slot: Any) -> Any:
    """The address in a slot, for compiled code."""
    return types.intp(types.intp), lambda context, builder, _, values: read_slot(context, builder, values[0])


class Callback:
    """A Python function from the address of some data to another address, for `call_back` in compiled code."""

    def __init__(self, function: Callable[[int], int]) -> None:
        def answer(data: int) -> int:
            try:
                return function(data)
            except BaseException as error:
                _failure.error = error
                return 0

        self._answer = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)(answer)
        self.address = ctypes.cast(self._answer, ctypes.c_void_p).value or 0


@intrinsic
def call_back(typing: Any, callback: Any, data: Any) -> Any:
    """Zero if the callback raised an error."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        prototype = ir.FunctionType(cgutils.intp_t, [cgutils.intp_t])
        return builder.call(builder.inttoptr(values[0], prototype.as_pointer()), [values[1]])

    return types.intp(types.intp, types.intp), lower


def caller(signature: Any) -> Any:
    """A compiled function (slot address, *arguments) that calls a routine of this signature."""

    @intrinsic
    def call(typing: Any, slot: Any, *arguments: Any) -> Any:
        def lower(context: Any, builder: ir.IRBuilder, _: Any, values: Any) -> Any:
            given = zip(cgutils.unpack_tuple(builder, values[1]), arguments, signature.args, strict=True)
            cast = [context.cast(builder, *argument) for argument in given]
            prototype = context.call_conv.get_function_type(types.none, signature.args)
            function = builder.inttoptr(read_slot(context, builder, values[0]), prototype.as_pointer())
            status, _ = context.call_conv.call_function(builder, function, types.none, signature.args, cast)
            with cgutils.if_unlikely(builder, status.is_error):
                context.call_conv.return_status_propagate(builder, status)
            return context.get_dummy_value()

        return types.none(types.intp, types.StarArgTuple.from_types(arguments)), lower

    return call


class Routine:
    """A function with one signature and no result, callable from Python or through `slot`.

    `variant` must name everything that the code depends on outside the runtime's own source.
    """

    def __init__(self, function: Callable[..., None], signature: Any, description: str, variant: str = "") -> None:
        # The linker merges functions by name, and closures of one function would share theirs.
        self.name = function.__qualname__ = f"{function.__name__}_{digest(variant.encode())}"
        self._function, self._signature, self._description = function, signature, description
        self._dispatcher: Any = None
        self._was_in_cache = False
        self.slot = Slot(self._address)

    @property
    def is_cached(self) -> bool:
        return is_cached(self.name)

    @property
    def is_ready(self) -> bool:
        """Whether a call would find it compiled, in this process or in the cache."""
        if self._dispatcher is None and not self._was_in_cache:
            self._was_in_cache = self.is_cached
        return self._dispatcher is not None or self._was_in_cache

    def compiled(self) -> Any:
        if self._dispatcher is None:
            with global_compiler_lock:
                if self._dispatcher is None:
                    self._dispatcher = compiled(self._function, self._signature, self.name, self._description)
        return self._dispatcher

    def _address(self) -> int:
        result = self.compiled().overloads[self._signature.args]
        with global_compiler_lock:
            return result.library.get_pointer_to_function(result.fndesc.llvm_func_name)

    def __call__(self, *arguments: Any) -> None:
        try:
            self.compiled()(*arguments)
        except SlotError as failed:
            raise vars(_failure).pop("error", failed) from None
