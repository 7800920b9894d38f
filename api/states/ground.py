"""The ground state of the infinite chain, which is the default."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from numpy.typing import ArrayLike

from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.states.anisotropic.delta import exact_delta
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.support.arguments import as_numbers, check_fits
from heisenrho.states.abilities import Ability
from heisenrho.states.anisotropy import MaybeAnisotropic
from heisenrho.states.base import State


class Ground(MaybeAnisotropic):
    """The ground state of the infinite chain H = Σ (SxSx + SySy + Δ SzSz).

    For Δ > 1 it is the even mixture of the two ordered states.

    Args:
        delta: The anisotropy, with −1 < Δ ≤ 100. An array broadcasts with the batch of `lam`.

    Examples:
        >>> print(f"{hr.expect('z1 z2', state=hr.Ground(delta=0.5)):.6f}")
        -0.125000
    """

    axis, abilities = "delta", frozenset(Ability)

    def __init__(self, delta: ArrayLike | Fraction = 1) -> None:
        self.delta: Any
        if not isinstance(delta, list | tuple | range) and not getattr(delta, "ndim", 0):
            self._set_delta(delta)
            return
        check_fits(getattr(delta, "shape", ()), float)
        values = as_numbers(delta, "delta")
        for extreme in (values.min(), values.max()) if values.size else ():
            exact_delta(extreme.item())
            self._note_delta(extreme.item())
        self.delta, self.shape = values.astype(float), values.shape
        self.abilities -= {Ability.SINGLE}

    def __repr__(self) -> str:
        return f"Ground(delta={self.delta.tolist()})" if self.shape else f"Ground({self._delta_argument()})"

    def at(self, index: tuple[int, ...]) -> State:
        return Ground(self.delta[index]) if self.shape else self

    def omega_forms(self, module: Evaluator) -> StateOmega:
        return module.omega_with(self.parameter_values())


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
