"""A user's own ω, which is a function of two mpmath numbers, on balls."""

from collections.abc import Callable
from typing import Any

import mpmath
from flint import acb, arb, ctx, fmpq

from heisenrho.runtime.numbers.balls import GUARD_BITS, magnitude
from heisenrho.runtime.states.forms import Moving

# For what the user's own formula loses where λ nearly coincide, or nearly differ by 1.
EXTRA_BITS = 128
# No line of poles that a formula is likely to have runs in this direction, for the two λ.
_ASIDE = (0.31 + 0.47j, -0.59 + 0.23j)


def _to_mpmath(ball: acb) -> Any:
    return mpmath.mpc(*(mpmath.mpf(tuple(map(int, part.mid().man_exp()))) for part in (ball.real, ball.imag)))


class UsersOmega:
    def __init__(self, function: Callable[[Any, Any], Any]) -> None:
        self._function = function

    def __call__(self, a: Any, b: Any) -> Any:
        value = self._function(a, b)
        if isinstance(value, int):
            return mpmath.mpf(value)
        if not (hasattr(value, "_mpf_") or hasattr(value, "_mpc_")):
            raise TypeError(f"omega must return mpmath numbers, not {type(value).__name__}: a float's rounding ruins ρ")
        return mpmath.mpmathify(value)

    def _unless_singular(self, a: Any, b: Any) -> Any:
        """NaN at a singular point.

        mpmath's special functions raise ValueError at their poles, but so may a mistake in the user's code.
        A pole is the one that goes away a tiny step aside.
        """
        try:
            return self(a, b)
        except ZeroDivisionError:
            return mpmath.nan
        except ValueError:
            step = mpmath.ldexp(1 + abs(a) + abs(b), -mpmath.mp.prec // 2)
            self(a + step * _ASIDE[0], b + step * _ASIDE[1])
            return mpmath.nan

    def _is_asymmetric(self, a: Any, b: Any, value: Any) -> bool:
        return abs(value - self._unless_singular(b, a)) > 1e-25 * (1 + abs(value))

    def check_symmetric(self, a: Any, b: Any, value: Any) -> None:
        """`value` is ω(a, b)."""
        if self._is_asymmetric(a, b, value):
            raise ValueError(f"omega must be symmetric, but omega(a, b) ≠ omega(b, a) at {complex(a)}, {complex(b)}")

    def check_smooth(self, a: Any, b: Any) -> None:
        """A result that went through float64 on its way has steps, which second differences show."""
        for step in (mpmath.ldexp(0.7, -bits) for bits in range(40, 48)):
            below, middle, above = (self(a + k * step, b) for k in (-1, 0, 1))
            if abs(below - 2 * middle + above) > 1e-20 * (1 + abs(middle)):
                raise TypeError("omega must work in mpmath numbers throughout, but it is only as smooth as a float")

    def on_balls(self, first: acb, second: acb) -> acb:
        """At flint's working precision. The ball is NaN at a singular point."""
        gap = min(abs(first - second - k).mid() for k in (-1, 0, 1))
        lost = EXTRA_BITS + 2 * max(0, -magnitude(gap))
        with mpmath.workprec(ctx.prec + lost):
            a, b = _to_mpmath(first), _to_mpmath(second)
            value = self._unless_singular(a, b)
            if not mpmath.isfinite(value):
                return acb("nan")
            # Few bits are cheaper, and enough except beside a pole.
            with mpmath.workprec(lost):
                is_in_doubt = self._is_asymmetric(a, b, value)
            if is_in_doubt:
                self.check_symmetric(a, b, value)
            error = arb(0, arb(2) ** -ctx.prec * (1 + arb(abs(value))))
            return acb(arb(value.real) + error, arb(value.imag) + error)

    def is_calm(self, a: Moving, b: Moving, radius: fmpq, bits: int) -> bool:
        """Values can show no more than that ω has its own value at equal λ already 2^−bits of the radius away."""
        if a.lam != b.lam or not (at_point := self.on_balls(a.lam.ball(), b.lam.ball())).is_finite():
            return True
        aside = self.on_balls(*(site.lam.ball() + acb(0, radius * site.speed / 2**bits) for site in (a, b)))
        return bool(abs(aside - at_point) < (1 + abs(at_point)) * arb(2) ** (GUARD_BITS - bits))
