"""The infinite chain at a finite temperature."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.states.thermal.balls import thermal_omega
from heisenrho.runtime.states.thermal.equations import LARGEST_LAM, thermal_correction
from heisenrho.runtime.support.arguments import Points, as_numbers, check_fits
from heisenrho.states.abilities import OF_MOST_STATES, Ability
from heisenrho.states.base import State

COLDEST, HOTTEST = 1e-3, 1e3
# ρ depends on derivatives of ω up to order 2n − 2, which need a longer series from this many sites on.
FINER_GRID_FROM = 7

# The equations are solved once for all modules.
_correction = lru_cache(256)(thermal_correction)


@lru_cache(256)
def _omega(ground: StateOmega, temperature: float, refinement: int) -> StateOmega:
    return thermal_omega(ground, _correction(temperature, refinement))


class Thermal(State):
    """The infinite chain at a temperature. Each λ must be imaginary, with |λ| ≤ 2.

    Args:
        T: From 0.001 to 1,000, with k_B = J = 1. An array broadcasts with the batch of `lam`.
        delta: Only 1 is available.

    Examples:
        >>> print(f"{hr.expect('S1.S2', state=hr.Thermal(1)):.4f}")
        -0.2047
    """

    axis, abilities = "T", OF_MOST_STATES - {Ability.ANY_PRECISION}

    def __init__(self, T: ArrayLike, *, delta: float = 1) -> None:
        if not np.array_equal(delta, 1):
            raise ValueError("a thermal state needs delta = 1: its integral equations are those of the isotropic chain")
        values = as_numbers(T, "T")
        if values.dtype.kind == "c":
            raise ValueError("the temperature T must be real")
        check_fits(values.shape, float)
        self.T, self.shape = values.astype(float), values.shape
        self.abilities -= {Ability.SINGLE} if self.shape else set()
        # A little slack admits the ends of a logarithmic range.
        if len(bad := self.T[~((COLDEST * (1 - 1e-6) <= self.T) & (self.T <= HOTTEST * (1 + 1e-6)))]):
            hint = "; for T = 0, use hr.Ground()" if bad[0] == 0 else ""
            raise ValueError(f"the temperature T must be positive, from {COLDEST} to {HOTTEST:g}, not {bad[0]}{hint}")

    def __repr__(self) -> str:
        return f"Thermal({self.T.tolist()})"

    def at(self, index: tuple[int, ...]) -> State:
        return Thermal(self.T[index])

    def own_error(self, sites: int) -> float:
        return 3e-10 if sites >= 8 else 1e-11

    def numbers(self) -> np.ndarray:
        return self.T.ravel()

    def omega_forms(self, module: Evaluator) -> StateOmega:
        if not (ground := module.omega).series:
            raise ValueError("a thermal state corrects the paper's series for ω, which formulas.py no longer has")
        return _omega(ground, float(self.T), 2 if module.sites >= FINER_GRID_FROM else 1)

    def check(self, points: Points) -> None:
        points.check_finite()
        for start, piece in points.pieces():
            if (outside := (piece.real != 0) | (np.abs(piece.imag) > LARGEST_LAM)).any():
                point, site = np.argwhere(outside)[0]
                raise ValueError(
                    f"{points.name(start + point, site)} is {piece[point, site]}, outside the domain of a thermal "
                    f"state: each λ must be imaginary, with |λ| ≤ {LARGEST_LAM:g}"
                )
