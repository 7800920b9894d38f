"""How users' own numba code reaches a generated module.

Their code refers to a linker symbol, and finds the kernels through it when it runs. It therefore
compiles quickly, can be cached, and never holds a stale copy of a kernel.
"""

import ctypes
import threading
from collections.abc import Callable
from functools import lru_cache
from math import prod
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from heisenrho.runtime.evaluation.evaluator import REMEMBERED_VALUES, Evaluator
from heisenrho.runtime.evaluation.readout import READ_OUT, Readout, call_read_out
from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.jit.routines import Callback, Routine, Slot, call_back, caller, read_slot
from heisenrho.runtime.numbers.cells import keep_alive
from heisenrho.runtime.numbers.constants import floats_at, record_at
from heisenrho.runtime.numbers.kinds import IMAGINARY
from heisenrho.runtime.states.forms import ANYWHERE
from heisenrho.runtime.support.arguments import SMALLEST_TOL
from heisenrho.runtime.support.files import digest
from heisenrho.runtime.support.status import ACCURATE, NEEDS_BALLS
from heisenrho.runtime.tiers.context import COMPONENTS, context_at
from heisenrho.runtime.tiers.dispatch import DISPATCH, call_dispatch

CHUNK = 128
# Users' cached code depends on this signature and on the first field of the link: neither may change.
_SIGNATURE = types.none(types.intp, types.complex128[:, ::1], types.float64, COMPONENTS, types.uint8[::1])
_FIELDS = ("routine", "context", "readout", "sites", "skipped", "places", "least_parts", "may_overflow")
_LINK = np.dtype(
    [
        (name, "i8")
        for name in (*_FIELDS, "dispatch", "read_out", "bind", "finer", "partner", "allowed", "allowed_count")
    ]
    + [("least_tol", "f8")]
)
_link_at, _call = record_at(_LINK), caller(_SIGNATURE)
_all_links: list["Link"] = []  # compiled callers hold their addresses for good

NO_PARAMETERS = ()


@kernel
def _mix(components: np.ndarray, status: np.ndarray, others: np.ndarray, other_status: np.ndarray) -> None:
    for point in range(len(components)):
        status[point] = other_status[point] if status[point] == ACCURATE else status[point]
        for k in range(components.shape[1]):
            for part in range(components.shape[2]):
                components[point, k, part] = (components[point, k, part] + others[point, k, part]) / 2


@kernel
def _is_allowed(link: Any, lam: np.ndarray) -> bool:
    """Whether the state takes this point, if it takes only a list of them."""
    if link.allowed_count == 0:
        return True
    rapidities, sites = floats_at(link.allowed), len(lam)
    for row in range(link.allowed_count):
        site = 0
        while site < sites and lam[site] == 1j * rapidities[row * sites + site]:
            site += 1
        if site == sites:
            return True
    return False


def read_chunk(address: int, lam: np.ndarray, tol: float, out: np.ndarray, status: np.ndarray) -> None:
    link = _link_at(address)
    if link.bind:
        raise ValueError("this caller was cached for a module without parameters")
    context = context_at(link.context)
    if lam.shape[1] != link.sites or out.shape[1] != link.places or out.shape[2] < link.least_parts:
        raise ValueError("lam has the wrong number of sites, ρ is complex but lam is not, or this cached caller is old")
    if not SMALLEST_TOL <= tol < 1:
        raise ValueError("tol must be at least 1e-14, and less than 1")
    window = np.empty((len(lam), context.sites), np.complex128)
    # Some states are evaluated in complex arithmetic even at real λ.
    is_complex = context.domain == ANYWHERE or not context.surveys[1, IMAGINARY]
    components = np.zeros((len(lam), context.size, 2 if is_complex else out.shape[2]))
    for point in range(len(lam)):
        for site in range(context.sites):
            window[point, site] = lam[point, link.skipped + site]
    tiers = np.empty(len(lam), np.uint8)
    if link.dispatch:
        call_dispatch(
            link.dispatch, link.finer if tol < link.least_tol else link.context, window, tol, components, status, tiers
        )
    else:
        status[: len(lam)] = NEEDS_BALLS
    if link.dispatch and link.partner:
        of_partner, its_status = np.zeros(components.shape), np.empty(len(lam), np.uint8)
        call_dispatch(link.dispatch, link.partner, window, tol, of_partner, its_status, tiers)
        _mix(components, status, of_partner, its_status)
    for point in range(len(lam)):
        if status[point] == ACCURATE and not _is_allowed(link, lam[point]):
            status[point] = NEEDS_BALLS  # where the call from Python says what is wrong
    if components.shape[2] > out.shape[2]:
        components = components[:, :, :1].copy()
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


