"""Tier 4: the generated source, interpreted on balls. Its error bound is proved, not calibrated.

Where λ coincide or differ by exactly 1, the circuit would divide by zero. The sites then move to
λ_p + p·ε, and Cauchy's estimate bounds the change: if |f| ≤ M on the circle |ε| = r, then
|f(ε) − f(0)| ≤ M·ε/(r − ε). M is a gross overestimate, which costs only a smaller ε.
"""

import operator
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

from flint import acb, acb_poly, arb, ctx, fmpq

from heisenrho.runtime.circuit.circuit import Circuit

Omega = Callable[[acb], acb]
GUARD_BITS = 16
# About a million digits: beyond any λ that is a float, and beyond what finishes in a day.
MOST_BITS = 2**22

_lock = threading.RLock()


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


class Exact(NamedTuple):
    """A complex rational."""

    real: fmpq
    imag: fmpq

    @classmethod
    def of(cls, value: complex) -> "Exact":
        return cls(fmpq(*value.real.as_integer_ratio()), fmpq(*value.imag.as_integer_ratio()))

    def less(self, other: "Exact") -> "Exact":
        return Exact(self.real - other.real, self.imag - other.imag)

    def distance(self, integer: Any) -> fmpq:
        """At least 0.7 of the distance to an integer, and no more than it."""
        return max(abs(self.real - integer), abs(self.imag))

    def pole_distance(self) -> fmpq:
        """`distance` to the nearest of ±2, ±3, ..."""
        folded = Exact(abs(self.real), self.imag)
        return folded.distance(max(2, folded.real.round()))

    def ball(self) -> acb:
        return acb(arb(self.real), arb(self.imag))


Differences = dict[tuple[int, int], Exact]


def disc(radius: arb) -> acb:
    return acb(arb(0, radius.upper()), arb(0, radius.upper()))


class OnCircle:
    """A polynomial in z, for all |z| = 1. Unlike a ball around zero, it can be inverted."""

    def __init__(self, polynomial: acb_poly) -> None:
        self.polynomial = polynomial

    @cached_property
    def ball(self) -> acb:
        centre, *others = self.polynomial.coeffs() or [acb(0)]
        return centre + disc(sum(map(abs, others), arb(0)))

    def _combine(self, other: Any, operation: Callable[[Any, Any], Any]) -> Any:
        if isinstance(other, acb):
            return operation(self.ball, other)
        return OnCircle(operation(self.polynomial, getattr(other, "polynomial", other)))

    def __add__(self, other: Any) -> Any:
        return self._combine(other, operator.add)

    def __mul__(self, other: Any) -> Any:
        return self._combine(other, operator.mul)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __truediv__(self, other: Any) -> Any:
        return self * (fmpq(1, other) if isinstance(other, int) else 1 / other)

    def __rtruediv__(self, other: Any) -> acb:
        # The largest term outweighs the others, if the circle keeps clear of the roots.
        *others, largest = sorted(map(abs, self.polynomial.coeffs()), key=arb.mid)
        least = largest - sum(others, arb(0))
        return other * disc(1 / least) if least > 0 else acb("nan")


def magnitude(value: arb) -> int:
    """An integer m with |value| < 2^m, for every point of a finite ball."""
    mantissa, exponent = abs(value).upper().man_exp()
    return int(mantissa.bit_length() + exponent)


def log2(value: fmpq) -> int:
    """To within 1."""
    return int(value.p.bit_length() - value.q.bit_length())


def _bounds_on_circle(circuit: Circuit, omega: Omega, differences: Differences, radius: fmpq) -> Sequence[acb]:
    lines = {(i, j): OnCircle(acb_poly([d.ball(), (i - j) * radius])) for (i, j), d in differences.items()}
    return list(circuit.evaluate(lambda i, j: lines[i, j], lambda i, j: omega(lines[i, j].ball), acb(1)))


def _cauchy_bound(circuit: Circuit, omega: Omega, differences: Differences) -> tuple[fmpq, int]:
    """(r, m), such that every component is analytic for |ε| ≤ r, and smaller than 2^m there."""
    nearest_pole = min(fmpq(1), *(d.pole_distance() for d in differences.values()))
    removable = [d.distance(k) / (j - i) for (i, j), d in differences.items() for k in (-1, 0, 1)]
    largest = max(fmpq(1), *(d.distance(0) for d in differences.values()))
    radius = fmpq(2) ** log2(nearest_pole / (16 * circuit.sites))
    while True:
        if not any(radius / 32 < root < radius * 32 for root in removable):
            with working_precision(64 + log2(largest) - 2 * log2(radius)):
                values = _bounds_on_circle(circuit, omega, differences, radius)
                if all(value.is_finite() for value in values):
                    return radius, max(magnitude(abs(value) + 1) for value in values)
        radius /= 4


def _components(circuit: Circuit, omega: Omega, differences: Differences) -> Sequence[acb]:
    omegas = {d: omega(d.ball()) for d in set(differences.values())}
    return list(circuit.evaluate(lambda i, j: differences[i, j].ball(), lambda i, j: omegas[differences[i, j]], acb(1)))


def enclose(circuit: Circuit, omega: Omega, lam: Sequence[Exact], bits: int) -> list[acb]:
    """Balls of radius below 2^−bits around the components. The point must not be a true pole."""
    differences = {(i, j): lam[i].less(lam[j]) for i, j in combinations(range(len(lam)), 2)}
    precision, truncation = bits + 4 * GUARD_BITS, fmpq(0)
    if any(d.imag == 0 and d.real in (-1, 0, 1) for d in differences.values()):
        radius, size = _cauchy_bound(circuit, omega, differences)
        step = radius / 2 ** (size + bits + 4)
        truncation, precision = fmpq(1, 2 ** (bits + 3)), precision - 2 * log2(step)
        # Staying on the imaginary axis keeps half of every ball an exact zero, which is faster.
        real, imag = (0, step) if all(d.real == 0 for d in differences.values()) else (step, 0)
        differences = {
            (i, j): Exact(d.real + (i - j) * real, d.imag + (i - j) * imag) for (i, j), d in differences.items()
        }

    while precision <= MOST_BITS:
        with working_precision(precision):
            values = _components(circuit, omega, differences)
            if not all(value.is_finite() for value in values):
                precision *= 2
                continue
            missing = max(magnitude(value.rad() + arb(2) ** -precision) for value in values) + bits + 1
            if missing <= 0:
                return [value + disc(arb(truncation)) for value in values]
            precision += missing + GUARD_BITS
    raise ValueError(f"this point needs more than {MOST_BITS} bits of working precision")
