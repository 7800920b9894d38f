"""Any regular solution of a ring's Bethe equations to any number of bits, and as the nodes of the bilinear form.

Two things cost bits. In a string, two roots differ by almost exactly i, and entries of G divide by what is left. And a
root near infinity has a row of G that nearly vanishes. That row changes wildly if Δ moves while the root stays, so
these roots are solved for again at each Δ that balls ask for.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np
from flint import acb, acb_mat, arb

from heisenrho.runtime.numbers.balls import GUARD_BITS, ball_of, magnitude, working_precision
from heisenrho.runtime.states.anisotropic.brackets import Brackets
from heisenrho.runtime.states.anisotropic.delta import NEAR_ONE, reach_in_eta_squared
from heisenrho.runtime.states.bethe.balls import MOST_INVERTED, FormOnBalls, coupling
from heisenrho.runtime.states.bethe.form import norm
from heisenrho.runtime.states.bethe.newton import Lost
from heisenrho.runtime.states.bethe.nodes import BetheState, Nodes
from heisenrho.runtime.states.bethe.state import Forms
from heisenrho.runtime.states.forms import OfPoint, StateOmega
from heisenrho.runtime.states.ring.any_equations import AnyEquations
from heisenrho.runtime.states.ring.lattice import Lattice
from heisenrho.runtime.support.status import Unsolved

FIRST_BITS = 96
# Newton's method gets this many steps, and one more for each 20 bits.
LEAST_STEPS = 30
# If the offset of a string is below this, float64 does not give the slopes.
TIGHT_STRING = 1e-4
# Near Δ = 1, the entry of G of a root beyond this falls as its inverse square.
FAR_TANGENT = 3
# A root with a smaller 1/cosh² ηβ is too near infinity for compiled code.
LEAST_NORM = 1e-9

# From Δ to rough tangents, and the bits that the equations lose there.
Start = Callable[[Fraction], tuple[np.ndarray, int]]


def equations_on_balls(lattice: Lattice, delta: Fraction) -> AnyEquations:
    at, sources = coupling(delta), np.array(lattice.sources(Brackets(delta)))
    return AnyEquations(acb(at.delta), acb(at.sigma), sources, lattice.counts.astype(object), lattice.twist.phase())


def equations_in_floats(lattice: Lattice) -> AnyEquations:
    with working_precision(FIRST_BITS):
        delta, sigma, sources, _, phase = equations_on_balls(lattice, lattice.delta)
    return AnyEquations(complex(delta), complex(sigma), sources.astype(complex), lattice.counts, complex(phase))


def tangents_of(lattice: Lattice, rapidities: np.ndarray) -> np.ndarray:
    """Exact numbers, for rapidities that are measured from the centre."""
    with working_precision(FIRST_BITS):
        brackets = Brackets(lattice.delta)
        return np.array([brackets.tangent(acb(0, 1) * acb(u) - 0.5) for u in rapidities.tolist()], object)


def as_balls(tangents: np.ndarray) -> np.ndarray:
    return np.array([acb(x) for x in tangents.tolist()], object)


_middles = np.frompyfunc(acb.mid, 1, 1)


def _bits_below_one(numbers: np.ndarray) -> int:
    return max((-magnitude(abs(each).mid()) for each in numbers.ravel()), default=0) if numbers.size else 0


class AnyRoots:
    """From rough tangents. `Lost` is raised if they lead to no solution. `spin` is as for `RealRoots`.

    Where the roots change too quickly with Δ to start from those, they need a `start` of their own.
    """

    def __init__(self, lattice: Lattice, rough: np.ndarray, spin: int = 1, start: Start | None = None) -> None:
        self.lattice, self._spin = lattice, spin
        self._known: dict[Fraction, tuple[int, np.ndarray]] = {}
        with working_precision(FIRST_BITS):
            # A string that is given as exact would divide by zero.
            nudges = arb(2) ** -70 * np.arange(1, len(rough) + 1, dtype=object) ** 2
            self.tangents: np.ndarray = _middles(rough * (1 + nudges))
            # The sites' factor in an equation is made up for by the offset of a string.
            sizes = np.abs(equations_on_balls(lattice, lattice.delta).site_ratios(self.tangents).astype(complex))
        self._start = lru_cache(8)(start) if start else lambda delta: (self.tangents, 0)
        self._string_bits = math.ceil(np.abs(np.log2(sizes.clip(1e-9, 1e9)) @ lattice.counts).sum() / 2)
        above, below = equations_in_floats(lattice).pair_factors(self.tangents.astype(complex))
        self._is_stiff = bool(start) or (np.abs(above) < TIGHT_STRING * np.abs(below)).any()
        self.tangents = self._refined(lattice.delta, FIRST_BITS)
        self._state = lru_cache(8)(self._state_at)

    def _newton_step(self, equations: AnyEquations, x: np.ndarray) -> np.ndarray:
        if len(x) <= MOST_INVERTED or self._is_stiff:
            residuals, slopes = equations.linearised(x)
            sides = acb_mat(residuals[:, None].tolist()).mid()
            return np.array(acb_mat(slopes.tolist()).mid().solve(sides, algorithm="approx").entries())
        # Slopes in float64 gain fewer bits a step, but are far quicker.
        residuals = _middles(np.array([ratio.mid().log() for ratio in equations.ratios(x)]))
        unit = arb(2) ** magnitude(sum(abs(residuals)) + arb(2) ** -(2**20))
        steps = np.linalg.solve(
            equations_in_floats(self.lattice).slopes(x.astype(complex)), (residuals / unit).astype(complex)
        )
        return np.array([acb(step) * unit for step in steps.tolist()])

    def _refined(self, delta: Fraction, bits: int) -> np.ndarray:
        rough, lost_bits = self._start(delta)
        known_bits, x = self._known.get(delta, (0, rough))
        bits += self._string_bits + lost_bits
        if known_bits >= bits or not len(x):
            return x
        with working_precision(bits + 2 * self._string_bits + lost_bits + FIRST_BITS), np.errstate(all="ignore"):
            equations = equations_on_balls(self.lattice, delta)
            for _ in range(LEAST_STEPS + bits // 20):
                try:
                    steps = _middles(self._newton_step(equations, x))
                except (ZeroDivisionError, ValueError, np.linalg.LinAlgError):
                    break
                x = _middles(x - steps)
                if sum(abs(steps) / (1 + abs(x))) < arb(2) ** -bits:
                    self._known[delta] = bits, x
                    return x
        raise Lost

    def _norms(self, delta: Fraction, x: np.ndarray) -> np.ndarray:
        return np.array([norm(coupling(delta), each) for each in x], object)

    def _nodes(self, delta: Fraction, spare_bits: int, bits: int) -> Nodes:
        x = self._refined(delta, bits + spare_bits)
        with working_precision(bits + 2 * spare_bits):
            equations = equations_on_balls(self.lattice, delta)
            own_slopes = equations.slopes(x).diagonal() + 2 * equations.delta / self._norms(delta, x)
            return Nodes(x.tolist(), _middles(-own_slopes).tolist(), equations.sources.tolist(), equations.phase.mid())

    def _state_at(self, delta: Fraction) -> BetheState:
        # A root that is at infinity comes back by as much as Δ has moved.
        bits = FIRST_BITS + (delta - self.lattice.delta).denominator.bit_length()
        x, lost_bits = self._refined(delta, bits), self._start(delta)[1]
        with working_precision(bits + self._string_bits + lost_bits):
            strings = max(0, _bits_below_one(equations_on_balls(self.lattice, delta).pair_factors(x)[0]))
            spare_bits = (
                4 * GUARD_BITS
                + lost_bits
                + 2 * max(strings, self._string_bits)
                + 2 * max(0, _bits_below_one(self._norms(delta, x)))
            )
        largest = np.abs(x.astype(complex)).max(initial=1)
        return BetheState(
            delta,
            size=len(x),
            counts=tuple(self.lattice.counts.tolist()),
            nodes=lru_cache(4)(partial(self._nodes, delta, spare_bits)),
            spare_bits=spare_bits,
            spread=2 * largest,
            centre=self.lattice.centre,
            spin=self._spin,
            fragile_bits=max(strings, int(4 * math.log2(largest / FAR_TANGENT))),
            is_real=False,
        )

    def _on_balls(self, delta: Fraction, bits: int) -> OfPoint:
        try:
            return FormOnBalls(self._state(delta))(delta, bits)
        except Lost:
            raise Unsolved("the Bethe roots of this ring could not be refined; they are nearly singular") from None

    def rapidities(self) -> np.ndarray:
        """Of the equivalent ones, those with the smallest imaginary part; or for Δ > 1, real part."""
        with working_precision(FIRST_BITS):
            brackets, from_line = Brackets(self.lattice.delta), self.tangents + 0.5
            if self.lattice.delta != 1:
                half = brackets.tangent(acb(0.5))
                tangents = _middles((self.tangents + half) / (1 + self.tangents * half * brackets.sigma))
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
