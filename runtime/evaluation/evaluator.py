"""The evaluator of one generated module: what its own functions call, and `heisenrho`'s."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.circuit.freshness import freshness_of
from heisenrho.runtime.circuit.tables import Tables
from heisenrho.runtime.evaluation.batch import Batch
from heisenrho.runtime.evaluation.readers import AllComponents, Reader
from heisenrho.runtime.evaluation.readout import Readout, matrix_readout
from heisenrho.runtime.families import family_named
from heisenrho.runtime.states.expression.parameters import parameter_values
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.support import arguments
from heisenrho.runtime.support.gaps import ON_POLE, Gap, tallies, warn_of
from heisenrho.runtime.support.points import Points, as_points
from heisenrho.runtime.support.threads import thread_count
from heisenrho.runtime.tiers.assembly import Contexts
from heisenrho.runtime.tiers.poles import pole_cause, pole_sites

# Each set of values of the parameters has its own polynomials for ω.
REMEMBERED_VALUES = 8


class Evaluator:
    """`circuit` needs `cells` of scratch memory. The last two arguments are the module's code for ω on balls."""

    def __init__(
        self,
        circuit: Callable[..., None],
        tables: Tables,
        *,
        cells: int,
        ball_omega: Callable[..., Any] | None,
        ball_fraction: Callable[..., Any] | None = None,
    ) -> None:
        self.tables, self.family = tables, family_named(tables.family)
        self.circuit = Circuit(circuit, self.family, tables, cells)
        self.sites, self.basis = self.circuit.sites, self.circuit.basis
        self.ball_omega, self.ball_fraction = ball_omega, ball_fraction
        self.all_components = AllComponents(tuple(range(self.circuit.size)))
        self.matrix_readout = lru_cache(64)(self._matrix_readout)
        self.element_readout = lru_cache(1024)(self._element_readout)
        self._freshness = freshness_of(self.family, self.sites, tables)
        self.refuse_if_stale()

        self.parameters, own_omega = self.family.own_state(tables, ball_omega, ball_fraction)
        self._omega_at = lru_cache(REMEMBERED_VALUES)(own_omega)
        if tables.calibration:
            # Only a series has its ρ at equal λ in the tables, and the contexts are then made for it.
            series = self.omega if tables.homogeneous else None
            self.contexts = Contexts(self.circuit, tables.calibration, tables.homogeneous, series)

    def refuse_if_stale(self) -> None:
        if self._freshness:
            self._freshness.check()

    @property
    def omega(self) -> StateOmega:
        """The model's own, if it has no parameters."""
        return self.omega_with({})

    def omega_with(self, parameters: Mapping[str, Any]) -> StateOmega:
        return self._omega_at(parameter_values(self.parameters, parameters) if parameters or self.parameters else ())

    def evaluate(
        self, points: Points, reader: Reader, tol: float, threads: int | None, omega: StateOmega | None = None
    ) -> np.ndarray:
        """What `reader` makes of each point, in the state that has this ω. The default is the model's own."""
        results, gaps = self.evaluate_quietly(points, reader, tol, threads, omega or self.omega)
        warn_of(tallies(gaps), points.count, points.name)
        return results

    @np.errstate(under="ignore")  # whatever the caller has set
    def evaluate_quietly(
        self, points: Points, reader: Reader, tol: float, threads: int | None, omega: StateOmega
    ) -> tuple[np.ndarray, list[Gap]]:
        """`evaluate`, with the points on poles in the place of a warning."""
        tol, threads = arguments.tolerance(tol), thread_count(threads)
        self.refuse_if_stale()
        batch = Batch(self.contexts, omega.correct_to(-math.log2(tol)), points, reader, tol, threads)
        batch.run()
        gaps = [Gap(ON_POLE, batch.poles, self._pole_cause(points, batch.poles[0]))] if batch.poles else []
        return batch.results.reshape(points.shape + reader.shape)[()], gaps

    def _pole_cause(self, points: Points, number: int) -> str:
        lam, singularities = points.rows(number, number + 1)[0], self.tables.singularities
        return pole_cause(pole_sites(lam, singularities, points.first_site), singularities)

    def _matrix_readout(self, kept: tuple[int, ...]) -> Readout:
        return matrix_readout(self.basis, kept)

    def _element_readout(self, spins: int, row: int, column: int) -> Readout:
        traced = np.arange(2 ** (self.sites - spins))
        entries = self.basis.entries(row * len(traced) + traced, column * len(traced) + traced)
        return Readout((), entries.sum(axis=0, keepdims=True))

    def points(self, lam: Any) -> Points:
        points = as_points(np.zeros(self.sites) if lam is None else lam)
        if points.sites != self.sites:
            raise ValueError(f"lam has shape {points.array.shape}, but this module needs (..., {self.sites})")
        return points

    # The functions of the generated module.

    def components(self, lam: Any, *, tol: float, threads: int | None, **parameters: Any) -> np.ndarray:
        return self.evaluate(self.points(lam), self.all_components, tol, threads, self.omega_with(parameters))

    def basis_matrices(self) -> np.ndarray:
        return self.basis.matrices()

    def density_matrix(self, lam: Any, *, tol: float, threads: int | None, **parameters: Any) -> np.ndarray:
        readout = self.matrix_readout(tuple(range(self.sites)))
        return self.evaluate(self.points(lam), readout, tol, threads, self.omega_with(parameters))

    def element(
        self, upper: str, lower: str, lam: Any, *, tol: float, threads: int | None, **parameters: Any
    ) -> np.ndarray:
        spins, row, column = arguments.spin_indices(upper, lower)
        if spins > self.sites:
            raise ValueError(f"the element has {spins} spins, but lam has only {self.sites} sites")
        readout = self.element_readout(spins, row, column)
        return self.evaluate(self.points(lam), readout, tol, threads, self.omega_with(parameters))
