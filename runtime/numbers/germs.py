"""An arithmetic that proves a function analytic on a disc. A module's code for ω runs on it as it does on balls.

A plain ball over the disc would find the poles, but it stays finite across a cut, and takes x/sinh x for a pole.
So a `Germ` is h^order · g(h), where h is the offset from the centre, and g is known to be analytic on the disc.
Zeros at the centre move into the order, where they can cancel.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from flint import acb, acb_series, arb

from heisenrho.runtime.numbers.balls import disc

# Each zero at the centre uses up one term of the series. Most discs need only the first, which is far quicker.
TERMS = (1, 3, 8)
# Poles of Γ and ψ further left than this are not taken apart.
MOST_SHIFTS = 100


class MayHavePole(ArithmeticError):
    """The function may have a pole on the disc."""


class _ZeroOfUnknownOrder(MayHavePole):
    """More terms may show that it cancels."""


class MayHaveCut(ArithmeticError):
    """A cut of the function may cross the disc."""


def _without_leading(series: acb_series, count: int) -> acb_series:
    return acb_series(series.coeffs()[count:], prec=series.prec - count)


def _polygamma_on_ball(z: acb, order: int) -> acb:
    """flint gives up on wide balls. But at a distance d from the poles, |ψ_k| < 4 k! (1 + d)/d^(k + 1) for k ≥ 1."""
    nearest_pole = min(arb(0), (z.real.mid() + 0.5).floor().mid())
    d = (abs(z.mid() - nearest_pole) - z.rad()).lower()
    if not d > 0:
        raise MayHavePole
    slope = math.factorial(order + 1) * 4 * (1 + d) / d ** (order + 2)
    return (z.mid().polygamma(order) if order else z.mid().digamma()) + disc(slope * z.rad())


def _polygamma(series: acb_series, order: int) -> acb_series:
    """By Taylor's formula about the first coefficient."""
    rest, total = acb_series([0, *series.coeffs()[1:]], prec=series.prec), acb_series([], prec=series.prec)
    for k in reversed(range(series.prec)):
        value = _polygamma_on_ball(series[0], order + k) / math.factorial(k)
        total = acb_series([value, *(total * rest).coeffs()[1:]], prec=series.prec)
    return total


