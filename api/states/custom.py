"""A state given by the user's own ω."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

import mpmath
import numpy as np
from flint import acb, arb, ctx

from heisenrho.runtime.states.pair_omega import Model
from heisenrho.runtime.tiers.enclosure import magnitude, working_precision
from heisenrho.states.base import State

# For what the user's own formula loses where λ nearly coincide, or nearly differ by 1.
EXTRA_BITS = 128
_PROBE = (0.137 + 0.211j, -0.093 - 0.318j)


def _to_mpmath(ball: acb) -> Any:
    return mpmath.mpc(*(mpmath.mpf(tuple(map(int, part.mid().man_exp()))) for part in (ball.real, ball.imag)))


class Custom(State):
    """`omega(a, b)` is symmetric and analytic, and takes and returns mpmath numbers at mpmath's working precision.

    It is normalised so that the swap of two sites has the mean 1/2 + ω. Every point is evaluated on balls.
    """

    is_hermitian_on_axis = False

    def __init__(self, omega: Callable[[Any, Any], Any]) -> None:
        if not callable(omega):
            raise TypeError(f"omega must be a function of two mpmath numbers, not {type(omega).__name__}")
        self.omega = omega
        # mpmath's precision is one global setting too, so it changes only under the lock of flint's.
        with working_precision(400), mpmath.workprec(400):
            a, b = map(mpmath.mpc, _PROBE)
            self._value = self._call(a, b)
            self._check_smooth(a, b)
            self._check_symmetric(a, b, self._value)

    def __repr__(self) -> str:
        return f"Custom(<an omega with the value {complex(self._value):.12g} at {_PROBE}>)"

    def _call(self, a: Any, b: Any) -> Any:
        value = self.omega(a, b)
        if isinstance(value, int):
            return mpmath.mpf(value)
        if not (hasattr(value, "_mpf_") or hasattr(value, "_mpc_")):
            raise TypeError(f"omega must return mpmath numbers, not {type(value).__name__}: a float's rounding ruins ρ")
        return mpmath.mpmathify(value)

    def _check_symmetric(self, a: Any, b: Any, value: Any) -> None:
        if abs(value - self._call(b, a)) > 1e-25 * (1 + abs(value)):
            raise ValueError(f"omega must be symmetric, but omega(a, b) ≠ omega(b, a) at {complex(a)}, {complex(b)}")

    def _check_smooth(self, a: Any, b: Any) -> None:
        """A result that went through float64 on its way has steps, which second differences show."""
        for step in (mpmath.ldexp(0.7, -bits) for bits in range(40, 48)):
            below, middle, above = (self._call(a + k * step, b) for k in (-1, 0, 1))
            if abs(below - 2 * middle + above) > 1e-20 * (1 + abs(middle)):
                raise TypeError("omega must work in mpmath numbers throughout, but it is only as smooth as a float")

    def _table(self, lam: Sequence[acb]) -> Callable[[int, int], acb]:
        def omega(i: int, j: int) -> acb:
            gap = min(abs(lam[i] - lam[j] - k).mid() for k in (-1, 0, 1))
            lost = EXTRA_BITS + 2 * max(0, -magnitude(gap))
            with mpmath.workprec(ctx.prec + lost):
                try:
                    a, b = _to_mpmath(lam[i]), _to_mpmath(lam[j])
                    value = self._call(a, b)
                    with mpmath.workprec(lost):
                        self._check_symmetric(a, b, value)
                except (ZeroDivisionError, ValueError) as error:
                    if isinstance(error, ValueError) and "pole" not in str(error):  # mpmath's word for one
                        raise
                    return acb("nan")
                if not mpmath.isfinite(value):
                    return acb("nan")
                error_ball = arb(0, arb(2) ** -ctx.prec * (1 + arb(abs(value))))
                return acb(arb(value.real) + error_ball, arb(value.imag) + error_ball)

        return omega

    def model(self, sites: int) -> Model:
        return Model(lambda bits: self._table, is_bounded_on_axis=False)

    def scale_bits(self, lam: Sequence[Any]) -> int:
        with working_precision(200):
            sizes = [abs(value.mid()) for value in self._nearby_values(lam) if value.is_finite()]
            return len(lam) * max((abs(magnitude(size)) for size in sizes), default=0)

    def _nearby_values(self, lam: Sequence[Any]) -> list[acb]:
        """ω of each pair, with the λ moved apart a little."""
        omega = self._table([acb(value) + acb(0, site * 2.0**-80) for site, value in enumerate(lam)])
        return [omega(i, j) for i, j in combinations(range(len(lam)), 2)]

    def unphysical(self, lam: np.ndarray) -> tuple[np.ndarray, str]:
        rows, reason = super().unphysical(lam)
        if rows.any():
            return rows, reason
        with working_precision(200):
            for row, point in enumerate(lam.tolist()):
                rows[row] = any(abs(value.imag) > 1e-20 for value in self._nearby_values(point))
        return rows, "omega is not real at {}, so ρ is not Hermitian there"
