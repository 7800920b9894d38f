"""A float within rounding of an edge is on it. Edges are where a state, or the range of a solver, jumps."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

# A few last bits, as np.linspace and np.arange leave them, as a share of max(1, |edge|).
ROUNDING = 2.0**-49
# What those leave of 0 can be larger, since their ends are. No solver takes so weak a field or so low a T.
NEAR_ZERO = 2.0**-44


def on_edges(values: Any, edges: Iterable[float], within: float = ROUNDING, *, from_below: bool = False) -> Any:
    """A float or an array of them. A fraction is exact, and stays."""
    for edge in () if isinstance(values, Fraction) else edges:
        is_near = (abs(values - edge) <= within * max(1, abs(edge))) & ((values < edge) | (not from_below))
        if not isinstance(values, np.ndarray):
            values = float(edge) if is_near else values
        elif is_near.any():
            values = np.where(is_near, edge, values)
            values.flags.writeable = False
    return values


def is_rounded(*values: Any) -> bool:
    """Whether all are floats or arrays, or fractions that a float equals."""
    return not any(isinstance(value, Fraction) and float(value) != value for value in values)
