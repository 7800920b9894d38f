"""Expectation values, straight from the components."""

from __future__ import annotations

import math
from functools import cache, lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from heisenrho._modules.lookup import basis
from heisenrho._requests.operators import Operators, counting_weights, read_operators
from heisenrho.observables.evaluation import check_pairing, evaluate, float_request
from heisenrho.operators.algebra import Operator
from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.evaluation.readout import Readout
from heisenrho.runtime.support.arguments import DEFAULT_TOL, allocate, as_numbers
from heisenrho.states.base import State
from heisenrho.states.infinite import as_rows
from heisenrho.states.rows import StateRows


class Prepared:
    """Operators that have been read, and their weights for each family of modules that asks."""

    def __init__(self, asked: Operators) -> None:
        self.asked, self.readout = asked, cache(self._readout)

    def round_ring(self, state: StateRows) -> Prepared:
        """For a call without `lam`."""
        asked = self.asked.unrolled(state.unrolled) if state.length < math.inf else self.asked
        return self if asked is self.asked else Prepared(asked)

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
            for the first sites. A list of them adds a last axis.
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
    prepared = prepare(operator).round_ring(as_rows(state)) if lam is None else prepare(operator)
    request = float_request(lam, n, state, prepared.asked.window, prepared.asked.last_named)
    return evaluate(request.state, request.points, prepared.readout, tol, threads)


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
