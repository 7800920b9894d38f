"""The points of one call: in chunks, on threads, with balls where no compiled tier will do."""

from collections.abc import Callable, Iterator

import numpy as np

from heisenrho.runtime.evaluation.ahead import compile_together, likely_routines
from heisenrho.runtime.evaluation.interpolation.batches import fit_patches
from heisenrho.runtime.evaluation.interpolation.patches import INTERPOLATE
from heisenrho.runtime.evaluation.on_balls import (
    components_on_balls,
    is_in_tables,
    seconds_on_balls,
    seconds_to_compile,
    why_balls,
)
from heisenrho.runtime.evaluation.readers import AllComponents, Reader
from heisenrho.runtime.jit.routines import Routine, borrowed
from heisenrho.runtime.states.forms import AnisotropicOmega, GroundOmega, PairOmega, StateOmega
from heisenrho.runtime.support.arguments import Points, allocate
from heisenrho.runtime.support.postponing import Postponed, is_cheaper_without, only_what_is_ready
from heisenrho.runtime.support.progress import NOTICEABLE_SECONDS, remark, waiting
from heisenrho.runtime.support.status import DEFERRED, NEEDS_BALLS, PENDING, POLE
from heisenrho.runtime.support.threads import for_each
from heisenrho.runtime.tiers.assembly import Contexts
from heisenrho.runtime.tiers.context import as_parts
from heisenrho.runtime.tiers.dispatch import DISPATCH, MOST_ON_CIRCLE

# Components in a chunk: enough to fill the lanes of every tier, and few enough to answer Ctrl-C soon.
CHUNK_COMPONENTS = 2**17
# Fewer points than this take no time to speak of in the compiled tiers, and are not worth a remark on balls.
MANY_POINTS = 10
# In seconds. A call that is stopped never frees its scratch memory, so large ones must not be stopped often.
CHARGE_A_POINT = 2e-5


