"""The real arguments of the built-in states: numbers, fractions, or arrays that broadcast."""

import math
import sys
from fractions import Fraction
from typing import Any

import numpy as np

from heisenrho._support.elementwise import Column
from heisenrho.runtime.support.arguments import as_numbers, exact_real
from heisenrho.runtime.support.memory import check_fits


def real_number(value: Any, name: str) -> float | Fraction:
    """A float, or a fraction if no float has its value."""
    if type(value) is float and math.isfinite(value):
        return value + 0.0
    number = exact_real(np.asarray(value)[()] if hasattr(value, "ndim") else value, name)
    return float(number) if float(number) == number else number


def real_numbers(value: Any, name: str) -> Any:
    """`real_number`, or an array of floats that cannot be changed."""
    value = Column.values_of(value)
    if not isinstance(value, list | tuple | range) and not getattr(value, "ndim", 0):
        return real_number(value, name)
    check_fits(getattr(value, "shape", ()), float)
    values = as_numbers(value, name)
    for extreme in (values.min(), values.max()) if values.size else ():
        real_number(extreme.item(), name)
    values = values.real.astype(float)
    values.flags.writeable = False
    return values


def paired_by_name(*values: Any) -> tuple[list[Any], tuple[Any, ...]]:
    """The values, with those that are DataArrays broadcast by the names of their dimensions; and those names."""
    xarray = sys.modules.get("xarray")  # whoever has a DataArray has imported it
    named = [k for k, value in enumerate(values) if xarray and isinstance(value, xarray.DataArray)]
    if not (xarray and named):
        return list(values), ()
    paired = dict(zip(named, xarray.broadcast(*xarray.align(*(values[k] for k in named), join="exact"))))
    return [paired.get(k, value) for k, value in enumerate(values)], paired[named[0]].dims


def is_any(values: Any) -> bool:
    """`np.any`, which is slow for one number."""
    return bool(values.any() if isinstance(values, np.ndarray) else values)


def unless(default: float, value: Any) -> Any:
    """None for an argument that need not be named."""
    return None if not isinstance(value, np.ndarray) and value == default else value


def literal(value: Any) -> str:
    """As Python reads it, but for the name of `Fraction`."""
    if isinstance(value, tuple):
        return f"[{', '.join(map(literal, value))}]"
    return repr(value.tolist() if isinstance(value, np.ndarray | np.generic) else value)


def keywords(**arguments: Any) -> list[str]:
    return [f"{name}={literal(value)}" for name, value in arguments.items() if value is not None]
