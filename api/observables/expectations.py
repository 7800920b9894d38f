"""Expectation values, straight from the components."""

from __future__ import annotations

import math
from functools import cache, cached_property, lru_cache, partial, reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from heisenrho._modules.lookup import basis, evaluator
from heisenrho._requests.limits import MOST_SITES
from heisenrho._requests.operators import LONGEST_UNSPLIT, Operators, counting_weights, read_operators
from heisenrho.observables.evaluation import check_pairing, evaluate, float_request
from heisenrho.operators.algebra import Operator
from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.evaluation.one_point import OnePoint
from heisenrho.runtime.evaluation.readout import Readout
from heisenrho.runtime.support.arguments import DEFAULT_TOL, as_numbers, tolerance
from heisenrho.runtime.support.memory import allocate
from heisenrho.states.base import State
from heisenrho.states.infinite import DEFAULT, as_rows
from heisenrho.states.rows import StateRows

# So many single points pay for pruning the tables.
LOOP_FROM = 100


class Prepared:
    """Operators that have been read, and their weights for each family of modules that asks."""

    def __init__(self, asked: Operators) -> None:
        self.asked, self.readout = asked, cache(self._readout)
        self._single_points, self._pieces = 0, dict[Any, list[Prepared]]()

    def pieces(self, state: StateRows, n: Any = None) -> list[Prepared]:
        """For a call without `lam`, as `Operators.pieces`."""
        if state.length == math.inf and self.asked.window.sites <= LONGEST_UNSPLIT:
            return [self]
        if (key := (state.length, state.is_uniform, repr(n))) not in self._pieces:
            self._pieces[key] = list(map(Prepared, self.asked.pieces(state, n)))
        return self._pieces[key]

    @cached_property
    def _one_point(self) -> OnePoint | None:
        module, readout = evaluator(self.asked.window.sites), self.readout(DEFAULT.family)
        if readout.may_overflow or not module.omega.series:
            return None
        return OnePoint(module, self.asked.rounded(module.basis).reshape(*readout.shape, module.circuit.size))

    def at_one_point(self, lam: Any, tol: Any) -> np.ndarray | None:
        """In the default state. None unless this is one of a loop of points that need no further checks."""
        if not (type(lam) is np.ndarray and lam.ndim == 1 and lam.dtype == complex):
            return None
        (first, last), self._single_points = self.asked.window, self._single_points + 1
        if self._single_points < LOOP_FROM or not self.asked.last_named <= len(lam) <= MOST_SITES:
            return None
        is_finite = len(lam) == last - first + 1 or np.isfinite(lam).all()  # within the window, the tiers tell
        return self._one_point(lam[first - 1 : last], tolerance(tol)) if self._one_point and is_finite else None

    def _readout(self, family: Family) -> Readout:
        return Readout(self.asked.shape, self.asked.rounded(basis(self.asked.window.sites, family)))


@lru_cache(256)
def _remembered(operators: Any, last_sites: tuple[int, ...]) -> Prepared:
    # Operators can be equal and still name different sites, so those are part of the key.
    return Prepared(read_operators(operators))


def prepare(operators: Any) -> Prepared:
    is_list = isinstance(operators, list | tuple)
    items = tuple(operators) if is_list else (operators,)
    if not all(isinstance(item, str | Operator) for item in items):
        return Prepared(read_operators(operators))
    return _remembered(items if is_list else operators, tuple(getattr(item, "last_site", 0) for item in items))


def expect(
    operator: Any,
    lam: ArrayLike | None = None,
    *,
    n: int | None = None,
    tol: float = DEFAULT_TOL,
    threads: int | None = None,
    state: State | None = None,
) -> np.ndarray:
    """The expectation value ⟨O⟩ = tr(ρO).

    Args:
        operator: Text such as "z1 z6" or "S1.S2", an object from `heisenrho.ops`, or a numpy matrix or QuTiP operator
            for the first sites. A list of them adds a last axis. Without `lam`, each term need only be short itself.
        lam: The λ of each site, of shape (..., n). Imaginary λ are physical. The default is a homogeneous chain.
        n: The number of sites, if there is no `lam`.
        tol: The largest error of an entry of ρ, as a share of max(1, max|ρ|).
        threads: The default is every core.
        state: `Ground()`, which is the default, `Ring(...)`, `Thermal(T)`, `Custom(omega)` or `load(folder)`.

    Returns:
        One value for each point of `lam`. It is complex if `lam` or the operator is.

    Examples:
        >>> print(f"{hr.expect('z1 z3'):.6f}")
        0.060680
        >>> hr.expect(["S1.S2", "S1.S3"], [0, 1j, 0]).real.round(4)
        array([-0.2892, -0.065 ])
    """
    prepared = prepare(operator)
    is_plain = state is None and n is None and threads is None
    if is_plain and (value := prepared.at_one_point(lam, tol)) is not None:
        return value

    def of_piece(piece: Prepared) -> np.ndarray:
        request = float_request(lam, piece.asked.fitting(n), state, piece.asked.window, piece.asked.last_named)
        return evaluate(request.state, request.points, piece.readout, tol, threads)

    return reduce(np.add, map(of_piece, prepared.pieces(as_rows(state), n) if lam is None else [prepared]))


@cache
def _counting_readout(sites: int, family: Family) -> Readout:
    return Readout((sites + 1,), counting_weights(basis(sites, family)).astype(float))


def generating_function(
    kappa: ArrayLike,
    lam: ArrayLike | None = None,
    *,
    n: int | None = None,
    tol: float = DEFAULT_TOL,
    threads: int | None = None,
    state: State | None = None,
) -> np.ndarray:
    """P^κ_n = ⟨∏_j (1/2 + S_j^z + κ (1/2 − S_j^z))⟩. The coefficient of κ^k is the chance of k spins down.

    Args:
        kappa: A number, or an array that broadcasts with the batch of `lam`.
        lam: The λ of each site, of shape (..., n). Imaginary λ are physical. The default is a homogeneous chain.
        n: The number of sites, if there is no `lam`.
        tol: The largest error of an entry of ρ, as a share of max(1, max|ρ|).
        threads: The default is every core.
        state: `Ground()`, which is the default, `Ring(...)`, `Thermal(T)`, `Custom(omega)` or `load(folder)`.

    Examples:
        >>> hr.generating_function([0, 1], n=2).round(6)
        array([0.102284, 1.      ])
    """
    values, request = as_numbers(kappa, "kappa"), float_request(lam, n, state)
    points = request.points
    check_pairing("kappa", getattr(kappa, "dims", ()), request.state)
    batch = request.state.batch_shape(points)
    try:
        shape = np.broadcast_shapes(values.shape, batch)
    except ValueError:
        raise ValueError(f"kappa's shape {values.shape} does not broadcast with the batch {batch}") from None
    total = allocate(shape, complex if points.is_complex or np.iscomplexobj(values) else float)
    if not np.isfinite(values).all():
        raise ValueError("kappa must be finite, but holds NaN or infinity")
    coefficients = evaluate(request.state, points, partial(_counting_readout, points.sites), tol, threads)
    with np.errstate(over="ignore", invalid="ignore"):
        for power in range(points.sites, -1, -1):
            total *= values
            total += coefficients[..., power]
    if not (np.isfinite(total) | np.isnan(coefficients[..., 0])).all():
        raise ValueError("the result is too large for float64 at this kappa; use hr.precise")
    return total[()]
