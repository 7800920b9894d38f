"""`fill` and `fill_many`: the density matrix for callers inside their own numba code.

The caller's code refers to a module by a linker symbol, and finds the kernels through it when it
runs. It therefore compiles quickly, can be cached, and never holds a stale copy of a kernel.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.core.errors import TypingError
from numba.extending import intrinsic, overload

from heisenrho.runtime.arguments import DEFAULT_TOL, SMALLEST_TOL, as_numbers, tolerance
from heisenrho.runtime.evaluator import Evaluator
from heisenrho.runtime.files import digest
from heisenrho.runtime.kernels import OPTIONS
from heisenrho.runtime.numbers.constants import record_at
from heisenrho.runtime.readout import READ_OUT, as_parts, call_read_out
from heisenrho.runtime.records import Record
from heisenrho.runtime.routines import Routine, Slot, caller, read_slot
from heisenrho.runtime.status import ACCURATE
from heisenrho.runtime.tiers.direct import COMPONENTS
from heisenrho.runtime.tiers.dispatch import DISPATCH, call_dispatch
from heisenrho.runtime.tiers.plan import plan_at

# Users' cached code depends on this signature and on the first field of the link: neither may change.
_SIGNATURE = types.none(types.intp, types.complex128[:, ::1], types.float64, COMPONENTS, types.uint8[::1])
_LINK = np.dtype([(name, "i8") for name in ("fill", "plan", "readout", "places", "dispatch", "read_out")])
_link_at, _call_fill = record_at(_LINK), caller(_SIGNATURE)
_CHUNK = 128
_linked: list[Any] = []  # compiled callers hold these addresses for good


def fill_chunk(address: int, lam: np.ndarray, tol: float, out: np.ndarray, status: np.ndarray) -> None:
    link = _link_at(address)
    plan = plan_at(link.plan)
    if lam.shape[1] != plan.sites or out.shape[1] != link.places:
        raise ValueError("lam and out do not have the shapes that this module needs")
    if not SMALLEST_TOL <= tol < 1:
        raise ValueError("tol must be at least 1e-14, and less than 1")
    components = np.zeros((len(lam), plan.size, out.shape[2]))
    call_dispatch(link.dispatch, link.plan, lam, tol, components, status)
    out[:] = 0.0
    call_read_out(link.read_out, link.readout, components, out)
    for point in range(len(lam)):
        if status[point] != ACCURATE:
            out[point] = np.nan


FILL_CHUNK = Routine(fill_chunk, _SIGNATURE, "`fill`")


def _link(evaluator: Evaluator) -> Callable[[], int]:
    records: list[Any] = []

    def address() -> int:
        if not records:
            readout = evaluator.matrix_readout(tuple(range(evaluator.sites)))
            record = Record(
                _LINK,
                fill=FILL_CHUNK.slot.address,
                plan=evaluator.plans.whole.address,
                readout=readout.record.address,
                places=4**evaluator.sites,
                dispatch=DISPATCH.slot.address,
                read_out=READ_OUT.slot.address,
            )
            records.append((record, readout))
        return records[0][0].address

    return address


def _compiled_link(symbol: str) -> Any:
    @intrinsic
    def link(typing: Any) -> Any:
        def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
            slot = builder.module.globals.get(symbol) or ir.GlobalVariable(builder.module, cgutils.intp_t, symbol)
            return read_slot(context, builder, builder.ptrtoint(slot, cgutils.intp_t))

        return types.intp(), lower

    return link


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
    """The functions `fill` and `fill_many` of a generated module."""
    sites, dimension, link_address = evaluator.sites, 2**evaluator.sites, _link(evaluator)
    symbol = f"heisenrho.v1.{evaluator.circuit.function.__module__}"
    slot = Slot(link_address)
    _linked.append(slot)
    binding.add_symbol(symbol, slot.address)
    link = _compiled_link(symbol)
    wrong_shape = f"each point needs {sites} λ and a {dimension} x {dimension} matrix in out"

    def fill(lam: Any, out: np.ndarray, tol: float = DEFAULT_TOL) -> int:
        """Write ρ(lam) into the matrix `out`, and return 0; or write NaN, and return why.

        1: a true pole. 2: the point needs balls, so call `density_matrix`. 3: a λ is not finite.
        """
        return int(fill_many(as_numbers(lam, "lam")[None], out[None], tol)[0])

    def fill_many(lam: Any, out: np.ndarray, tol: float = DEFAULT_TOL) -> np.ndarray:
        """`fill` for each row of `lam` and each matrix of `out`, on full SIMD lanes; returns each status."""
        lam, tol = as_numbers(lam, "lam"), tolerance(tol)
        if lam.ndim != 2 or lam.shape[1] != sites or out.shape != (len(lam), dimension, dimension):
            raise ValueError(wrong_shape)
        if out.dtype != np.complex128 and (np.iscomplexobj(lam) or out.dtype != np.float64):
            raise ValueError(f"out must be complex128, or float64 for real lam; it is {out.dtype}")
        status = np.empty(len(lam), np.uint8)
        for start in range(0, len(lam), _CHUNK):
            chunk = slice(start, start + _CHUNK)
            matrices = np.empty(out[chunk].shape, out.dtype)
            FILL_CHUNK(link_address(), lam[chunk].astype(complex, "C"), tol, as_parts(matrices), status[chunk])
            out[chunk] = matrices
        return status

    def named(function: Any) -> Any:
        # The linker merges functions by name, and every module has these closures.
        function.__qualname__ = f"{function.__name__}_{evaluator.circuit.digest}_{digest(symbol.encode())}"
        return function

    @overload(fill, jit_options=OPTIONS, strict=False)
    def compile_fill(lam: Any, out: Any, tol: Any = DEFAULT_TOL) -> Any:
        is_sequence = isinstance(lam, types.UniTuple | types.List)
        _check_types(types.Array(lam.dtype, 1, "C") if is_sequence else lam, out, 0)

        def fill_one(lam: Any, out: Any, tol: Any = DEFAULT_TOL) -> Any:
            return np.intp(fill_many(np.asarray(lam)[np.newaxis], out[np.newaxis], tol)[0])

        return named(fill_one)

    @overload(fill_many, jit_options=OPTIONS, strict=False)
    def compile_fill_many(lam: Any, out: Any, tol: Any = DEFAULT_TOL) -> Any:
        _check_types(lam, out, 1)
        parts, dtype = (2, np.complex128) if out.dtype == types.complex128 else (1, np.float64)

        def fill_rows(lam: Any, out: Any, tol: Any = DEFAULT_TOL) -> Any:
            if lam.shape[1] != sites or out.shape != (len(lam), dimension, dimension):
                raise ValueError(wrong_shape)
            address, status = link(), np.empty(len(lam), np.uint8)
            for start in range(0, len(lam), _CHUNK):
                count = min(_CHUNK, len(lam) - start)
                points, matrices = (np.empty((count, sites), np.complex128), np.empty((count, dimension**2, parts)))
                for point in range(count):
                    for site in range(sites):
                        points[point, site] = lam[start + point, site]
                _call_fill(_link_at(address).fill, address, points, tol, matrices, status[start : start + count])
                values = matrices.view(dtype)
                for point in range(count):
                    for row in range(dimension):
                        for column in range(dimension):
                            out[start + point, row, column] = values[point, row * dimension + column, 0]
            return status

        return named(fill_rows)

    return fill, fill_many
