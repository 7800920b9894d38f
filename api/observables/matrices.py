"""The density matrix and its elements."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from heisenrho._modules.lookup import evaluator
from heisenrho._requests.sites import Window
from heisenrho.observables.evaluation import evaluate, float_request
from heisenrho.runtime.circuit.family import Family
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
    """The reduced density matrix ρ(λ_1, ..., λ_n), with tr(ρO) = ⟨O⟩.

    Up is 0, and the first site is the leading bit, as in `np.kron`.

    Args:
        lam: The λ of each site, of shape (..., n). Imaginary λ are physical. The default is a homogeneous chain.
        sites: The sites to keep, counted from 1, in the order given. The default is all.
        n: The number of sites, if there is no `lam`.
        tol: The largest error of an entry of ρ, as a share of max(1, max|ρ|).
        threads: The default is every core.
        state: `Ground()`, which is the default, `Ring(...)`, `Thermal(T)`, `Custom(omega)` or `load(folder)`.

    Returns:
        An array of shape `(..., 2**k, 2**k)`, for k sites.

    Examples:
        >>> hr.density_matrix([0, 0.5j, 0], sites=[3, 1]).shape
        (4, 4)
    """
    request = float_request(lam, n, state, sites)

    def readout(family: Family) -> Readout:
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
    """The paper's P^upper_lower = ⟨∏_j |upper_j⟩⟨lower_j|⟩ = ρ[lower, upper], on the first sites.

    Args:
        upper: A "+" or "-" for each site.
        lower: The same.
        lam: The λ of each site, of shape (..., n). Imaginary λ are physical. The default is a homogeneous chain.
        n: The number of sites, if there is no `lam`.
        tol: The largest error of an entry of ρ, as a share of max(1, max|ρ|).
        threads: The default is every core.
        state: `Ground()`, which is the default, `Ring(...)`, `Thermal(T)`, `Custom(omega)` or `load(folder)`.

    Examples:
        >>> print(f"{hr.element('+-', '-+'):.6f}")
        -0.295431
    """
    spins, row, column = spin_indices(upper, lower)
    request = float_request(lam, n, state, Window(1, spins))

    def readout(family: Family) -> Readout:
        return evaluator(spins, family).element_readout(spins, row, column)

    return evaluate(request.state, request.points, readout, tol, threads)
