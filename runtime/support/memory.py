"""Room for results, and the refusal of those that cannot fit."""

import os
from contextlib import suppress
from math import prod
from pathlib import Path
from typing import Any

import numpy as np


def _memory_limit() -> float:
    try:
        limit = float(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    except (AttributeError, ValueError, OSError):
        return np.inf
    with suppress(OSError, ValueError):  # a container's or a batch job's own limit
        limit = min(limit, float(Path("/sys/fs/cgroup/memory.max").read_text()))
    return limit


def _too_large(shape: tuple[int, ...], size: int) -> ValueError:
    return ValueError(
        f"a result of shape {shape} needs {size / 1e9:.3g} GB, which is more memory than there is; "
        "use hr.sweep, which keeps only the observables that you need, and can write them to a store"
    )


def check_fits(shape: tuple[int, ...], dtype: Any) -> None:
    """Refuse a result that cannot fit in memory. This comes before any scan: a broadcast array can be endless."""
    size = prod(shape) * np.dtype(dtype).itemsize
    if size > 2**26 and size > _memory_limit():
        raise _too_large(shape, size)


def allocate(shape: tuple[int, ...], dtype: Any) -> np.ndarray:
    """Zeros for a result, unless it cannot fit in memory."""
    check_fits(shape, dtype)
    try:
        return np.zeros(shape, dtype)
    except MemoryError:
        raise _too_large(shape, prod(shape) * np.dtype(dtype).itemsize) from None
