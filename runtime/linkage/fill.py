"""`fill` and `fill_many`: the density matrix for callers inside their own numba code."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.core.errors import TypingError
from numba.extending import overload

from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.jit.kernels import OPTIONS
from heisenrho.runtime.linkage.links import CHUNK, NO_PARAMETERS, READ_CHUNK, Link, read_rows
from heisenrho.runtime.support.arguments import DEFAULT_TOL, as_numbers, tolerance
from heisenrho.runtime.tiers.context import as_parts


def _check_types(lam: Any, out: Any, batch_axes: int) -> None:
    if not (isinstance(lam, types.Array) and lam.ndim == batch_axes + 1):
        raise TypingError(f"lam must be an array with {batch_axes + 1} axes, not {lam}")
    if not (
        isinstance(out, types.Array) and out.ndim == batch_axes + 2 and out.dtype in (types.float64, types.complex128)
    ):
        raise TypingError(f"out must be a float64 or complex128 array with {batch_axes + 2} axes, not {out}")
    if isinstance(lam.dtype, types.Complex) and out.dtype != types.complex128:
        raise TypingError("out must be complex128, since lam is complex")


def fillers(evaluator: Evaluator) -> tuple[Callable[..., int], Callable[..., np.ndarray]]:
    """The functions `fill` and `fill_many` of a generated module.

    A module with parameters wraps them: it takes those as keywords, and passes them on as `_values`.
    """
    sites, dimension = evaluator.sites, 2**evaluator.sites
    link = Link(evaluator, "fill", lambda: evaluator.matrix_readout(tuple(range(sites))), sites, 0)
    link_address, locate = link.compiled_address(), link.locate
    wrong_shape = f"each point needs {sites} λ and a {dimension} x {dimension} matrix in out"

    def fill(lam: Any, out: np.ndarray, tol: float = DEFAULT_TOL, _values: Any = NO_PARAMETERS) -> int:
        """Write ρ(lam) into the matrix `out`, and return 0; or write NaN, and return why.

        1: a true pole. 2: the point needs balls, so call `density_matrix`. 3: a λ is not finite.
        """
        return int(fill_many(as_numbers(lam, "lam")[None], out[None], tol, _values)[0])

    def fill_many(lam: Any, out: np.ndarray, tol: float = DEFAULT_TOL, _values: Any = NO_PARAMETERS) -> np.ndarray:
        """`fill` for each row of `lam` and each matrix of `out`, on full SIMD lanes; returns each status."""
        lam, tol = as_numbers(lam, "lam"), tolerance(tol)
        if lam.ndim != 2 or lam.shape[1] != sites or out.shape != (len(lam), dimension, dimension):
            raise ValueError(wrong_shape)
        if out.dtype != np.complex128 and (np.iscomplexobj(lam) or out.dtype != np.float64):
            raise ValueError(f"out must be complex128, or float64 for real lam; it is {out.dtype}")
        status, record = np.empty(len(lam), np.uint8), link.record(_values)
        for start in range(0, len(lam), CHUNK):
            chunk = slice(start, start + CHUNK)
            matrices = np.empty(out[chunk].shape, out.dtype)
            READ_CHUNK(record.address, lam[chunk].astype(complex, "C"), tol, as_parts(matrices), status[chunk])
            out[chunk] = matrices
        return status

    @overload(fill, jit_options=OPTIONS, strict=False)
    def compile_fill(lam: Any, out: Any, tol: Any = DEFAULT_TOL, _values: Any = None) -> Any:
        is_sequence = isinstance(lam, types.UniTuple | types.List)
        _check_types(types.Array(lam.dtype, 1, "C") if is_sequence else lam, out, 0)

        def fill_one(lam: Any, out: Any, tol: Any = DEFAULT_TOL, _values: Any = None) -> Any:
            return np.intp(fill_many(np.asarray(lam)[np.newaxis], out[np.newaxis], tol, _values)[0])

        return link.named(fill_one)

    @overload(fill_many, jit_options=OPTIONS, strict=False)
    def compile_fill_many(lam: Any, out: Any, tol: Any = DEFAULT_TOL, _values: Any = None) -> Any:
        _check_types(lam, out, 1)
        parts, dtype = (2, np.complex128) if out.dtype == types.complex128 else (1, np.float64)

        def fill_rows(lam: Any, out: Any, tol: Any = DEFAULT_TOL, _values: Any = None) -> Any:
            if lam.shape[1] != sites or out.shape != (len(lam), dimension, dimension):
                raise ValueError(wrong_shape)
            status, address = np.empty(len(lam), np.uint8), locate(link_address(), _values)
            for start in range(0, len(lam), CHUNK):
                rows = lam[start : start + CHUNK]
                entries = read_rows(address, rows, tol, dimension**2, parts, status[start:]).view(dtype)
                for point in range(len(rows)):
                    for row in range(dimension):
                        for column in range(dimension):
                            out[start + point, row, column] = entries[point, row * dimension + column, 0]
            return status

        return link.named(fill_rows)

    for function in (fill, fill_many):  # pickle finds a function by these two names
        function.__module__, function.__qualname__ = evaluator.circuit.function.__module__, function.__name__
    return fill, fill_many
