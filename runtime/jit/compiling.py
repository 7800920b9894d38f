"""Compile a function with numba, through a cache that is keyed by content.

numba's own cache looks at one source file's date, so it misses edits to callees and tables, and it
fails where nothing is writable.
"""

import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache as once
from typing import Any

import numba
from llvmlite import binding
from numba import config

from heisenrho.runtime.jit.kernels import OPTIONS
from heisenrho.runtime.support import cache
from heisenrho.runtime.support.files import digest
from heisenrho.runtime.support.progress import announce

# numba's settings that change the machine code.
CODE_SETTINGS = (
    "CPU_NAME",
    "CPU_FEATURES",
    "OPT",
    "BOUNDSCHECK",
    "LOOP_VECTORIZE",
    "SLP_VECTORIZE",
    "ENABLE_AVX",
    "DISABLE_INTEL_SVML",
    "DEBUGINFO_DEFAULT",
    "ENABLE_PROFILING",
    "EXTEND_VARIABLE_LIFETIMES",
    "LLVM_REFPRUNE_PASS",
    "LLVM_REFPRUNE_FLAGS",
    "DEBUG_NRT",
    "DEBUG_JIT",
)


@once
def _processor() -> str:
    words = [binding.get_process_triple(), binding.get_host_cpu_name()]
    with suppress(RuntimeError):  # LLVM cannot list the features of every processor
        words.append(binding.get_host_cpu_features().flatten())
    return " ".join(words)


def _file(name: str) -> str:
    settings = [getattr(config, setting, None) for setting in CODE_SETTINGS]
    return f"{name}-{digest(f'{cache.runtime_digest()} {_processor()} {settings}'.encode())}.bin"


def is_cached(name: str) -> bool:
    """An empty cache is spared the digest of the source, which takes longer than a first result."""
    return cache.has_any("*.bin") and cache.has(_file(name))


class CompileCache:
    """numba's private cache interface, for one function with one signature."""

    def __init__(self, name: str, description: str) -> None:
        self._name, self._description = name, description

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        data = cache.load(_file(self._name))
        if data is None:
            announce(f"compiling {self._description}")
            return None
        return numba.core.compiler.CompileResult._rebuild(context, *pickle.loads(data))

    def save_overload(self, signature: Any, result: Any) -> None:
        assert not result.library.has_dynamic_globals, "addresses must not be compiled in"
        *parts, environments = result._reduce()
        # Loading an environment imports its module, but the next process may know a generated module by
        # another name, or by none. Its kernels handle no Python objects, so they need no environment.
        kept = tuple(e for e in environments if e.globals["__name__"].startswith(("heisenrho.runtime.", "numba.")))
        cache.save(_file(self._name), numba.core.serialize.dumps((*parts, kept)))


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """NUMBA_DISABLE_JIT is for debugging one's own code. SIMD lanes exist only when compiled."""
    before, config.DISABLE_JIT = config.DISABLE_JIT, False
    try:
        yield
    finally:
        config.DISABLE_JIT = before


def compiled(function: Callable[..., None], signature: Any, name: str, description: str) -> Any:
    """numba's dispatcher, for this signature alone. The caller holds numba's compiler lock."""
    with _jit_enabled(), cache.one_at_a_time(name):
        dispatcher = numba.njit(nogil=True, **OPTIONS)(function)
        dispatcher._cache = CompileCache(name, description)
        dispatcher.compile(signature)
    dispatcher.disable_compile()
    return dispatcher
