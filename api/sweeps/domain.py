"""The points of a sweep: a list, or a function on a named grid, cut into rectangular chunks."""

from bisect import bisect
from collections.abc import Callable, Iterable, Mapping, Sized
from math import prod
from typing import Any, NamedTuple

import numpy as np

from heisenrho._requests.limits import MOST_SITES, check_available
from heisenrho.runtime.support.arguments import Points, as_numbers, as_points
from heisenrho.states.base import State
from heisenrho.sweeps import elementwise
from heisenrho.sweeps.binding import bind
from heisenrho.sweeps.names import check_names
from heisenrho.sweeps.states import ChunkStates, SeenStates, StateFunction, own_axis

MOST_POINTS = 10**9
MOST_AXES = 16
SINGLE_CALLS = 8  # that check a call on whole columns
# A chunk has one state, unless that would make more chunks than the first number. It never has more than the second.
FEWEST_SHARED_CHUNKS, MOST_STATES_A_CHUNK = 256, 1024
Block = tuple[slice, ...]


class Overview(NamedTuple):
    """What only a look at every point can tell."""

    is_complex: bool
    is_hermitian: bool  # at every point
    unphysical: str | None  # why the first such point is not physical
    states: SeenStates
    takes_default_lam: bool  # of each state, since the sweep was given none


def check_size(count: int) -> None:
    if count > MOST_POINTS:
        raise ValueError(f"the sweep has {count:,} points, which is past the limit of {MOST_POINTS:,}")


