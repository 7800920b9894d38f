"""The infinite chain at a finite temperature."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from flint import acb, acb_mat, arb_mat
from numpy.typing import ArrayLike

from heisenrho._requests.sites import evaluator
from heisenrho.runtime.states.pair_omega import Model
from heisenrho.runtime.states.thermal import equations as thermal_equations
from heisenrho.runtime.states.thermal.equations import HALF_WIDTH, REACH, Correction
from heisenrho.runtime.states.thermal.lanes import compiled_thermal
from heisenrho.runtime.support.arguments import Points, as_numbers, check_fits
from heisenrho.states.base import State

COLDEST, HOTTEST = 1e-3, 1e3
# ρ depends on derivatives of ω up to order 2n − 2, which need a longer series from this many sites on.
FINER_GRID_FROM = 7


def corrected_model(correction: Correction) -> Model:
    """ω(iμ, iν) = ω_ground − (1 + (μ − ν)²) Σ_r ±f_r(μ) f_r(ν), for Chebyshev series f_r."""
    ground, signs = evaluator(2).omega, correction.signs.tolist()

    def table(lam: Sequence[acb]) -> Callable[[int, int], acb]:
        orders = range(correction.coefficients.shape[1])
        basis = acb_mat([[(value / acb(0, HALF_WIDTH)).chebyshev_t(k) for value in lam] for k in orders])
        functions = (acb_mat(arb_mat(correction.coefficients.tolist())) * basis).tolist()

        def omega(i: int, j: int) -> acb:
            x = lam[i] - lam[j]
            return ground.ball(x) - (1 - x * x) * sum(sign * f[i] * f[j] for sign, f in zip(signs, functions))

        return omega

    return Model(lambda bits: table, compiled_thermal(ground, HALF_WIDTH, *correction))


@lru_cache(256)
def _model(temperature: float, refinement: int) -> Model:
    return corrected_model(thermal_equations.thermal_correction(temperature, refinement))


class Thermal(State):
    """The infinite chain at temperature T, with k_B = J = 1. An array of T broadcasts with the batch of `lam`."""

    has_any_precision = False

    def __init__(self, T: ArrayLike) -> None:
        values = as_numbers(T, "T")
        if values.dtype.kind == "c":
            raise ValueError("the temperature T must be real")
        check_fits(values.shape, float)
        self.T, self.shape = values.astype(float), values.shape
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

    def model(self, sites: int) -> Model:
        return _model(float(self.T), 2 if sites >= FINER_GRID_FROM else 1)

    def check(self, points: Points) -> None:
        points.check_finite()
        for start, piece in points.pieces():
            if (outside := (piece.real != 0) | (np.abs(piece.imag) > REACH)).any():
                point, site = np.argwhere(outside)[0]
                raise ValueError(
                    f"{points.name(start + point, site)} is {piece[point, site]}, outside the domain of a thermal "
                    f"state: each λ must be imaginary, with |λ| ≤ {REACH:g}"
                )
