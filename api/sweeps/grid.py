"""The named axes of a sweep, cut into rectangular blocks."""

from collections.abc import Collection, Iterable, Mapping, Sized
from math import prod
from typing import Any

import numpy as np

from heisenrho.runtime.support.arguments import as_numbers
from heisenrho.sweeps.names import check_names

MOST_POINTS, MOST_AXES, MOST_CHUNKS = 10**9, 16, 200_000

Block = tuple[slice, ...]


def block_shape(block: Block) -> tuple[int, ...]:
    return tuple(part.stop - part.start for part in block)


def check_size(count: int) -> None:
    if count > MOST_POINTS:
        raise ValueError(f"the sweep has {count:,} points, which is past the limit of {MOST_POINTS:,}")


def checked_axes(grid: Any) -> dict[str, np.ndarray]:
    if not isinstance(grid, Mapping) or not 0 < len(grid) <= MOST_AXES:
        raise ValueError(f"a grid sweep takes a function, and a dictionary of 1 to {MOST_AXES} axes")
    check_names(list(grid), "an axis")
    check_size(prod(len(each) if isinstance(each, Sized) and np.iterable(each) else 1 for each in grid.values()))
    axes = {name: as_numbers(values, f"the axis {name}").copy() for name, values in grid.items()}
    for name, axis in axes.items():
        rule = f"the axis {name} must be a list of finite numbers"
        if axis.ndim != 1 or not axis.size:
            raise ValueError(f"{rule}, with at least one")
        if not np.isfinite(axis[index := np.isfinite(axis).argmin()]):
            raise ValueError(f"{rule}, but {name}[{index}] is {axis[index]}")
    return axes


class Grid:
    """A list of points is the last dimension, "point". The other columns of its table count as axes along that."""

    def __init__(
        self, coords: dict[str, np.ndarray], points: int | None = None, table: Mapping[str, np.ndarray] | None = None
    ) -> None:
        self.coords, self.axes = coords, {**(table or {}), **coords}
        sizes = {name: len(values) for name, values in coords.items()} | ({} if points is None else {"point": points})
        self.dims, self.shape = list(sizes), tuple(sizes.values())
        if not self.dims:
            raise ValueError("a sweep needs points, a grid, or an array of states")
        self.count = prod(self.shape)
        check_size(self.count)

    def dim_of(self, axis: str) -> str:
        return axis if axis in self.coords else "point"

    def along(self, block: Block, axes: Collection[str]) -> Block:
        """The part of a block that has every value of these axes, once."""
        dims = set(map(self.dim_of, axes))
        return tuple(part if dim in dims else slice(0, 1) for dim, part in zip(self.dims, block))

    def columns(self, block: Block, axes: Iterable[str]) -> dict[str, np.ndarray]:
        """The value of these axes at each point of the block. Floats have all their digits."""
        indices, shape = dict(zip(self.dims, np.ogrid[block])), block_shape(block)
        columns = {name: np.broadcast_to(self.axes[name][indices[self.dim_of(name)]], shape).ravel() for name in axes}
        return {name: each if each.dtype.kind in "iu" else each * np.float64(1) for name, each in columns.items()}

    def chunk_shape(self, points: int, states: int, state_axes: Collection[str]) -> tuple[int, ...]:
        """About this many points with this many states, and whole trailing axes."""
        shape: list[int] = []
        for dim, length in zip(self.dims[::-1], self.shape[::-1]):
            is_of_state = dim in map(self.dim_of, state_axes)
            room = min(points // prod(shape), states if is_of_state else length)
            pieces = -(-length // max(1, room))
            shape.insert(0, -(-length // pieces) if length else 1)
            states //= shape[0] if is_of_state else 1
        return tuple(shape)

    def blocks(self, chunk: tuple[int, ...]) -> list[Block]:
        counts = [-(-length // size) for length, size in zip(self.shape, chunk)]
        if prod(counts) > MOST_CHUNKS:
            raise ValueError(f"the sweep has {prod(counts):,} chunks, which is past the limit of {MOST_CHUNKS:,}")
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
