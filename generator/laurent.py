"""Truncated Laurent series over the rationals, to take exact limits of generated code."""

from typing import Any

from flint import fmpq, fmpq_poly

ZERO_ORDER = 10**6


class Laurent:
    """ε^order · (series + O(ε^length)).

    Leading terms that cancel are kept as zeros, so `length` always counts from the lowest order
    that took part. Only exact polynomials, such as differences of λ, may be inverted.
    """

    __slots__ = ("length", "order", "series")

    def __init__(self, order: int, series: fmpq_poly, length: int) -> None:
        self.order, self.series, self.length = order, series, length

    def _lift(self, other: Any) -> "Laurent":
        if isinstance(other, Laurent):
            return other
        return Laurent(0 if other != 0 else ZERO_ORDER, fmpq_poly([other]), self.length)

    def __add__(self, other: Any) -> "Laurent":
        low, high = self, self._lift(other)
        if high.order < low.order:
            low, high = high, low
        gap = high.order - low.order
        if gap >= self.length:
            return low
        return Laurent(low.order, low.series + high.series.left_shift(gap).truncate(self.length), self.length)

    def __mul__(self, other: Any) -> "Laurent":
        other = self._lift(other)
        return Laurent(self.order + other.order, self.series.mul_low(other.series, self.length), self.length)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Laurent":
        return Laurent(self.order, -self.series, self.length)

    def __sub__(self, other: Any) -> "Laurent":
        return self + -other

    def __rsub__(self, other: Any) -> "Laurent":
        return -self + other

    def __truediv__(self, other: Any) -> "Laurent":
        return self * (other.reciprocal() if isinstance(other, Laurent) else 1 / fmpq(other))

    def __rtruediv__(self, other: Any) -> "Laurent":
        return self.reciprocal() * other

    def reciprocal(self) -> "Laurent":
        zeros = next(power for power, c in enumerate(self.series.coeffs()) if c != 0)
        inverse = self.series.right_shift(zeros).xgcd(fmpq_poly([1]).left_shift(self.length))[1]
        return Laurent(-self.order - zeros, inverse, self.length)

    def reaches_constant(self) -> bool:
        return self.order + self.length > 0

    def limit(self) -> fmpq | None:
        """The value at ε = 0, or None at a pole."""
        if self.order > 0:
            return fmpq(0)
        return self.series[-self.order] if self.series.truncate(-self.order) == 0 else None
