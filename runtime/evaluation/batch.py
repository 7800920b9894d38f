"""The points of one call: in chunks, on threads, with balls where no compiled tier will do."""

from collections.abc import Iterator

import numpy as np

from heisenrho.runtime.evaluation.interpolation.batches import fit_patches
from heisenrho.runtime.evaluation.readers import AllComponents, Reader
from heisenrho.runtime.states.forms import GroundOmega, PairOmega, StateOmega
from heisenrho.runtime.support.arguments import Points, allocate
from heisenrho.runtime.support.status import NEEDS_BALLS, POLE
from heisenrho.runtime.support.threads import for_each
from heisenrho.runtime.tiers.assembly import Contexts
from heisenrho.runtime.tiers.context import as_parts
from heisenrho.runtime.tiers.dispatch import DISPATCH

# Components in a chunk: enough to fill the lanes of every tier, and few enough to answer Ctrl-C soon.
CHUNK_COMPONENTS = 2**17
# Pruning the tables takes some milliseconds, once for each reader.
PRUNE_FROM = 256
BALL_BITS = 64


class Batch:
    """After `run`, `results` has a row for each point, and `poles` the numbers of those that have no value."""

    def __init__(self, contexts: Contexts, omega: StateOmega, points: Points, reader: Reader, tol: float) -> None:
        self._contexts, self._omega, self._points, self._reader, self._tol = contexts, omega, points, reader, tol
        self._size = contexts.circuit.size
        self._chunk = max(32, min(8192, CHUNK_COMPONENTS // self._size // 32 * 32))
        # Another state's components may be complex even at real λ.
        self._is_complex = points.is_complex or not isinstance(omega, GroundOmega)
        self.results = allocate((points.count, *reader.shape), reader.dtype(points.is_complex))
        self.poles: list[int] = []
        points.check_finite()
        if isinstance(omega, PairOmega) and omega.is_complex and not points.is_complex:
            raise ValueError("this state's ρ is complex at real λ; pass lam as a complex array")

        whole = contexts.in_state(contexts.whole, omega)
        is_pruned = points.count >= PRUNE_FROM
        self._context = contexts.in_state(contexts.reading(reader.paths), omega) if is_pruned else whole
        self._patches = whole and fit_patches(whole, points, tol)

    def run(self, threads: int | None) -> None:
        for_each(self._evaluate_chunk, range(0, self._points.count, self._chunk), threads)
        self.poles.sort()

    def _evaluate_chunk(self, start: int) -> Iterator[None]:
        """It yields wherever the work may be abandoned."""
        lam, results = self._points.rows(start, start + self._chunk), self.results[start : start + self._chunk]
        is_in_place = isinstance(self._reader, AllComponents) and self._is_complex == self._points.is_complex
        components = (
            results if is_in_place else np.empty((len(lam), self._size), complex if self._is_complex else float)
        )
        status = self._by_compiled_tiers(lam, components)
        yield

        on_pole = []
        for point in status.nonzero()[0].tolist():  # those that are not ACCURATE
            values = self._by_balls(lam[point], start + point) if status[point] != POLE else None
            if values is None:
                on_pole.append(point)
                values = np.eye(1, self._size)[0] / 2**self._points.sites  # the identity is harmless to any reader
            components[point] = values if self._is_complex else values.real
            yield

        if not is_in_place:
            self._reader.write(
                components if self._points.is_complex else np.ascontiguousarray(components.real), results
            )
        if on_pole:
            _set_nan(results, on_pole)
            self.poles += [start + point for point in on_pole]

    def _by_compiled_tiers(self, lam: np.ndarray, components: np.ndarray) -> np.ndarray:
        """Fill in the components that they can vouch for, and return the status of each point."""
        if self._context is None:
            return np.full(len(lam), NEEDS_BALLS)
        status, dispatch = np.empty(len(lam), np.uint8), self._patches.dispatch if self._patches else DISPATCH
        dispatch(self._context.address, lam, self._tol, as_parts(components), status)
        return status

    def _by_balls(self, lam: np.ndarray, number: int) -> np.ndarray | None:
        """The components of one point; None on a pole."""
        # flint takes a while to import, and is rarely needed.
        from heisenrho.runtime.numbers.balls import Exact
        from heisenrho.runtime.tiers.enclosure import enclose

        balls = enclose(self._contexts.circuit, self._omega, [Exact.of(value) for value in lam.tolist()], BALL_BITS)
        if balls is None:
            return None
        values = np.array([complex(ball.mid()) for ball in balls])
        if not (largest := np.abs(values).max()) < 1e300:
            raise ValueError(f"ρ at {self._points.name(number)} is too large for float64")
        if not self._points.is_complex and np.abs(values.imag).max() > self._tol * largest:
            raise ValueError(f"this state's ρ is complex at {self._points.name(number)}; pass lam as a complex array")
        return values


def _set_nan(results: np.ndarray, rows: list[int]) -> None:
    """In both parts of a complex number, and in every field of a record."""
    for values in [results[name] for name in results.dtype.names or ()] or [results]:
        values[rows] = complex(np.nan, np.nan) if np.iscomplexobj(values) else np.nan
