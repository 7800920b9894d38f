"""Jets: arrays that carry one or two derivatives in one variable through a formula."""

from collections.abc import Callable
from typing import Any

import numpy as np


class Jet:
    """The Taylor coefficients of order 0, 1 and perhaps 2. They broadcast, with each other and with plain arrays."""

    __array_ufunc__ = None  # so that numpy leaves `array * jet` to the jet

    def __init__(self, value: Any, first: Any, second: Any = None) -> None:
        self.value, self.first, self.second = value, first, second

    def of_same_order(self, value: Any, first: Any, second: Callable[[], Any]) -> "Jet":
        return Jet(value, first, None if self.second is None else second())

    def _each(self, linear: Callable[[Any], Any]) -> "Jet":
        return self.of_same_order(linear(self.value), linear(self.first), lambda: linear(self.second))

    def __getitem__(self, index: Any) -> "Jet":
        return self._each(lambda array: array[index])

    def sum(self, axis: int) -> "Jet":
        return self._each(lambda array: array.sum(axis))

    def __add__(self, other: Any) -> "Jet":
        if not isinstance(other, Jet):
            return Jet(self.value + other, self.first, self.second)
        return self.of_same_order(
            self.value + other.value, self.first + other.first, lambda: self.second + other.second
        )

    def __mul__(self, other: Any) -> "Jet":
        if not isinstance(other, Jet):
            return self._each(lambda array: array * other)
        return self.of_same_order(
            self.value * other.value,
            self.value * other.first + self.first * other.value,
            lambda: self.value * other.second + self.first * other.first + self.second * other.value,
        )

    def __pow__(self, exponent: int) -> "Jet":
        return self if exponent == 1 else self * self ** (exponent - 1)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Jet":
        return self._each(np.negative)

    def __sub__(self, other: Any) -> "Jet":
        if not isinstance(other, Jet):
            return self + -other
        return self.of_same_order(
            self.value - other.value, self.first - other.first, lambda: self.second - other.second
        )

    def __rsub__(self, other: Any) -> "Jet":
        return -self + other

    def __truediv__(self, other: "Jet") -> "Jet":
        inverse = 1 / other.value
        value = self.value * inverse
        first = (self.first - value * other.first) * inverse
        return self.of_same_order(
            value, first, lambda: (self.second - first * other.first - value * other.second) * inverse
        )


def exp(x: Any) -> Any:
    """Of a jet or an array."""
    if not isinstance(x, Jet):
        return np.exp(x)
    value = np.exp(x.value)
    return x.of_same_order(value, value * x.first, lambda: value * (x.second + x.first**2 / 2))


def log(x: Any) -> Any:
    """Of a jet or an array. numpy's own complex logarithm is several times slower."""
    if not isinstance(x, Jet):
        return np.log(np.abs(x)) + 1j * np.arctan2(x.imag, x.real)
    first = x.first / x.value
    return x.of_same_order(log(x.value), first, lambda: x.second / x.value - first**2 / 2)