class Batch:
    """After `run`, `results` has a row for each point, and `poles` the numbers of those that have no value."""

    def __init__(
        self, contexts: Contexts, omega: StateOmega, points: Points, reader: Reader, tol: float, threads: int | None
    ) -> None:
        self._contexts, self._omega, self._points, self._reader, self._tol = contexts, omega, points, reader, tol
        self._size, self._threads = contexts.circuit.size, threads
        self._chunk = max(32, min(8192, CHUNK_COMPONENTS // self._size // 32 * 32))
        # Another state's components may be complex even at real λ.
        self._is_complex = points.is_complex or not isinstance(omega, GroundOmega)
        self.results = allocate((points.count, *reader.shape), reader.dtype(points.is_complex))
        self.poles: list[int] = []
        points.check_finite()
        if isinstance(omega, AnisotropicOmega):
            points.check_imaginary_differences()
        if isinstance(omega, PairOmega) and omega.is_complex and not points.is_complex:
            raise ValueError("this state's ρ is complex at real λ; pass lam as a complex array")

        self._context = contexts.in_state(contexts.reading_more(reader.paths, points.count), omega)
        self._dispatch: Callable[..., None] = DISPATCH
        self._needed_balls, self._seconds_on_balls = 0, 0.0

    def run(self) -> None:
        if self._points.count >= MANY_POINTS:
            starts = range(0, self._points.count, self._chunk)
            with waiting(f"{self._points.count:,} points of {self._points.sites} sites", len(starts)) as advance:
                try:
                    only_what_is_ready(self._try_interpolation)
                except Postponed as work:
                    self._compile(work, self._points.rows(0, self._chunk), INTERPOLATE)
                    self._try_interpolation()
                for_each(self._evaluate_chunk, starts, self._threads, advance)
        elif self._points.count:
            for _ in self._evaluate_chunk(0):
                pass
        self.poles.sort()

    def _try_interpolation(self) -> None:
        whole = self._contexts.in_state(self._contexts.whole, self._omega)
        if whole and (patches := fit_patches(whole, self._points, self._tol)):
            self._dispatch = patches.dispatch

    def _evaluate_chunk(self, start: int) -> Iterator[None]:
        """It yields wherever the work may be abandoned."""
        lam, results = self._points.rows(start, start + self._chunk), self.results[start : start + self._chunk]
        if isinstance(self._omega, AnisotropicOmega):
            lam.real = 0  # which all sites have in common
        is_in_place = isinstance(self._reader, AllComponents) and self._is_complex == self._points.is_complex
        components = (
            results if is_in_place else np.empty((len(lam), self._size), complex if self._is_complex else float)
        )
        status = self._by_compiled_tiers(self._dispatch, lam, components)
        yield
        if np.count_nonzero(status):
            yield from self._again_in_pieces(np.flatnonzero(status == DEFERRED), lam, components, status)

        on_pole = []
        if left := status.nonzero()[0].tolist():  # those that are not ACCURATE
            self._remark_on_balls(lam, status, start)
            with waiting("ball arithmetic", len(left)) as advance:
                for point in left:
                    values = self._by_balls(lam[point], start + point) if status[point] != POLE else None
                    if values is None:
                        on_pole.append(point)
                        values = np.eye(1, self._size)[0] / 2**self._points.sites  # the identity harms no reader
                    components[point] = values if self._is_complex else values.real
                    advance()
                    yield

        if not is_in_place:
            self._reader.write(
                components if self._points.is_complex else np.ascontiguousarray(components.real), results
            )
        if on_pole:
            _set_nan(results, on_pole)
            self.poles += [start + point for point in on_pole]

    def _again_in_pieces(
        self, points: np.ndarray, lam: np.ndarray, components: np.ndarray, status: np.ndarray
    ) -> Iterator[None]:
        for start in range(0, len(points), MOST_ON_CIRCLE):
            piece = points[start : start + MOST_ON_CIRCLE]
            values = np.empty((len(piece), self._size), components.dtype)
            status[piece] = self._by_compiled_tiers(DISPATCH, lam[piece], values)
            components[piece] = values
            yield

    def _by_compiled_tiers(self, dispatch: Callable[..., None], lam: np.ndarray, components: np.ndarray) -> np.ndarray:
        """Fill in the components that they can vouch for, and return the status of each point.

        A point stays PENDING if its tier has yet to be compiled, and balls are the quicker way.
        """
        if self._context is None:
            return np.full(len(lam), NEEDS_BALLS)
        status = np.full(len(lam), PENDING, np.uint8)
        out = as_parts(components) if len(lam) < MANY_POINTS else borrowed(as_parts(components))
        arguments = self._context.address, lam, self._tol, out, status
        waited_before = None
        while True:
            try:
                only_what_is_ready(dispatch, *arguments)
                return status
            except Postponed as work:
                circuit, waits = self._contexts.circuit, lam[status == PENDING]
                seconds = seconds_on_balls(circuit, self._omega, waits) + CHARGE_A_POINT * len(lam)
                # A tier is several routines. Once one has been compiled for these points, the others must follow.
                if len(waits) != waited_before and is_cheaper_without(work, seconds, seconds_to_compile(circuit)):
                    return status
                waited_before = len(waits)
                self._compile(work, waits)

    def _compile(self, work: Postponed, lam: np.ndarray, *more: Routine) -> None:
        """What these points were stopped at, and beside it what they are likely to need next."""
        assert self._omega.lanes is not None
        if len(lam := lam[~is_in_tables(self._omega, lam)]):
            likely = likely_routines(self._contexts, self._omega.lanes, lam, work.name, self._points.count)
            compile_together([*likely, *more], [self._contexts], self._threads)
        work.do()

    def _remark_on_balls(self, lam: np.ndarray, status: np.ndarray, start: int) -> None:
        if len(refused := np.flatnonzero(status == NEEDS_BALLS)):
            self._needed_balls += len(refused)
            self._seconds_on_balls += seconds_on_balls(self._contexts.circuit, self._omega, lam[refused])
            if self._needed_balls >= MANY_POINTS and self._seconds_on_balls > NOTICEABLE_SECONDS:
                reason, first = why_balls(self._omega, lam[refused[0]]), self._points.name(start + refused[0])
                so_far = f"{self._needed_balls:,} points so far need ball arithmetic, which is far slower"
                remark(f"{so_far}; at {first}, {reason}", topic=reason)

    def _by_balls(self, lam: np.ndarray, number: int) -> np.ndarray | None:
        """The components of one point; None on a pole."""
        if is_in_tables(self._omega, lam):
            return self._contexts.homogeneous
        values = components_on_balls(self._contexts.circuit, self._omega, lam)
        if values is None:
            return None
        if not (largest := np.abs(values).max()) < 1e300:
            raise ValueError(f"ρ at {self._points.name(number)} is too large for float64")
        if not self._points.is_complex and np.abs(values.imag).max() > self._tol * largest:
            raise ValueError(f"this state's ρ is complex at {self._points.name(number)}; pass lam as a complex array")
        return values


def _set_nan(results: np.ndarray, rows: list[int]) -> None:
    """In both parts of a complex number, and in every field of a record."""
    for values in [results[name] for name in results.dtype.names or ()] or [results]:
        values[rows] = complex(np.nan, np.nan) if np.iscomplexobj(values) else np.nan
