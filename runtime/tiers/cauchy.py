"""Tier 4 in the ground state. Its error bound is proved, not calibrated.

At a removable singularity, such as equal λ, the circuit would divide by zero. The sites then move to
λ_p + p·ε, and Cauchy's estimate bounds the change: if |f| ≤ M on the circle |ε| = r, then
|f(ε) − f(0)| ≤ M·ε/(r − ε). M is a gross overestimate, which costs only a smaller ε.
"""

import operator
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import combinations
from typing import Any

from flint import acb, acb_poly, arb, fmpq

from heisenrho.runtime.circuit import rational
from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.numbers.balls import GUARD_BITS, MOST_BITS, Exact, disc, log2, magnitude, working_precision

Omega = Callable[[acb], acb]
Differences = dict[tuple[int, int], Exact]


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


def _bounds_on_circle(circuit: Circuit, omega: Omega, differences: Differences, radius: fmpq) -> Sequence[acb]:
    lines = {(i, j): OnCircle(acb_poly([d.ball(), (i - j) * radius])) for (i, j), d in differences.items()}
    return list(rational.evaluate(circuit, lambda i, j: lines[i, j], lambda i, j: omega(lines[i, j].ball), acb(1)))


def _cauchy_bound(circuit: Circuit, omega: Omega, differences: Differences) -> tuple[fmpq, int]:
    """(r, m), such that every component is analytic for |ε| ≤ r, and smaller than 2^m there."""
    singular = circuit.singularities
    assert singular.first_pole is not None
    nearest_pole = min(fmpq(1), *(d.pole_distance(singular.first_pole) for d in differences.values()))
    removable = [d.distance(k) / (j - i) for (i, j), d in differences.items() for k in singular.removable]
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
    return list(
        rational.evaluate(
            circuit, lambda i, j: differences[i, j].ball(), lambda i, j: omegas[differences[i, j]], acb(1)
        )
    )


def enclose_by_cauchy(circuit: Circuit, omega: Omega, lam: Sequence[Exact], bits: int) -> list[acb]:
    """Balls of radius below 2^−bits around the components. The point must not be a true pole."""
    differences = {(i, j): lam[i].less(lam[j]) for i, j in combinations(range(len(lam)), 2)}
    precision, truncation = bits + 4 * GUARD_BITS, fmpq(0)
    if any(d.distance(k) == 0 for d in differences.values() for k in circuit.singularities.removable):
        radius, size = _cauchy_bound(circuit, omega, differences)
        nudge = radius / 2 ** (size + bits + 4)
        truncation, precision = fmpq(1, 2 ** (bits + 3)), precision - 2 * log2(nudge)
        # Staying on the imaginary axis keeps half of every ball an exact zero, which is faster.
        real, imag = (0, nudge) if all(d.real == 0 for d in differences.values()) else (nudge, 0)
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
