"""States of the infinite chain, and the solver that each takes. T = 0 is the ground state."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from heisenrho.runtime.circuit.limit_table import MOST_LIMIT_SITES
from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.states.anisotropic.delta import LARGEST_DELTA, exact_delta
from heisenrho.runtime.states.edges import is_rounded
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.states.infinite.regimes import Regime, States, regime_of
from heisenrho.runtime.states.sea import phases
from heisenrho.runtime.states.thermodynamics import Thermodynamics
from heisenrho.runtime.support.points import REAL_DIFFERENCE, REAL_PART
from heisenrho.states.abilities import Ability
from heisenrho.states.chain import ChainRows
from heisenrho.states.parameters import is_any, keywords, literal, unless
from heisenrho.states.rows import Broken, has_real_difference

NOT_IMAGINARY = "{} is outside the domain of a thermal state: each λ must be imaginary"
NOT_ZERO = "{} is outside the domain of this state: from delta = -1 down, each λ must be 0"


@dataclass(frozen=True, repr=False)
class InfiniteRows(ChainRows):
    """With a magnetisation, the field and T are 0."""

    PARAMETERS = ("T", "delta", "field", "magnetisation")
    SOLVED_TOGETHER = 16384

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
    def _is_unturned(self) -> Any:
        """For each row, whether it is a ground state that its field leaves as it is."""
        if self.magnetisation is not None:
            return self.magnetisation == 0
        return is_any(self.T == 0) and (self.T == 0) & phases.is_on_plateau(self.delta, self.field)

    @cached_property
    def _is_on_plateau(self) -> Any:
        """For each row, whether it is the antiferromagnet without a field, which depends on differences of λ alone."""
        return self._is_unturned & (self.delta > -1)

    def _numbers(self, convert: Callable[[Any], Any]) -> States:
        return States(
            *(None if x is None else convert(x) for x in (self.delta, self.field, self.T, self.magnetisation))
        )

    @cached_property
    def exact(self) -> States:
        """Of one state."""
        return self._numbers(Fraction)

    @property
    def columns(self) -> States:
        """Of one state or of flat columns, in floats."""
        return self._numbers(lambda number: np.broadcast_to(np.asarray(number, float), self.shape or 1))

    @property
    def needs_fractions(self) -> Any:
        """For each row. A ground state jumps at some Δ and h, and may lie on another side than its floats do."""
        return (self.T == 0) & (not is_rounded(self.delta, self.field, self.magnetisation))

    def has_flip(self) -> Any:
        return self._is_unturned | ((self.T > 0) & (self.field == 0))

    def more_abilities(self) -> set[Ability]:
        if is_any(self.T):
            return {Ability.INFINITE, Ability.THERMODYNAMICS}
        if is_any(self.delta <= -1):
            return {Ability.INFINITE, Ability.THERMODYNAMICS, Ability.GROUND}
        return set(Ability) - ({Ability.FORMULAS} if self.magnetisation is not None else set())

    def check_range(self) -> None:
        if not self.T and -1 < self.delta <= LARGEST_DELTA:
            exact_delta(self.delta)
        if not self._is_on_plateau or self.delta > LARGEST_DELTA:
            regime_of(self.exact)

    def parameter_values(self) -> dict[str, Fraction]:
        if not self._is_on_plateau:
            return {"delta": Fraction(self.delta), "field": Fraction(self.field)}
        return {} if self.delta == 1 else {"delta": Fraction(self.delta)}

    def omega_forms(self, module: Evaluator) -> StateOmega:
        if self._is_on_plateau:
            return module.omega_with(self.parameter_values())
        from heisenrho.runtime.states.infinite.omega import infinite_omega  # flint takes a while to import

        return infinite_omega(self.exact, module.sites)

    def has_limit_table(self, sites: int) -> Any:
        """The Heisenberg chain's ground state has closed forms instead."""
        if sites > MOST_LIMIT_SITES:
            return False
        return (self._is_on_plateau & (self.delta != 1)) | np.logical_not(self._is_on_plateau | self.needs_fractions)

    def enclose_at_zero(self, module: Evaluator, bits: int) -> list[Any] | None:
        from heisenrho.runtime.limit.on_balls import enclose_at_zero

        is_served = module.sites <= MOST_LIMIT_SITES and not (self._is_on_plateau and self.delta == 1)
        return enclose_at_zero(module.circuit, self.exact, bits) if is_served else None

    def thermodynamics_together(self, threads: int | None) -> np.ndarray:
        from heisenrho.runtime.states.infinite.thermodynamics import thermodynamics_together

        return self.together(thermodynamics_together, threads)[:, : len(Thermodynamics._fields)]

    def together(self, solver: Callable[[States, int | None], np.ndarray], threads: int | None) -> np.ndarray:
        """What a solver in floats makes of each row, and NaN for those that need fractions."""
        values = solver(self.columns, threads)
        values[np.broadcast_to(self.needs_fractions, len(values))] = np.nan
        return values

    def thermodynamics(self) -> Thermodynamics:
        from heisenrho.runtime.states.infinite.thermodynamics import thermodynamics_alone

        return Thermodynamics(*thermodynamics_alone(self.exact)[: len(Thermodynamics._fields)])

    def scale_bits(self, lam: Sequence[Any]) -> int:
        """A result may be a Boltzmann factor of all sites, or a power of 1/T.

        Near saturation, the chance of k spins down falls as the power k² of their density.
        """
        sites, bits = len(lam), 0.0
        if self.T:
            energy = abs(self.field) + abs(self.delta) * (self.delta <= -1)
            bits = sites * min(energy / self.T, 1e6) / math.log(2) + sites**2 * math.log2(4 + self.T)
        elif regime_of(self.exact) == Regime.SEA and (shortfall := 1 - 2 * abs(self.thermodynamics().magnetisation)):
            bits = sites**2 * math.ceil(-math.log2(shortfall))
        return super().scale_bits(lam) + math.ceil(bits)

    def allowed_points(self, sites: int) -> np.ndarray | None:
        return np.zeros((1, sites)) if self.delta <= -1 else None

    def outside(self, real: np.ndarray, imaginary: np.ndarray) -> Broken:
        if is_any(self.T):
            yield (self.T > 0) & (real != 0).any(axis=1), NOT_IMAGINARY
        if is_any(self.delta <= -1):
            yield (self.delta <= -1) & (imaginary != 0).any(axis=1), NOT_ZERO
        if not self.family.takes_real_differences:
            yield has_real_difference(real), REAL_DIFFERENCE
            yield (real[:, 0] != 0) & np.logical_not(self._is_on_plateau), REAL_PART
