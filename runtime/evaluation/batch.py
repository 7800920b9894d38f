"""The points of one call: in chunks, on threads, with balls where no compiled tier will do."""

import time
from collections.abc import Iterator

import numpy as np

from heisenrho.runtime.evaluation.compiled_tiers import MANY_POINTS, CompiledTiers
from heisenrho.runtime.evaluation.on_balls import components_on_balls, is_in_tables, seconds_on_balls, why_balls
from heisenrho.runtime.evaluation.readers import AllComponents, Reader
from heisenrho.runtime.states.forms import AnisotropicOmega, GroundOmega, PairOmega, StateOmega
from heisenrho.runtime.support.arguments import Points, allocate
from heisenrho.runtime.support.progress import NOTICEABLE_SECONDS, remark, waiting
from heisenrho.runtime.support.status import ACCURATE, NEEDS_BALLS, PENDING, POLE, PointError
from heisenrho.runtime.support.threads import for_each
from heisenrho.runtime.tiers.assembly import Contexts

# Components in a chunk: enough to fill the lanes of every tier, and few enough to answer Ctrl-C soon.
CHUNK_COMPONENTS = 2**17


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

        self._compiled = CompiledTiers(contexts, omega, points, reader.paths, tol, threads)
        self._needed_balls, self._seconds_on_balls = 0, 0.0

    def run(self) -> None:
        if self._points.count >= MANY_POINTS:
            starts = range(0, self._points.count, self._chunk)
            with waiting(f"{self._points.count:,} points of {self._points.sites} sites", len(starts)) as advance:
                self._compiled.try_interpolation(lambda: self._points.rows(0, self._chunk))
                for_each(self._evaluate_chunk, starts, self._threads, advance)
        elif self._points.count:
            for _ in self._evaluate_chunk(0):
                pass
        self.poles.sort()

    def _evaluate_chunk(self, start: int) -> Iterator[None]:
        """It yields wherever the work may be abandoned."""
        lam, results = self._points.rows(start, start + self._chunk), self.results[start : start + self._chunk]
        if isinstance(self._omega, AnisotropicOmega):
            lam.real = 0  # which all sites have in common
        is_in_place = isinstance(self._reader, AllComponents) and self._is_complex == self._points.is_complex
        components = (
            results if is_in_place else np.empty((len(lam), self._size), complex if self._is_complex else float)
        )
        status, on_pole = np.empty(len(lam), np.uint8), []
        yield from self._compiled.fill(lam, components, status)
        if np.count_nonzero(status):
            yield from self._fill_on_balls(start, lam, components, status)
            on_pole = np.flatnonzero(status == POLE).tolist()
            components[on_pole] = np.eye(1, self._size) / 2**self._points.sites  # the identity harms no reader
        if not is_in_place:
            self._read(start, components if self._points.is_complex else np.ascontiguousarray(components.real), results)
        if on_pole:
            _set_nan(results, on_pole)
            self.poles += [start + point for point in on_pole]

    def _fill_on_balls(self, start: int, lam: np.ndarray, components: np.ndarray, status: np.ndarray) -> Iterator[None]:
        """Until each point is ACCURATE or on a POLE."""
        self._remark_on_balls(lam, status, start)
        left = np.flatnonzero(status).tolist()
        with waiting("ball arithmetic", len(left)) as advance:
            for point in left:
                was_postponed, began = status[point] == PENDING, time.perf_counter()
                if status[point] not in (ACCURATE, POLE):
                    values = self._by_balls(lam[point], start + point)
                    status[point] = POLE if values is None else ACCURATE
                    if values is not None:
                        components[point] = values if self._is_complex else values.real
                advance()
                yield
                if was_postponed and self._compiled.is_due_after(time.perf_counter() - began):
                    yield from self._compiled.fill_again(np.flatnonzero(status == PENDING), lam, components, status)

    def _read(self, start: int, components: np.ndarray, results: np.ndarray) -> None:
        try:
            self._reader.write(components, results)
        except PointError as error:
            raise error.renamed(start + error.point, self._points.name(start + error.point)) from None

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
            raise PointError("ρ at {} is too large for float64", number, self._points.name(number))
        if not self._points.is_complex and np.abs(values.imag).max() > self._tol * largest:
            problem = "this state's ρ is complex at {}; pass lam as a complex array"
            raise PointError(problem, number, self._points.name(number))
        return values


def _set_nan(results: np.ndarray, rows: list[int]) -> None:
    """In both parts of a complex number, and in every field of a record."""
    for values in [results[name] for name in results.dtype.names or ()] or [results]:
        values[rows] = complex(np.nan, np.nan) if np.iscomplexobj(values) else np.nan
