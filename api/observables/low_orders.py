"""Rényi entropies of order between 0 and 1, which magnify the error of small eigenvalues without limit.

Each value comes with a bound on its error. Where that is too large, ρ is evaluated again at the
tightest tolerance, and then on balls. Values that are still in doubt are counted in a warning.
"""

import math
from typing import NamedTuple

import numpy as np

from heisenrho._requests.sites import Sites, Window
from heisenrho.observables import spectra
from heisenrho.observables.evaluation import each_state, evaluate
from heisenrho.observables.measures import Measure, allowed_error, tolerance_of_rho
from heisenrho.observables.spectra import eigenvalue_noise, renyi_entropy, renyi_error
from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.support import status
from heisenrho.runtime.support.arguments import SMALLEST_TOL, Points, allocate
from heisenrho.states.abilities import Ability
from heisenrho.states.base import State

BALL_DIGITS = 15
# How many distinct points of six sites go to balls in one batch. Each site fewer allows six times as many.
MOST_ON_BALLS = 36


def warn_of_doubt(count: int, total: int, tol: float) -> None:
    status.warn(
        status.AccuracyWarning(
            f"at {count} of {total} points, a Rényi order below 1 may magnify the error of small eigenvalues past "
            f"{allowed_error(tol):g}; hr.precise is accurate for any order, except at the lowest temperatures"
        )
    )


class LowOrderEntropy(NamedTuple):
    """A sum of entropies of sets of sites, each with its sign. `unit` is the logarithm of the base."""

    window: Window
    terms: dict[Sites, int]
    order: float
    unit: float

    def _estimates(self, state: State, points: Points, tol: float, threads: int | None) -> np.ndarray:
        """The value in nats and a bound on its error in bits, along a last axis."""
        window = self.window
        noise = eigenvalue_noise(window.sites, tol + state.own_error(window.sites))

        def value_and_error(family: Family, components: np.ndarray) -> np.ndarray:
            totals = np.zeros((len(components), 2))
            for part, sign in self.terms.items():
                solve = spectra.of_sites(family, window, part)
                values = solve(components)
                totals[:, 0] += sign * renyi_entropy(values, solve.repeats, self.order, noise)
                totals[:, 1] += renyi_error(values, solve.repeats, self.order, noise) / math.log(2)
            return totals

        measure = Measure(window, value_and_error, (2,))
        return evaluate(state, points, measure.reader, tol, threads, must_be_physical=True)

    def _on_balls(self, lam: np.ndarray, state: State) -> np.ndarray:
        """In nats, for rows of the window's λ."""
        from heisenrho.precise import entropy

        total = np.zeros(len(lam))
        for part, sign in self.terms.items():
            sites = [site - self.window.first + 1 for site in part]
            nats = entropy(lam, sites=sites, base="e", order=self.order, digits=BALL_DIGITS, state=state)
            total += sign * nats.astype(float)
        return total

    def with_doubts(self, state: State, points: Points, tol: float, threads: int | None) -> tuple[np.ndarray, int]:
        """The values, and how many of them may be wrong by more than is allowed."""
        if state.shape:
            state.check(points.whole)
            state.check_physical(points.whole)
            values, doubts = allocate(state.batch_shape(points), float), 0
            for part, one_state, its_points in each_state(state, points):
                values[part], more = self.with_doubts(one_state, its_points, tol, threads)
                doubts += more
            return values, doubts
        estimates = self._estimates(state, points, tolerance_of_rho(points.sites, tol), threads)
        rows = estimates.reshape(-1, 2)
        doubtful = np.flatnonzero(rows[:, 1] > allowed_error(tol))
        if len(doubtful) and Ability.ANY_PRECISION in state.abilities:
            rows[doubtful] = self._estimates(state, Points(points.take(doubtful)), SMALLEST_TOL, threads)
            doubtful = doubtful[rows[doubtful, 1] > allowed_error(tol)]
            distinct, which = np.unique(points.take(doubtful), axis=0, return_inverse=True)
            if 0 < len(distinct) <= MOST_ON_BALLS * 6.0 ** (6 - points.sites):
                rows[doubtful, 0], doubtful = self._on_balls(distinct, state)[which.ravel()], doubtful[:0]
        return rows[:, 0].reshape(estimates.shape[:-1]) / self.unit, len(doubtful)

    def of_window(self, state: State, points: Points, tol: float, threads: int | None) -> np.ndarray:
        values, doubtful = self.with_doubts(state, points, tol, threads)
        if doubtful:
            warn_of_doubt(doubtful, values.size, tol)
        return values
