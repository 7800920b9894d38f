"""The points of one precise call: its λ as exact numbers, and a proved result for each point."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import mpmath
import numpy as np
from flint import fmpq

from heisenrho._modules.lookup import basis, module_for, singularities
from heisenrho._requests.limits import MOST_HOMOGENEOUS_SITES, MOST_SITES, check_available
from heisenrho._requests.request import Request, resolve
from heisenrho.precise.homogeneous import homogeneous_components
from heisenrho.precise.numbers import exact_number, to_mpmath
from heisenrho.precise.proving import GUARD_BITS, proved
from heisenrho.precise.zeros import Zeros
from heisenrho.runtime.numbers.balls import Exact
from heisenrho.runtime.support.arguments import whole_number
from heisenrho.runtime.support.gaps import ON_POLE, Tally, warn_of
from heisenrho.runtime.support.points import Points
from heisenrho.runtime.support.progress import each_of
from heisenrho.runtime.support.status import PointError
from heisenrho.runtime.symmetry.operator_basis import OperatorBasis
from heisenrho.runtime.tiers.enclosure import enclose, exact_pole_sites
from heisenrho.runtime.tiers.poles import pole_cause
from heisenrho.states.abilities import Ability
from heisenrho.states.rows import Broken, StateRows

DEFAULT_DIGITS = 30
# Past the closed forms, time and memory grow with the digits.
MOST_MODULAR_DIGITS = 1000
MOST_NUMBERS = 10**8  # of λ, which would take weeks

Point = Sequence[Exact]
# From the window's components, as an array of balls, to the results.
Read = Callable[[np.ndarray, Zeros], Sequence[Any]]
# From the window's λ and a number of bits to the results, as `proving` tries them.
Attempt = Callable[[Point, Zeros, int], Sequence[Any] | None]


def _as_given(lam: Any) -> Points:
    """The caller's own objects, since a conversion to floats would round them."""
    if isinstance(lam, np.ndarray) and lam.size > MOST_NUMBERS:
        raise ValueError(f"lam has {lam.size:,} numbers; hr.precise takes up to {MOST_NUMBERS:,} in one call")
    array = np.array(lam.transpose(..., "site") if "site" in getattr(lam, "dims", ()) else lam, object)
    if array.ndim == 0 or array.shape[-1] == 0:
        raise ValueError("lam must have one entry for each site; for n equal λ, pass n=")
    return Points(array)


def _exact_points(chain: Points, state: StateRows) -> tuple[list[Point], bool]:
    """Each point as exact numbers, and whether the type of any λ is complex."""
    if chain.is_own:
        rapidities = state.rapidities(chain.first_site + chain.sites - 1)[chain.first_site - 1 :]
        return [[Exact(fmpq(0), fmpq(*t.as_integer_ratio())) for t in rapidities]] * chain.count, chain.is_complex
    points: list[Point] = []
    is_complex = chain.is_complex
    for number, given in enumerate(chain.array.reshape(-1, chain.sites).tolist()):
        values, types = zip(*(exact_number(value, chain.name(number, site)) for site, value in enumerate(given)))
        points.append(values)
        is_complex |= any(types)
    return points, is_complex


def _is_homogeneous(point: Point) -> bool:
    return len(set(point)) == 1


def exact_batch(lam: Any, n: Any, digits: Any, state: Any, sites: Any = None, last_named: int = 0) -> "ExactBatch":
    """The arguments are those of the call; `resolve` explains the last two."""
    given = None if lam is None else _as_given(lam)
    return ExactBatch(resolve(given, n, state, sites, last_named=last_named, most=MOST_HOMOGENEOUS_SITES), digits)


