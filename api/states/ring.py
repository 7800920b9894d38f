"""The Bethe states of a finite ring."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Sequence
from copy import copy
from fractions import Fraction
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from heisenrho.bethe.ring import MAX_VECTOR_LENGTH
from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.states.anisotropic.delta import exact_delta
from heisenrho.runtime.states.forms import Seam, StateOmega
from heisenrho.runtime.states.thermodynamics import Thermodynamics, at_zero_temperature
from heisenrho.runtime.support.arguments import LAST_SITE, as_numbers, whole_number
from heisenrho.runtime.support.files import digest
from heisenrho.states.abilities import Ability
from heisenrho.states.base import State
from heisenrho.states.chain import ChainState, real_numbers

if TYPE_CHECKING:  # flint takes a while to import
    from heisenrho.runtime.states.ring.choosing import Roots
    from heisenrho.runtime.states.ring.lattice import Lattice

LONGEST, MOST_GIVEN_ROOTS, LARGEST_TWIST = LAST_SITE, 512, 1000
# A longer list is shown by its digest.
MOST_SHOWN = 64


class _Solved(NamedTuple):
    """One entry for each state of the level."""

    roots: list[Roots]
    omegas: list[Callable[[int], StateOmega]]  # from a number of sites


@lru_cache(32)
def _solved(lattice: Lattice, down: int, kind: str, values: tuple[Any, ...], is_rational: bool) -> _Solved:
    from heisenrho.runtime.states.ring import choosing

    if kind:
        level = [(choosing.with_numbers if kind == "numbers" else choosing.near)(lattice, np.array(values))]
    else:
        level = choosing.lowest(lattice, down)
    return _Solved(level, [cache(roots.omega(is_rational)) for roots in level])


def _finite_list(values: Any, name: str, kinds: str, rule: str) -> np.ndarray:
    array = as_numbers(values, name)
    if array.ndim != 1 or array.dtype.kind not in kinds or not np.isfinite(array).all():
        raise ValueError(f"{name} must be a list of finite {rule}")
    array = array.astype(complex if "c" in kinds else float)
    array.flags.writeable = False
    return array


def _shown(values: np.ndarray) -> Any:
    return values.tolist() if len(values) <= MOST_SHOWN else f"<{digest(values.tobytes())}>"


class Ring(ChainState):
    """An eigenstate of a finite ring: by default, the lowest with half of the spins down.

    Where the lowest level is a pair with opposite momenta, the state is their even mixture, and `is_mixture` is true.
    That is so for an odd length without a twist, and for an even one with the twist π.

    With this state, `lam` defaults to i·theta[:n], and sites count round the ring. Consecutive thetas give the physical
    ρ. Any other `lam` is a continuation that does not alter the ring, and entropies refuse it.

    Args:
        length: The number of sites, up to 4,096.
        theta: A real rapidity for each site. The default is all 0.
        delta: The anisotropy, as for `Ground`. It may be an array.
        down: The number of spins that are down. The default is length // 2.
        twist: Φ, such that the bond (L, 1) has (exp(iΦ) S+_L S−_1 + h.c.)/2. It may be an array.
        numbers: The Bethe numbers of a state with real rapidities, in the place of the lowest.
        roots: Or the rough rapidities u of any regular Bethe state, which are refined.

    Examples:
        >>> impurity = hr.Ring(theta=[0, 0.7, 0, 0, 0, 0])
        >>> print(f"{hr.expect('z1 z2', state=impurity).real:.4f}")
        -0.1375
        >>> print(f"{hr.Ring(6, down=1).energy:.4f}")
        -0.5000
    """

    is_hermitian_on_axis, has_own_lam, is_shift_invariant = False, True, False
    _sites_after_seam = 0

    def __init__(
        self,
        length: int | None = None,
        *,
        theta: ArrayLike | None = None,
        delta: ArrayLike | Fraction = 1,
        down: int | None = None,
        twist: ArrayLike | Fraction = 0,
        numbers: ArrayLike | None = None,
        roots: ArrayLike | None = None,
    ) -> None:
        self.delta, self.twist = real_numbers(delta, "delta", exact_delta), real_numbers(twist, "twist")
        if np.any(abs(self.twist) > LARGEST_TWIST):
            raise ValueError(f"twist must be at most {LARGEST_TWIST} in size; it has the period 2π")
        self._set_sites(length, theta)
        self._set_level(down, numbers, roots)
        # Of the excited states with half of the spins down, only a singlet is sure to have the flip.
        has_flip = (
            2 * self.down == self.length and not np.any(self.twist) and (not self._kind or np.all(self.delta == 1))
        )
        others = {"delta": self._unless(1, self.delta), "twist": self._unless(0, self.twist)}
        self._set_up(bool(has_flip), down=None if self._kind else self._unless(self.length // 2, self.down), **others)
        self.is_complex = self._has_theta or bool(self._kind) or bool(np.any(self.twist))
        if not self.theta.any():
            self.abilities |= {Ability.THERMODYNAMICS}
        if self._kind and not self.shape:
            self._level()  # which refuses what is no solution

    def _set_sites(self, length: Any, theta: Any) -> None:
        self._has_theta = theta is not None
        if self._has_theta:
            theta = _finite_list(theta, "theta", "biuf", "real numbers; the ring's λ are i times them")
            if length is not None and length != len(theta):
                raise ValueError(f"length = {length} disagrees with theta, which has {len(theta)} entries")
        self.length = whole_number(len(theta) if self._has_theta else length, "a ring's length", 2)
        if self.length > LONGEST:
            raise ValueError(f"a ring's length can be at most {LONGEST}, not {self.length}")
        self.theta = theta if self._has_theta else np.broadcast_to(0.0, self.length)

    def _set_level(self, down: Any, numbers: Any, roots: Any) -> None:
        """`_kind` is the argument that picks an excited state, if any, and `_values` is its list."""
        if numbers is not None and roots is not None:
            raise ValueError("pass either numbers or roots, not both: each fixes the state")
        self._kind, self._values = "", np.zeros(0)
        if numbers is not None:
            self._kind, self._values = "numbers", np.sort(_finite_list(numbers, "numbers", "iuf", "real numbers"))
        elif roots is not None:
            self._kind, self._values = "roots", _finite_list(roots, "roots", "iufc", "numbers")
        default = len(self._values) if self._kind else self.length // 2
        self.down = default if down is None else whole_number(down, "down", 0)
        if self.down > self.length:
            raise ValueError(f"down can be at most the ring's length, {self.length}, not {self.down}")
        if self._kind and self.down != default:
            raise ValueError(f"down = {self.down} disagrees with {self._kind}, which has {default} entries")
        if self._kind and default > (most := min(self.length // 2, MOST_GIVEN_ROOTS if roots is not None else LONGEST)):
            raise ValueError(f"{self._kind} can have at most {most} entries on {self.length} sites, not {default}")
        if np.abs(self._values).max(initial=0) > 1e6:
            raise ValueError(f"{self._kind} must be at most 1e6 in size")

    def __repr__(self) -> str:
        sites = f"theta={_shown(self.theta)}" if self._has_theta else str(self.length)
        level = [f"{self._kind}={_shown(self._values)}"] * bool(self._kind)
        return f"Ring({', '.join([sites, *self._keywords(), *level])})"

    def _all_arguments(self) -> dict[str, Any]:
        sites = {"theta": self.theta} if self._has_theta else {"length": self.length}
        return sites | self._arguments | ({self._kind: self._values} if self._kind else {})

    def _lattice(self) -> Lattice:
        from heisenrho.runtime.states.ring.lattice import Lattice, Twist

        return Lattice(Fraction(self.delta), tuple(self.theta.tolist()), Twist.of(self.twist))

    def _level(self) -> _Solved:
        self.require("this attribute", Ability.SINGLE)
        values, is_rational = tuple(self._values.tolist()), Ability.TOTAL_SPIN in self.abilities
        return _solved(self._lattice(), self.down, self._kind, values, is_rational)

    def _waves(self, name: str) -> np.ndarray:
        if self.theta.any():
            raise ValueError(f"a ring with theta has no {name} here: its Hamiltonian is not that of the plain chain")
        return self._level().roots[0].waves()

    @property
    def is_mixture(self) -> bool:
        """Whether it is the even mixture of a pair. `roots` and `momentum` are then those of one of the two."""
        return len(self._level().roots) == 2

    @property
    def roots(self) -> np.ndarray:
        """The rapidities u of its magnons: the spins that are down, or if those are more than half, the others."""
        return self._level().roots[0].rapidities()

    @property
    def energy(self) -> float:
        """The total, LΔ/4 + Σ (cos p − Δ), where p is the momentum of a magnon."""
        waves = self._waves("energy")
        return (self.length / 4 - len(waves)) * float(self.delta) + math.fsum((waves + 1 / waves).real) / 2

    @property
    def momentum(self) -> float:
        """Σ p, from 0 to 2π. Without a twist, moving all spins one site on multiplies the wave function by exp(iΣp)."""
        return (math.fsum(np.angle(self._waves("momentum"))) + 1e-12) % math.tau - 1e-12

    def omega_forms(self, module: Evaluator) -> StateOmega:
        first, *partner = (omega(module.sites) for omega in self._level().omegas)
        seam = Seam(self._sites_after_seam, self._lattice().twist.phase, cmath.exp(1j * self.twist))
        return first._replace(partner=partner[0] if partner else None, seam=seam if self._sites_after_seam else None)

    def thermodynamics(self) -> Thermodynamics:
        return at_zero_temperature(self.energy / self.length, 0.5 - self.down / self.length, np.nan)

    def numbers(self) -> np.ndarray:
        return np.concatenate([self.theta, super().numbers(), self._values.view(float)])

    def scale_bits(self, lam: Sequence[Any]) -> int:
        gaps = np.abs([*np.diff(np.sort(self.theta)), *self.theta])
        # In a long ring, the chance of k neighbouring magnons falls as the power k² of their density.
        from_density = len(lam) ** 2 * self.length.bit_length() * (2 * self.down != self.length)
        return 2 * len(lam) * int(np.abs(np.frexp(gaps)[1]).max()) + from_density + super().scale_bits(lam)

    def default_lam(self, sites: int) -> np.ndarray:
        return 1j * np.resize(self.theta, sites) if self._has_theta else np.zeros(sites)

    def unrolled(self, sites: Sequence[int]) -> tuple[int, ...]:
        self.check_length(max(sites, default=0))
        order = sorted(set(sites))
        # The window leaves out the widest gap between them, which is best the one across the seam.
        gaps = np.diff([order[-1] - self.length, *order]) if order else [0]
        first = order[np.argmax(gaps)] if order else 0
        return tuple(site + self.length * (site < first) for site in sites)

    def in_window(self, last_site: int) -> State:
        if last_site <= self.length or not np.any(self.twist):
            return self
        seen = copy(self)
        seen._sites_after_seam = last_site - self.length
        return seen

    def at(self, index: tuple[int, ...]) -> State:
        return super().at(index).in_window(self.length + self._sites_after_seam)

    def way_further(self) -> str:
        if self.length > MAX_VECTOR_LENGTH:
            return ""
        return "; hr.bethe.ground_state(length, delta).vector() has all sites of a short even ring's ground state"

    def check_length(self, sites: int) -> None:
        if sites > self.length:
            raise ValueError(f"the ring is too short: its length is {self.length}, but n = {sites}")

    def unphysical(self, lam: np.ndarray) -> tuple[np.ndarray, str]:
        windows: Any = self.theta[(np.arange(self.length)[:, None] + np.arange(lam.shape[1])) % self.length]
        allowed = set(map(tuple, (1j * windows).tolist()))
        reason = "{} is not i times consecutive thetas of the ring, so it is a continuation and not a physical state"
        return np.array([tuple(point) not in allowed for point in lam.tolist()], bool), reason
