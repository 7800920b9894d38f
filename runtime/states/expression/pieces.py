"""Polynomials that equal an analytic function to the last limb, each on one square of the complex plane.

The function must be proved analytic on a disc around the square, since samples on its rim can miss poles inside.
A Fourier transform of those samples then gives the Taylor coefficients, whose last must be negligible. If either step
fails, the square is cut into nine. So squares shrink toward singularities, which need not be known.

Cutting in three keeps the centres of the middle squares on the axes, where the coefficients can be real.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from flint import acb, acb_poly, arb

from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.jit.routines import Callback
from heisenrho.runtime.numbers.balls import as_limbs, working_precision
from heisenrho.runtime.numbers.germs import MayHaveCut, MayHavePole, germ_of
from heisenrho.runtime.numbers.kinds import COMPLEX, IMAGINARY, KINDS, REAL

# What a square turned out to be.
FITTED, CUT, LEFT_TO_BALLS = range(3)
SQUARE = np.dtype([
    ("fate", "i8"),
    ("centre", "f8", 2),
    ("side", "f8"),
    ("children", "i8", 9),  # their addresses, once known; by the real part, and then the imaginary part
    # The polynomial, in u = (x − centre) · inverse_radius
    ("inverse_radius", "f8"),
    ("terms", "i8"),
    ("coefficients", "i8", len(KINDS)),  # by term, part and limb; zero for an axis on which they are not real
    ("noise", "f8"),  # its error, in rounding units
    ("reach", "f8"),  # how far from any point of the square the function stays analytic and moderate
])  # fmt: skip
_NO_POLYNOMIAL = Record(SQUARE, **dict.fromkeys(SQUARE.names or (), 0) | {"fate": LEFT_TO_BALLS})

# Squares about the origin have the sides 1, 3, 9, ... Farther out than these, differences go to balls.
SHELLS = 48
# In sides of the square: a disc that holds it, and the circle of the samples.
SERVED_RADIUS, SAMPLED_RADIUS = 0.72, 1.47
NODES_PER_LIMB = 32
# The last eighth of the coefficients must be this many bits below the last limb.
SPARE_BITS = 6
# Most squares that have to be cut show it at a glance.
GLANCE_NODES, GLANCE_BITS = 16, 20
# A function smaller than the first is fitted to an absolute error. One larger than the second could overflow in ρ.
SMALLEST_SIZE, LARGEST_SIZE = 2.0**-64, 1e30
# Points nearer to a singularity are rare, and squares for them would cost more than balls.
SMALLEST_SIDE = 1e-7
# Points can lie on a cut, where no square will ever serve them. This side is a share of the distance from 0, or of 1.
SMALLEST_SIDE_ON_CUT = 0.02
# Each takes a few kilobytes.
MOST_SQUARES = 20_000
# Samples can agree with a polynomial by aliasing. A point between them cannot.
SPOT = 0.77 + 0.31j


def most_terms(limbs: int) -> int:
    return NODES_PER_LIMB * limbs * 7 // 8


class _Polynomial(NamedTuple):
    coefficients: Sequence[acb]
    sizes: np.ndarray  # their moduli
    error: float  # on the circle |u| = 1


def _moduli(balls: Sequence[acb]) -> np.ndarray:
    return np.array([float(ball.abs_upper()) for ball in balls])


def _reach(sizes: np.ndarray, radius: float) -> float:
    """The distance from the centre at which some term outgrows the function's size there, or 1."""
    size = max(1.0, sizes[:3] @ min(0.5, 1 / radius) ** np.arange(3))
    with np.errstate(divide="ignore", over="ignore"):
        return radius * min(16.0, ((2 * size / sizes[1:]) ** (1 / np.arange(1, len(sizes)))).min())


