"""Rényi entropies of order between 0 and 1, which magnify the error of small eigenvalues without limit.

Each value comes with a bound on its error. Where that is too large, ρ is evaluated again at the
tightest tolerance, and then on balls.
"""

import math
from typing import NamedTuple

import numpy as np

from heisenrho._requests.request import Request
from heisenrho._requests.sites import Sites, Window
from heisenrho.observables import spectra
from heisenrho.observables.evaluation import Evaluated, evaluate_quietly, state_by_state, warn_of_gaps
from heisenrho.observables.measures import Measure, allowed_error, tolerance_of_rho
from heisenrho.observables.spectra import eigenvalue_noise, renyi_entropy, renyi_error
from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.support.arguments import SMALLEST_TOL
from heisenrho.runtime.support.gaps import renumbered
from heisenrho.runtime.support.memory import check_fits
from heisenrho.runtime.support.points import Points
from heisenrho.states.rows import StateRows

BALL_DIGITS = 15


class LowOrderEntropy(NamedTuple):
    """A sum of entropies of sets of sites, each with its sign. `unit` is the logarithm of the base."""

    window: Window
    terms: dict[Sites, int]
    order: float
    unit: float

    def _estimates(self, state: StateRows, points: Points, tol: float, threads: int | None) -> Evaluated:
        """The value in nats and a bound on its error in bits, in a row for each point."""
        window = self.window
        noise = eigenvalue_noise(window.sites, tol)

        def value_and_error(family: Family, components: np.ndarray) -> np.ndarray:
            totals = np.zeros((len(components), 2))
            for part, sign in self.terms.items():
                solve = spectra.of_sites(family, window, part)
                values = solve(components)
                totals[:, 0] += sign * renyi_entropy(values, solve.repeats, self.order, noise)
                totals[:, 1] += renyi_error(values, solve.repeats, self.order, noise) / math.log(2)
            return totals

        estimates, gaps = evaluate_quietly(state, points, Measure(window, value_and_error, (2,)).reader, tol, threads)
        return estimates.reshape(-1, 2), gaps

    def _on_balls(self, state: StateRows, points: Points) -> Evaluated:
        """In nats, for one state."""
        from heisenrho.precise.batch import ExactBatch
        from heisenrho.precise.entanglement import sum_of_entropies
        from heisenrho.precise.renyi import Renyi

        distinct, which = np.unique(points.array, axis=0, return_inverse=True)
        chain = Points(distinct, self.window.first, is_own=points.is_own)
        batch = ExactBatch(Request(state, chain, (), self.window), BALL_DIGITS)
        return sum_of_entropies(batch, self.terms, Renyi("e", self.order)).astype(float)[which.ravel()], []

    def evaluate_quietly(self, state: StateRows, points: Points, tol: float, threads: int | None) -> Evaluated:
        estimates, gaps = self._estimates(state, points, tolerance_of_rho(points.sites, tol), threads)
        states, points = state.paired(points)
        if len(doubtful := np.flatnonzero(estimates[:, 1] > allowed_error(tol))):
            tighter = self._estimates(states.at(doubtful), points.subset(doubtful), SMALLEST_TOL, threads)
            estimates[doubtful], gaps = tighter[0], gaps + renumbered(tighter[1], doubtful)
        nats = estimates[:, 0].copy()
        if len(doubtful := np.flatnonzero(estimates[:, 1] > allowed_error(tol))):
            if state.shape:
                gaps += state_by_state(states, doubtful, nats, lambda one, at: self._on_balls(one, points.subset(at)))
            else:
                nats[doubtful], _ = self._on_balls(state, points.subset(doubtful))
        return nats.reshape(points.shape) / self.unit, gaps

    def of_window(self, state: StateRows, points: Points, tol: float, threads: int | None) -> np.ndarray:
        check_fits((*state.batch_shape(points), 2), float)
        state.check(points.whole, must_be_physical=True)
        values, gaps = self.evaluate_quietly(state, points, tol, threads)
        warn_of_gaps(gaps, state, points)
        return values
