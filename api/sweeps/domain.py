"""The points of a sweep: the λ, the state and the axes of each."""

from collections.abc import Mapping
from math import prod
from typing import Any, NamedTuple

import numpy as np

from heisenrho._requests.limits import MOST_SITES, check_available
from heisenrho._support.elementwise import as_matrix
from heisenrho.io.point_files import PointTable
from heisenrho.runtime.support.arguments import as_numbers
from heisenrho.runtime.support.points import as_points
from heisenrho.sweeps.binding import Bound, bind, rows_to_check
from heisenrho.sweeps.grid import Block, Grid, block_shape, checked_axes
from heisenrho.sweeps.states import Group, StatesOnGrid, at_points, own_axis

# A chunk has one state, unless that would make more chunks than the first number. It never has more than the second,
# unless its states are solved together.
FEWEST_SHARED_CHUNKS, MOST_STATES_A_CHUNK = 256, 1024


class Inputs(NamedTuple):
    """Of one chunk, with a row for each point."""

    lam: np.ndarray
    groups: list[Group]
    axes: dict[str, np.ndarray]  # those that the coefficients of operators name

    def at(self, points: np.ndarray) -> "Inputs":
        axes = {name: column[points] for name, column in self.axes.items()}
        return Inputs(self.lam[points], at_points(self.groups, points), axes)


class Domain:
    """Without `points`, the λ are each state's own. It is ready once `set_observed` has been called."""

    def __init__(self, points: Any, grid: Mapping[str, Any] | None, state: Any) -> None:
        self.takes_own_lam = points is None
        self._list: np.ndarray | None = None
        self._function: Bound | None = None
        coords, table, count = {} if grid is None else checked_axes(grid), {}, None
        if isinstance(points, PointTable) and not points.lam.shape[1]:
            self.takes_own_lam, table, count = True, points.columns, len(points.lam)
        elif grid is None and points is not None:
            points, table = points[:2] if isinstance(points, PointTable) else (points, {})
            count = self._set_list(points)
        elif points is not None:
            if not callable(points):
                raise ValueError("a grid sweep takes a function, and a dictionary of axes")
            self._function = bind(points, list(coords), "the function", may_be_in_order=True)
        self.grid = Grid(own_axis(state, coords) | coords, count, table)
        self.states = StatesOnGrid(state, self.grid)
        if self._function:
            self.sites = len(self._single(self.grid.columns(self.grid.along(self.whole, ()), coords), 0))

    @property
    def whole(self) -> Block:
        return tuple(slice(0, size) for size in self.grid.shape)

    @property
    def is_complex_list(self) -> bool:
        return self._list is not None and np.iscomplexobj(self._list)

    def _set_list(self, points: Any) -> int:
        """It returns their number."""
        if callable(points):
            raise ValueError('a function needs a grid, as in sweep(f, {"a": values}, observe=...)')
        self._list = as_points(points).array
        if self._list.ndim != 2:
            raise ValueError(f"points must have the shape (N, n), not {self._list.shape}")
        count, self.sites = self._list.shape
        return count

    def set_observed(self, last_sites: list[int], coefficient_axes: list[str]) -> None:
        """From each observable's last site, or 0, and the axes that they name. An axis with no use is a mistake."""
        if self.takes_own_lam:
            if not min(last_sites):
                raise ValueError("without points or --lam, each observable must name its sites, as in entropy(1, 2, 3)")
            # A ring has more sites than λ are recorded for.
            self.sites = min(max(last_sites), MOST_SITES)
        check_available(self.sites)
        self.last_site, self._coefficient_axes = max(last_sites), coefficient_axes
        self.states.refuse_misleading_axes()
        used = [*(self._function.axes if self._function else []), *coefficient_axes, *self.states.axes]
        if unused := [axis for axis in self.grid.coords if axis not in used]:
            raise ValueError(
                f"neither the function nor the state takes an argument for the axis {unused[0]!r}, "
                "and no observable has it as a coefficient"
            )

    def chunk_shape(self, points: int) -> tuple[int, ...]:
        states = min(-(-self.states.count // FEWEST_SHARED_CHUNKS), MOST_STATES_A_CHUNK)
        if self.takes_own_lam and self.states.count > 1:
            (first,) = self.states.distinct(tuple(slice(0, 1) for _ in self.grid.shape))
            states = max(states, first.states.SOLVED_TOGETHER)
        return self.grid.chunk_shape(points, states, self.states.axes)

    def _single(self, columns: Mapping[str, np.ndarray], row: int) -> np.ndarray:
        assert self._function
        lam = as_numbers(self._function.at(columns, row), "the function's result")
        if lam.ndim != 1 or not lam.size or lam.size != getattr(self, "sites", lam.size):
            raise ValueError(f"the function must always return one λ for each site, not an array of shape {lam.shape}")
        return lam

    def _from_function(self, function: Bound, block: Block) -> np.ndarray:
        columns, count = self.grid.columns(block, function.axes), prod(block_shape(block))
        lam = function.at_once(columns, count, lambda entries: as_matrix(entries, count))
        if lam is not None and lam.shape[1] == self.sites:
            expected = [self._single(columns, row) for row in rows_to_check(count)]
            if np.allclose(lam[rows_to_check(count)], expected, rtol=1e-15, atol=0, equal_nan=True):
                return lam
        return np.array([self._single(columns, row) for row in range(count)])

    def _lam(self, block: Block, groups: list[Group]) -> np.ndarray:
        count = prod(block_shape(block))
        if self._function:
            return self._from_function(self._function, block)
        if self._list is not None:
            return np.tile(rows := self._list[block[-1]], (count // max(1, len(rows)), 1))
        own = [group.states.own_points(1, self.sites).array for group in groups]
        lam = np.empty((count, self.sites), np.result_type(*own))
        for group, point in zip(groups, own):
            lam[group.points] = point
        return lam

    def inputs(self, block: Block, lam: np.ndarray | None = None) -> Inputs:
        """The λ are float64 or complex128. Giving them saves computing them again."""
        groups = self.states.groups(block)
        lam = self._lam(block, groups) if lam is None else lam
        lam = np.ascontiguousarray(lam, complex if lam.dtype.kind == "c" else float)
        return Inputs(lam, groups, self.grid.columns(block, self._coefficient_axes))
