"""Evaluate one generated circuit on a batch: in chunks, on threads, with balls where no compiled tier will do."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, Protocol

import numpy as np

from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.circuit.tables import Tables
from heisenrho.runtime.evaluation.interpolation.batches import fit_patches
from heisenrho.runtime.evaluation.readout import Readout, as_parts, matrix_readout
from heisenrho.runtime.states.ground import GroundOmega
from heisenrho.runtime.states.pair_omega import Model
from heisenrho.runtime.support import arguments, status
from heisenrho.runtime.support.arguments import Points
from heisenrho.runtime.support.threads import for_each, thread_count
from heisenrho.runtime.tiers.assembly import Plans
from heisenrho.runtime.tiers.dispatch import DISPATCH
from heisenrho.runtime.tiers.poles import pole_sites

# Components in a chunk: enough to fill the lanes of every tier, and few enough to answer Ctrl-C soon.
CHUNK_COMPONENTS = 2**17
# Pruning the tables takes some milliseconds, once for each reader.
PRUNE_FROM = 256
BALL_BITS = 64


class Reader(Protocol):
    """Turns the components of a chunk into an array of `shape` for each point."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    @property
    def paths(self) -> tuple[int, ...] | None:
        """The components that it reads; None for all."""

    def dtype(self, complex_lam: bool) -> Any: ...

    def write(self, components: np.ndarray, out: np.ndarray) -> None: ...


