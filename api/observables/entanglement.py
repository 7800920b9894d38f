"""The spectrum of ρ, entropies, and measures of entanglement. All need physical λ, and return float64."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from heisenrho._modules.lookup import basis
from heisenrho._requests.entropy_arguments import float_logarithm, float_order
from heisenrho._requests.measures import NamedMeasure
from heisenrho._requests.sites import Sites, Window, two_parts
from heisenrho._requests.two_parts import FORMULAS, parts_of
from heisenrho.observables import spectra
from heisenrho.observables.evaluation import float_request
from heisenrho.observables.low_orders import LowOrderEntropy
from heisenrho.observables.measures import Measure, tolerance_of_rho
from heisenrho.observables.spectra import eigenvalue_noise, renyi_entropy
from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.support.arguments import DEFAULT_TOL
from heisenrho.states.abilities import Ability
from heisenrho.states.base import State


def _noise(window: Window, tol: float) -> float:
    """Of the eigenvalues of ρ."""
    return eigenvalue_noise(window.sites, tolerance_of_rho(window.sites, tol))


def _entropies(terms: dict[Sites, int], base: Any, order: Any, tol: float) -> Measure | LowOrderEntropy:
    """A sum of entropies of sets of sites, each with its sign."""
    unit, order, window = float_logarithm(base), float_order(order), Window.around(sum(terms, ()))
    if 0 < order < 1:
        return LowOrderEntropy(window, terms, order, unit)
    noise = _noise(window, tol)

    def total(family: Family, components: np.ndarray) -> Any:
        solvers = [(spectra.of_sites(family, window, part), sign) for part, sign in terms.items()]
        nats = sum(sign * renyi_entropy(solve(components), solve.repeats, order, noise) for solve, sign in solvers)
        return nats / unit

    return Measure(window, total)


def entropy_measure(sites: Sites, base: Any = 2, order: Any = 1, tol: float = DEFAULT_TOL) -> Measure | LowOrderEntropy:
    return _entropies({sites: 1}, base, order, tol)


def mutual_information_measure(
    a: Sites, b: Sites, base: Any = 2, order: Any = 1, tol: float = DEFAULT_TOL
) -> Measure | LowOrderEntropy:
    return _entropies({a: 1, b: 1, a + b: -1}, base, order, tol)


def _two_part_measure(name: str, a: Any, b: Any, tol: float) -> Measure:
    first, second = parts_of(name, a, b)
    window = Window.around(first + second)

    def formula(family: Family, components: np.ndarray) -> np.ndarray:
        return FORMULAS[name](spectra.RhoInFloats(family, window, components, _noise(window, tol)), first, second)

    def takes_root(family: Family) -> bool:
        return name in ("concurrence", "entanglement_of_formation") and basis(2, family).concurrence_has_root

    return Measure(window, formula, takes_root=takes_root)


def _of_two_parts(name: str, a: Any, b: Any, lam: Any, n: Any, tol: float, threads: Any, state: Any) -> np.ndarray:
    first, second = parts_of(name, a, b)
    request = float_request(lam, n, state, first + second)
    measure = _two_part_measure(name, *request.parts(len(first)), tol)
    return measure.of_window(request.state, request.points, tol, threads)


def measure_named(named: NamedMeasure, sites: int, tol: float) -> Measure | LowOrderEntropy:
    """The one that a text asks for, on points of this many λ."""
    if named.name == "entropy":
        return entropy_measure(named.parts[0] if named.parts else tuple(range(1, sites + 1)), tol=tol, **named.keywords)
    first, second = named.parts
    if named.name == "mutual_information":
        return mutual_information_measure(first, second, tol=tol, **named.keywords)
    return _two_part_measure(named.name, first, second, tol)


def _descending(values: np.ndarray) -> np.ndarray:
    return -np.sort(-values)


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

    Args:
        lam: The λ of each site, of shape (..., n). Imaginary λ are physical. The default is a homogeneous chain.
        sites: The sites to keep, counted from 1. The default is all.
        by_spin: Return a dictionary from the total spin S to its eigenvalues, each of which occurs 2S + 1 times.
        n: The number of sites, if there is no `lam`.
        tol: The largest error of an entry of ρ, as a share of max(1, max|ρ|).
        threads: The default is every core.
        state: `Ground()`, which is the default, `Ring(...)`, `Thermal(T)`, `Custom(omega)` or `load(folder)`.

    Examples:
        >>> hr.spectrum(n=2).round(4)
        array([0.6931, 0.1023, 0.1023, 0.1023])
    """
    request = float_request(lam, n, state, sites)
    window, kept = request.window, request.kept

    def with_repeats(family: Family, components: np.ndarray) -> np.ndarray:
        solve = spectra.of_sites(family, window, kept)
        return _descending(solve(components).repeat(solve.repeats, axis=1))

    if not by_spin:
        return Measure(window, with_repeats, (2 ** len(kept),)).of_window(request.state, request.points, tol, threads)
    request.state.require("by_spin", Ability.TOTAL_SPIN)
    solve = spectra.of_sites(request.state.family, window, kept)
    each_once = Measure(window, lambda family, components: solve(components), (len(solve.repeats),))
    values = each_once.of_window(request.state, request.points, tol, threads)
    sectors = np.split(values, np.cumsum(solve.sizes)[:-1], axis=-1)
    return {(repeats - 1) / 2: _descending(sector) for repeats, sector in zip(solve.sector_repeats, sectors)}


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
    """The entanglement entropy −tr ρ log ρ, or Rényi's log(tr ρ^order)/(1 − order).

    Args:
        lam: The λ of each site, of shape (..., n). Imaginary λ are physical. The default is a homogeneous chain.
        sites: The sites to keep, counted from 1. The default is all.
        base: That of the logarithm: 2 gives bits, and "e" gives nats.
        order: 1 for von Neumann's entropy, or any Rényi order from 0 to inf.
        n: The number of sites, if there is no `lam`.
        tol: The largest error of an entry of ρ, as a share of max(1, max|ρ|).
        threads: The default is every core.
        state: `Ground()`, which is the default, `Ring(...)`, `Thermal(T)`, `Custom(omega)` or `load(folder)`.

    Returns:
        One value for each point of `lam`.

    Examples:
        >>> print(f"{hr.entropy(n=6):.6f}")
        1.922359
        >>> print(f"{hr.entropy([0, 1j, 0], sites=[1, 2]):.4f}")
        1.7259
    """
    request = float_request(lam, n, state, sites)
    measure = entropy_measure(request.kept, base, order, tol)
    return measure.of_window(request.state, request.points, tol, threads)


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
    """S(a) + S(b) − S(a ∪ b), where S is the entropy of a list of sites.

    Args:
        a: A list of sites, counted from 1.
        b: Another, with no site in common.
        lam: The λ of each site, of shape (..., n). Imaginary λ are physical. The default is a homogeneous chain.
        base: That of the logarithm: 2 gives bits, and "e" gives nats.
        order: 1 for von Neumann's entropy, or any Rényi order from 0 to inf.
        n: The number of sites, if there is no `lam`.
        tol: The largest error of an entry of ρ, as a share of max(1, max|ρ|).
        threads: The default is every core.
        state: `Ground()`, which is the default, `Ring(...)`, `Thermal(T)`, `Custom(omega)` or `load(folder)`.

    Examples:
        >>> print(f"{hr.mutual_information([1], [2]):.6f}")
        0.624143
    """
    first, second = two_parts(a, b)
    request = float_request(lam, n, state, first + second)
    measure = mutual_information_measure(*request.parts(len(first)), base, order, tol)
    return measure.of_window(request.state, request.points, tol, threads)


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
    """(‖ρ^T‖₁ − 1)/2, where ρ is that of the sites `a` and `b`, and T transposes those in `a`.

    Args:
        a: A list of sites, counted from 1.
        b: Another, with no site in common.
        lam: The λ of each site, of shape (..., n). Imaginary λ are physical. The default is a homogeneous chain.
        n: The number of sites, if there is no `lam`.
        tol: The largest error of an entry of ρ, as a share of max(1, max|ρ|).
        threads: The default is every core.
        state: `Ground()`, which is the default, `Ring(...)`, `Thermal(T)`, `Custom(omega)` or `load(folder)`.

    Examples:
        >>> print(f"{hr.negativity([1], [2, 3]):.6f}")
        0.215217
    """
    return _of_two_parts("negativity", a, b, lam, n, tol, threads, state)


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
    """Wootters' concurrence of two sites. It is 2 max(0, |ρ(↑↓, ↓↑)| − √(p(↑↑) p(↓↓))).

    Args:
        i: A site, counted from 1.
        j: Another.
        lam: The λ of each site, of shape (..., n). Imaginary λ are physical. The default is a homogeneous chain.
        n: The number of sites, if there is no `lam`.
        tol: The largest error of an entry of ρ, as a share of max(1, max|ρ|).
        threads: The default is every core.
        state: `Ground()`, which is the default, `Ring(...)`, `Thermal(T)`, `Custom(omega)` or `load(folder)`.

    Examples:
        >>> print(f"{hr.concurrence(1, 2):.6f}")
        0.386294
    """
    return _of_two_parts("concurrence", i, j, lam, n, tol, threads, state)


