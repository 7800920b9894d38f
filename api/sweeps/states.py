"""The state at each point of a sweep."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from math import prod
from typing import Any, NamedTuple

import numpy as np

from heisenrho._support.results import STATE_PARAMETERS
from heisenrho.runtime.support.status import Unsolved
from heisenrho.states.infinite import as_rows
from heisenrho.states.rows import StateRows
from heisenrho.sweeps.binding import Bound, bind, rows_to_check
from heisenrho.sweeps.grid import Block, Grid, block_shape

# A sweep of more states builds them a second time, and does not keep them.
MOST_KEPT_STATES = 2**17

# Names of axes that suggest a state, with its argument, its class and its option.
_DELTA, _TEMPERATURE = ("delta", "Ground", "--delta"), ("T", "Thermal", "--temperature")
_MAGNETISATION = "magnetisation", "Ground", "--magnetisation"
_SUGGESTED = {"delta": _DELTA, "Delta": _DELTA, "Δ": _DELTA, "T": _TEMPERATURE, "temperature": _TEMPERATURE}
_SUGGESTED |= {"magnetisation": _MAGNETISATION, "magnetization": _MAGNETISATION}
_SUGGESTED |= {"field": ("field", "Ground", "--field")} | {
    name: (name, "Ring", f"--{name}") for name in ("down", "twist")
}


class Group(NamedTuple):
    """The points of a chunk whose states are of one kind."""

    points: np.ndarray  # their numbers, ascending
    states: StateRows  # one for all, or a row for each


def at_points(groups: Sequence[Group], points: np.ndarray) -> list[Group]:
    """For a chunk of only these points, which ascend."""
    found = []
    for group in groups:
        _, rows, places = np.intersect1d(group.points, points, assume_unique=True, return_indices=True)
        found += [Group(places, group.states.at(rows))] if len(rows) else []
    return found


def recorded(groups: Sequence[Group]) -> dict[str, np.ndarray]:
    """Each of `STATE_PARAMETERS` at each point. One that its state does not have is NaN."""
    count = sum(len(group.points) for group in groups)
    values = {name: np.full(count, np.nan) for name in STATE_PARAMETERS}
    for points, states in groups:
        for name, column in states.recorded().items():
            values[name][points] = column
    return values


def _stacked(states: Sequence[StateRows]) -> list[Group]:
    numbers = defaultdict(list)
    for number, state in enumerate(states):
        numbers[state.kind()].append(number)
    groups = []
    for kind, points in numbers.items():
        columns = {name: np.array([getattr(states[k], name) for k in points]) for name in kind.float_parameters()}
        groups.append(Group(np.array(points), kind.with_columns(columns)))
    return groups


def _repeated(groups: Sequence[Group], shape: tuple[int, ...], whole: tuple[int, ...]) -> list[Group]:
    """From a block of the first shape to one of the second, to which it broadcasts."""
    group_of, row_of = np.empty((2, prod(shape)), int)
    for number, group in enumerate(groups):
        group_of[group.points], row_of[group.points] = number, np.arange(len(group.points))
    source = np.broadcast_to(np.arange(prod(shape)).reshape(shape), whole).ravel()
    by_group = np.split(np.argsort(group_of[source], kind="stable"), np.cumsum(np.bincount(group_of[source]))[:-1])
    return [Group(points, group.states.at(row_of[source[points]])) for points, group in zip(by_group, groups)]


def own_axis(state: Any, dims: Collection[str]) -> dict[str, np.ndarray]:
    """An array of states becomes a new axis."""
    if callable(state) or not (rows := as_rows(state)).shape:
        return {}
    if len(rows.arrays) > 1 or len(rows.shape) > 1 or rows.array_names in dims or not rows.shape[0]:
        name, hint = rows.array_names, f"or pass state=hr.{type(state).__name__}"
        raise ValueError(f"an array of {name} becomes a new axis {name}, so it must be a list; {hint}")
    return dict(rows.arrays)


def _plain(value: Any) -> Any:
    """A whole number becomes an integer, since it may count sites. A Column stays one."""
    if not isinstance(value, np.inexact):
        return value
    number = value.item() if value.imag else value.real.item()
    return int(number) if not value.imag and number.is_integer() else number


class StatesOnGrid:
    """From a state, an array of them, or a function of some axes."""

    def __init__(self, state: Any, grid: Grid) -> None:
        self._grid, self._kept = grid, dict[Any, list[Group]]()
        self._rows = None if callable(state) else as_rows(state)
        # Its code may have changed since a store was written, and a class's cannot.
        self.is_function = callable(state) and not isinstance(state, type)
        if self._rows is None:
            call, self.axes = bind(state, list(grid.axes), "the state")
            self._bound = Bound(lambda at: call({axis: _plain(value) for axis, value in at.items()}), self.axes)
        else:
            self.axes = list(self._rows.arrays)
        self.count = prod(block_shape(grid.along(tuple(slice(0, size) for size in grid.shape), self.axes)))

    def refuse_misleading_axes(self) -> None:
        for axis in self._grid.coords:
            if axis in _SUGGESTED and axis not in self.axes:
                argument, kind, option = _SUGGESTED[axis]
                raise ValueError(
                    f"the state does not change along the axis {axis}; if it should, pass state=lambda {axis}: "
                    f"hr.{kind}({argument}={axis}), or {option} {axis}; if not, give the axis another name"
                )

    def _single(self, columns: Mapping[str, np.ndarray], row: int) -> StateRows:
        try:
            state = as_rows(self._bound.at(columns, row))
            if state.shape:
                raise ValueError(
                    f"a function for the state must return a single one, not an array of {state.array_names}"
                )
        except ValueError as error:
            if isinstance(error, Unsolved) and error.state and self.axes:
                return error.state
            where = ", ".join(f"{axis} = {column[row]}" for axis, column in columns.items())
            raise ValueError(f"at {where}: {error}" if where else error) from error
        return state

    def _at_once(self, columns: Mapping[str, np.ndarray], count: int) -> StateRows | None:
        states = self._bound.at_once(columns, count, as_rows)
        if states is None or states.shape != (count,):
            return None
        for row in rows_to_check(count):
            ours, single = states.at(row), self._single(columns, row)
            found, expected = [list(each.float_parameters().values()) for each in (ours, single)]
            if ours.kind() != single.kind() or not np.allclose(found, expected, rtol=1e-15, atol=0):
                return None
        return states

    def _built(self, block: Block) -> list[Group]:
        columns, count = self._grid.columns(block, self.axes), prod(block_shape(block))
        if self._rows is not None:
            return [Group(np.arange(count), self._rows.with_columns(columns))]
        if not self.axes:
            return [Group(np.arange(count), self._single({}, 0))]
        if together := self._at_once(columns, count):
            return [Group(np.arange(count), together)]
        return _stacked([self._single(columns, row) for row in range(count)])

    def distinct(self, block: Block) -> list[Group]:
        """With one point for each value of the state's axes."""
        block = self._grid.along(block, self.axes)
        key = tuple((part.start, part.stop) for part in block)
        groups = self._kept.get(key) or self._built(block)
        if self.count <= MOST_KEPT_STATES:
            self._kept[key] = groups
        return groups

    def groups(self, block: Block) -> list[Group]:
        shape, whole = block_shape(self._grid.along(block, self.axes)), block_shape(block)
        return self.distinct(block) if shape == whole else _repeated(self.distinct(block), shape, whole)
