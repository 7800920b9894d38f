"""The check on Δ that the ring and the infinite chain share."""

import math
from numbers import Real
from typing import Any

import numpy as np


def finite_delta(delta: Any) -> float:
    """Δ as a float, or a ValueError if it is not a finite real number."""
    delta = np.asarray(delta)[()] if hasattr(delta, "ndim") else delta
    if not isinstance(delta, Real):
        raise ValueError(f"delta must be one real number, not a {type(delta).__name__}")
    try:
        value = float(delta)
    except OverflowError:
        raise ValueError("delta is too large for double precision") from None
    if not math.isfinite(value):
        raise ValueError(f"delta must be finite, not {value}")
    return value
