"""The evaluator of one generated module: what its own functions call, and `heisenrho`'s."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from heisenrho.runtime.circuit.anisotropic import AnisotropicCircuit
from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.circuit.freshness import Freshness, read_manifest
from heisenrho.runtime.circuit.tables import XXZ, AnisotropicTables, SeriesTables, Tables
from heisenrho.runtime.evaluation.batch import Batch
from heisenrho.runtime.evaluation.readers import AllComponents, Reader
from heisenrho.runtime.evaluation.readout import Readout, matrix_readout
from heisenrho.runtime.states.expression.parameters import parameter_values
from heisenrho.runtime.states.forms import GroundOmega, StateOmega
from heisenrho.runtime.states.ground import ground_omega
from heisenrho.runtime.support import arguments
from heisenrho.runtime.support.arguments import Points
from heisenrho.runtime.support.status import warn_of_poles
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
        self.circuit = (AnisotropicCircuit if tables.family == XXZ else Circuit)(circuit, tables, cells)
        self.tables = tables
        self.sites, self.basis = self.circuit.sites, self.circuit.basis
        self.ball_omega, self.ball_fraction = ball_omega, ball_fraction
        self.all_components = AllComponents(tuple(range(self.circuit.size)))
        self.matrix_readout = lru_cache(64)(self._matrix_readout)
        self.element_readout = lru_cache(1024)(self._element_readout)
        self._omega_at = lru_cache(REMEMBERED_VALUES)(self._omega_for)

        self._ground: GroundOmega | None = None
        self.parameters: Mapping[str, Sequence[str]] = {}  # those that callers must give
        if isinstance(tables.omega, AnisotropicTables):
            self.parameters = {"delta": ()} if tables.omega.delta is None else {}
        elif isinstance(tables.omega, SeriesTables):
            assert ball_omega is not None
            self._ground = ground_omega(tables.omega, tables.singularities.first_pole or 0, ball_omega)
        elif tables.omega.values is None:
            self.parameters = tables.omega.parameters
        if tables.calibration:
            self.contexts = Contexts(self.circuit, tables.calibration, tables.homogeneous, self._ground)

        self._freshness: Freshness | None = None
        manifest = read_manifest(tables.folder) if tables.origin and tables.folder else None
        # A user's formulas say nothing about an XXZ module that was copied into their folder.
        if tables.origin and tables.folder and manifest and not (tables.family == XXZ and manifest.snapshot):
            self._freshness = Freshness(tables.family, self.sites, tables.origin, tables.folder, manifest)

    def is_stale(self) -> bool:
        return self._freshness is not None and self._freshness.is_stale()

    def warn_if_stale(self) -> None:
        if self._freshness:
            self._freshness.check()

    @property
    def omega(self) -> StateOmega:
        """The model's own, if it has no parameters."""
        return self._ground or self.omega_with({})

    def omega_with(self, parameters: Mapping[str, Any]) -> StateOmega:
        values = parameter_values(self.parameters, parameters)
        return self._ground or self._omega_at(values)

    def _omega_for(self, values: tuple[Fraction, ...]) -> StateOmega:
        # These need flint, which takes a while to import.
        from heisenrho.runtime.states.anisotropic.ground import anisotropic_ground
        from heisenrho.runtime.states.expression.binding import expression_omega

        tables = self.tables.omega
        if isinstance(tables, AnisotropicTables):
            return anisotropic_ground(values[0] if tables.delta is None else Fraction(tables.delta), self.sites)
        assert not isinstance(tables, SeriesTables) and self.ball_omega is not None
        values = values if tables.values is None else tuple(map(Fraction, tables.values.values()))
        return expression_omega(tables, self.ball_omega, self.ball_fraction, values)

    def evaluate(
        self, points: Points, reader: Reader, tol: float, threads: int | None, omega: StateOmega | None = None
    ) -> np.ndarray:
        """What `reader` makes of each point, in the state that has this ω. The default is the model's own."""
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
        self.warn_if_stale()
        batch = Batch(self.contexts, omega, points, reader, tol, threads)
        batch.run()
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
