"""The spectrum of ρ, entropies, and measures of entanglement. All need physical λ, and return float64."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from heisenrho._requests.entropy_arguments import float_logarithm, float_order
from heisenrho._requests.sites import Sites, Window, chain_points, check_available, site_list, two_parts
from heisenrho.observables import spectra
from heisenrho.observables.low_orders import LowOrderEntropy
from heisenrho.observables.measures import Measure, measured, tolerance_of_rho
from heisenrho.observables.spectra import RealReader, eigenvalue_noise, renyi_entropy
from heisenrho.runtime.support.arguments import DEFAULT_TOL
from heisenrho.states.base import State


def _entropies(terms: dict[Sites, int], base: Any, order: Any, tol: float) -> Measure | LowOrderEntropy:
    """A sum of entropies of sets of sites, each with its sign."""
    unit, order, window = float_logarithm(base), float_order(order), Window.around(sum(terms, ()))
    if 0 < order < 1:
        return LowOrderEntropy(*window, terms, order, unit)
    solvers = [(spectra.of_sites(window.sites, window.places(part)), sign) for part, sign in terms.items()]
    noise = eigenvalue_noise(window.sites, tolerance_of_rho(window.sites, tol))

    def total(components: np.ndarray) -> Any:
        nats = sum(sign * renyi_entropy(solve(components), solve.repeats, order, noise) for solve, sign in solvers)
        return nats / unit

    return Measure(*window, RealReader(total))


def entropy_measure(sites: Sites, base: Any = 2, order: Any = 1, tol: float = DEFAULT_TOL) -> Measure | LowOrderEntropy:
    return _entropies({sites: 1}, base, order, tol)


def mutual_information_measure(
    a: Sites, b: Sites, base: Any = 2, order: Any = 1, tol: float = DEFAULT_TOL
) -> Measure | LowOrderEntropy:
    return _entropies({a: 1, b: 1, a + b: -1}, base, order, tol)


def negativity_measure(a: Sites, b: Sites) -> Measure:
    window = Window.around(a + b)
    solve = spectra.of_partial_transpose(window.sites, window.places(a), window.places(b))
    return Measure(*window, RealReader(lambda c: (solve.repeats * np.maximum(-solve(c), 0)).sum(axis=1)))


def concurrence_measure(a: Sites, b: Sites) -> Measure:
    if len(a + b) != 2:
        raise ValueError(f"concurrence is between two single sites, not {list(a)} and {list(b)}")
    window = Window.around(a + b)
    solve = spectra.of_sites(window.sites, window.places(a + b))
    return Measure(*window, RealReader(lambda c: np.maximum(2 * solve(c)[:, 0] - 1, 0)))


def _parts(a: Any, b: Any) -> tuple[Sites, Sites]:
    first, second = two_parts(a, b)
    check_available(max(first + second))
    return first, second


def _kept(lam: Any, n: Any, sites: Any) -> Sites:
    kept = None if sites is None else site_list(sites)
    length = chain_points(lam, n, max(kept) if kept else None).sites
    return kept or tuple(range(1, length + 1))


def spectrum(
    lam: ArrayLike | None = None,
    *,
    sites: ArrayLike | None = None,
    by_spin: bool = False,
    n: int | None = None,
    tol: float = DEFAULT_TOL,
    threads: int | None = None,
    state: State | None = None,
) -> Any:
    """The eigenvalues of ρ, descending along the last axis, with repeats.

    With `by_spin`, a dictionary from the total spin S to its eigenvalues, each of which occurs 2S + 1 times.
    """
    kept = _kept(lam, n, sites)
    window = Window.around(kept)
    solve = spectra.of_sites(window.sites, window.places(kept))
    if not by_spin:
        reader = RealReader(lambda c: -np.sort(-solve(c).repeat(solve.repeats, axis=1)), (2 ** len(kept),))
        return measured(Measure(*window, reader), lam, n, tol, threads, state)
    values = measured(Measure(*window, RealReader(solve, solve.repeats.shape)), lam, n, tol, threads, state)
    blocks = np.split(values, np.cumsum(solve.sizes)[:-1], axis=-1)
    return {(repeats - 1) / 2: -np.sort(-block) for repeats, block in zip(solve.block_repeats, blocks)}


def entropy(
    lam: ArrayLike | None = None,
    *,
    sites: ArrayLike | None = None,
    base: float = 2,
    order: float = 1,
    n: int | None = None,
    tol: float = DEFAULT_TOL,
    threads: int | None = None,
    state: State | None = None,
) -> np.ndarray:
    """−tr ρ log ρ of `sites` (default: all), in bits; or Rényi's log(tr ρ^order)/(1 − order), inf included."""
    kept = _kept(lam, n, sites)
    return measured(entropy_measure(kept, base, order, tol), lam, n, tol, threads, state)


def mutual_information(
    a: ArrayLike,
    b: ArrayLike,
    lam: ArrayLike | None = None,
    *,
    base: float = 2,
    order: float = 1,
    n: int | None = None,
    tol: float = DEFAULT_TOL,
    threads: int | None = None,
    state: State | None = None,
) -> np.ndarray:
    """S(a) + S(b) − S(a ∪ b), for two disjoint lists of sites."""
    parts = _parts(a, b)
    return measured(mutual_information_measure(*parts, base, order, tol), lam, n, tol, threads, state)


def negativity(
    a: ArrayLike,
    b: ArrayLike,
    lam: ArrayLike | None = None,
    *,
    n: int | None = None,
    tol: float = DEFAULT_TOL,
    threads: int | None = None,
    state: State | None = None,
) -> np.ndarray:
    """(‖ρ^{T_a}‖₁ − 1)/2, for ρ on two disjoint lists of sites."""
    parts = _parts(a, b)
    return measured(negativity_measure(*parts), lam, n, tol, threads, state)


def concurrence(
    i: int,
    j: int,
    lam: ArrayLike | None = None,
    *,
    n: int | None = None,
    tol: float = DEFAULT_TOL,
    threads: int | None = None,
    state: State | None = None,
) -> np.ndarray:
    """Wootters' concurrence of two sites. For an SU(2)-invariant ρ it is max(0, 2·P(singlet) − 1)."""
    parts = _parts(i, j)
    return measured(concurrence_measure(*parts), lam, n, tol, threads, state)
