"""The ground state of the infinite chain, which is the default."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from heisenrho.bethe.infinite import energy_density
from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.states.anisotropic.delta import eta_size, exact_delta
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.states.thermodynamics import Thermodynamics, at_zero_temperature
from heisenrho.states.abilities import Ability
from heisenrho.states.base import State
from heisenrho.states.chain import ChainState, is_any, real_numbers


class _NoField(int):
    """The default of `field`, which can be told from a 0 that was passed."""


_NO_FIELD = _NoField(0)


def _susceptibility_without_field(delta: Fraction) -> float:
    """γ/(π (π − γ) sin γ), with Δ = cos γ; and 0 where there is a gap."""
    if delta >= 1:
        return (delta == 1) / math.pi**2
    return eta_size(delta) / (math.pi * eta_size(-delta) * math.sqrt(1 - delta * delta))


class Ground(ChainState):
    """The ground state of the infinite chain H = Σ (SxSx + SySy + Δ SzSz) − h Σ Sz.

    For Δ > 1 and a field below the gap, it is the even mixture of the two ordered states. Each argument may be an
    array, which broadcasts with the others and with the batch of `lam`.

    Args:
        delta: The anisotropy, with −1 < Δ ≤ 100.
        field: h. From |h| = 1 + Δ on, all spins are parallel.
        magnetisation: ⟨S^z⟩ of a site, from −1/2 to 1/2, in the place of `field`.

    Examples:
        >>> print(f"{hr.expect('z1 z2', state=hr.Ground(delta=0.5)):.6f}")
        -0.125000
        >>> print(f"{hr.expect('z1', state=hr.Ground(delta=0, field=0.5)):.6f}")
        0.166667
    """

    abilities = frozenset(Ability)

    def __init__(
        self,
        delta: ArrayLike | Fraction = 1,
        field: ArrayLike | Fraction = _NO_FIELD,
        *,
        magnetisation: ArrayLike | Fraction | None = None,
    ) -> None:
        self.delta = real_numbers(delta, "delta", exact_delta)
        if magnetisation is None:
            self.field, self.magnetisation = real_numbers(field, "field"), None
        elif isinstance(field, _NoField):
            self.field, self.magnetisation = None, real_numbers(magnetisation, "magnetisation")
            self.abilities -= {Ability.FORMULAS}
        else:
            raise ValueError("pass either field or magnetisation, not both: each fixes the other")
        self._name, self._value = (
            ("field", self.field) if magnetisation is None else ("magnetisation", self.magnetisation)
        )
        arguments = {"delta": self._unless(1, self.delta), self._name: self._unless(0, self._value)}
        self.is_shift_invariant = not is_any(self._value) or self._is_on_plateau()
        self._set_up(has_flip=self.is_shift_invariant, **arguments)
        self._check_weak_fields()

    def _is_on_plateau(self) -> bool:
        """An array is not asked."""
        from heisenrho.runtime.states.sea import phases  # flint takes a while to import

        is_one_field = self._name == "field" and np.ndim(self.delta) == np.ndim(self.field) == 0
        return is_one_field and phases.is_on_plateau(Fraction(self.delta), Fraction(self.field))

    def _check_weak_fields(self) -> None:
        if self.is_shift_invariant:
            return
        from heisenrho.runtime.states.sea import phases

        deltas, values = np.broadcast_arrays(self.delta, self._value)
        sizes = np.abs(values.ravel())
        if self._name == "magnetisation":
            for value in (sizes.max(initial=0), sizes[sizes > 0].min(initial=0.5)):
                phases.check_magnetisation(Fraction(value))
            return
        is_weak = (sizes > 0) & (sizes < phases.LEAST_FIELD)
        for delta, field in zip(deltas.ravel()[is_weak], values.ravel()[is_weak]):
            phases.check_field(Fraction(delta), Fraction(field))

    def __repr__(self) -> str:
        return f"Ground({', '.join(self._keywords())})"

    def parameter_values(self) -> dict[str, Fraction]:
        if not self.is_shift_invariant:
            return {"delta": Fraction(self.delta), "field": Fraction(self.field)}
        return {} if self.delta == 1 else {"delta": Fraction(self.delta)}

    def omega_forms(self, module: Evaluator) -> StateOmega:
        if self.is_shift_invariant:
            return module.omega_with(self.parameter_values())
        from heisenrho.runtime.states.sea.ground import fermi_sea

        return fermi_sea(Fraction(self.delta), self._name, Fraction(self._value), module.sites)

    def scale_bits(self, lam: Sequence[Any]) -> int:
        """Near saturation, the chance of k spins down falls as the power k² of their density."""
        from_density = 0
        if not self.is_shift_invariant and (shortfall := 1 - 2 * abs(self.thermodynamics().magnetisation)):
            from_density = len(lam) ** 2 * math.ceil(-math.log2(shortfall))
        return super().scale_bits(lam) + from_density

    def thermodynamics(self) -> Thermodynamics:
        if self.is_shift_invariant:
            return at_zero_temperature(
                energy_density(float(self.delta)), 0.0, _susceptibility_without_field(Fraction(self.delta))
            )
        from heisenrho.runtime.states.sea.ground import thermodynamics

        return thermodynamics(Fraction(self.delta), self._name, Fraction(self._value))


def as_state(state: Any, call: str = "", *abilities: Ability) -> State:
    """What the caller passed, if it can do what this call needs."""
    if state is None:
        return _DEFAULT
    if not isinstance(state, State):
        raise ValueError(
            f"state must be hr.Ground(), hr.Ring(...), hr.Thermal(T), hr.Custom(omega) or hr.load(folder), "
            f"not {state!r:.60}"
        )
    state.require(call, *abilities)
    return state


_DEFAULT = Ground()
