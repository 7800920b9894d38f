"""What the compiled calls and sweeps share: the way from rows of states and of λ to the results."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from heisenrho._modules.lookup import module_for
from heisenrho._requests.request import Request, resolve
from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.evaluation.readers import Reader
from heisenrho.runtime.support.gaps import UNSOLVED, Gap, renumbered, set_nan, tallies, warn_of
from heisenrho.runtime.support.memory import allocate, check_fits
from heisenrho.runtime.support.points import Points, as_points
from heisenrho.runtime.support.progress import each_of
from heisenrho.runtime.support.status import PointError, Unsolved
from heisenrho.states.rows import StateRows

# Each family of modules has its own components, and an array of states may need all three.
ReaderFor = Callable[[Family], Reader]
# Results, and the points that have none.
Evaluated = tuple[np.ndarray, list[Gap]]


def check_pairing(name: str, dims: tuple[Any, ...], state: StateRows) -> None:
    """Arrays broadcast by position. That must not pair dimensions of DataArrays that have different names."""
    if any(own != its for own, its in zip(dims[::-1], state.dims[::-1])):
        raise ValueError(
            f"{name} has the dimensions {dims} and the state has {state.dims}; align them with xarray.broadcast"
        )


def float_request(lam: Any, n: Any, state: Any, sites: Any = None, last_named: int = 0) -> Request:
    request = resolve(None if lam is None else as_points(lam), n, state, sites, last_named=last_named)
    if request.state.dims and (dims := getattr(lam, "dims", ())):
        batch = tuple(dim for dim in dims if dim != "site") if "site" in dims else dims[:-1]
        check_pairing("lam", batch, request.state)
    return request


def state_by_state(
    states: StateRows, results: np.ndarray, solve: Callable[[StateRows, np.ndarray], Evaluated]
) -> Iterator[Gap]:
    """Fill the rows of `results` from `solve`, which gets each distinct state with the numbers of its rows."""
    for rows in each_of(states.distinct(), "an array of states"):
        state = states.at(rows[0])
        try:
            state.check_range()
            results[rows], gaps = solve(state, rows)
            yield from renumbered(gaps, rows)
        except Unsolved as refusal:
            set_nan(results, rows)
            yield Gap(UNSOLVED, rows, str(refusal))
        except PointError as error:
            raise error.renamed(int(rows[error.point]), f"the state {state!r:.80}") from None


@np.errstate(under="ignore")  # whatever the caller has set
def evaluate_quietly(
    state: StateRows, points: Points, reader_for: ReaderFor, tol: float, threads: int | None
) -> Evaluated:
    """What the reader makes of ρ on all the sites of `points`, which the state has checked."""
    reader = reader_for(state.family)
    if not state.shape:
        module = module_for(state, points.sites)
        return module.evaluate_quietly(points, reader, tol, threads, state.omega_forms(module))
    states, points = state.paired(points)
    results = allocate((points.count, *reader.shape), reader.dtype(points.is_complex))

    def in_one_state(one: StateRows, rows: np.ndarray) -> Evaluated:
        return evaluate_quietly(one, points.subset(rows), reader_for, tol, threads)

    gaps = list(state_by_state(states, results, in_one_state))
    return results.reshape(points.shape + reader.shape), gaps


def warn_of_gaps(gaps: list[Gap], state: StateRows, points: Points) -> None:
    if gaps:
        states, paired = state.paired(points)

        def name(point: int) -> str:
            return f"{paired.name(point)} in {states.at(point)!r:.80}" if state.shape else points.name(point)

        warn_of(tallies(gaps), paired.count, name)


def evaluate(
    state: StateRows,
    points: Points,
    reader_for: ReaderFor,
    tol: float,
    threads: int | None,
    *,
    must_be_physical: bool = False,
) -> np.ndarray:
    """`evaluate_quietly`, with the checks before it and the warnings after it."""
    reader = reader_for(state.family)
    check_fits(state.batch_shape(points) + reader.shape, reader.dtype(points.is_complex))
    state.check(points.whole, must_be_physical=must_be_physical)
    results, gaps = evaluate_quietly(state, points, reader_for, tol, threads)
    warn_of_gaps(gaps, state, points)
    return results
