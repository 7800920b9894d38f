"""A kernel is a Python function that compiled code can call too, in any arithmetic. `kernel` marks one."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.extending import lower_builtin, overload, register_jitable, type_callable

from heisenrho.runtime.jit.linking import KernelCompiler
from heisenrho.runtime.support.files import code_digest

Function = TypeVar("Function", bound=Callable[..., Any])

# A callee inherits fastmath from its caller unless it says otherwise, and that destroys double-double.
OPTIONS = {"fastmath": False, "error_model": "numpy", "boundscheck": False, "no_cfunc_wrapper": True}
KERNEL_OPTIONS = OPTIONS | {"pipeline_class": KernelCompiler}


def kernel(function: Function) -> Function:
    """Leave `function` as it is for Python, and let compiled code call it with any types."""
    # The linker merges functions by name, so two versions of one generated module must not share names.
    function.__qualname__ += "_" + code_digest(function.__code__.co_filename)
    register_jitable(**KERNEL_OPTIONS)(function)
    return function


def entry(function: Function) -> Function:
    """A function of a generated module that users call, from Python or from their own numba code."""
    register_jitable(**OPTIONS)(function)
    return function


def in_place_of(public: Callable[..., Any]) -> Callable[[Function], Function]:
    """Users' numba code that calls `public` gets the decorated function instead."""

    def register(function: Function) -> Function:
        overload(public, jit_options=OPTIONS, strict=False)(lambda *arguments, **keywords: function)
        return function

    return register


def tell_numba() -> None:
    """For a module that numba itself may import, as `hr.omega` in a caller does, after it has looked for overloads."""
    with global_compiler_lock:
        cpu_target.typing_context.refresh()


def out_of_line() -> None:
    """Keep the calling kernel from being inlined, which would multiply the time to compile."""


@type_callable(out_of_line)
def _type_out_of_line(context: Any) -> Any:
    return lambda: types.none


@lower_builtin(out_of_line)
def _lower_out_of_line(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.function.attributes.add("noinline")
    return context.get_dummy_value()