def entanglement_of_formation(
    i: int,
    j: int,
    lam: ArrayLike | None = None,
    *,
    n: int | None = None,
    tol: float = DEFAULT_TOL,
    threads: int | None = None,
    state: State | None = None,
) -> np.ndarray:
    """That of two sites, in bits: the entropy of the chances (1 ± √(1 − C²))/2, where C is their concurrence.

    Args:
        i: A site, counted from 1.
        j: Another.
        lam: The λ of each site, of shape (..., n). Imaginary λ are physical. The default is a homogeneous chain.
        n: The number of sites, if there is no `lam`.
        tol: The largest error of an entry of ρ, as a share of max(1, max|ρ|).
        threads: The default is every core.
        state: `Ground()`, which is the default, `Ring(...)`, `Thermal(T)`, `Custom(omega)` or `load(folder)`.

    Examples:
        >>> print(f"{hr.entanglement_of_formation(1, 2):.6f}")
        0.236820
    """
    return _of_two_parts("entanglement_of_formation", i, j, lam, n, tol, threads, state)


def discord(
    i: int,
    j: int,
    lam: ArrayLike | None = None,
    *,
    n: int | None = None,
    tol: float = DEFAULT_TOL,
    threads: int | None = None,
    state: State | None = None,
) -> np.ndarray:
    """The quantum discord of Ollivier and Zurek, in bits: the mutual information that no measurement of site j reveals.

    Args:
        i: A site, counted from 1.
        j: The site whose spin is measured, along the best axis.
        lam: The λ of each site, of shape (..., n). Imaginary λ are physical. The default is a homogeneous chain.
        n: The number of sites, if there is no `lam`.
        tol: The largest error of an entry of ρ, as a share of max(1, max|ρ|).
        threads: The default is every core.
        state: `Ground()`, which is the default, `Ring(...)`, `Thermal(T)`, `Custom(omega)` or `load(folder)`.

    Examples:
        >>> print(f"{hr.discord(1, 2):.6f}")
        0.355114
    """
    return _of_two_parts("discord", i, j, lam, n, tol, threads, state)
