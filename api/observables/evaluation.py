"""What the compiled calls share: λ as floats, and the way from a request to its module."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from heisenrho._modules.lookup import module_for
from heisenrho._requests.request import Request, resolve
from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.evaluation.readers import Reader
from heisenrho.runtime.support.arguments import Points, allocate, as_points, check_fits
from heisenrho.runtime.support.progress import each_of
from heisenrho.states.base import State

# Each family of modules has its own components, and an array of Δ may need both.
ReaderFor = Callable[[Family], Reader]


def float_request(lam: Any, n: Any, state: Any, sites: Any = None, last_named: int = 0) -> Request:
    return resolve(None if lam is None else as_points(lam), n, state, sites, last_named=last_named)


def evaluate(
    state: State,
    points: Points,
    reader_for: ReaderFor,
    tol: float,
    threads: int | None,
    *,
    must_be_physical: bool = False,
) -> np.ndarray:
    """What the reader makes of ρ on all the sites of `points`."""
    reader, shape = reader_for(state.family), state.batch_shape(points) if state.shape else points.shape
    check_fits(shape + reader.shape, reader.dtype(points.is_complex))
    state.check(points.whole)
    if must_be_physical:
        state.check_physical(points.whole)
    if state.shape:
        out = allocate(shape + reader.shape, reader.dtype(points.is_complex))
        for part, one_state, its_points in each_state(state, points):
            out[part] = evaluate(one_state, its_points, reader_for, tol, threads)
        return out
    module = module_for(state, points.sites)
    return module.evaluate(points, reader, tol, threads, state.omega_forms(module))


def each_state(states: State, points: Points) -> Iterator[tuple[tuple[Any, ...], State, Points]]:
    """An array of states broadcasts with the batch. For each: its part of the result, itself, and the points there."""
    shape = states.batch_shape(points)
    lam, leading = np.broadcast_to(points.array, (*shape, points.sites)), len(shape) - len(states.shape)
    for index in each_of(list(np.ndindex(states.shape)), "an array of states"):
        part = (*[slice(None)] * leading, *(k if size > 1 else slice(None) for k, size in zip(index, states.shape)))
        its_points = Points(lam[part], points.first_site)
        its_points.is_complex = points.is_complex
        yield part, states.at(index), its_points
