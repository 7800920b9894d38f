"""States with consecutive Bethe numbers whose last roots pass through infinity, and return complex. Here Δ = cos γ.

The *offset* is the mean of the M numbers, plus Φ/2π. At the offset ±(L − 2M + 2k)(π − γ)/2π, k roots are infinite
together. Roots of unity Δ, with twists that are multiples of π or of γ, lie on such a *passage*.

At a distance ε from it, the k roots surround infinity, and their radius falls as the k-th root of ε. Float64 loses
them, and Newton's method needs them to within ε. But the polynomial that has these roots is smooth: all coefficients
but its first are proportional to ε. So the roots are followed to a safe distance, and those coefficients are scaled.
"""

import math
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import acb, acb_poly, arb

from heisenrho.runtime.numbers.balls import ball_of, magnitude, working_precision
from heisenrho.runtime.states.anisotropic.brackets import Brackets
from heisenrho.runtime.states.anisotropic.delta import eta_size
from heisenrho.runtime.states.bethe.equations import Equations
from heisenrho.runtime.states.bethe.roots import FIRST_BITS, as_balls, follow_roots
from heisenrho.runtime.states.ring.any_roots import AnyRoots
from heisenrho.runtime.states.ring.lattice import Lattice
from heisenrho.runtime.states.ring.real_equations import RealEquations, centred_numbers
from heisenrho.runtime.support.status import Unsolved

# The roots are real and moderate up to this share of the offset of the first passage.
SAFE_SHARE = 0.9
# How far each of two ways leaves the real twists, in turns. Roots collide on the real ones.
DETOURS = (0.01, -0.004)
# From a passage, as a share of the way to the next.
SAFE_DISTANCE = 1e-6


def passage_offset(lattice: Lattice, count: int, infinite: int = 1) -> float:
    """The offset at which so many of the roots are infinite, for Δ < 1."""
    return (lattice.length - 2 * count + 2 * infinite) * eta_size(-lattice.delta) / math.tau


def is_real(lattice: Lattice, count: int, offset: float) -> bool:
    """Whether the real equations serve."""
    return lattice.delta >= 1 or abs(offset) <= SAFE_SHARE * passage_offset(lattice, count)


def _real_equations(lattice: Lattice, count: int, offset: float) -> RealEquations:
    return RealEquations(lattice.delta, lattice.theta, lattice.counts, centred_numbers(count) + offset)


class _Passage(NamedTuple):
    lattice: Lattice
    centre: float  # the mean of the numbers
    side: int  # the sign of the offset
    infinite: int  # k
    safe_distance: float

    def start(self, safe: np.ndarray, delta: Fraction) -> tuple[np.ndarray, int]:
        """As `AnyRoots` takes it, from the tangents at the safe distance before the passage."""
        lattice, twist = self.lattice, self.lattice.twist
        with working_precision(256 + 4 * (delta.denominator * twist.radians.denominator).bit_length()):
            angle = (lattice.length - 2 * len(safe) + 2 * self.infinite) * ball_of(-delta).acos()
            distance = (angle - self.side * twist.ball()) / (2 * arb.pi()) - self.side * self.centre
            if distance.contains(0):
                raise Unsolved("several roots of this ring are exactly infinite")
            old_infinity, new_infinity = (-self.side / Brackets(each).sinh_eta for each in (lattice.delta, delta))
            tangents = as_balls(safe[np.argsort(np.abs(safe - complex(old_infinity)))])
            far, others = np.split(tangents, [self.infinite])
            *lower, leading = acb_poly.from_roots((far - old_infinity).tolist()).coeffs()
            scaled = acb_poly([*((each * distance / self.safe_distance).mid() for each in lower), leading])
            far = np.array(scaled.roots(tol=abs(distance) * arb(2) ** -100)) + new_infinity
            return np.array([*map(acb.mid, far), *others]), -2 * magnitude(distance)


def _passage_beside(lattice: Lattice, count: int, centre: float) -> _Passage | None:
    """If one of several roots is nearer than is safe."""
    offset, spacing = centre + lattice.twist.turns, eta_size(-lattice.delta) / math.pi
    infinite = round((abs(offset) - passage_offset(lattice, count, 0)) / spacing)
    is_near = abs(abs(offset) - passage_offset(lattice, count, infinite)) < SAFE_DISTANCE * spacing
    if not (is_near and 2 <= infinite <= count):
        return None
    return _Passage(lattice, centre, 1 if offset > 0 else -1, infinite, SAFE_DISTANCE * spacing)


def _followed_to(lattice: Lattice, count: int, end: float) -> np.ndarray:
    """The tangents at that offset, in floats. They start where they are real, and move on as the twist grows."""
    start = math.copysign(SAFE_SHARE * passage_offset(lattice, count), end)
    real = _real_equations(lattice, count, start).solve()
    with working_precision(FIRST_BITS):
        equations, x = lattice.equations(lattice.delta).in_floats(), lattice.tangents(real).astype(complex)

    def way(detour: float, share: float) -> Equations:
        offset = end - (1 - share) * (end - start + 4j * share * detour)
        # The numbers are whole or half, so the offset alone gives exp(iΦ).
        return equations._replace(log_phase=1j * math.pi * (lattice.length % 2 + 2 * offset))

    # Groups of θ that are far apart hardly couple. Their levels nearly cross, and a wider way would change the level.
    coupling = math.exp(-eta_size(lattice.delta) * np.diff(lattice.theta).max(initial=0))
    first, second = (follow_roots(partial(way, detour * min(1, 10 * coupling)), x) for detour in DETOURS)
    if not (np.abs(first[:, None] / second - 1).min(axis=1) < 1e-6).all():
        raise Unsolved("two ways lead to different roots")
    return first


def waves_at(lattice: Lattice, count: int, offset: float) -> np.ndarray:
    """exp(ip) of each root in floats, at any offset, whatever the lattice's own twist."""
    if is_real(lattice, count, offset):
        equations = _real_equations(lattice, count, offset)
        return equations.waves(equations.solve())
    x = _followed_to(lattice, count, offset)
    return x / (1 + x * float(lattice.delta))


def through_infinity(lattice: Lattice, count: int, centre: float, spin: int) -> AnyRoots:
    """The state with `count` consecutive numbers around this centre."""
    with suppress(Unsolved):
        if (passage := _passage_beside(lattice, count, centre)) is None:
            return AnyRoots(lattice, as_balls(_followed_to(lattice, count, centre + lattice.twist.turns)), spin)
        end = passage.side * (passage_offset(lattice, count, passage.infinite) - passage.safe_distance)
        safe = _followed_to(lattice, count, end)
        return AnyRoots(lattice, as_balls(safe), spin, partial(passage.start, safe))
    raise Unsolved(
        f"at delta = {float(lattice.delta)} a root of this ring passes through infinity, and could not be followed; "
        "take a shorter or an even ring, a smaller twist, or a delta further from -1"
    )
