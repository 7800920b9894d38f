"""What the built-in states have in common: a Hamiltonian with Δ, and arguments that may be arrays."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np

from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.families import family_for, family_named
from heisenrho.runtime.states.anisotropic.delta import eta_size
from heisenrho.runtime.support.arguments import as_numbers, check_fits, exact_real
from heisenrho.states.abilities import ONLY_IF_ISOTROPIC, Ability
from heisenrho.states.base import State

# In bits for each unit of |η| times a difference. Free fermions, for one, reach 2.9.
FASTEST_DECAY = 8


def real_number(value: Any, name: str, exact: Callable[[Any], Fraction] | None = None) -> float | Fraction:
    """A float, or a fraction if no float has its value. `exact` may refuse more than what is not finite and real."""
    if type(value) is float and math.isfinite(value) and not exact:
        return value + 0.0
    value = value[()] if isinstance(value, np.ndarray) else value
    number = exact(value) if exact else exact_real(value, name)
    return float(number) if float(number) == number else number


def real_numbers(value: Any, name: str, exact: Callable[[Any], Fraction] | None = None) -> Any:
    """`real_number`, or an array of floats, whose extremes are checked in the same way."""
    if not isinstance(value, list | tuple | range) and not getattr(value, "ndim", 0):
        return real_number(value, name, exact)
    check_fits(getattr(value, "shape", ()), float)
    values = as_numbers(value, name)
    for extreme in (values.min(), values.max()) if values.size else ():
        real_number(extreme.item(), name, exact)
    return values.real.astype(float)


def is_any(values: Any) -> bool:
    """`np.any`, which is slow for one number. A sweep makes a state for each point."""
    return bool(values.any() if isinstance(values, np.ndarray) else values)


class ChainState(State):
    """A state of H = Σ (SxSx + SySy + Δ SzSz) − h Σ Sz."""

    delta: Any = 1.0
    _family_name: str  # since a family does not pickle

    def _set_up(self, has_flip: bool, **arguments: Any) -> None:
        """`arguments` are the state's real numbers or arrays. `repr` and stores know it by those that are not None."""
        self._arguments = {name: value for name, value in arguments.items() if value is not None}
        self.arrays = {name: value for name, value in self._arguments.items() if isinstance(value, np.ndarray)}
        self.abilities |= {Ability.COMPILING}
        if self.arrays:
            try:
                self.shape = np.broadcast_shapes(*map(np.shape, self.arrays.values()))
            except ValueError:
                shapes = " and ".join(f"{array.shape} of {name}" for name, array in self.arrays.items())
                raise ValueError(f"the shapes {shapes} do not broadcast") from None
            check_fits(self.shape, float)
            self.abilities -= {Ability.SINGLE}
        # An array has the family that could serve all of it.
        other_delta = 0 if is_any(self.delta != 1) else 1
        self._family_name = family_for(other_delta, has_flip).name
        if self.family is not family_for():
            self.abilities -= ONLY_IF_ISOTROPIC

    @staticmethod
    def _unless(default: float, value: Any) -> Any:
        return None if not isinstance(value, np.ndarray) and value == default else value

    @property
    def family(self) -> Family:
        return family_named(self._family_name)

    def replaced(self, **arguments: Any) -> State:
        return type(self)(**self._all_arguments() | arguments)

    def _all_arguments(self) -> dict[str, Any]:
        return self._arguments

    def as_code(self) -> str:
        literals = {
            name: f"_{value!r}" if isinstance(value, Fraction) else repr(np.asarray(value).tolist())
            for name, value in self._all_arguments().items()
        }
        return f"{type(self).__name__}({', '.join(f'{name}={text}' for name, text in literals.items())})"

    def _keywords(self, *left_out: str) -> list[str]:
        """For `repr`."""
        plain = {name: np.asarray(value).tolist() for name, value in self._arguments.items() if name not in left_out}
        return [f"{name}={value!r}" for name, value in plain.items()]

    def numbers(self) -> np.ndarray:
        return np.concatenate([np.zeros(0), *(np.array(value, float).ravel() for value in self._arguments.values())])

    def scale_bits(self, lam: Sequence[Any]) -> int:
        """A result may vanish near these arguments. It may also be a power of Δ, or decay exponentially with the λ."""
        if self.family is family_for():
            return 0
        delta, sites = Fraction(self.delta), len(lam)
        near_special = 2 * max(Fraction(value).denominator.bit_length() for value in (1, *self._arguments.values()))
        if abs(delta) >= 1:
            return near_special + math.ceil(sites**2 * math.log2(abs(delta)))
        gaps = sum(int(abs(a.imag - b.imag).ceil()) for a, b in combinations(lam, 2))
        near_ferromagnet = sites**2 * max(0, -math.floor(math.log2(eta_size(-delta))))
        return near_special + near_ferromagnet + math.ceil(gaps * Fraction(FASTEST_DECAY * eta_size(delta)))

    def check_sites(self, sites: int) -> None:
        if sites > (most := self.family.most_sites) and self.family is not family_for():
            reason = "with delta other than 1, or in a field, a sector or a twist,"
            raise ValueError(f"n = {sites} is not available: {reason} there are 1 to {most} sites{self.way_further()}")
