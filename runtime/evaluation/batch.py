"""The points of one call: in chunks, on threads, with balls where no compiled tier will do."""

from collections.abc import Generator, Iterator

import numpy as np

from heisenrho.runtime.evaluation.compiled_tiers import MANY_POINTS, CompiledTiers
from heisenrho.runtime.evaluation.leftovers import OnBalls
from heisenrho.runtime.evaluation.readers import AllComponents, Reader
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.support.gaps import set_nan
from heisenrho.runtime.support.memory import allocate
from heisenrho.runtime.support.points import Points
from heisenrho.runtime.support.progress import waiting
from heisenrho.runtime.support.status import POLE, PointError
from heisenrho.runtime.support.threads import for_each
from heisenrho.runtime.tiers.assembly import Contexts

# Components in a chunk: enough to fill the lanes of every tier, and few enough to answer Ctrl-C soon.
CHUNK_COMPONENTS = 2**17


class Batch:
    """After `run`, `results` has a row for each point, and `poles` the numbers of those that have no value."""

    def __init__(
        self, contexts: Contexts, omega: StateOmega, points: Points, reader: Reader, tol: float, threads: int | None
    ) -> None:
        self._family, self._points, self._reader = contexts.circuit.family, points, reader
        # Balls take turns anyway, and may call a user's function.
        self._size, self._threads = contexts.circuit.size, threads if omega.lanes else 1
        self._chunk = max(32, min(8192, CHUNK_COMPONENTS // self._size // 32 * 32))
        # Another state's components may be complex even at real λ.
        self._is_complex = points.is_complex or not omega.series
        self.results = allocate((points.count, *reader.shape), reader.dtype(points.is_complex))
        self.poles: list[int] = []
        points.check_finite()
        if not self._family.takes_real_differences:
            points.check_imaginary_differences(allows_shift=not omega.has_phi)
        if omega.is_complex and not points.is_complex:
            raise ValueError("this state's ρ is complex at real λ; pass lam as a complex array")

        self._circuit = contexts.circuit
        self._seam, self._ways = omega.seam, []
        needed = tuple(range(self._size)) if omega.seam else reader.needed
        for each in omega.pure_states():
            compiled = CompiledTiers(contexts, each, points, needed, tol, threads)
            may_be_complex = points.is_complex or omega.partner is not None
            self._ways.append((compiled, OnBalls(contexts, each, points, needed, tol, compiled, may_be_complex)))

    def run(self) -> None:
        if self._points.count >= MANY_POINTS:
            starts = range(0, self._points.count, self._chunk)
            with waiting(f"{self._points.count:,} points of {self._points.sites} sites", len(starts)) as advance:
                for compiled, _ in self._ways:
                    compiled.try_interpolation()
                for_each(self._evaluate_chunk, starts, self._threads, advance)
        elif self._points.count:
            for _ in self._evaluate_chunk(0):
                pass
        self.poles.sort()

    def _evaluate_chunk(self, start: int) -> Iterator[None]:
        """It yields wherever the work may be abandoned."""
        lam, results = self._points.rows(start, start + self._chunk), self.results[start : start + self._chunk]
        if not self._family.takes_real_differences:
            lam.real = 0  # which all sites have in common
        is_in_place = isinstance(self._reader, AllComponents) and self._is_complex == self._points.is_complex
        components = (
            results if is_in_place else np.empty((len(lam), self._size), complex if self._is_complex else float)
        )
        on_pole = yield from self._fill(*self._ways[0], start, lam, components)
        for way in self._ways[1:]:
            of_partner = np.empty_like(components)
            on_pole = sorted({*on_pole, *(yield from self._fill(*way, start, lam, of_partner))})
            with np.errstate(all="ignore"):  # of the components that no one reads
                components[:] = (components + of_partner) / 2
        if self._seam:
            components[:] = self._circuit.basis.turned(components.T, self._seam.sites_after, self._seam.rough_phase).T
        if on_pole:
            components[on_pole] = np.eye(1, self._size) / 2**self._points.sites  # the identity harms no reader
        if not is_in_place:
            self._read(start, components if self._points.is_complex else np.ascontiguousarray(components.real), results)
        if on_pole:
            set_nan(results, on_pole)
            self.poles += [start + point for point in on_pole]

    @staticmethod
    def _fill(
        compiled: CompiledTiers, on_balls: OnBalls, start: int, lam: np.ndarray, components: np.ndarray
    ) -> Generator[None, None, list[int]]:
        """In one pure state. It returns the rows that are on poles."""
        status = compiled.fill(start, lam, components)
        yield
        if not np.count_nonzero(status):
            return []
        yield from on_balls.fill(start, lam, components, status)
        return np.flatnonzero(status == POLE).tolist()

    def _read(self, start: int, components: np.ndarray, results: np.ndarray) -> None:
        try:
            self._reader.write(components, results)
        except PointError as error:
            raise error.renamed(start + error.point, self._points.name(start + error.point)) from None
