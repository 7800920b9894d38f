"""The points of a sweep: a list, or a function on a named grid, cut into rectangular chunks."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sized
from math import prod
from typing import Any, NamedTuple

import numpy as np

from heisenrho._requests.limits import check_available
from heisenrho.runtime.support.arguments import Points, as_numbers, as_points
from heisenrho.runtime.support.status import InputWarning, warn
from heisenrho.states.base import State
from heisenrho.states.ground import as_state
from heisenrho.sweeps import elementwise
from heisenrho.sweeps.names import check_names

MOST_POINTS = 10**9
MOST_AXES = 16
SINGLE_CALLS = 8  # that check a call on whole columns
Block = tuple[slice, ...]
# Names of axes that suggest a state, with its argument, its class and its option.
_DELTA, _TEMPERATURE = ("delta", "Ground", "--delta"), ("T", "Thermal", "--temperature")
_OF_A_STATE = {"delta": _DELTA, "Delta": _DELTA, "Δ": _DELTA, "T": _TEMPERATURE, "temperature": _TEMPERATURE}


class Overview(NamedTuple):
    """What only a look at every point can tell."""

    is_complex: bool
    is_hermitian: bool  # at every point
    unphysical: str | None  # why the first such point is not physical
    states: dict[str, State]  # each distinct one, by its repr


def check_size(count: int) -> None:
    if count > MOST_POINTS:
        raise ValueError(f"the sweep has {count:,} points, which is past the limit of {MOST_POINTS:,}")


def whole_if_possible(value: Any) -> Any:
    """An axis's value as a state gets it: a length must be an integer."""
    return int(value.real) if value.imag == value.real % 1 == 0 else value


def bind(function: Callable[..., Any], axes: list[str]) -> tuple[Callable[[Mapping[str, Any]], Any], list[str]]:
    """A caller that takes every axis's value, and the axes that it passes on: by name, or else all in order."""
    parameters = inspect.signature(function).parameters.values()
    if any(p.kind is p.VAR_KEYWORD for p in parameters):
        return lambda values: function(**{axis: values[axis] for axis in axes}), axes
    named = [p.name for p in parameters if p.name in axes and p.kind is not p.POSITIONAL_ONLY]
    others = [p.name for p in parameters if p.name not in named and p.default is p.empty]
    if not others:
        return lambda values: function(**{axis: values[axis] for axis in named}), named
    if named or (len(others) != len(axes) and not any(p.kind is p.VAR_POSITIONAL for p in parameters)):
        raise ValueError(f"the function's parameter {others[0]!r} is none of the grid's axes {axes}")
    return lambda values: function(*(values[axis] for axis in axes)), axes


