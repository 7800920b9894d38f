"""A batch's way through the compiled tiers, and the choice between compiling them and leaving the batch to balls."""

import math
from collections.abc import Callable

import numpy as np

from heisenrho.runtime.evaluation.interpolation.batches import fit_patches
from heisenrho.runtime.evaluation.needs import for_helpers, needs_of
from heisenrho.runtime.evaluation.on_balls import seconds_on_balls
from heisenrho.runtime.jit.ahead import always_compiles, compile_if_it_pays, count_as_lost
from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.jit.routines import Routine
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.support.points import Points
from heisenrho.runtime.support.status import NEEDS_BALLS, PENDING
from heisenrho.runtime.tiers.assembly import Contexts, up_to_two_limbs
from heisenrho.runtime.tiers.context import as_parts
from heisenrho.runtime.tiers.dispatch import DISPATCH
from heisenrho.runtime.tiers.taken import new_log

# Fewer points than this take no time to speak of in the compiled tiers, and are not worth a remark on balls.
MANY_POINTS = 10
# The point this far through a batch stands for it. The ends and the middle of a grid are often special.
TYPICAL = 0.618

# The routines that stragglers have gone without. A second such batch is seldom the last, and is slow on balls.
_missed: set[tuple[Routine, ...]] = set()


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
        self._log = new_log(points.count)
        self._allowed = self._context  # or one with fewer tiers, or None, while routines are missing
        if self._context and points.count and not always_compiles():
            self._decide(self._context)

    def _decide(self, context: Record) -> None:
        count = self._points.count
        lam = self._points.rows(int(TYPICAL * count), int(TYPICAL * count) + 1)
        needs = needs_of(self._contexts, self._omega, lam[0].tolist(), count)
        if all(routine.is_ready for routine in needs.likely + needs.for_stragglers):
            return
        self._seconds_a_point = seconds_on_balls(self._contexts.circuit, self._omega, lam)
        self._allowed, self._missing = None, needs.likely
        if self.compile_if_due(count) and not all(routine.is_ready for routine in needs.for_stragglers):
            self._allowed, self._missing = up_to_two_limbs(context), needs.for_stragglers
            self._is_repeated = self._missing in _missed

    def compile_if_due(self, new_points: float = 0) -> bool:
        """Whether all tiers may run from now on, if so many more points would otherwise stay PENDING."""
        seconds = new_points * self._seconds_a_point
        if compile_if_it_pays(self._missing, seconds, self._threads, for_helpers([self._contexts])):
            self._allowed = self._context
        return self._allowed is self._context

    def correct_estimate(self, seconds: float) -> None:
        """A PENDING point took this long on balls."""
        count_as_lost(self._missing, seconds - self._seconds_a_point)

    def try_interpolation(self) -> None:
        """If the batch lies on a line or a plane, patches get the first look."""
        whole = self._contexts.in_state(self._contexts.whole, self._omega)
        if self._allowed and whole and (patches := fit_patches(whole, self._points, self._tol)):
            self._first_dispatch = patches.dispatch

    def fill(self, start: int, lam: np.ndarray, components: np.ndarray) -> np.ndarray:
        """The components that the tiers can vouch for, in the chunk from `start` on. It returns each point's status."""
        status = self._run(self._first_dispatch, lam, components, self._log[start : start + len(lam)])
        if self._allowed and self._allowed is not self._context and PENDING in status:
            _missed.add(self._missing)
            self.compile_if_due(math.inf if self._is_repeated else int(np.count_nonzero(status == PENDING)))
        return status

    def fill_again(self, start: int, lam: np.ndarray, components: np.ndarray, status: np.ndarray) -> None:
        """`fill` for the points that are still PENDING."""
        if len(points := np.flatnonzero(status == PENDING)):
            values, tiers = components[points], self._log[start + points]
            status[points] = self._run(DISPATCH, lam[points], values, tiers)
            components[points], self._log[start + points] = values, tiers

    def _run(
        self, dispatch: Callable[..., None], lam: np.ndarray, components: np.ndarray, tiers: np.ndarray
    ) -> np.ndarray:
        if self._context is None:
            return np.full(len(lam), NEEDS_BALLS)
        status = np.full(len(lam), PENDING, np.uint8)
        if context := self._allowed:
            dispatch(context.address, lam, self._tol, as_parts(components), status, tiers)
            if context is not self._context:
                status[status == NEEDS_BALLS] = PENDING
        return status
