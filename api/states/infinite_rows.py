"""States of the infinite chain, and the solver that each takes. T = 0 is the ground state."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from heisenrho.bethe.infinite import energy_density
from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.states.anisotropic.delta import LARGEST_DELTA, eta_size, exact_delta
from heisenrho.runtime.states.edges import on_edges
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.states.sea import phases
from heisenrho.runtime.states.thermal.equations import LARGEST_LAM, thermal_correction
from heisenrho.runtime.states.thermodynamics import Thermodynamics, at_zero_temperature
from heisenrho.runtime.support.points import REAL_DIFFERENCE, REAL_PART
from heisenrho.runtime.support.status import Unsolved
from heisenrho.states.abilities import Ability
from heisenrho.states.chain import ChainRows
from heisenrho.states.parameters import is_any, keywords, literal, unless
from heisenrho.states.rows import Broken, has_real_difference

HOTTEST = 1e3
# The least T/max(1, |Δ|): at Δ = 1 without a field, where there are integral equations too; for Δ ≥ −1; and below that.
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
    from heisenrho.runtime.states.thermal.balls import thermal_omega
    from heisenrho.runtime.states.trotter.thermal import FLOAT_BITS, thermal_state

    omega = thermal_omega(ground, _correction(float(temperature), 2 if sites >= FINER_GRID_FROM else 1))
    if temperature < COLDEST * (1 - SLACK):
        return omega
    # The longest chains keep the integral equations at every `tol`, and state their `own_error`.
    bits = FLOAT_BITS if sites >= FINER_GRID_FROM else INTEGRAL_BITS
    return omega._replace(
        correct_bits=bits, refined=partial(thermal_state, Fraction(1), Fraction(0), temperature, sites)
    )


def _susceptibility_without_field(delta: Fraction) -> float:
    """γ/(π (π − γ) sin γ), with Δ = cos γ; and 0 where there is a gap."""
    if delta >= 1:
        return (delta == 1) / math.pi**2
    return eta_size(delta) / (math.pi * eta_size(-delta) * math.sqrt(1 - delta * delta))


@dataclass(frozen=True, repr=False)
class InfiniteRows(ChainRows):
    """With a magnetisation, the field and T are 0."""

    PARAMETERS = ("T", "delta", "field", "magnetisation")

    field: Any
    T: Any
    magnetisation: Any = None

    def __repr__(self) -> str:
        named = keywords(delta=unless(1, self.delta), field=unless(0, self.field))
        if unless(0, self.T) is None:
            return f"Ground({', '.join(named + keywords(magnetisation=unless(0, self.magnetisation)))})"
        return f"Thermal({', '.join([literal(self.T), *named])})"

    def as_code(self) -> str:
        return repr(self).replace("Fraction", "_Fraction")

    def recorded(self) -> dict[str, Any]:
        return {name: value for name in self.PARAMETERS if (value := getattr(self, name)) is not None}

    @cached_property
    def _is_on_plateau(self) -> Any:
        """For each row, whether it is the ground state without a field. That depends on differences of λ alone."""
        if self.magnetisation is not None:
            return self.magnetisation == 0
        return is_any(self.T == 0) and (self.T == 0) & phases.is_on_plateau(self.delta, self.field)

    @property
    def _has_integral_equations(self) -> Any:
        return (self.T > 0) & (self.delta == 1) & (self.field == 0)

    @property
    def _sea(self) -> tuple[Fraction, str, Fraction]:
        name = "field" if self.magnetisation is None else "magnetisation"
        return Fraction(self.delta), name, Fraction(getattr(self, name))

    def has_flip(self) -> Any:
        return self._is_on_plateau | ((self.T > 0) & (self.field == 0))

    def more_abilities(self) -> set[Ability]:
        if is_any(self.T):
            return {Ability.THERMODYNAMICS}
        return set(Ability) - ({Ability.FORMULAS} if self.magnetisation is not None else set())

    def require(self, call: str, *abilities: Ability) -> None:
        super().require(call, *abilities)
        if Ability.ANY_PRECISION in abilities and 0 < self.T < COLDEST * (1 - SLACK):
            raise Unsolved(Ability.ANY_PRECISION.value.format(call=call))

    def check_range(self) -> None:
        if not self.T:
            exact_delta(self.delta)
            return None if self._is_on_plateau else phases.check_sea(*self._sea)
        delta, field, temperature = float(self.delta), float(self.field), float(self.T)
        if abs(delta) > LARGEST_DELTA:
            raise Unsolved(f"delta must be from -{LARGEST_DELTA} to {LARGEST_DELTA}, not {delta}")
        share = COLDEST_FERROMAGNET if delta < -1 else COLDEST_ISOTROPIC if self._has_integral_equations else COLDEST
        if not (coldest := share * max(1, abs(delta))) * (1 - SLACK) <= temperature <= HOTTEST * (1 + SLACK):
            where = "" if (delta, field) == (1, 0) else f" at delta = {delta} and field = {field}"
            raise Unsolved(f"the temperature T must be 0, or from {coldest:g} to {HOTTEST:g}{where}, not {temperature}")

    def parameter_values(self) -> dict[str, Fraction]:
        if not self._is_on_plateau:
            return {"delta": Fraction(self.delta), "field": Fraction(self.field)}
        return {} if self.delta == 1 else {"delta": Fraction(self.delta)}

    def omega_forms(self, module: Evaluator) -> StateOmega:
        if self._is_on_plateau:
            return module.omega_with(self.parameter_values())
        from heisenrho.runtime.states.sea.ground import fermi_sea  # flint takes a while to import
        from heisenrho.runtime.states.trotter.thermal import thermal_state

        if not self.T:
            return fermi_sea(*self._sea, module.sites)
        if not self._has_integral_equations:
            return thermal_state(Fraction(self.delta), Fraction(self.field), Fraction(self.T), module.sites)
        if not (ground := module.omega).series:
            raise ValueError("a thermal state corrects the paper's series for ω, which formulas.py no longer has")
        return _by_integral_equations(ground, Fraction(self.T), module.sites)

    def thermodynamics(self) -> Thermodynamics:
        from heisenrho.runtime.states.sea import ground
        from heisenrho.runtime.states.trotter.thermodynamics import thermodynamics

        if self.T:
            return thermodynamics(float(self.delta), float(self.field), float(self.T))
        if not self._is_on_plateau:
            return ground.thermodynamics(*self._sea)
        delta = on_edges(self.delta, (1,))  # where χ jumps
        return at_zero_temperature(energy_density(float(delta)), 0.0, _susceptibility_without_field(Fraction(delta)))

    def own_error(self, sites: int) -> float:
        is_rough = self._has_integral_equations & ((sites >= FINER_GRID_FROM) | (self.T < COLDEST * (1 - SLACK)))
        return is_any(is_rough) * (3e-10 if sites >= 8 else 1e-11)

    def scale_bits(self, lam: Sequence[Any]) -> int:
        """A result may be a Boltzmann factor of all sites, or a power of 1/T.

        Near saturation, the chance of k spins down falls as the power k² of their density.
        """
        sites, bits = len(lam), 0.0
        if self.T:
            energy = abs(self.field) + abs(self.delta) * (self.delta <= -1)
            bits = sites * min(energy / self.T, 1e6) / math.log(2) + sites**2 * math.log2(4 + self.T)
        elif not self._is_on_plateau and (shortfall := 1 - 2 * abs(self.thermodynamics().magnetisation)):
            bits = sites**2 * math.ceil(-math.log2(shortfall))
        return super().scale_bits(lam) + math.ceil(bits)

    @property
    def largest_lam(self) -> Any:
        return np.select([(self.T > 0) & (self.delta <= -1), self._has_integral_equations], [0, LARGEST_LAM], np.inf)

    def outside(self, real: np.ndarray, imaginary: np.ndarray) -> Broken:
        if is_any(self.T):
            rule, largest = "{} is outside the domain of a thermal state: ", self.largest_lam
            is_beyond = np.abs(imaginary).max(axis=1) > largest
            yield (self.T > 0) & (real != 0).any(axis=1), rule + "each λ must be imaginary"
            yield is_beyond & (largest == 0), rule + "from delta = -1 down, each λ must be 0"
            yield is_beyond, rule + f"each λ must be imaginary, with |λ| ≤ {LARGEST_LAM:g}"
        if not self.family.takes_real_differences:
            yield has_real_difference(real), REAL_DIFFERENCE
            yield (real[:, 0] != 0) & np.logical_not(self._is_on_plateau), REAL_PART
