"""The infinite chain: in its ground state, which is the default, or at a temperature."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from numpy.typing import ArrayLike

from heisenrho.runtime.states.edges import NEAR_ZERO, on_edges
from heisenrho.states.abilities import Ability
from heisenrho.states.base import State
from heisenrho.states.infinite_rows import InfiniteRows
from heisenrho.states.parameters import is_any, paired_by_name, real_numbers
from heisenrho.states.rows import StateRows


class _NoField(int):
    """The default of `field`, which can be told from a 0 that was passed."""


_NO_FIELD = _NoField(0)


def _first(values: Any, is_chosen: Any) -> float:
    return float(values[is_chosen][0] if hasattr(values, "ndim") else values)


class Ground(State):
    """The ground state of the infinite chain H = Σ (SxSx + SySy + Δ SzSz) − h Σ Sz.

    For Δ > 1 and a field below the gap, it is the even mixture of the two ordered states. From Δ = −1 down, any field
    saturates it, and each λ must be 0. Without a field it is there the even mixture of all up and all down, and Δ = −1
    itself is refused. Each argument may be an array, which broadcasts with the others and with the batch of `lam`.

    Args:
        delta: The anisotropy, from −100 to 100.
        field: h. From |h| = 1 + Δ on, all spins are parallel.
        magnetisation: ⟨S^z⟩ of a site, from −1/2 to 1/2, in the place of `field`. This is the lowest state of that
            sector of the chain without a field.

    Examples:
        >>> print(f"{hr.expect('z1 z2', state=hr.Ground(delta=0.5)):.6f}")
        -0.125000
        >>> print(f"{hr.expect('z1', state=hr.Ground(delta=0, field=0.5)):.6f}")
        0.166667
    """

    delta: Any
    field: Any
    magnetisation: Any

    def __init__(
        self,
        delta: ArrayLike | Fraction = 1,
        field: ArrayLike | Fraction = _NO_FIELD,
        *,
        magnetisation: ArrayLike | Fraction | None = None,
    ) -> None:
        if magnetisation is not None and not isinstance(field, _NoField):
            raise ValueError("pass either field or magnetisation, not both: each fixes the other")
        (anisotropy, h, m), dims = paired_by_name(delta, field, magnetisation)
        anisotropy, h = on_edges(real_numbers(anisotropy, "delta"), (-100, 100)), real_numbers(h, "field")
        anisotropy = on_edges(anisotropy, (-1,), from_below=True)  # the float above −1 is an antiferromagnet
        if m is not None:
            m = on_edges(on_edges(real_numbers(m, "magnetisation"), (-0.5, 0.5)), (0,), NEAR_ZERO)
            if is_any(is_bad := abs(m) > 0.5):
                raise ValueError(f"magnetisation is ⟨S^z⟩ of a site, from -0.5 to 0.5, not {_first(m, is_bad)}")
        rows = InfiniteRows(anisotropy, h, 0.0, m, dims=dims)
        super().__init__(rows, delta=anisotropy, field=h if m is None else None, magnetisation=m)


class Thermal(State):
    """The infinite chain H = Σ (SxSx + SySy + Δ SzSz) − h Σ Sz at a temperature, with k_B = 1.

    Each λ must be imaginary, and from Δ = −1 down it must be 0.
    Each argument may be an array, which broadcasts with the others and with the batch of `lam`.

    Args:
        T: 0 for the ground state. Every T is solved from 1e-4·max(1, Δ) up for Δ ≥ −0.4, from 0.005 up for Δ ≥ −1, and
            from 0.05·|Δ| up below that. A lower T is answered if the solver's checks hold, and otherwise refused.
        delta: The anisotropy, from −100 to 100.
        field: h, of any size.

    Examples:
        >>> print(f"{hr.expect('S1.S2', state=hr.Thermal(1)):.4f}")
        -0.2047
        >>> print(f"{hr.expect('z1', state=hr.Thermal(0.4, delta=2, field=1.5)):.6f}")
        0.117374
    """

    T: Any
    delta: Any
    field: Any

    def __init__(
        self, T: ArrayLike | Fraction, delta: ArrayLike | Fraction = 1, field: ArrayLike | Fraction = 0
    ) -> None:
        (temperature, anisotropy, h), dims = paired_by_name(T, delta, field)
        temperature = on_edges(real_numbers(temperature, "the temperature T"), (0,), NEAR_ZERO)
        if is_any(is_bad := temperature < 0):
            raise ValueError(f"the temperature T must be positive or 0, not {_first(temperature, is_bad)}")
        anisotropy, h = on_edges(real_numbers(anisotropy, "delta"), (-100, 100)), real_numbers(h, "field")
        super().__init__(InfiniteRows(anisotropy, h, temperature, dims=dims), T=temperature, delta=anisotropy, field=h)


DEFAULT = Ground()._rows


def as_rows(state: Any, call: str = "", *abilities: Ability) -> StateRows:
    """Of what the caller passed, if it can do what this call needs."""
    rows = DEFAULT if state is None else state._rows if isinstance(state, State) else state
    if not isinstance(rows, StateRows):
        raise ValueError(
            f"state must be hr.Ground(), hr.Ring(...), hr.Thermal(T), hr.Custom(omega) or hr.load(folder), "
            f"not {state!r:.60}"
        )
    rows.require(call, *abilities)
    return rows
