"""Real quantities of ρ, and how accurate ρ has to be for them.

A measure magnifies the error of ρ's entries. Its own error is kept within max(tol, 1e-6), for an entropy in bits.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from heisenrho._modules.lookup import basis
from heisenrho._requests.sites import Window
from heisenrho.observables.evaluation import evaluate
from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.support.arguments import tolerance
from heisenrho.runtime.support.points import Points
from heisenrho.states.rows import StateRows

LARGEST_ERROR = 1e-6


def allowed_error(tol: float) -> float:
    return max(tolerance(tol), LARGEST_ERROR)


def tolerance_of_rho(sites: int, tol: float) -> float:
    """For all but Rényi orders below 1.

    If each of ρ's entries moves by ε, an eigenvalue moves by at most 2ⁿε, and the largest is at least 2⁻ⁿ.
    The factor 16 covers the logarithms of the small ones.
    """
    return min(tolerance(tol), allowed_error(tol) / (16 * 4**sites))


class _MeasureReader(NamedTuple):
    function: Callable[[np.ndarray], np.ndarray]
    shape: tuple[int, ...]
    needed: tuple[int, ...]

    def dtype(self, complex_lam: bool) -> type:
        return np.float64

    def write(self, components: np.ndarray, out: np.ndarray) -> None:
        out[...] = self.function(components)


class Measure(NamedTuple):
    """A real quantity of a window of sites, as a function of a family of modules and of its components."""

    window: Window
    function: Callable[[Family, np.ndarray], np.ndarray]
    shape: tuple[int, ...] = ()
    takes_root: Callable[[Family], bool] = lambda family: False  # of an entry of ρ, which may be nearly zero

    def tolerance_of_rho(self, family: Family, tol: float) -> float:
        plain = tolerance_of_rho(self.window.sites, tol)
        return min(plain, (allowed_error(tol) / 4) ** 2) if self.takes_root(family) else plain

    def reader(self, family: Family) -> _MeasureReader:
        needed = tuple(range(len(basis(self.window.sites, family).labels)))
        return _MeasureReader(partial(self.function, family), self.shape, needed)

    def of_window(self, state: StateRows, points: Points, tol: float, threads: int | None) -> np.ndarray:
        tol = self.tolerance_of_rho(state.family, tol)
        return evaluate(state, points, self.reader, tol, threads, must_be_physical=True)
