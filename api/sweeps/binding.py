"""Which axes of a grid go to a user's function."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from heisenrho._support import elementwise

# So many single calls must agree with a call on whole columns, which only pays for some more points.
SINGLE_CALLS, FEWEST_AT_ONCE = 8, 32


class Bound(NamedTuple):
    """A function, called with the value of every axis, and the axes that it is passed."""

    call: Callable[[Mapping[str, Any]], Any]
    axes: list[str]

    def at(self, columns: Mapping[str, np.ndarray], row: int) -> Any:
        """Python's integers do not overflow, and numpy's floats divide by zero."""
        values = {axis: columns[axis][row] for axis in self.axes}
        return self.call({axis: int(each) if each.dtype.kind in "iu" else each * 1.0 for axis, each in values.items()})

    def at_once(self, columns: Mapping[str, np.ndarray], count: int, finish: Callable[[Any], Any]) -> Any:
        """What `finish` makes of the function of whole columns; None if it needs single calls."""
        if count <= FEWEST_AT_ONCE:
            return None
        return elementwise.at_once(
            lambda values: finish(self.call(values)), {axis: columns[axis] for axis in self.axes}
        )


def rows_to_check(count: int) -> list[int]:
    """A function may draw random numbers, or test its arguments' type. Single calls at these rows show that."""
    return [0, count - 1, *np.random.default_rng(0).integers(count, size=SINGLE_CALLS - 2).tolist()]


def bind(function: Callable[..., Any], axes: Sequence[str], what: str, *, may_be_in_order: bool = False) -> Bound:
    """By name. If it `may_be_in_order`, a function that names no axis takes them all."""
    axes, parameters = list(axes), inspect.signature(function).parameters.values()
    if any(p.kind is p.VAR_KEYWORD for p in parameters):
        return Bound(lambda values: function(**{axis: values[axis] for axis in axes}), axes)
    named = [p.name for p in parameters if p.name in axes and p.kind is not p.POSITIONAL_ONLY]
    others = [p.name for p in parameters if p.name not in named and p.default is p.empty]
    if not others:
        return Bound(lambda values: function(**{axis: values[axis] for axis in named}), named)
    takes_all = len(others) == len(axes) or any(p.kind is p.VAR_POSITIONAL for p in parameters)
    if named or not (may_be_in_order and takes_all):
        raise ValueError(f"{what}'s parameter {others[0]!r} is none of the grid's axes {axes}; they go by name")
    return Bound(lambda values: function(*(values[axis] for axis in axes)), axes)