class ExactBatch:
    def __init__(self, request: Request, digits: Any) -> None:
        self.request = request
        self._state, self._chain = self.request.state, self.request.chain
        self._state.require("hr.precise", Ability.SINGLE)
        self.family = self._state.family
        if whole_number(digits, "digits") > self.family.most_digits:
            raise ValueError(
                f"digits={digits} is more than the limit of {self.family.most_digits} for {self._state!r:.60}"
            )
        self._bits = math.ceil(digits * math.log2(10)) + 8
        self._points, self.is_complex = _exact_points(self._chain, self._state)
        self._state.check_length(self._chain.sites)
        if not self._chain.is_own:
            self._check(self._state.outside)
        if self._chain.sites > MOST_SITES:
            self._check_long_chain(digits)

    def _check_long_chain(self, digits: int) -> None:
        """Past the generated modules there is only the homogeneous ground state."""
        has_closed_forms = Ability.CLOSED_FORMS in self._state.abilities
        if not (has_closed_forms and all(map(_is_homogeneous, self._points))):
            check_available(self._chain.sites, has_closed_forms=has_closed_forms)
        if digits > MOST_MODULAR_DIGITS:
            raise ValueError(f"digits={digits} is more than the limit of {MOST_MODULAR_DIGITS} past {MOST_SITES} sites")

    def _check(self, rules: Callable[[np.ndarray, np.ndarray], Broken]) -> None:
        parts = [Fraction(int(part.p), int(part.q)) for point in self._points for value in point for part in value]
        real, imaginary = np.moveaxis(np.array(parts, object).reshape(-1, self._chain.sites, 2), -1, 0)
        for is_broken, words in rules(real, imaginary):
            if is_broken.any():
                raise ValueError(words.format(self._chain.name(int(is_broken.argmax()))))

    def basis(self, sites: int) -> OperatorBasis:
        return basis(sites, self.family)

    def check_physical(self) -> None:
        """Refuse points at which ρ is no physical state, and so has no entropy."""
        self._check(self._state.unphysical)

    def evaluate(self, read: Read, count: int, is_complex: bool, own_bits: int = 0) -> np.ndarray:
        """The `count` results that `read` makes of each point, along a last axis.

        `own_bits` is how small the user's numbers in `read` could make a result.
        """
        if (sites := self.request.window.sites) <= MOST_SITES:
            module_for(self._state, sites).refuse_if_stale()
        return self.prove(partial(self._from_components, read), count, is_complex, own_bits)

    def _from_components(self, read: Read, point: Point, zeros: Zeros, bits: int) -> Sequence[Any] | None:
        components: Sequence[Any] | None
        if _is_homogeneous(point) and self._has_closed_forms(len(point)):
            components = homogeneous_components(len(point), bits)
        else:
            module = module_for(self._state, len(point))
            components = None if any(map(any, point)) else self._state.enclose_at_zero(module, bits)
            components = components or enclose(module.circuit, self._state.omega_forms(module), point, bits)
        return None if components is None else read(np.array(components, object), zeros)

    def _has_closed_forms(self, sites: int) -> bool:
        if Ability.CLOSED_FORMS not in self._state.abilities:
            return False
        return sites > MOST_SITES or module_for(self._state, sites).tables.homogeneous is not None

    @np.errstate(under="ignore")
    def prove(self, attempt: Attempt, count: int, is_complex: bool, own_bits: int = 0) -> np.ndarray:
        """`evaluate`, for results that need not come from the components."""
        results, poles = np.empty((len(self._points), count), object), []
        for number in each_of(range(len(self._points)), "hr.precise"):
            point = self._in_window(number)
            zeros = Zeros(point, self._state, least_bits=2 * (self._bits + GUARD_BITS) + own_bits)
            try:
                balls = proved(partial(attempt, point, zeros), self._bits, zeros)
            except PointError as error:
                raise error.renamed(number, self._chain.name(number)) from None
            if balls is None:
                results[number] = mpmath.mpc("nan", "nan") if is_complex else mpmath.nan
                poles.append(number)
            elif is_complex or all(ball.imag.contains(0) for ball in balls):
                results[number] = [to_mpmath(ball, self._bits, is_complex) for ball in balls]
            else:
                name = self._chain.name(number)
                raise ValueError(f"this state's result is complex at {name}; pass complex numbers as lam")
        if poles:
            warn_of({ON_POLE: Tally(len(poles), poles[0], self._pole_cause(poles[0]))}, len(results), self._chain.name)
        return results.reshape(*self._chain.shape, count)

    def _in_window(self, number: int) -> Point:
        first, last = self.request.window_in_chain
        return self._points[number][first - 1 : last]

    def _pole_cause(self, number: int) -> str:
        singular = singularities(self._state)
        return pole_cause(exact_pole_sites(self._in_window(number), singular, self.request.window.first), singular)
