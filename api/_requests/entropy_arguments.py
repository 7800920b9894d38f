"""The `order` and the `base` of an entropy. Exact numbers stay exact, however large, small or near 1."""

import math
import numbers
from typing import Any

EULER = "e"  # the base of nats, which no float holds exactly


def _is_real(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def check_order(order: Any) -> None:
    if not (_is_real(order) and order >= 0):
        raise ValueError(f"order must be a number from 0 to inf, not {order!r:.40}")


def check_base(base: Any) -> None:
    if not (is_euler(base) or (_is_real(base) and 0 < base < math.inf and base != 1)):
        raise ValueError(f"base must be a positive number other than 1, not {base!r:.40}")


def is_euler(base: Any) -> bool:
    return isinstance(base, str) and base == EULER


def float_order(order: Any) -> float:
    """Past the range of floats, an order gives the same floats as inf."""
    check_order(order)
    try:
        return float(order)
    except OverflowError:
        return math.inf


def float_logarithm(base: Any) -> float:
    check_base(base)
    if is_euler(base):
        return 1.0
    if 0.5 < base < 2:
        logarithm = math.log1p(base - 1)
    elif isinstance(base, numbers.Rational):
        logarithm = math.log(base.numerator) - math.log(base.denominator)
    else:
        logarithm = math.log(base)
    if not 1e-300 < abs(logarithm) < math.inf:
        raise ValueError("this base is beyond float64; use hr.precise")
    return logarithm
