"""Expectation values, straight from the components."""

from functools import cache, lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from heisenrho._modules.lookup import basis
from heisenrho._requests.operators import counting_weights, read_operators
from heisenrho.observables.evaluation import evaluate, float_request
from heisenrho.operators.algebra import Operator
from heisenrho.runtime.evaluation.readout import Readout
from heisenrho.runtime.support.arguments import DEFAULT_TOL, allocate, as_numbers
from heisenrho.states.base import State


class Prepared:
    """Operators that have been read, and their weights for each family of modules that asks."""

    def __init__(self, operators: Any) -> None:
        self.asked = read_operators(operators)
        self.readout = cache(self._readout)

    def _readout(self, family: str) -> Readout:
        return Readout(self.asked.shape, self.asked.rounded(basis(self.asked.window.sites, family)))


@lru_cache(256)
def _remembered(operators: Any, last_sites: tuple[int, ...]) -> Prepared:
    # Operators can be equal and still name different sites, so those are part of the key.
    return Prepared(operators)


def prepare(operators: Any) -> Prepared:
    is_list = isinstance(operators, list | tuple)
    items = tuple(operators) if is_list else (operators,)
    if not all(isinstance(item, str | Operator) for item in items):
        return Prepared(operators)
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
    """⟨O⟩ = tr(ρO), for O on the leading sites of `lam`.

    O is text such as "z1 z6", an object from `heisenrho.ops`, or a 2**k-square ndarray. A list of
    them adds a last axis. `tol` bounds the entries of ρ, not their sum.
    """
    prepared = prepare(operator)
    request = float_request(lam, n, state, prepared.asked.window, prepared.asked.last_named)
    return evaluate(request.state, request.points, prepared.readout, tol, threads)


@cache
def _counting_readout(sites: int, family: str) -> Readout:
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
    """P^κ_n = ⟨∏_j (1/2 + S_j^z + κ (1/2 − S_j^z))⟩. The shape is the broadcast of κ and the batch."""
    values, request = as_numbers(kappa, "kappa"), float_request(lam, n, state)
    points = request.points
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
