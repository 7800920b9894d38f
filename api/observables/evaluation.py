"""What the compiled calls and sweeps share: the way from rows of states and of λ to the results."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from heisenrho._modules.lookup import evaluator, module_for
from heisenrho._requests.request import Request, resolve
from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.evaluation.readers import Reader
from heisenrho.runtime.support.arguments import tolerance
from heisenrho.runtime.support.gaps import UNSOLVED, Gap, renumbered, set_nan, tallies, warn_of
from heisenrho.runtime.support.memory import allocate, check_fits
from heisenrho.runtime.support.points import Points, as_points
from heisenrho.runtime.support.progress import each_of
from heisenrho.runtime.support.status import PointError, Unsolved
from heisenrho.runtime.support.threads import thread_count
from heisenrho.states.parameters import is_any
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
    states: StateRows, chosen: np.ndarray, results: np.ndarray, solve: Callable[[StateRows, np.ndarray], Evaluated]
) -> Iterator[Gap]:
    """Fill the chosen rows of `results` from `solve`, which gets each distinct state with the numbers of its rows."""
    for rows in each_of([chosen[same] for same in states.at(chosen).distinct()], "an array of states"):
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


def _through_tiers(
    state: StateRows, points: Points, reader_for: ReaderFor, tol: float, threads: int | None
) -> Evaluated:
    """In one state."""
    module = module_for(state, points.sites)
    return module.evaluate_quietly(points, reader_for(state.family), tol, threads, state.omega_forms(module))


def _from_limit_table(
    states: StateRows, points: Points, reader_for: ReaderFor, tol: float, threads: int | None, results: np.ndarray
) -> np.ndarray:
    """Of paired states and points, fill the rows at λ = 0 that the table vouches for. It returns the other rows."""
    is_left = np.ones(points.count, bool)
    if points.count and is_any(may_serve := states.has_limit_table(points.sites)):
        from heisenrho.runtime.evaluation.at_zero import read_at_zero  # flint takes a while to import

        may_serve = may_serve & np.concatenate([~piece.any(axis=1) for _, piece in points.pieces()])
        # The largest goes first, as it may pay for compiling.
        for family, rows in sorted(states.by_family().items(), key=lambda group: -len(group[1])):
            if len(rows := rows[may_serve[rows]]):
                (module := evaluator(points.sites, family)).refuse_if_stale()
                columns, how = states.at(rows).columns, (reader_for(family), tolerance(tol), thread_count(threads))
                is_left[read_at_zero(module.circuit, columns, *how, results, rows)] = False
    return np.flatnonzero(is_left)


def _in_one_state(
    state: StateRows, points: Points, reader_for: ReaderFor, tol: float, threads: int | None
) -> Evaluated:
    if state.has_limit_table(points.sites) and points.are_all_zero():
        reader = reader_for(state.family)
        result = np.zeros((1, *reader.shape), reader.dtype(points.is_complex))
        if not len(_from_limit_table(state, points.subset(np.arange(1)), reader_for, tol, threads, result)):
            return np.broadcast_to(result[0], points.shape + reader.shape).copy()[()], []
    return _through_tiers(state, points, reader_for, tol, threads)


@np.errstate(under="ignore")  # whatever the caller has set
def evaluate_quietly(
    state: StateRows, points: Points, reader_for: ReaderFor, tol: float, threads: int | None
) -> Evaluated:
    """What the reader makes of ρ on all the sites of `points`, which the state has checked."""
    if not state.shape:
        return _in_one_state(state, points, reader_for, tol, threads)
    reader, (states, points) = reader_for(state.family), state.paired(points)
    results = allocate((points.count, *reader.shape), reader.dtype(points.is_complex))
    left = _from_limit_table(states, points, reader_for, tol, threads, results)

    def in_one_state(one: StateRows, rows: np.ndarray) -> Evaluated:
        return _through_tiers(one, points.subset(rows), reader_for, tol, threads)

    gaps = list(state_by_state(states, left, results, in_one_state))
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
