"""The density matrix and its elements."""

import numpy as np
from numpy.typing import ArrayLike

from heisenrho._modules.lookup import evaluator
from heisenrho._requests.sites import Window
from heisenrho.observables.evaluation import evaluate, float_request
from heisenrho.runtime.evaluation.readout import Readout
from heisenrho.runtime.support.arguments import DEFAULT_TOL, spin_indices
from heisenrho.states.base import State


def density_matrix(
    lam: ArrayLike | None = None,
    *,
    sites: ArrayLike | None = None,
    n: int | None = None,
    tol: float = DEFAULT_TOL,
    threads: int | None = None,
    state: State | None = None,
) -> np.ndarray:
    """ρ(λ_1, ..., λ_n), with tr(ρO) = ⟨O⟩, of shape (..., 2**k, 2**k) for `lam` of shape (..., n).

    Up is 0, and the first site is the leading bit, as in `np.kron`. `sites` keeps those k sites, in
    the order given, and traces out the others. Each entry is within tol · max(1, max|ρ|).
    """
    request = float_request(lam, n, state, sites)

    def readout(family: str) -> Readout:
        return evaluator(request.window.sites, family).matrix_readout(request.places)

    return evaluate(request.state, request.points, readout, tol, threads)


def element(
    upper: str,
    lower: str,
    lam: ArrayLike | None = None,
    *,
    n: int | None = None,
    tol: float = DEFAULT_TOL,
    threads: int | None = None,
    state: State | None = None,
) -> np.ndarray:
    """The paper's P^upper_lower = ⟨∏_j |upper_j⟩⟨lower_j|⟩ = ρ[lower, upper], on the leading sites of `lam`."""
    spins, row, column = spin_indices(upper, lower)
    request = float_request(lam, n, state, Window(1, spins))

    def readout(family: str) -> Readout:
        return evaluator(spins, family).element_readout(spins, row, column)

    return evaluate(request.state, request.points, readout, tol, threads)
