"""Bethe states of a finite ring."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from heisenrho.bethe.ring import MAX_VECTOR_LENGTH
from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.states.anisotropic.delta import exact_delta
from heisenrho.runtime.states.forms import Seam, StateOmega
from heisenrho.runtime.states.thermodynamics import Thermodynamics
from heisenrho.runtime.support.files import digest
from heisenrho.states.abilities import Ability
from heisenrho.states.chain import ChainRows
from heisenrho.states.parameters import is_any, keywords, unless
from heisenrho.states.rows import Broken

if TYPE_CHECKING:  # flint takes a while to import
    from heisenrho.runtime.states.ring.choosing import Roots
    from heisenrho.runtime.states.ring.lattice import Lattice

# A longer list is shown by its digest.
MOST_SHOWN = 64
NOT_ITS_OWN = (
    "{} is not i times consecutive thetas of this ring, or crosses its twisted bond; for a ring with an impurity, give "
    "its rapidities as theta (--theta) and leave out lam; for the analytic continuation of ρ, pass continuation=True "
    "(--continuation)"
)
CONTINUED = "{} is not i times consecutive thetas of the ring, so it is a continuation and not a physical state"


class Level(NamedTuple):
    """One entry for each state of the level."""

    roots: list[Roots]
    omegas: list[Callable[[int], StateOmega]]  # from a number of sites


@lru_cache(32)
@np.errstate(under="ignore")
def _level(lattice: Lattice, down: int, chosen_by: str, values: tuple[Any, ...], is_rational: bool) -> Level:
    from heisenrho.runtime.states.ring import choosing

    if chosen_by:
        level = [(choosing.with_numbers if chosen_by == "numbers" else choosing.near)(lattice, np.array(values))]
    else:
        level = choosing.lowest(lattice, down)
    return Level(level, [cache(roots.omega(is_rational)) for roots in level])


def _is_among(points: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    known = set(map(tuple, allowed.tolist()))
    return np.array([tuple(point) in known for point in points.tolist()], bool)


@dataclass(frozen=True, repr=False)
class RingRows(ChainRows):
    PARAMETERS = ("delta", "twist")

    twist: Any
    sites: int
    down: int
    theta: tuple[float | Fraction, ...] | None = None
    chosen_by: str = ""  # the argument that picks an excited state, if any: "numbers" or "roots"
    values: tuple[complex, ...] = ()  # of that argument
    is_continued: bool = False
    sites_after_seam: int = 0  # of a window that crosses the twisted bond

    def _arguments(self, shown: Callable[[tuple[Any, ...]], Any]) -> str:
        sites = keywords(theta=shown(self.theta)) if self.theta else [str(self.sites)]
        down = None if self.chosen_by else unless(self.sites // 2, self.down)
        named = keywords(down=down, delta=unless(1, self.delta), twist=unless(0, self.twist))
        level = keywords(**{self.chosen_by: shown(self.values)}) if self.chosen_by else []
        return ", ".join([*sites, *named, *level, *keywords(continuation=self.is_continued or None)])

    def __repr__(self) -> str:
        def shown(values: tuple[Any, ...]) -> Any:
            return values if len(values) <= MOST_SHOWN else f"<{digest(repr(values).encode())}>"

        return f"Ring({self._arguments(shown)})".replace("'", "")

    def as_code(self) -> str:
        return f"Ring({self._arguments(tuple)})".replace("Fraction", "_Fraction")

    def recorded(self) -> dict[str, Any]:
        sector = {} if self.down == self.sites // 2 else {"down": self.down}
        return {"delta": self.delta, "field": 0, "T": 0, "length": self.sites, "twist": self.twist} | sector

    @cached_property
    def is_homogeneous(self) -> bool:
        return not any(self.theta or ())

    def has_flip(self) -> Any:
        """Of the excited states with half of the spins down, only a singlet is sure to."""
        return (2 * self.down == self.sites) & (self.twist == 0) & ((self.delta == 1) | (not self.chosen_by))

    def more_abilities(self) -> set[Ability]:
        return {Ability.THERMODYNAMICS} if self.is_homogeneous else set()

    def check_range(self) -> None:
        exact_delta(self.delta)
        if self.chosen_by:
            self.level()  # which refuses what is no solution

    @cached_property
    def _lattice(self) -> Lattice:
        from heisenrho.runtime.states.ring.lattice import Lattice, Twist

        return Lattice(Fraction(self.delta), tuple(self.rapidities(self.sites)), Twist.of(self.twist))

    def level(self) -> Level:
        self.require("this attribute", Ability.SINGLE)
        return _level(self._lattice, self.down, self.chosen_by, self.values, Ability.TOTAL_SPIN in self.abilities)

    def waves(self, quantity: str) -> np.ndarray:
        """exp(ip) of each magnon."""
        if not self.is_homogeneous:
            reason = "its Hamiltonian is not that of the plain chain"
            raise ValueError(f"a ring with theta has no {quantity} here: {reason}")
        return self.level().roots[0].waves()

    def energy(self) -> float:
        waves = self.waves("energy")
        return (self.sites / 4 - len(waves)) * float(self.delta) + math.fsum((waves + 1 / waves).real) / 2

    def omega_forms(self, module: Evaluator) -> StateOmega:
        first, *other = (omega(module.sites) for omega in self.level().omegas)
        twist = self._lattice.twist
        seam = Seam(self.sites_after_seam, twist.phase, cmath.exp(1j * math.tau * twist.turns))
        return first._replace(partner=other[0] if other else None, seam=seam if self.sites_after_seam else None)

    def thermodynamics(self) -> Thermodynamics:
        energy = self.energy() / self.sites
        return Thermodynamics(energy, energy, 0.0, 0.0, 0.5 - self.down / self.sites, np.nan)

    def scale_bits(self, lam: Sequence[Any]) -> int:
        theta = sorted(Fraction(each) for each in {0, *(self.theta or ())})
        sizes = (abs((b - a).numerator.bit_length() - (b - a).denominator.bit_length()) for a, b in pairwise(theta))
        from_theta = 1 + max(sizes, default=0)
        # In a long ring, the chance of k neighbouring magnons falls as the power k² of their density.
        from_density = len(lam) ** 2 * self.sites.bit_length() * (2 * self.down != self.sites)
        return 2 * len(lam) * from_theta + from_density + super().scale_bits(lam)

    @property
    def length(self) -> int:
        return self.sites

    @property
    def is_uniform(self) -> bool:
        return self.is_homogeneous and not is_any(self.twist)

    def unrolled(self, sites: Sequence[int]) -> tuple[int, ...]:
        self.check_length(max(sites, default=0))
        order = sorted(set(sites))
        # The window leaves out the widest gap between them, which is best the one across the seam.
        gaps = np.diff([order[-1] - self.sites, *order]) if order else [0]
        first = order[np.argmax(gaps)] if order else 0
        return tuple(site + self.sites * (site < first) for site in sites)

    def in_window(self, last_site: int) -> RingRows:
        is_across = last_site > self.sites and is_any(self.twist)
        return replace(self, sites_after_seam=last_site - self.sites) if is_across else self

    def way_further(self) -> str:
        if self.sites > MAX_VECTOR_LENGTH:
            return ""
        return "; hr.bethe.ground_state(length, delta).vector() has all sites of a short even ring's ground state"

    @cached_property
    def is_complex(self) -> bool:
        return bool(self.theta or self.chosen_by or is_any(self.twist))

    def rapidities(self, sites: int) -> list[Any]:
        return [self.theta[site % self.sites] for site in range(sites)] if self.theta else [0.0] * sites

    def _windows(self, sites: int, dtype: Any, *, may_cross_seam: bool) -> np.ndarray:
        """The rapidities of each stretch of that many sites."""
        theta = np.array(self.rapidities(self.sites + (sites - 1) * may_cross_seam), dtype)
        return np.lib.stride_tricks.sliding_window_view(theta, sites)

    def allowed_points(self, sites: int) -> np.ndarray | None:
        windows = self._windows(sites, float, may_cross_seam=not self.twist)
        return None if self.is_continued else np.unique(windows, axis=0)

    def _is_foreign(self, real: np.ndarray, imaginary: np.ndarray, *, may_cross_seam: bool) -> np.ndarray:
        windows = self._windows(real.shape[1], imaginary.dtype, may_cross_seam=may_cross_seam)
        return (real != 0).any(axis=1) | ~_is_among(imaginary, windows)

    def outside(self, real: np.ndarray, imaginary: np.ndarray) -> Broken:
        if not self.is_continued:
            yield self._is_foreign(real, imaginary, may_cross_seam=not is_any(self.twist)), NOT_ITS_OWN
        yield from super().outside(real, imaginary)

    def unphysical(self, real: np.ndarray, imaginary: np.ndarray) -> Broken:
        if self.is_continued:
            yield self._is_foreign(real, imaginary, may_cross_seam=True), CONTINUED