class Domain:
    def __init__(self, points: Any, grid: Mapping[str, Any] | None, state: Any) -> None:
        self.coords: dict[str, np.ndarray] = {}
        self._lam_axes: list[str] = []
        self._coefficient_axes: list[str] = []
        if grid is None:
            if callable(points):
                raise ValueError('a function needs a grid, as in sweep(f, {"a": values}, observe=...)')
            self._array = as_points(points).array
            if self._array.ndim != 2:
                raise ValueError(f"points must have the shape (N, n), not {self._array.shape}")
            self.dims, self.shape, self.sites = ["point"], self._array.shape[:1], self._array.shape[1]
        else:
            self._set_grid(points, grid)
        self._is_list = grid is None
        self._set_state(state)
        check_size(prod(self.shape))
        check_available(self.sites)

    def _set_state(self, state: Any) -> None:
        """A state, an array of them along a new first axis, or a function from some axes to a state."""
        self.state_axes: list[str] = []
        if callable(state):
            self._state_of, self.state_axes = bind(state, list(self.coords))
        elif as_state(state).shape:
            axis, kind = state.axis, type(state)
            if len(state.shape) > 1 or axis in self.dims or not state.shape[0]:
                hint = f"or pass state=hr.{kind.__name__}"
                raise ValueError(f"an array of {axis} becomes a new axis {axis}, so it must be a list; {hint}")
            self.coords = {axis: getattr(state, axis), **self.coords}
            self.dims, self.shape = [axis, *self.dims], state.shape + self.shape
            self._state_of, self.state_axes = bind(kind, [axis])
        else:
            self._state_of = lambda values: state

    def set_coefficient_axes(self, axes: list[str]) -> None:
        """Those that observables name. An axis with no use at all is a mistake."""
        self._coefficient_axes = axes
        if unused := [axis for axis in self.coords if axis not in self._lam_axes + self.state_axes + axes]:
            raise ValueError(
                f"neither the function nor the state takes an argument for the axis {unused[0]!r}, "
                "and no observable has it as a coefficient"
            )
        for axis in self.coords:
            if axis in _OF_A_STATE and axis not in self.state_axes:
                argument, kind, option = _OF_A_STATE[axis]
                how = f"pass state=lambda {axis}: hr.{kind}({argument}={axis}), or {option} {axis}"
                warn(InputWarning(f"the state does not change along the axis {axis}; if it should, {how}"))

    def _columns(self, block: Block, names: Iterable[str]) -> dict[str, np.ndarray]:
        """The value of these axes at each point of the block."""
        indices = dict(zip(self.dims, np.ogrid[block]))
        return {name: np.broadcast_to(self.coords[name][indices[name]], block_shape(block)).ravel() for name in names}

    def axes(self, block: Block) -> dict[str, np.ndarray]:
        """The same for the axes that observables name."""
        return self._columns(block, self._coefficient_axes)

    def state(self, block: Block) -> State:
        """A block has one value along each axis of the state."""
        values = {axis: self.coords[axis][block[self.dims.index(axis)].start].item() for axis in self.state_axes}
        state = as_state(self._state_of({axis: whole_if_possible(value) for axis, value in values.items()}))
        if state.shape:
            raise ValueError(f"a function for the state must return a single one, not an array of {state.axis}")
        return state

    def _set_grid(self, function: Any, grid: Mapping[str, Any]) -> None:
        if not callable(function) or not isinstance(grid, Mapping) or not 0 < len(grid) <= MOST_AXES:
            raise ValueError(f"a grid sweep takes a function, and a dictionary of 1 to {MOST_AXES} axes")
        check_names(list(grid), "an axis")
        check_size(
            prod(len(values) if isinstance(values, Sized) and np.iterable(values) else 1 for values in grid.values())
        )
        for name, values in grid.items():
            self.coords[name] = as_numbers(values, f"the axis {name}").copy()
            if self.coords[name].ndim != 1 or not self.coords[name].size or not np.isfinite(self.coords[name]).all():
                raise ValueError(f"the axis {name} must be a list of finite numbers, with at least one")
        self.dims, self.shape = list(grid), tuple(map(len, self.coords.values()))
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

    def lam(self, block: Block) -> np.ndarray:
        """The λ of a block, as float64 or complex128 of shape (points, n)."""
        if self._is_list:
            lam = self._array[block[-1]]
        else:
            values, count = self._columns(block, self.coords), prod(block_shape(block))
            together = self._at_once(values, count) if count > 4 * SINGLE_CALLS else None
            lam = np.array([self._at(values, point) for point in range(count)]) if together is None else together
        return np.ascontiguousarray(lam, complex if lam.dtype.kind == "c" else float)

    def chunk_shape(self, points: int) -> tuple[int, ...]:
        """About this many points, with whole trailing axes; the state's axes have one value in each chunk."""
        shape: list[int] = []
        for name, length in zip(self.dims[::-1], self.shape[::-1]):
            pieces = -(-length // max(1, points // prod(shape)))
            shape.insert(0, 1 if name in self.state_axes or not length else -(-length // pieces))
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

    def overview(self, blocks: list[Block], keep: Callable[[Block, np.ndarray], None]) -> Overview:
        """Check every point before any work. The λ go to `keep`."""
        is_complex, is_hermitian, unphysical = self._is_list and np.iscomplexobj(self._array), True, None
        states: dict[str, State] = {}
        for block in blocks:
            lam, state = self.lam(block), self.state(block)
            if not np.isfinite(lam.view(float)).all():
                point, site = np.argwhere(~np.isfinite(lam))[0]
                raise ValueError(f"at {self.name(block, point)}, the λ of site {site + 1} is {lam[point, site]}")
            state.check(Points(lam))
            states[repr(state)] = state
            is_complex |= np.iscomplexobj(lam) or state.is_complex
            if not unphysical and (refused := state.unphysical(lam))[0].any():
                unphysical = refused[1].format(f"λ at {self.name(block, int(refused[0].argmax()))}")
            is_hermitian &= not unphysical or (state.is_hermitian_on_axis and not lam.real.any())
            keep(block, lam)
        return Overview(is_complex, is_hermitian, unphysical, states)


def block_shape(block: Block) -> tuple[int, ...]:
    return tuple(part.stop - part.start for part in block)
