"""How users' own numba code reaches a generated module.

Their code refers to a linker symbol, and finds the kernels through it when it runs. It therefore
compiles quickly, can be cached, and never holds a stale copy of a kernel.
"""

import threading
from collections.abc import Callable
from math import prod
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.evaluation.readout import READ_OUT, Readout, call_read_out
from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.jit.routines import Routine, Slot, caller, read_slot
from heisenrho.runtime.numbers.constants import record_at
from heisenrho.runtime.support.arguments import SMALLEST_TOL
from heisenrho.runtime.support.files import digest
from heisenrho.runtime.support.status import ACCURATE
from heisenrho.runtime.tiers.context import COMPONENTS, context_at
from heisenrho.runtime.tiers.dispatch import DISPATCH, call_dispatch

CHUNK = 128
# Users' cached code depends on this signature and on the first field of the link: neither may change.
_SIGNATURE = types.none(types.intp, types.complex128[:, ::1], types.float64, COMPONENTS, types.uint8[::1])
_FIELDS = ("routine", "context", "readout", "sites", "skipped", "places", "least_parts", "may_overflow")
_LINK = np.dtype([(name, "i8") for name in (*_FIELDS, "dispatch", "read_out")])
_link_at, _call = record_at(_LINK), caller(_SIGNATURE)
_all_links: list["Link"] = []  # compiled callers hold their addresses for good


def read_chunk(address: int, lam: np.ndarray, tol: float, out: np.ndarray, status: np.ndarray) -> None:
    link = _link_at(address)
    context = context_at(link.context)
    if lam.shape[1] != link.sites or out.shape[1] != link.places or out.shape[2] < link.least_parts:
        raise ValueError("lam has the wrong number of sites, or this caller was cached for an older module")
    if not SMALLEST_TOL <= tol < 1:
        raise ValueError("tol must be at least 1e-14, and less than 1")
    window = np.empty((len(lam), context.sites), np.complex128)
    components = np.zeros((len(lam), context.size, out.shape[2]))
    for point in range(len(lam)):
        for site in range(context.sites):
            window[point, site] = lam[point, link.skipped + site]
    call_dispatch(link.dispatch, link.context, window, tol, components, status)
    out[:] = 0.0
    call_read_out(link.read_out, link.readout, components, out)
    for point in range(len(lam)):
        has_overflowed = link.may_overflow != 0 and not np.isfinite(out[point]).all()
        if status[point] != ACCURATE or has_overflowed:
            out[point] = np.nan


READ_CHUNK = Routine(read_chunk, _SIGNATURE, "the entry for numba callers")


@kernel
def read_rows(address: int, lam: np.ndarray, tol: float, places: int, parts: int, status: np.ndarray) -> np.ndarray:
    """The link's results for a few rows of any numeric type, as float64 by (point, place, part)."""
    points, results = np.empty(lam.shape, np.complex128), np.empty((len(lam), places, parts))
    for point in range(len(lam)):
        for site in range(lam.shape[1]):
            points[point, site] = lam[point, site]
    _call(_link_at(address).routine, address, points, tol, results, status)
    return results


class Link:
    """One result of a module, for points of `sites` λ whose first `skipped` it does not depend on."""

    def __init__(
        self, evaluator: Evaluator, name: str, readout: Callable[[], Readout], sites: int, skipped: int
    ) -> None:
        self._evaluator, self._readout, self._window = evaluator, readout, {"sites": sites, "skipped": skipped}
        self._lock, self._records = threading.Lock(), list[Record]()
        self._symbol = f"heisenrho.v1.{evaluator.circuit.function.__module__}.{name}"
        self._slot = Slot(self.address)
        _all_links.append(self)
        binding.add_symbol(self._symbol, self._slot.address)

    def address(self) -> int:
        with self._lock:
            if not self._records:
                readout = self._readout()
                context = self._evaluator.contexts.reading(readout.paths)
                record = Record(
                    _LINK,
                    keep=(context, readout),
                    routine=READ_CHUNK.slot.address,
                    context=context.address,
                    readout=readout.record.address,
                    places=prod(readout.shape),
                    least_parts=1 + readout.is_complex,
                    may_overflow=readout.may_overflow,
                    dispatch=DISPATCH.slot.address,
                    read_out=READ_OUT.slot.address,
                    **self._window,
                )
                self._records.append(record)
        return self._records[0].address

    def compiled_address(self) -> Any:
        """`address`, as a function for compiled code."""
        symbol = self._symbol

        @intrinsic
        def address(typing: Any) -> Any:
            def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
                slot = builder.module.globals.get(symbol) or ir.GlobalVariable(builder.module, cgutils.intp_t, symbol)
                return read_slot(context, builder, builder.ptrtoint(slot, cgutils.intp_t))

            return types.intp(), lower

        return address

    def named(self, function: Any) -> Any:
        """The linker merges functions by name, so a closure over this link needs a name of its own."""
        function.__qualname__ = f"{function.__name__}_{self._evaluator.circuit.digest}_{digest(self._symbol.encode())}"
        return function