class Pieces:
    """Of one function on balls. Compiled code asks for a square when a point first falls into it."""

    def __init__(self, function: Callable[[acb], acb], limbs: int) -> None:
        self._function, self._limbs = function, limbs
        self._squares: dict[tuple[complex, float], Record] = {}
        self._places: dict[int, tuple[complex, float]] = {}  # the centre and the side, by the square's address
        self.request = Callback(self._requested)

    def _requested(self, number: int) -> int:
        """The address of the shell with this number; or for 9a + k, of child k of the square at the address a."""
        if number < SHELLS:
            return self._address(0j, 3.0**number)
        (centre, side), (right, up) = self._places[number // 9], divmod(number % 9, 3)
        return self._address(centre + complex(right - 1, up - 1) * side / 3, side / 3)

    def _address(self, centre: complex, side: float) -> int:
        # Threads take turns at flint's precision anyway, so its lock is the only one.
        with working_precision(53 * self._limbs + 64):
            if len(self._squares) >= MOST_SQUARES:
                return self._squares.get((centre, side), _NO_POLYNOMIAL).address
            if (centre, side) not in self._squares:
                self._squares[centre, side] = square = self._square(centre, side)
                self._places[square.address] = centre, side
            return self._squares[centre, side].address

    def _square(self, centre: complex, side: float) -> Record:
        fields = dict.fromkeys(SQUARE.names or (), 0) | {"centre": (centre.real, centre.imag), "side": side}
        if side < SMALLEST_SIDE * max(1, abs(centre) / 1000):
            return _NO_POLYNOMIAL
        inverse_radius, fit = 1 / (SAMPLED_RADIUS * side), None
        try:
            germ_of(self._function, [(acb(centre), 1)], 1 / arb(inverse_radius)).bound()
        except MayHaveCut:
            if side < SMALLEST_SIDE_ON_CUT * max(1, abs(centre)):
                return _NO_POLYNOMIAL
        except MayHavePole:
            pass
        else:
            fit = self._fit(centre, inverse_radius)
        if fit and fit.sizes.max() > LARGEST_SIZE and side <= 1:
            return _NO_POLYNOMIAL
        if fit and fit.sizes.max() <= LARGEST_SIZE and _reach(fit.sizes, 1 / inverse_radius) >= 1 / inverse_radius:
            return self._fitted(fit, centre, inverse_radius, fields)
        return Record(SQUARE, **fields | {"fate": CUT})

    def _values(self, centre: complex, inverse_radius: float, turns: Sequence[acb], bits: int) -> list[acb] | None:
        """At u = each of `turns`, to that many bits. The formula may cancel, so the precision rises if need be."""
        for precision in (bits + 64, 3 * bits + 192, 9 * bits + 576):
            with working_precision(precision):
                values = [self._function(centre + turn / inverse_radius) for turn in turns]
                if all(value.is_finite() for value in values):
                    size = max(arb(SMALLEST_SIZE), *(value.abs_lower() for value in values))
                    if all(value.rad() < size * 2.0**-bits for value in values):
                        return values
        return None

    def _transform(self, centre: complex, inverse_radius: float, nodes: int, bits: int) -> _Polynomial | None:
        """The polynomial through that many samples, if its last terms are below 2^−bits of its largest."""
        turns = [(acb(2 * k) / nodes).exp_pi_i().mid() for k in range(nodes)]
        if (values := self._values(centre, inverse_radius, turns, bits + SPARE_BITS)) is None:
            return None
        coefficients = [c / nodes for c in acb.dft(values)]
        sizes = _moduli(coefficients)
        error = 2.0**-bits * max(SMALLEST_SIZE, sizes.max())
        return _Polynomial(coefficients, sizes, error) if sizes[-nodes // 8 :].max() <= error < math.inf else None

    def _fit(self, centre: complex, inverse_radius: float) -> _Polynomial | None:
        bits = 53 * self._limbs + SPARE_BITS
        if self._transform(centre, inverse_radius, GLANCE_NODES, GLANCE_BITS) is None:
            return None
        if (fit := self._transform(centre, inverse_radius, NODES_PER_LIMB * self._limbs, bits)) is None:
            return None
        spot = self._values(centre, inverse_radius, [acb(SPOT)], bits + SPARE_BITS)
        return fit if spot and abs(acb_poly(fit.coefficients)(SPOT) - spot[0]) < 4 * fit.error else None

    def _fitted(self, fit: _Polynomial, centre: complex, inverse_radius: float, fields: dict[str, object]) -> Record:
        """Only |u| ≤ SERVED_RADIUS/SAMPLED_RADIUS is served, so fewer terms will do than were needed on the circle."""
        served, powers = SERVED_RADIUS / SAMPLED_RADIUS, np.arange(len(fit.sizes))
        terms = fit.sizes * served**powers
        from_here_on = terms[::-1].cumsum()[::-1]
        count = min(most_terms(self._limbs), max(1, int(np.count_nonzero(from_here_on > fit.error))))
        tables = {COMPLEX: [as_limbs(part, self._limbs) for c in fit.coefficients[:count] for part in (c.real, c.imag)]}
        # Along the imaginary axis the variable is u/i.
        for kind, is_on_axis, unit in ((REAL, centre.imag == 0, 1), (IMAGINARY, centre.real == 0, 1j)):
            turned = [c * unit ** (k % 4) for k, c in enumerate(fit.coefficients[:count])] if is_on_axis else []
            if turned and all(abs(c.imag) < fit.error for c in turned):
                tables[kind] = [as_limbs(c.real, self._limbs) for c in turned]
        arrays = {kind: np.array(table) for kind, table in tables.items()}
        # Each term is rounded as it is summed, and feels the rounding of u and of x.
        rounding = terms @ (2 + powers * (2 + abs(centre) * inverse_radius / served))
        return Record(SQUARE, keep=arrays, **fields | {
            "fate": FITTED,
            "inverse_radius": inverse_radius,
            "terms": count,
            "coefficients": [arrays[kind].ctypes.data if kind in arrays else 0 for kind in KINDS],
            "noise": rounding + 8 * fit.error * 2.0 ** (53 * self._limbs),
            "reach": _reach(fit.sizes, 1 / inverse_radius) - served / inverse_radius,
        })  # fmt: skip
