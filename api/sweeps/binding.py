"""Which axes of a grid go to a user's function."""

import inspect
from collections.abc import Callable, Collection, Mapping
from typing import Any

Caller = Callable[[Mapping[str, Any]], Any]


def whole_if_possible(value: Any) -> Any:
    """An axis's value as a state gets it: a length must be an integer."""
    return int(value.real) if value.imag == value.real % 1 == 0 and abs(value) < 2**53 else value


def bind(function: Callable[..., Any], axes: list[str], withheld: Collection[str] = ()) -> tuple[Caller, list[str]]:
    """A caller that takes every axis's value, and the axes that it passes on: by name, or else all in order.

    The function's parameters that are `withheld` keep their defaults.
    """
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name not in withheld]
    if any(p.kind is p.VAR_KEYWORD for p in parameters):
        return lambda values: function(**{axis: values[axis] for axis in axes}), axes
    named = [p.name for p in parameters if p.name in axes and p.kind is not p.POSITIONAL_ONLY]
    others = [p.name for p in parameters if p.name not in named and p.default is p.empty]
    if not others:
        return lambda values: function(**{axis: values[axis] for axis in named}), named
    if named or (len(others) != len(axes) and not any(p.kind is p.VAR_POSITIONAL for p in parameters)):
        raise ValueError(f"the function's parameter {others[0]!r} is none of the grid's axes {axes}")
    return lambda values: function(*(values[axis] for axis in axes)), axes