class Germ:
    """`at_centre` is the Taylor series of g at h = 0, and `on_disc` holds its Taylor series at every h of the disc."""

    def __init__(self, offset: acb, order: int, at_centre: acb_series, on_disc: acb_series) -> None:
        zeros = 0
        while zeros < at_centre.prec - 1 and at_centre[zeros].is_zero():
            zeros += 1
        # A Taylor coefficient of g/h is a mean of the next coefficient of g, between the centre and h.
        self.at_centre, self.on_disc = _without_leading(at_centre, zeros), _without_leading(on_disc, zeros)
        self.offset, self.order = offset, order + zeros
        if not self.on_disc[0].is_finite():
            raise MayHavePole

    def bound(self) -> acb:
        """A ball that holds every value on the disc."""
        return self._series(0)[1][0]

    def _series(self, order: int) -> tuple[acb_series, acb_series]:
        """Those of this function over h^order."""
        at_centre, on_disc = self.at_centre, self.on_disc
        if self.order < order:
            raise _ZeroOfUnknownOrder if at_centre[0].is_zero() else MayHavePole
        for _ in range(self.order - order):
            at_centre, on_disc = at_centre * acb_series([0, 1]), on_disc * acb_series([self.offset, 1])
        return at_centre, on_disc

    def _as_germ(self, value: Any) -> "Germ":
        return value if isinstance(value, Germ) else Germ(self.offset, 0, *[acb_series([value])] * 2)

    def _mapped(self, function: Callable[[acb_series], acb_series]) -> "Germ":
        return Germ(self.offset, 0, *map(function, self._series(0)))

    # Arithmetic, also with constants.

    def __add__(self, other: Any) -> "Germ":
        other = self._as_germ(other)
        order = min(self.order, other.order)
        return Germ(self.offset, order, *(a + b for a, b in zip(self._series(order), other._series(order))))

    def __mul__(self, other: Any) -> "Germ":
        other = self._as_germ(other)
        products = self.at_centre * other.at_centre, self.on_disc * other.on_disc
        return Germ(self.offset, self.order + other.order, *products)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Germ":
        return self * -1

    def __sub__(self, other: Any) -> "Germ":
        return self + -other

    def __rsub__(self, other: Any) -> "Germ":
        return -self + other

    def __truediv__(self, other: Any) -> "Germ":
        return self * (1 / self._as_germ(other))

    def __rtruediv__(self, other: Any) -> "Germ":
        if self.on_disc[0].contains(0):
            raise _ZeroOfUnknownOrder if self.at_centre[0].is_zero() else MayHavePole
        return Germ(self.offset, -self.order, self.at_centre.inv(), self.on_disc.inv()) * other

    def __pow__(self, exponent: Any) -> Any:
        if not isinstance(exponent, int):
            return (self.log() * exponent).exp()
        if exponent == 0:
            return acb(1)  # from which the code makes its constants
        half = self ** (exponent // 2)
        return half * half * (self if exponent % 2 else 1)

    def __rpow__(self, base: acb) -> "Germ":
        return (self * base.log()).exp()

    # The functions of balls that a module's code calls. Only two have a cut of their own.

    def _off_the_negative_axis(self) -> "Germ":
        if (values := self.bound()).imag.contains(0) and not values.real > 0:
            raise MayHaveCut
        return self

    def log(self) -> "Germ":
        return self._off_the_negative_axis()._mapped(acb_series.log)

    def lgamma(self) -> "Germ":
        return self._off_the_negative_axis()._mapped(acb_series.lgamma)

    def _is_at_pole_of_gamma(self) -> bool:
        value = self._series(0)[0][0]
        return value.is_exact() and value.contains_integer() and -MOST_SHIFTS < value.real <= 0

    def gamma(self) -> "Germ":
        return (self + 1).gamma() / self if self._is_at_pole_of_gamma() else self._mapped(acb_series.gamma)

    def polygamma(self, order: int) -> "Germ":
        if self._is_at_pole_of_gamma():
            return (self + 1).polygamma(order) - (-1) ** order * math.factorial(order) / self ** (order + 1)
        return self._mapped(lambda series: _polygamma(series, order))

    def __getattr__(self, name: str) -> Callable[[], "Germ"]:
        if name not in _FUNCTIONS:
            raise AttributeError(name)
        return lambda: _FUNCTIONS[name](self)


_FUNCTIONS: dict[str, Callable[[Germ], Germ]] = {
    "exp": lambda u: u._mapped(acb_series.exp),
    "sin": lambda u: u._mapped(acb_series.sin),
    "cos": lambda u: u._mapped(acb_series.cos),
    "erf": lambda u: u._mapped(acb_series.erf),
    "zeta": lambda u: u._mapped(acb_series.zeta),
    "digamma": lambda u: u.polygamma(0),
    "sinc": lambda u: u.sin() / u,
    "tan": lambda u: u.sin() / u.cos(),
    "cot": lambda u: u.cos() / u.sin(),
    "sec": lambda u: 1 / u.cos(),
    "csc": lambda u: 1 / u.sin(),
    "sinh": lambda u: -1j * (1j * u).sin(),
    "cosh": lambda u: (1j * u).cos(),
    "tanh": lambda u: u.sinh() / u.cosh(),
    "coth": lambda u: u.cosh() / u.sinh(),
    "sech": lambda u: 1 / u.cosh(),
    "csch": lambda u: 1 / u.sinh(),
    "asinh": lambda u: (u + (u * u + 1) ** 0.5).log(),
    "acosh": lambda u: (u + (u + 1) ** 0.5 * (u - 1) ** 0.5).log(),
    "atanh": lambda u: ((1 + u).log() - (1 - u).log()) / 2,
    "asin": lambda u: -1j * (1j * u).asinh(),
    "acos": lambda u: acb.pi() / 2 - u.asin(),
    "atan": lambda u: -1j * (1j * u).atanh(),
}


def germ_of(function: Callable[..., Any], lines: Sequence[tuple[acb, int]], radius: arb) -> Germ:
    """With an argument centre + slope·h for each line (centre, slope), on the disc |h| ≤ radius.

    It may have a pole at the centre. Any other singularity that cannot be ruled out raises one of the errors above.
    """
    offset = disc(radius)
    for terms in TERMS:
        series = ([acb_series([at + slope * h, slope], prec=terms) for h in (0, offset)] for at, slope in lines)
        arguments = [Germ(offset, 0, *pair) for pair in series]
        with suppress(_ZeroOfUnknownOrder):
            germ = arguments[0]._as_germ(function(*arguments))
            if germ.order >= 0 or not germ.at_centre[0].is_zero():
                return germ
    raise MayHavePole
