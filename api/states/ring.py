"""The ground state of a finite ring."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from heisenrho.bethe.ring import ground_state
from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.states.anisotropic.delta import exact_delta
from heisenrho.runtime.states.bethe.equations import ground_numbers
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.states.thermodynamics import Thermodynamics, at_zero_temperature
from heisenrho.runtime.support.arguments import as_numbers, whole_number
from heisenrho.runtime.support.files import digest
from heisenrho.states.abilities import Ability
from heisenrho.states.chain import ChainState, real_number

LONGEST = 4096


@lru_cache(32)
def _solved(theta: bytes, delta: Fraction) -> Callable[[int], StateOmega]:
    """From a number of sites to ω."""
    from heisenrho.runtime.states.bethe.roots import Roots  # flint takes a while to import
    from heisenrho.runtime.states.bethe.state import Forms

    values = np.frombuffer(theta).copy()
    state = Roots(delta, values, ground_numbers(len(values))).state()
    return cache(Forms(state, is_rational=delta == 1, is_tabulated=True).omega)


class Ring(ChainState):
    """The ground state of a finite ring.

    With this state, `lam` defaults to i·theta[:n]. Consecutive thetas give the physical ρ. Any other `lam` is a
    continuation that does not alter the ring, and entropies refuse it.

    Args:
        length: An even number of sites.
        theta: A real rapidity for each site. The default is all 0.
        delta: The anisotropy, as for `Ground`.

    Examples:
        >>> impurity = hr.Ring(theta=[0, 0.7, 0, 0, 0, 0])
        >>> print(f"{hr.expect('z1 z2', state=impurity).real:.4f}")
        -0.1375
    """

    is_hermitian_on_axis, has_own_lam, is_shift_invariant = False, True, False

    def __init__(
        self, length: int | None = None, *, theta: ArrayLike | None = None, delta: float | Fraction = 1
    ) -> None:
        self.delta = real_number(delta, "delta", exact_delta)
        self._set_up(has_flip=True, delta=self._unless(1, self.delta))
        values = None if theta is None else as_numbers(theta, "theta")
        if values is not None:
            if values.ndim != 1 or values.dtype.kind == "c" or not np.isfinite(values).all():
                raise ValueError("theta must be a list of finite real numbers; the ring's λ are i times them")
            if length is not None and length != len(values):
                raise ValueError(f"length = {length} disagrees with theta, which has {len(values)} entries")
        self.length = whole_number(length if values is None else len(values), "a ring's length", 2)
        if self.length % 2:
            raise ValueError(f"a ring's length must be even, not {self.length}: an odd one has no singlet ground state")
        if self.length > LONGEST:
            raise ValueError(f"a ring's length can be at most {LONGEST}, not {self.length}")
        self.theta = np.zeros(self.length) if values is None else values.astype(float)
        self.theta.flags.writeable = False
        self.is_complex = values is not None
        if not self.theta.any():
            self.abilities |= {Ability.THERMODYNAMICS}

    def __repr__(self) -> str:
        theta = self.theta.tolist() if self.length <= 64 else f"<{digest(self.theta.tobytes())}>"
        arguments = [f"theta={theta}" if self.is_complex else str(self.length), *self._keywords()]
        return f"Ring({', '.join(arguments)})"

    def omega_forms(self, module: Evaluator) -> StateOmega:
        return _solved(self.theta.tobytes(), Fraction(self.delta))(module.sites)

    def thermodynamics(self) -> Thermodynamics:
        return at_zero_temperature(ground_state(self.length, float(self.delta)).energy / self.length, 0.0, np.nan)

    def numbers(self) -> np.ndarray:
        return np.concatenate([self.theta, super().numbers()])

    def scale_bits(self, lam: Sequence[Any]) -> int:
        gaps = np.abs([*np.diff(np.sort(self.theta)), *self.theta])
        return 2 * len(lam) * int(np.abs(np.frexp(gaps)[1]).max()) + super().scale_bits(lam)

    def default_lam(self, sites: int) -> np.ndarray:
        return 1j * np.resize(self.theta, sites) if self.is_complex else np.zeros(sites)

    def check_length(self, sites: int) -> None:
        if sites > self.length:
            raise ValueError(f"the ring is too short: its length is {self.length}, but n = {sites}")

    def unphysical(self, lam: np.ndarray) -> tuple[np.ndarray, str]:
        windows: Any = self.theta[(np.arange(self.length)[:, None] + np.arange(lam.shape[1])) % self.length]
        allowed = set(map(tuple, (1j * windows).tolist()))
        reason = "{} is not i times consecutive thetas of the ring, so it is a continuation and not a physical state"
        return np.array([tuple(point) not in allowed for point in lam.tolist()], bool), reason
