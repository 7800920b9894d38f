"""The ground state of a finite ring."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.states.forms import PairOmega
from heisenrho.runtime.support.arguments import Points, as_numbers, whole_number
from heisenrho.runtime.support.files import digest
from heisenrho.states.base import State

LONGEST = 4096


@lru_cache(32)
def _omega(theta: tuple[float, ...]) -> PairOmega:
    from heisenrho.runtime.states.ring.balls import ring_omega

    return ring_omega(np.array(theta))


class Ring(State):
    """The ground state of a ring of even `length`, or of one with the real rapidities `theta`.

    `lam` defaults to i·theta[:n]. Consecutive thetas give the physical ρ. Any other `lam` is a
    continuation that does not alter the ring, and entropies refuse it.
    """

    is_hermitian_on_axis = False

    def __init__(self, length: int | None = None, *, theta: ArrayLike | None = None) -> None:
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

    def __repr__(self) -> str:
        if not self.is_complex:
            return f"Ring({self.length})"
        return f"Ring(theta={self.theta.tolist() if self.length <= 64 else f'<{digest(self.theta.tobytes())}>'})"

    def omega_forms(self, module: Evaluator) -> PairOmega:
        return _omega(tuple(self.theta.tolist()))

    def numbers(self) -> np.ndarray:
        return self.theta

    def scale_bits(self, lam: Sequence[Any]) -> int:
        gaps = np.abs([*np.diff(np.sort(self.theta)), *self.theta])
        return 2 * len(lam) * int(np.abs(np.frexp(gaps)[1]).max())

    def default_lam(self, sites: int) -> np.ndarray:
        return 1j * np.resize(self.theta, sites) if self.is_complex else np.zeros(sites)

    def check(self, points: Points) -> None:
        if points.sites > self.length:
            raise ValueError(f"the ring is too short: its length is {self.length}, but n = {points.sites}")

    def unphysical(self, lam: np.ndarray) -> tuple[np.ndarray, str]:
        windows: Any = self.theta[(np.arange(self.length)[:, None] + np.arange(lam.shape[1])) % self.length]
        allowed = set(map(tuple, (1j * windows).tolist()))
        reason = "{} is not i times consecutive thetas of the ring, so it is a continuation and not a physical state"
        return np.array([tuple(point) not in allowed for point in lam.tolist()], bool), reason
