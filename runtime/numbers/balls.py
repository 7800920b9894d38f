"""Balls, and the exact numbers that they start from. A ball is a midpoint and a radius, which flint keeps rigorous."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import acb, arb, ctx, fmpq

GUARD_BITS = 16
# About a million digits: beyond any λ that is a float, and beyond what finishes in a day.
MOST_BITS = 2**22

_lock = threading.RLock()
midpoints = np.frompyfunc(lambda ball: ball.mid(), 1, 1)


def _renew_lock() -> None:
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """flint's precision is one global setting, so threads take turns."""
    with _lock:
        before, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = before


def alternating_zeta(s: int) -> arb:
    return arb.const_log2() if s == 1 else arb(s).zeta() * (1 - fmpq(2) ** (1 - s))


def as_limbs(value: arb, limbs: int) -> list[float]:
    """The floats whose sum is nearest to the midpoint, from the largest."""
    floats = [float(rest := value.mid())]
    while len(floats) < limbs:
        rest -= floats[-1]
        floats.append(float(rest))
    return floats


class Exact(NamedTuple):
    """A complex rational."""

    real: fmpq
    imag: fmpq

    @classmethod
    def of(cls, value: complex) -> "Exact":
        return cls(fmpq(*value.real.as_integer_ratio()), fmpq(*value.imag.as_integer_ratio()))

    @classmethod
    def of_ball(cls, ball: acb) -> "Exact":
        """Its midpoint."""
        parts = (part.mid().man_exp() for part in (ball.real, ball.imag))
        return cls(*(mantissa * fmpq(2) ** int(exponent) for mantissa, exponent in parts))

    def less(self, other: "Exact") -> "Exact":
        return Exact(self.real - other.real, self.imag - other.imag)

    def distance(self, rational: Any) -> fmpq:
        """At least 0.7 of the distance to a real number, and no more than it."""
        return max(abs(self.real - fmpq(rational.numerator, rational.denominator)), abs(self.imag))

    def pole_distance(self, first_pole: int) -> fmpq:
        """`distance` to the nearest of the integers ±first_pole, ±(first_pole + 1), ..."""
        folded = Exact(abs(self.real), self.imag)
        return folded.distance(max(first_pole, folded.real.round()))

    def ball(self) -> acb:
        return acb(arb(self.real), arb(self.imag))


def disc(radius: arb) -> acb:
    return acb(arb(0, radius.upper()), arb(0, radius.upper()))


def magnitude(value: arb) -> int:
    """An integer m with |value| < 2^m, for every point of a finite ball."""
    mantissa, exponent = abs(value).upper().man_exp()
    return int(mantissa.bit_length() + exponent)


def log2(value: fmpq) -> int:
    """To within 1."""
    return int(value.p.bit_length() - value.q.bit_length())


def ball_of(number: Fraction) -> arb:
    return arb(fmpq(number.numerator, number.denominator))
