"""Truncated Laurent series modulo a prime, to take exact limits of generated code."""

from typing import Any

from flint import nmod, nmod_poly

# Rationals would grow to thousands of bits, and prove no more: the points are random either way.
PRIME = 2**61 - 1
ZERO_ORDER = 10**6


class Laurent:
    """ε^order · (series + O(ε^length)).

    Leading terms that cancel are kept as zeros, so `length` always counts from the lowest order
    that took part. Only exact polynomials, such as differences of λ, may be inverted.
    """

    __slots__ = ("length", "order", "series")

    def __init__(self, order: int, series: nmod_poly, length: int) -> None:
        self.order, self.series, self.length = order, series, length

    @classmethod
    def term(cls, coefficient: Any, order: int, length: int) -> "Laurent":
        """coefficient · ε^order, for a rational or a residue."""
        return cls(order if coefficient != 0 else ZERO_ORDER, nmod_poly([nmod(coefficient, PRIME)], PRIME), length)

    def __add__(self, other: Any) -> "Laurent":
        low, high = self, other if isinstance(other, Laurent) else Laurent.term(other, 0, self.length)
        if high.order < low.order:
            low, high = high, low
        gap = high.order - low.order
        if gap >= self.length:
            return low
        shifted = high.series.left_shift(gap).truncate(self.length) if gap else high.series
        return Laurent(low.order, low.series + shifted, self.length)

    def __mul__(self, other: Any) -> "Laurent":
        if isinstance(other, Laurent):
            return Laurent(self.order + other.order, self.series.mul_low(other.series, self.length), self.length)
        return Laurent(self.order if other != 0 else ZERO_ORDER, self.series * nmod(other, PRIME), self.length)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Laurent":
        return Laurent(self.order, -self.series, self.length)

    def __sub__(self, other: Any) -> "Laurent":
        return self + -other

    def __rsub__(self, other: Any) -> "Laurent":
        return -self + other

    def __truediv__(self, other: Any) -> "Laurent":
        return self * (other.reciprocal() if isinstance(other, Laurent) else 1 / nmod(other, PRIME))

    def __rtruediv__(self, other: Any) -> "Laurent":
        return self.reciprocal() * other

    def reciprocal(self) -> "Laurent":
        zeros = next(power for power, c in enumerate(self.series.coeffs()) if c != 0)
        inverse = self.series.right_shift(zeros).inverse_series_trunc(self.length)
        return Laurent(-self.order - zeros, inverse, self.length)

    def reaches_constant(self) -> bool:
        return self.order + self.length > 0

    def limit(self) -> nmod | None:
        """The value at ε = 0, or None at a pole."""
        if self.order > 0:
            return nmod(0, PRIME)
        return self.series[-self.order] if self.series.truncate(-self.order).is_zero() else None
