"""Compile a kernel only as far as its callers need it.

numba optimises every function and turns it into machine code, and then does both again inside each caller.
No kernel is ever run by itself, so here that work is left to the routine that the kernel ends up in.
That takes numba's private names, so pyproject.toml has an upper bound on its version.
"""

from functools import cache
from typing import Any

from numba.core.compiler import Compiler


@cache
def _unfinished(library_class: type) -> type:
    class UnfinishedLibrary(library_class):
        """LLVM code that can be linked into a caller, and not run."""

        def _optimize_functions(self, module: Any) -> None:
            module.data_layout = self._codegen._data_layout

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalize_dynamic_globals()
            self._finalized = True

    return UnfinishedLibrary


class KernelCompiler(Compiler):
    """A `pipeline_class` for numba."""

    def compile_extra(self, function: Any) -> Any:
        state, name = self.state, function.__qualname__
        ordinary = (codegen := state.targetctx.codegen()).create_library(name)
        state.library, state.flags = _unfinished(ordinary.__class__)(codegen, name), state.flags.copy()
        state.flags.no_compile = True
        result = super().compile_extra(function)
        result.library.finalize()
        # numba knows a compiled function by its entry point, which may be any built-in that is its own.
        entry_point = [result.fndesc].copy
        result.target_context.insert_user_function(entry_point, result.fndesc, [result.library])
        return result._replace(entry_point=entry_point)
