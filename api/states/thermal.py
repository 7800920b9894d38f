"""The infinite chain at a finite temperature."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.states.anisotropic.delta import LARGEST_DELTA
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.states.thermal.balls import thermal_omega
from heisenrho.runtime.states.thermal.equations import LARGEST_LAM, thermal_correction
from heisenrho.runtime.states.thermodynamics import Thermodynamics
from heisenrho.runtime.states.trotter.thermal import FLOAT_BITS, thermal_state
from heisenrho.runtime.states.trotter.thermodynamics import thermodynamics
from heisenrho.runtime.support.arguments import Points
from heisenrho.states.abilities import OF_MOST_STATES, Ability
from heisenrho.states.chain import ChainState, is_any, real_numbers

HOTTEST = 1e3
# The least T/max(1, |Δ|): at Δ = 1 without a field, where there are integral equations too; for Δ > −1; and below that.
COLDEST_ISOTROPIC, COLDEST, COLDEST_FERROMAGNET = 1e-3, 5e-3, 0.1
# A little slack admits the ends of a logarithmic range.
SLACK = 1e-6
# ρ depends on derivatives of ω up to order 2n − 2, which need a longer series from this many sites on.
FINER_GRID_FROM = 7
# Of the integral equations' ρ, with fewer sites than that. A finer `tol` takes the transfer matrix.
INTEGRAL_BITS = 40

# The equations are solved once for all modules.
_correction = lru_cache(256)(thermal_correction)


@lru_cache(256)
def _by_integral_equations(ground: StateOmega, temperature: Fraction, sites: int) -> StateOmega:
    """They give real lanes, which are the fastest."""
    omega = thermal_omega(ground, _correction(float(temperature), 2 if sites >= FINER_GRID_FROM else 1))
    if temperature < COLDEST * (1 - SLACK):
        return omega
    # The longest chains keep the integral equations at every `tol`, and state their `own_error`.
    bits = FLOAT_BITS if sites >= FINER_GRID_FROM else INTEGRAL_BITS
    return omega._replace(
        correct_bits=bits, refined=partial(thermal_state, Fraction(1), Fraction(0), temperature, sites)
    )


def _check_range(temperature: Any, delta: Any, field: Any) -> None:
    """Of numbers or of arrays."""
    is_isotropic, size = (delta == 1) & (field == 0), abs(delta)
    share = COLDEST_FERROMAGNET * (delta <= -1) + COLDEST * (delta > -1) - (COLDEST - COLDEST_ISOTROPIC) * is_isotropic
    coldest = share * np.maximum(1, size)
    is_bad = (size > LARGEST_DELTA) | (temperature < coldest * (1 - SLACK)) | (temperature > HOTTEST * (1 + SLACK))
    if not is_bad.any():
        return
    first = np.unravel_index(is_bad.argmax(), is_bad.shape)
    temperature, delta, field, coldest = (
        float(np.broadcast_to(each, is_bad.shape)[first]) for each in (temperature, delta, field, coldest)
    )
    if abs(delta) > LARGEST_DELTA:
        raise ValueError(f"delta must be from -{LARGEST_DELTA} to {LARGEST_DELTA}, not {delta}")
    where = "" if (delta, field) == (1, 0) else f" at delta = {delta} and field = {field}"
    hint = "; for T = 0, use hr.Ground()" if temperature == 0 else ""
    raise ValueError(
        f"the temperature T must be positive, from {coldest:g} to {HOTTEST:g}{where}, not {temperature}{hint}"
    )


class Thermal(ChainState):
    """The infinite chain H = Σ (SxSx + SySy + Δ SzSz) − h Σ Sz at a temperature, with k_B = 1.

    Each λ must be imaginary. At Δ = 1 without a field it can be up to 2 in size, and from Δ = −1 down it must be 0.
    Each argument may be an array, which broadcasts with the others and with the batch of `lam`.

    Args:
        T: Up to 1,000, and at least 0.005·max(1, Δ). At Δ = 1 without a field it can be 0.001. From Δ = −1 down it
            must be at least 0.1·|Δ|.
        delta: The anisotropy, from −100 to 100.
        field: h, of any size.

    Examples:
        >>> print(f"{hr.expect('S1.S2', state=hr.Thermal(1)):.4f}")
        -0.2047
        >>> print(f"{hr.expect('z1', state=hr.Thermal(0.4, delta=2, field=1.5)):.6f}")
        0.117374
    """

    abilities, is_shift_invariant, has_limits_on_lam = OF_MOST_STATES | {Ability.THERMODYNAMICS}, False, True

    def __init__(
        self, T: ArrayLike | Fraction, delta: ArrayLike | Fraction = 1, field: ArrayLike | Fraction = 0
    ) -> None:
        self.T = real_numbers(T, "the temperature T")
        self.T = np.float64(self.T) if isinstance(self.T, float) else self.T
        self.delta, self.field = real_numbers(delta, "delta"), real_numbers(field, "field")
        others = {"delta": self._unless(1, self.delta), "field": self._unless(0, self.field)}
        self._set_up(has_flip=not is_any(self.field), T=self.T, **others)
        _check_range(*(np.asarray(each, float)[()] for each in (self.T, self.delta, self.field)))
        if is_any(self.T < COLDEST * (1 - SLACK)):
            self.abilities -= {Ability.ANY_PRECISION}

    def __repr__(self) -> str:
        return f"Thermal({', '.join([repr(np.asarray(self.T).tolist()), *self._keywords('T')])})"

    @property
    def _is_isotropic(self) -> Any:
        return (self.delta == 1) & (self.field == 0)

    def own_error(self, sites: int) -> float:
        if not is_any(self._is_isotropic) or (sites < FINER_GRID_FROM and Ability.ANY_PRECISION in self.abilities):
            return 0.0
        return 3e-10 if sites >= 8 else 1e-11

    def scale_bits(self, lam: Sequence[Any]) -> int:
        """A result may be a Boltzmann factor of all sites, or a power of 1/T."""
        energy, sites = abs(self.field) + abs(self.delta) * (self.delta <= -1), len(lam)
        from_cold = sites * min(energy / self.T, 1e6) / math.log(2)
        return super().scale_bits(lam) + math.ceil(from_cold + sites**2 * math.log2(4 + self.T))

    def omega_forms(self, module: Evaluator) -> StateOmega:
        if not self._is_isotropic:
            return thermal_state(Fraction(self.delta), Fraction(self.field), Fraction(self.T), module.sites)
        if not (ground := module.omega).series:
            raise ValueError("a thermal state corrects the paper's series for ω, which formulas.py no longer has")
        return _by_integral_equations(ground, Fraction(self.T), module.sites)

    def thermodynamics(self) -> Thermodynamics:
        return thermodynamics(float(self.delta), float(self.field), float(self.T))

    def _largest_lam(self) -> tuple[float, str]:
        """With the rule in words. An array leaves to each of its states what does not hold for all."""
        if not is_any(self.delta > -1):
            return 0.0, "from delta = -1 down, each λ must be 0"
        if not is_any((self.delta != 1) | (self.field != 0)):
            return LARGEST_LAM, f"each λ must be imaginary, with |λ| ≤ {LARGEST_LAM:g}"
        return math.inf, "each λ must be imaginary"

    @property
    def largest_lam(self) -> float:  # type: ignore[override]
        return self._largest_lam()[0]

    def check(self, points: Points) -> None:
        self.check_sites(points.sites)
        points.check_finite()
        largest, rule = self._largest_lam()
        for start, piece in points.pieces():
            if (outside := (piece.real != 0) | (np.abs(piece.imag) > largest)).any():
                point, site = np.argwhere(outside)[0]
                value = f"{points.name(start + point, site)} is {piece[point, site]}"
                raise ValueError(f"{value}, outside the domain of a thermal state: {rule}")
