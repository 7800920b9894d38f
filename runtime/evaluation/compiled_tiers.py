"""A batch's way through the compiled tiers, and the choice between compiling them and leaving points to balls."""

from collections.abc import Callable

import numpy as np

from heisenrho.runtime.evaluation.ahead import compile_together, likely_routines
from heisenrho.runtime.evaluation.interpolation.batches import fit_patches
from heisenrho.runtime.evaluation.interpolation.patches import INTERPOLATE
from heisenrho.runtime.evaluation.on_balls import is_in_tables, seconds_on_balls, seconds_to_compile
from heisenrho.runtime.jit.routines import Routine, borrowed
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.support.arguments import Points
from heisenrho.runtime.support.postponing import Postponed, charge, only_what_is_ready, seconds_lost
from heisenrho.runtime.support.status import NEEDS_BALLS, PENDING
from heisenrho.runtime.tiers.assembly import Contexts
from heisenrho.runtime.tiers.context import as_parts
from heisenrho.runtime.tiers.dispatch import DISPATCH
from heisenrho.runtime.tiers.taken import new_log

# Fewer points than this take no time to speak of in the compiled tiers, and are not worth a remark on balls.
MANY_POINTS = 10
# In seconds. A call that is stopped never frees its scratch memory, so large ones must not be stopped often.
CHARGE_A_POINT = 2e-5


class CompiledTiers:
    """For the points of one batch, of whose components only `needed` are read.

    A point stays PENDING if its tier has yet to be compiled, and balls are the quicker way.
    """

    def __init__(
        self,
        contexts: Contexts,
        omega: StateOmega,
        points: Points,
        needed: tuple[int, ...],
        tol: float,
        threads: int | None,
    ) -> None:
        self._contexts, self._omega, self._points, self._tol, self._threads = contexts, omega, points, tol, threads
        self._context = contexts.in_state(contexts.reading_more(needed, points.count), omega)
        self._first_dispatch: Callable[..., None] = DISPATCH
        self._postponed = ""  # the name of the work that points last went without
        self._log = new_log(points.count)

    def try_interpolation(self, sample: Callable[[], np.ndarray]) -> None:
        """If the batch lies on a line or a plane, patches get the first look. `sample` gives some of its λ."""
        try:
            only_what_is_ready(self._fit_patches)
        except Postponed as work:
            self._compile(work, sample(), INTERPOLATE)
            self._fit_patches()

    def _fit_patches(self) -> None:
        whole = self._contexts.in_state(self._contexts.whole, self._omega)
        if whole and (patches := fit_patches(whole, self._points, self._tol)):
            self._first_dispatch = patches.dispatch

    def fill(self, start: int, lam: np.ndarray, components: np.ndarray) -> np.ndarray:
        """The components that the tiers can vouch for, in the chunk from `start` on. It returns each point's status."""
        return self._run(self._first_dispatch, lam, components, self._log[start : start + len(lam)])

    def fill_again(self, start: int, lam: np.ndarray, components: np.ndarray, status: np.ndarray) -> None:
        """`fill` for the points that are still PENDING."""
        if len(points := np.flatnonzero(status == PENDING)):
            values, tiers = components[points], self._log[start + points]
            status[points] = self._run(DISPATCH, lam[points], values, tiers)
            components[points], self._log[start + points] = values, tiers

    def is_due_after(self, seconds: float) -> bool:
        """A PENDING point took this long on balls. Whether compiling its tier has now become the quicker way."""
        charge(self._postponed, seconds)
        return seconds_lost(self._postponed) > seconds_to_compile(self._contexts.circuit)

    def _run(
        self, dispatch: Callable[..., None], lam: np.ndarray, components: np.ndarray, tiers: np.ndarray
    ) -> np.ndarray:
        if self._context is None:
            return np.full(len(lam), NEEDS_BALLS)
        status = np.full(len(lam), PENDING, np.uint8)
        out = as_parts(components) if len(lam) < MANY_POINTS else borrowed(as_parts(components))
        waited_before = None
        while True:
            try:
                only_what_is_ready(dispatch, self._context.address, lam, self._tol, out, status, tiers)
                return status
            except Postponed as work:
                waits = lam[status == PENDING]
                # A tier is several routines. Once one has been compiled for these points, the others must follow.
                if len(waits) != waited_before and self._is_cheaper_without(work, waits, len(lam)):
                    self._postponed = work.name
                    return status
                waited_before = len(waits)
                self._compile(work, waits)

    def _is_cheaper_without(self, work: Postponed, waits: np.ndarray, in_call: int) -> bool:
        circuit = self._contexts.circuit
        charge(work.name, CHARGE_A_POINT * in_call)
        return seconds_lost(work.name) + seconds_on_balls(circuit, self._omega, waits) <= seconds_to_compile(circuit)

    def _compile(self, work: Postponed, lam: np.ndarray, *more: Routine) -> None:
        """What these points were stopped at, and beside it what they are likely to need next."""
        assert self._omega.lanes is not None
        if len(lam := lam[~is_in_tables(self._omega, lam)]):
            likely = likely_routines(self._contexts, self._omega.lanes, lam, work.name, self._points.count)
            compile_together([*likely, *more], [self._contexts], self._threads)
        work.do()
