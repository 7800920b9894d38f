"""The evaluator of one generated module: what its own functions call, and `heisenrho`'s."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.circuit.tables import Tables
from heisenrho.runtime.evaluation.batch import Batch
from heisenrho.runtime.evaluation.readers import AllComponents, Reader
from heisenrho.runtime.evaluation.readout import Readout, matrix_readout
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.states.ground import ground_omega
from heisenrho.runtime.support import arguments
from heisenrho.runtime.support.arguments import Points
from heisenrho.runtime.support.status import warn_of_poles
from heisenrho.runtime.support.threads import thread_count
from heisenrho.runtime.tiers.assembly import Contexts
from heisenrho.runtime.tiers.poles import pole_cause, pole_sites


class Evaluator:
    """`circuit` needs `cells` of scratch memory, and `ball_omega` is the model's ω on a ball."""

    def __init__(
        self, circuit: Callable[..., None], tables: Tables, *, cells: int, ball_omega: Callable[[Any], Any]
    ) -> None:
        self.circuit, self.tables = Circuit(circuit, tables, cells), tables
        self.sites, self.basis = self.circuit.sites, self.circuit.basis
        self.omega = ground_omega(tables, ball_omega)
        self.all_components = AllComponents(tuple(range(self.circuit.size)))
        self.matrix_readout = lru_cache(64)(self._matrix_readout)
        self.element_readout = lru_cache(1024)(self._element_readout)
        # A draft has neither, and the generator only interprets its circuit.
        if tables.calibration and tables.homogeneous:
            self.contexts = Contexts(self.circuit, tables.calibration, tables.homogeneous, self.omega)

    def evaluate(
        self, points: Points, reader: Reader, tol: float, threads: int | None, omega: StateOmega | None = None
    ) -> np.ndarray:
        """What `reader` makes of each point, in the state that has this ω. The default is the ground state."""
        results, poles = self.evaluate_quietly(points, reader, tol, threads, omega or self.omega)
        if poles:
            cause = self.pole_cause(points.rows(poles[0], poles[0] + 1)[0], points.first_site)
            warn_of_poles(len(poles), points.count, points.name(poles[0]), cause)
        return results

    def evaluate_quietly(
        self, points: Points, reader: Reader, tol: float, threads: int | None, omega: StateOmega
    ) -> tuple[np.ndarray, list[int]]:
        """`evaluate`, with the numbers of the points on poles in the place of a warning."""
        tol, threads = arguments.tolerance(tol), thread_count(threads)
        batch = Batch(self.contexts, omega, points, reader, tol)
        batch.run(threads)
        return batch.results.reshape(points.shape + reader.shape)[()], batch.poles

    def pole_cause(self, lam: np.ndarray, first_site: int = 1) -> str:
        """Why this point has no value, in words."""
        return pole_cause(pole_sites(lam, self.tables.singularities, first_site), self.tables.singularities)

    def _matrix_readout(self, kept: tuple[int, ...]) -> Readout:
        return matrix_readout(self.basis, kept)

    def _element_readout(self, spins: int, row: int, column: int) -> Readout:
        traced = np.arange(2 ** (self.sites - spins))
        entries = self.basis.entries(row * len(traced) + traced, column * len(traced) + traced)
        return Readout((), entries.sum(axis=0, keepdims=True))

    def points(self, lam: Any) -> Points:
        points = arguments.as_points(np.zeros(self.sites) if lam is None else lam)
        if points.sites != self.sites:
            raise ValueError(f"lam has shape {points.array.shape}, but this module needs (..., {self.sites})")
        return points

    # The functions of the generated module.

    def components(self, lam: Any, *, tol: float, threads: int | None) -> np.ndarray:
        return self.evaluate(self.points(lam), self.all_components, tol, threads)

    def basis_matrices(self) -> np.ndarray:
        return self.basis.matrices()

    def density_matrix(self, lam: Any, *, tol: float, threads: int | None) -> np.ndarray:
        return self.evaluate(self.points(lam), self.matrix_readout(tuple(range(self.sites))), tol, threads)

    def element(self, upper: str, lower: str, lam: Any, *, tol: float, threads: int | None) -> np.ndarray:
        spins, row, column = arguments.spin_indices(upper, lower)
        if spins > self.sites:
            raise ValueError(f"the element has {spins} spins, but lam has only {self.sites} sites")
        return self.evaluate(self.points(lam), self.element_readout(spins, row, column), tol, threads)