class Domain:
    """Without `points`, the λ are each state's own. It is ready once `set_observed` has been called."""

    def __init__(self, points: Any, grid: Mapping[str, Any] | None, state: Any) -> None:
        self.coords: dict[str, np.ndarray] = {}
        self.dims: list[str] = []
        self.shape: tuple[int, ...] = ()
        self._lam_axes: list[str] = []
        self._given_state, self.takes_default_lam = state, points is None
        self._is_list = grid is None and points is not None
        if self._is_list:
            self._set_list(points)
        elif grid is not None:
            self._set_grid(points, grid)
        for axis, values in own_axis(state, self.dims).items():
            self.coords, self.dims = {axis: values, **self.coords}, [axis, *self.dims]
            self.shape = values.shape + self.shape
        if not self.dims:
            raise ValueError("a sweep needs points, a grid, or an array of states")
        check_size(prod(self.shape))

    def set_observed(self, last_sites: list[int], coefficient_axes: list[str]) -> None:
        """From each observable's last site, or 0, and the axes that they name. An axis with no use is a mistake."""
        if self.takes_default_lam:
            if not min(last_sites):
                raise ValueError("without points or --lam, each observable must name its sites, as in entropy(1, 2, 3)")
            # A ring has more sites than λ are recorded for.
            self._last_site, self.sites = max(last_sites), min(max(last_sites), MOST_SITES)
        check_available(self.sites)
        self._coefficient_axes, used = coefficient_axes, self._lam_axes + coefficient_axes
        self._state_at = StateFunction(self._given_state, list(self.coords), used)
        if unused := [axis for axis in self.coords if axis not in used + self._state_at.axes]:
            raise ValueError(
                f"neither the function nor the state takes an argument for the axis {unused[0]!r}, "
                "and no observable has it as a coefficient"
            )

    def state_axes(self) -> dict[str, str]:
        """For each axis that is an argument of the state, the name of that. It is known after `overview`."""
        return dict(reversed(self._state_at.driven))

    def warn_of_left_out_axes(self) -> None:
        for axis in self.coords:
            self._state_at.warn_if_left_out(axis)

    def _columns(self, block: Block, names: Iterable[str]) -> dict[str, np.ndarray]:
        """The value of these axes at each point of the block."""
        indices = dict(zip(self.dims, np.ogrid[block]))
        return {name: np.broadcast_to(self.coords[name][indices[name]], block_shape(block)).ravel() for name in names}

    def axes(self, block: Block) -> dict[str, np.ndarray]:
        """The same for the axes that observables name."""
        return self._columns(block, self._coefficient_axes)

    def states(self, block: Block) -> ChunkStates:
        axes, whole = self._state_at.axes, block_shape(block)
        shape = [size if dim in axes else 1 for dim, size in zip(self.dims, whole)]
        distinct = []
        for index in np.ndindex(*shape):
            values = {
                dim: self.coords[dim][part.start + k].item()
                for dim, part, k in zip(self.dims, block, index)
                if dim in axes
            }
            try:
                distinct.append(self._state_at(values))
            except ValueError as error:
                where = ", ".join(f"{axis} = {value}" for axis, value in values.items())
                raise ValueError(f"at {where}: {error}" if where else error) from error
        return ChunkStates(distinct, np.broadcast_to(np.arange(len(distinct)).reshape(shape), whole).ravel())

    def _set_list(self, points: Any) -> None:
        if callable(points):
            raise ValueError('a function needs a grid, as in sweep(f, {"a": values}, observe=...)')
        self._array = as_points(points).array
        if self._array.ndim != 2:
            raise ValueError(f"points must have the shape (N, n), not {self._array.shape}")
        self.dims, self.shape, self.sites = ["point"], self._array.shape[:1], self._array.shape[1]

    def _set_grid(self, function: Any, grid: Mapping[str, Any]) -> None:
        if (
            not (callable(function) or function is None)
            or not isinstance(grid, Mapping)
            or not 0 < len(grid) <= MOST_AXES
        ):
            raise ValueError(f"a grid sweep takes a function, and a dictionary of 1 to {MOST_AXES} axes")
        check_names(list(grid), "an axis")
        check_size(
            prod(len(values) if isinstance(values, Sized) and np.iterable(values) else 1 for values in grid.values())
        )
        for name, values in grid.items():
            self.coords[name] = axis = as_numbers(values, f"the axis {name}").copy()
            if axis.ndim != 1 or not axis.size:
                raise ValueError(f"the axis {name} must be a list of finite numbers, with at least one")
            if not np.isfinite(axis[index := np.isfinite(axis).argmin()]):
                raise ValueError(
                    f"the axis {name} must be a list of finite numbers, but {name}[{index}] is {axis[index]}"
                )
        self.dims, self.shape = list(grid), tuple(map(len, self.coords.values()))
        if function is not None:
            self._call, self._lam_axes = bind(function, list(grid))
            self.sites = len(self._at({name: values[:1] for name, values in self.coords.items()}, 0))

    def _at(self, values: Mapping[str, np.ndarray], point: int) -> np.ndarray:
        lam = as_numbers(self._call({name: column[point] for name, column in values.items()}), "the function's result")
        if lam.ndim != 1 or not lam.size or lam.size != getattr(self, "sites", lam.size):
            raise ValueError(f"the function must always return one λ for each site, not an array of shape {lam.shape}")
        return lam

    def _at_once(self, values: Mapping[str, np.ndarray], count: int) -> np.ndarray | None:
        """The function on whole columns, if it can take them.

        Some single calls must agree too, since a function may draw random numbers, or test its arguments' type.
        """
        lam = elementwise.at_once(self._call, values)
        if lam is None or lam.shape[1] != self.sites:
            return None
        checked = [0, count - 1, *np.random.default_rng(0).integers(count, size=SINGLE_CALLS - 2).tolist()]
        expected = np.array([self._at(values, point) for point in checked])
        return lam if np.allclose(lam[checked], expected, rtol=1e-15, atol=0, equal_nan=True) else None

    def lam(self, block: Block, states: ChunkStates | None = None) -> np.ndarray:
        """The λ of a block, as float64 or complex128 of shape (points, n). Its `states` save making them again."""
        if self.takes_default_lam:
            distinct, of_row = states or self.states(block)
            lam = np.array([state.default_lam(self.sites) for state in distinct])[of_row]
        elif self._is_list:
            lam = np.tile(rows := self._array[block[-1]], (prod(block_shape(block)) // max(1, len(rows)), 1))
        else:
            values, count = self._columns(block, self.coords), prod(block_shape(block))
            together = self._at_once(values, count) if count > 4 * SINGLE_CALLS else None
            lam = np.array([self._at(values, point) for point in range(count)]) if together is None else together
        return np.ascontiguousarray(lam, complex if lam.dtype.kind == "c" else float)

    def chunk_shape(self, points: int) -> tuple[int, ...]:
        """About this many points, with whole trailing axes."""
        all_states = prod(len(self.coords[axis]) for axis in self._state_at.axes)
        states = min(-(-all_states // FEWEST_SHARED_CHUNKS), MOST_STATES_A_CHUNK)
        shape: list[int] = []
        for name, length in zip(self.dims[::-1], self.shape[::-1]):
            is_of_state = name in self._state_at.axes
            room = min(points // prod(shape), states if is_of_state else length)
            pieces = -(-length // max(1, room))
            shape.insert(0, -(-length // pieces) if length else 1)
            states //= shape[0] if is_of_state else 1
        return tuple(shape)

    def blocks(self, chunk: tuple[int, ...]) -> list[Block]:
        counts = [-(-length // size) for length, size in zip(self.shape, chunk)]
        return [
            tuple(slice(k * size, min((k + 1) * size, length)) for k, size, length in zip(index, chunk, self.shape))
            for index in np.ndindex(*counts)
        ]

    def name(self, block: Block, point: int) -> str:
        index = [part.start + k for part, k in zip(block, np.unravel_index(point, block_shape(block)))]
        places = (
            f"{dim} = {self.coords[dim][k]}" if dim in self.coords else f"{dim} {k}" for dim, k in zip(self.dims, index)
        )
        return ", ".join(places)

    def _check(self, block: Block, state: State, lam: np.ndarray, rows: np.ndarray) -> None:
        def refusal(points: np.ndarray) -> ValueError | None:
            try:
                if self.takes_default_lam and state.has_own_lam:
                    return state.check_length(self._last_site)  # type: ignore[func-returns-value]
                check_available(self._last_site if self.takes_default_lam else self.sites)
                return state.check(Points(points))  # type: ignore[func-returns-value]
            except ValueError as error:
                return error

        if refusal(lam):
            first = bisect(range(len(lam)), False, key=lambda last: refusal(lam[: last + 1]) is not None)
            raise ValueError(f"at {self.name(block, rows[first])}: {refusal(lam[first])}")

    def overview(
        self, blocks: list[Block], keep: Callable[[Block, np.ndarray], None], names_all: bool = False
    ) -> Overview:
        """Check every point before any work. The λ go to `keep`."""
        is_complex, is_hermitian, unphysical = self._is_list and np.iscomplexobj(self._array), True, None
        states = SeenStates(names_all)
        for block in blocks:
            lam = self.lam(block, of_block := self.states(block))
            if not np.isfinite(lam.view(float)).all():
                point, site = np.argwhere(~np.isfinite(lam))[0]
                raise ValueError(f"at {self.name(block, point)}, the λ of site {site + 1} is {lam[point, site]}")
            numbers = np.arange(len(lam))
            for state, rows in of_block.groups():
                self._check(block, state, lam[rows], numbers[rows])
                states.add(state)
                is_complex |= np.iscomplexobj(lam) or state.is_complex
                if not unphysical and (refused := state.unphysical(lam[rows]))[0].any():
                    unphysical = refused[1].format(f"λ at {self.name(block, numbers[rows][refused[0].argmax()])}")
                is_hermitian &= not unphysical or (state.is_hermitian_on_axis and not lam.real.any())
            keep(block, lam)
        return Overview(is_complex, is_hermitian, unphysical, states, self.takes_default_lam)


def block_shape(block: Block) -> tuple[int, ...]:
    return tuple(part.stop - part.start for part in block)
