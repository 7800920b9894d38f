"""Any regular solution of a ring's Bethe equations, as a state.

The row of G of a root near infinity changes wildly if Δ moves while the root stays. So these roots are solved for again
at each Δ that balls ask for.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np
from flint import acb, arb

from heisenrho.runtime.numbers.balls import ball_of, midpoints, working_precision
from heisenrho.runtime.states.anisotropic.brackets import Brackets
from heisenrho.runtime.states.anisotropic.delta import NEAR_ONE, reach_in_eta_squared
from heisenrho.runtime.states.bethe.balls import MOST_INVERTED, FormOnBalls
from heisenrho.runtime.states.bethe.nodes import BetheState
from heisenrho.runtime.states.bethe.roots import FIRST_BITS, ComplexRoots
from heisenrho.runtime.states.bethe.state import Forms
from heisenrho.runtime.states.forms import OfPoint, StateOmega
from heisenrho.runtime.states.ring.lattice import Lattice

# Near Δ = 1, the entry of G of a root beyond this falls as its inverse square.
FAR_TANGENT = 3
# A root with a smaller 1/cosh² ηβ is too near infinity for compiled code.
LEAST_NORM = 1e-9

# From Δ to rough tangents, and the bits that the equations lose there.
Start = Callable[[Fraction], tuple[np.ndarray, int]]


class AnyRoots:
    """From rough tangents. `Unsolved` is raised if they lead to no solution. `spin` is as for `RealRoots`.

    Where the roots change too quickly with Δ to start from those, they need a `start` of their own.
    """

    def __init__(self, lattice: Lattice, rough: np.ndarray, spin: int = 1, start: Start | None = None) -> None:
        self.lattice, self._spin, self._start = lattice, spin, start
        self._roots, self._state = lru_cache(8)(self._roots_at), lru_cache(8)(self._state_at)
        with working_precision(FIRST_BITS):
            # A root that is given as exactly infinite would divide by zero.
            nudges = arb(2) ** -70 * np.arange(1, len(rough) + 1, dtype=object) ** 2
            self.tangents: np.ndarray = midpoints(rough * (1 + nudges))
        self.tangents = self._roots(lattice.delta).tangents()

    def _roots_at(self, delta: Fraction) -> ComplexRoots:
        rough, lost_bits = self._start(delta) if self._start else (self.tangents, 0)
        is_stiff = bool(self._start) or len(rough) <= MOST_INVERTED
        return ComplexRoots(partial(self.lattice.equations, delta), rough, is_stiff=is_stiff, lost_bits=lost_bits)

    def _state_at(self, delta: Fraction) -> BetheState:
        # A root that is at infinity comes back by as much as Δ has moved.
        bits = FIRST_BITS + (delta - self.lattice.delta).denominator.bit_length()
        state = self._roots(delta).state(delta, self._spin, bits)
        far_bits = int(4 * math.log2(max(1, state.spread / 2 / FAR_TANGENT)))
        return state._replace(centre=self.lattice.centre, fragile_bits=max(state.fragile_bits, far_bits), is_real=False)

    def _on_balls(self, delta: Fraction, bits: int) -> OfPoint:
        return FormOnBalls(self._state(delta))(delta, bits)

    def rapidities(self) -> np.ndarray:
        """Of the equivalent ones, those with the smallest imaginary part; or for Δ > 1, real part."""
        with working_precision(FIRST_BITS):
            brackets, from_line = Brackets(self.lattice.delta), self.tangents + 0.5
            if self.lattice.delta != 1:
                half = brackets.tangent(acb(0.5))
                tangents = midpoints((self.tangents + half) / (1 + self.tangents * half * brackets.sigma))
                from_line = np.array([(x * brackets.sinh_eta).mid().atanh() / brackets.eta for x in tangents], object)
        u = -1j * from_line.astype(complex)
        return u.real.round(20) + self.lattice.centre + 1j * u.imag.round(20)  # less the last bits of the tangents

    def waves(self) -> np.ndarray:
        """exp(ip) of each magnon in a homogeneous ring."""
        with working_precision(FIRST_BITS):
            return np.array([complex(x / (1 + x * ball_of(self.lattice.delta))) for x in self.tangents], complex)

    def omega(self, is_rational: bool) -> Callable[[int], StateOmega]:
        """From a number of sites to ω."""
        delta, size = self.lattice.delta, len(self.tangents)
        is_finite = (np.abs(1 - float(delta**2 - 1) * self.tangents.astype(complex) ** 2) > LEAST_NORM).all()
        if not is_finite:
            return lambda sites: StateOmega(self._on_balls, None, delta, has_phi=True)
        forms = Forms(self._state(delta), is_rational=is_rational, is_tabulated=size > 0, is_leading=False)

        def of_sites(sites: int) -> StateOmega:
            # Compiled code shifts Δ with the roots held fixed, which is safe only where none can be near infinity.
            has_lanes = not size or abs(delta - 1) < NEAR_ONE or not reach_in_eta_squared(delta, sites)
            return StateOmega(self._on_balls, forms.omega(sites).lanes if has_lanes else None, delta, has_phi=True)

        return of_sites
