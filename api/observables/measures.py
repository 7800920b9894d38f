"""Real quantities of ρ, and how accurate ρ has to be for them.

A measure magnifies the error of ρ's entries. Its own error is kept within max(tol, 1e-6), for an entropy in bits.
"""

from typing import Any, NamedTuple

import numpy as np

from heisenrho.observables.spectra import RealReader
from heisenrho.runtime.support.arguments import Points, tolerance
from heisenrho.states.base import State, as_state

LARGEST_ERROR = 1e-6


def allowed_error(tol: float) -> float:
    return max(tolerance(tol), LARGEST_ERROR)


def tolerance_of_rho(sites: int, tol: float) -> float:
    """For all but Rényi orders below 1.

    If each of ρ's entries moves by ε, an eigenvalue moves by at most 2ⁿε, and the largest is at least 2⁻ⁿ.
    The factor 16 covers the logarithms of the small ones.
    """
    return min(tolerance(tol), allowed_error(tol) / (16 * 4**sites))


class Measure(NamedTuple):
    """A real quantity of the window of sites from `first` to `last`, as a function of its components."""

    first: int
    last: int
    reader: RealReader

    def of_window(self, points: Points, state: State, tol: float, threads: int | None) -> np.ndarray:
        return state.evaluate(points, self.reader, tolerance_of_rho(points.sites, tol), threads, must_be_physical=True)


def measured(measure: Any, lam: Any, n: Any, tol: float, threads: int | None, state: State | None) -> np.ndarray:
    """A `Measure` or a `LowOrderEntropy`, for the arguments of a call."""
    state = as_state(state)
    window = state.points(lam, n, measure.last).window(measure.first, measure.last)
    return measure.of_window(window, state, tol, threads)