class Evaluator:
    def __init__(self, circuit: Callable[..., None], tables: Tables, *, cells: int) -> None:
        self.circuit, self.tables = Circuit(circuit, tables, cells), tables
        self.sites, self.basis = self.circuit.sites, self.circuit.basis
        self.omega = GroundOmega(tables.omega)
        self.chunk = max(32, min(8192, CHUNK_COMPONENTS // self.circuit.size // 32 * 32))
        self.matrix_readout = lru_cache(64)(lambda kept: matrix_readout(self.basis, kept))
        self.element_readout = lru_cache(1024)(self._element_readout)
        self.plans = Plans(self.circuit, tables, self.omega)

    def _element_readout(self, spins: int, row: int, column: int) -> Readout:
        traced = np.arange(2 ** (self.sites - spins))
        entries = self.basis.entries(row * len(traced) + traced, column * len(traced) + traced)
        return Readout((), entries.sum(axis=0, keepdims=True))

    def points(self, lam: Any) -> Points:
        points = arguments.as_points(np.zeros(self.sites) if lam is None else lam)
        if points.sites != self.sites:
            raise ValueError(f"lam has shape {points.array.shape}, but this module needs (..., {self.sites})")
        return points

    def components(self, lam: Any, *, tol: float, threads: int | None) -> np.ndarray:
        return self.evaluate(self.points(lam), None, tol, threads)

    def basis_matrices(self) -> np.ndarray:
        return self.basis.matrices()

    def density_matrix(self, lam: Any, *, tol: float, threads: int | None) -> np.ndarray:
        return self.evaluate(self.points(lam), self.matrix_readout(tuple(range(self.sites))), tol, threads)

    def element(self, upper: str, lower: str, lam: Any, *, tol: float, threads: int | None) -> np.ndarray:
        spins, row, column = arguments.spin_indices(upper, lower)
        if spins > self.sites:
            raise ValueError(f"the element has {spins} spins, but lam has only {self.sites} sites")
        return self.evaluate(self.points(lam), self.element_readout(spins, row, column), tol, threads)

    def evaluate(
        self, points: Points, reader: Reader | None, tol: float, threads: int | None, model: Model | None = None
    ) -> np.ndarray:
        """What `reader` makes of each point, or else its components; in the ground state, unless there is a `model`."""
        out, poles = self.evaluate_quietly(points, reader, tol, threads, model)
        if poles:
            pairs = pole_sites(points.rows(poles[0], poles[0] + 1)[0], points.first_site)
            warn_of_poles(len(poles), points.count, points.name(poles[0]), pairs)
        return out

    def _compiled_tiers(self, points: Points, reader: Reader | None, tol: float, model: Model | None) -> Any:
        """The function (λ, components, status) that tries all tiers but the last."""
        whole, plan = (
            self.plans.whole,
            self.plans.reading(reader.paths if reader and points.count >= PRUNE_FROM else None),
        )
        if model:
            if not model.compiled:
                return lambda lam, components, outcome: outcome.fill(status.NEEDS_BALLS)
            whole, plan = (self.plans.for_state(each, model.compiled) for each in (whole, plan))
        patches = fit_patches(whole, points, tol)
        dispatch = patches.dispatch if patches else DISPATCH
        return lambda lam, components, outcome: dispatch(plan.address, lam, tol, as_parts(components), outcome)

    def evaluate_quietly(
        self, points: Points, reader: Reader | None, tol: float, threads: int | None, model: Model | None = None
    ) -> tuple[np.ndarray, list[int]]:
        """`evaluate`, with the numbers of the points on poles in the place of a warning."""
        tol, threads = arguments.tolerance(tol), thread_count(threads)
        dtype = np.complex128 if points.is_complex or model else np.float64
        shape = reader.shape if reader else (self.circuit.size,)
        out = arguments.allocate((points.count, *shape), reader.dtype(points.is_complex) if reader else dtype)
        points.check_finite()
        poles: list[int] = []
        compiled_tiers = self._compiled_tiers(points, reader, tol, model)

        def evaluate_chunk(start: int) -> Iterator[None]:
            lam, results = points.rows(start, start + self.chunk), out[start : start + self.chunk]
            components = np.empty((len(lam), self.circuit.size), dtype) if reader else results
            outcome, on_pole = np.empty(len(lam), np.uint8), []
            compiled_tiers(lam, components, outcome)
            yield
            for point in outcome.nonzero()[0].tolist():
                values = None if outcome[point] == status.POLE else self._by_balls(points, start + point, tol, model)
                if values is None:
                    on_pole.append(point)
                    values = np.array(self.tables.homogeneous["values"])  # harmless to any reader
                components[point] = values if dtype is np.complex128 else values.real
                yield
            if reader:
                reader.write(components if points.is_complex else np.ascontiguousarray(components.real), results)
            if on_pole:
                _set_nan(results, on_pole)
                poles.extend(start + point for point in on_pole)

        for_each(evaluate_chunk, range(0, points.count, self.chunk), threads)
        return out.reshape(points.shape + shape)[()], sorted(poles)

    def _by_balls(self, points: Points, point: int, tol: float, model: Model | None) -> np.ndarray | None:
        # flint takes a while to import, and is rarely needed.
        from heisenrho.runtime.tiers import approach as limits
        from heisenrho.runtime.tiers import enclosure as balls

        lam = [balls.Exact.of(value) for value in points.rows(point, point + 1)[0].tolist()]
        if model is None:
            enclosed: Any = balls.enclose(self.circuit, self.omega.ball, lam, BALL_BITS)
        elif (enclosed := limits.enclose_limit(self.circuit, model, lam, BALL_BITS)) is None:
            return None
        values = np.array([complex(value.mid()) for value in enclosed])
        if not (largest := np.abs(values).max()) < 1e300:
            raise ValueError(f"ρ at {points.name(point)} is too large for float64")
        if not points.is_complex and np.abs(values.imag).max() > tol * largest:
            raise ValueError(f"this state's ρ is complex at {points.name(point)}; pass lam as a complex array")
        return values


def _set_nan(results: np.ndarray, rows: list[int]) -> None:
    """In both parts of a complex number, and in every field of a record."""
    for values in [results[name] for name in results.dtype.names or ()] or [results]:
        values[rows] = complex(np.nan, np.nan) if np.iscomplexobj(values) else np.nan


def warn_of_poles(count: int, total: int, first: str, pairs: list[tuple[int, int]]) -> None:
    """`first` names the first point on a pole, and `pairs` are its sites."""
    sites = ", ".join(f"sites {i} and {j}" for i, j in pairs)
    reason = f"the λ of {sites} differ by ±2, ±3, …" if pairs else "the state's ω is singular"
    message = f"{count} of {total} points are on a pole and give NaN; at {first}, {reason}"
    status.warn(message, status.PoleWarning)
