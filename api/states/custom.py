"""A state given by the user's own ω."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import mpmath
import numpy as np
from flint import acb, fmpq

from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.numbers.balls import Exact, magnitude, working_precision
from heisenrho.runtime.states.custom import UsersOmega
from heisenrho.runtime.states.forms import StateOmega, of_balls
from heisenrho.states.base import State
from heisenrho.states.rows import Broken, StateRows

_PROBE = (0.137 + 0.211j, -0.093 - 0.318j)
NOT_REAL = "omega is not real at {}, so ρ is not Hermitian there"


def _nearby_values(omega: StateOmega, lam: Sequence[Exact]) -> list[acb]:
    """ω of each pair, with the λ moved apart a little."""
    moved = [Exact(value.real, value.imag + fmpq(site, 2**80)) for site, value in enumerate(lam)]
    of_pair = omega.on_balls(omega.delta, 200)(moved)
    return [of_pair(i, j) for i, j in combinations(range(len(lam)), 2)]


def omega_scale_bits(omega: StateOmega, lam: Sequence[Exact]) -> int:
    """How small very large or very small values of ω could make a result."""
    with working_precision(200):
        sizes = [abs(value.mid()) for value in _nearby_values(omega, lam) if value.is_finite()]
        return len(lam) * max((abs(magnitude(size)) for size in sizes), default=0)


@dataclass(frozen=True, repr=False)
class CustomRows(StateRows):
    omega: Callable[[Any, Any], Any]
    at_probe: complex

    def __repr__(self) -> str:
        return f"Custom(<an omega with the value {self.at_probe:.12g} at {_PROBE}>)"

    def omega_forms(self, module: Evaluator | None = None) -> StateOmega:
        omega = UsersOmega(self.omega)
        return StateOmega(of_balls(omega.on_balls), is_bounded_on_axis=False, is_calm=omega.is_calm)

    def scale_bits(self, lam: Sequence[Any]) -> int:
        return omega_scale_bits(self.omega_forms(), lam)

    def _is_complex_at(self, point: list[complex]) -> bool:
        with working_precision(200):
            values = _nearby_values(self.omega_forms(), [Exact.of(value) for value in point])
            return any(abs(value.imag) > 1e-20 for value in values)

    def unphysical(self, real: np.ndarray, imaginary: np.ndarray) -> Broken:
        yield from super().unphysical(real, imaginary)
        lam = real.astype(float) + 1j * imaginary.astype(float)
        yield np.array(list(map(self._is_complex_at, lam.tolist())), bool), NOT_REAL


class Custom(State):
    """The state that has your own ω. Every point is evaluated in arbitrary precision, which is slow.

    Args:
        omega: A symmetric and analytic function of two λ, which takes and returns mpmath numbers at mpmath's working
            precision. It is normalised so that the swap of two sites has the mean 1/2 + ω.

    Examples:
        >>> import mpmath
        >>> print(hr.expect("S1.S2", state=hr.Custom(lambda a, b: mpmath.mpf(-3) / 2)))
        -0.75
    """

    omega: Callable[[Any, Any], Any]

    def __init__(self, omega: Callable[[Any, Any], Any]) -> None:
        if not callable(omega):
            raise TypeError(f"omega must be a function of two mpmath numbers, not {type(omega).__name__}")
        # mpmath's precision is one global setting too, so it changes only under the lock of flint's.
        with working_precision(400), mpmath.workprec(400):
            checked, (a, b) = UsersOmega(omega), map(mpmath.mpc, _PROBE)
            value = checked(a, b)
            checked.check_smooth(a, b)
            checked.check_symmetric(a, b, value)
        super().__init__(CustomRows(omega, complex(value)), omega=omega)