@kernel
def with_values(address: int, values: Any) -> int:
    """The address of the link at these values of its module's parameters. It holds until this thread asks again."""
    data = np.empty(1 + len(values))
    data[0] = len(values)
    for k in range(len(values)):
        data[1 + k] = values[k]
    bound = call_back(_link_at(address).bind, data.ctypes.data) if _link_at(address).bind else 0
    keep_alive(data)
    if not bound:
        raise ValueError("a parameter of the formulas is missing, not finite, or not what its symbol assumes")
    return bound


@kernel
def _as_it_is(address: int, values: Any) -> int:
    return address


class Link:
    """One result of a module, for points of `sites` λ whose first `skipped` it does not depend on.

    With a built-in `state`, that takes the place of the module's own, and of its parameters.
    """

    def __init__(
        self,
        evaluator: Evaluator,
        name: str,
        readout: Callable[[], Readout],
        sites: int,
        skipped: int,
        state: Any = None,
    ) -> None:
        self._state, self._parameters = state, {} if state else evaluator.parameters
        self._evaluator, self._readout, self._window = evaluator, readout, {"sites": sites, "skipped": skipped}
        self._symbol = f"heisenrho.v1.{evaluator.circuit.function.__module__}.{name}"
        self._lock, self._first = threading.Lock(), list[Record]()
        self._remembered = lru_cache(REMEMBERED_VALUES)(self._record)
        self._in_use: dict[int, Record] = {}  # by thread, since `_remembered` may forget one at any time
        self._slot, self._bind = Slot(self._first_address), Callback(self._bound_address)
        # For compiled code: from the address of the link and the values of the parameters, that of their record.
        self.locate = with_values if self._parameters else _as_it_is
        _all_links.append(self)
        binding.add_symbol(self._symbol, self._slot.address)

    def record(self, values: tuple[Any, ...] = NO_PARAMETERS) -> Record:
        """For these values of the module's parameters, in their order."""
        self._evaluator.refuse_if_stale()
        return self._remembered(values)

    @np.errstate(under="ignore")
    def _record(self, values: tuple[Any, ...]) -> Record:
        if self._state:
            omega = self._state.omega_forms(self._evaluator)
        else:
            omega = self._evaluator.omega_with(dict(zip(self._parameters, values, strict=True)))
        readout, contexts = self._readout(), self._evaluator.contexts
        plain = contexts.reading(readout.needed)
        states = omega, omega.finest(), omega.partner or omega
        context, finer, partner = (contexts.in_state(plain, each) for each in states)
        allowed = self._state.allowed_points(self._window["sites"]) if self._state else None
        return Record(
            _LINK,
            allowed=0 if allowed is None else allowed,
            allowed_count=0 if allowed is None else len(allowed),
            keep=(plain, context, finer, partner, readout),
            routine=READ_CHUNK.slot.address,
            context=(context or plain).address,
            readout=readout.record.address,
            places=prod(readout.shape),
            least_parts=1 + (readout.is_complex or omega.is_complex),
            may_overflow=readout.may_overflow,
            dispatch=DISPATCH.slot.address if context and finer and partner else 0,  # or every point needs balls
            finer=(finer or plain).address,
            least_tol=2.0**-omega.correct_bits,
            partner=partner.address if omega.partner and partner else 0,
            read_out=READ_OUT.slot.address,
            bind=0,
            **self._window,
        )

    def _first_address(self) -> int:
        """What the symbol leads to, for good. With parameters it is a record that can only bind them."""
        with self._lock:
            if not self._first and self._parameters:
                self._evaluator.refuse_if_stale()
                unbound = dict.fromkeys(_LINK.names or (), 0) | {"routine": READ_CHUNK.slot.address}
                self._first.append(Record(_LINK, **unbound | {"bind": self._bind.address}))
            elif not self._first:
                self._first.append(self.record())
        return self._first[0].address

    def _bound_address(self, data: int) -> int:
        floats = ctypes.cast(data, ctypes.POINTER(ctypes.c_double))
        record = self._in_use[threading.get_ident()] = self._remembered(tuple(floats[1 : 1 + int(floats[0])]))
        return record.address

    def compiled_address(self) -> Any:
        """A function for compiled code, which gives the address of the link's record."""
        symbol = self._symbol

        @intrinsic
        def address(typing: Any) -> Any:
            self._evaluator.refuse_if_stale()  # now, as the running code could not tell the cause

            def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
                slot = builder.module.globals.get(symbol) or ir.GlobalVariable(builder.module, cgutils.intp_t, symbol)
                return read_slot(context, builder, builder.ptrtoint(slot, cgutils.intp_t))

            return types.intp(), lower

        return address

    def named(self, function: Any) -> Any:
        """The linker merges functions by name, so a closure over this link needs a name of its own."""
        function.__qualname__ = f"{function.__name__}_{self._evaluator.circuit.digest}_{digest(self._symbol.encode())}"
        return function
