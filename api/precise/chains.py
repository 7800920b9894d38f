"""Exact λ, and the loop that raises the precision until the digits asked for are proved."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

import mpmath
import numpy as np
from flint import acb

from heisenrho._limits import MOST_HOMOGENEOUS_SITES, MOST_SITES
from heisenrho._sites import NOT_PHYSICAL, Sites, Window, chain_length, check_available, evaluator, site_list
from heisenrho.precise.homogeneous import homogeneous_components
from heisenrho.precise.numbers import exact_number, to_mpmath
from heisenrho.runtime.arguments import Points, whole_number
from heisenrho.runtime.evaluator import warn_of_poles
from heisenrho.runtime.states.model import Model
from heisenrho.runtime.tiers import balls
from heisenrho.runtime.tiers.balls import Exact, working_precision
from heisenrho.runtime.tiers.limits import enclose_limit
from heisenrho.states.base import as_state

DEFAULT_DIGITS = 30
MOST_DIGITS = 100_000
# Past the closed forms, time and memory grow with the digits.
MOST_MODULAR_DIGITS = 1000
GUARD_BITS = 64

Point = Sequence[Exact]
# From the components, as an array of balls, to the results.
Read = Callable[[np.ndarray], Sequence[Any]]


class _Pole(Exception):
    """Raised where a state's own ω turns out to be singular."""


def _components(point: Point, model: Model | None, bits: int) -> np.ndarray:
    """Balls of about that absolute accuracy."""
    found: Sequence[Any] | None
    if model:
        found = enclose_limit(evaluator(len(point)).circuit, model, point, bits)
    elif len(set(point)) == 1:
        found = homogeneous_components(len(point), bits)
    else:
        module = evaluator(len(point))
        found = balls.enclose(module.circuit, module.omega.ball, point, bits)
    if found is None:
        raise _Pole
    return np.array(found, object)


def _scale_bits(point: Point) -> int:
    """How small a result could plausibly be, in bits, through the sizes of the inputs alone."""
    distances = [a.less(b).distance(k) for a, b in combinations(point, 2) for k in (-1, 0, 1)]
    extreme = max((abs(balls.log2(distance)) for distance in distances if distance), default=0)
    heights = [part.height_bits() for value in point for part in value]
    return 2 * len(point) * extreme + 2 * max(heights)


def _proved(point: Point, read: Read, weight_bits: int, target: int, model: Model | None) -> list[acb]:
    """Balls with `target` significant bits, or around zero.

    No ball can prove a zero. One counts as zero if it still contains 0 at twice the precision, plus
    enough to resolve the inputs' own scales.
    """
    bits = target + GUARD_BITS
    zero_from = 2 * bits + _scale_bits(point) + weight_bits
    while bits <= balls.MOST_BITS:
        with working_precision(bits + GUARD_BITS):
            results = [acb(result) for result in read(_components(point, model, bits))]
        unproved = [ball for ball in results if ball.rel_accuracy_bits() < target]
        undecided = [ball for ball in unproved if ball.contains(0)]
        if all(ball.is_finite() for ball in results) and len(unproved) == len(undecided) * (bits >= zero_from):
            return results
        if undecided:
            bits = max(zero_from, bits + GUARD_BITS) if bits < zero_from else 2 * bits
        else:
            bits += target - min(ball.rel_accuracy_bits() for ball in unproved) + GUARD_BITS
    raise ValueError(f"the digits could not be proved with {balls.MOST_BITS} bits of working precision")


class Chains:
    """A batch of exact λ, and the digits wanted."""

    def __init__(self, lam: Any, n: Any, last_site: int | None, digits: Any, state: Any) -> None:
        self.state = as_state(state)
        if not self.state.has_any_precision:
            raise ValueError("hr.precise does not take a thermal state, whose integral equations are solved in float64")
        if whole_number(digits, "digits") > MOST_DIGITS:
            raise ValueError(f"digits={digits} is more than the limit of {MOST_DIGITS}")
        self.bits = math.ceil(digits * math.log2(10)) + 8
        most = MOST_HOMOGENEOUS_SITES
        given = np.array(self.state.default_lam(chain_length(None, n, last_site, most)) if lam is None else lam, object)
        if given.ndim == 0 or given.shape[-1] == 0:
            raise ValueError("lam must have one entry for each site; for n equal λ, pass n=")
        self.sites, self.shape = chain_length(given.shape[-1], n, last_site, most), given.shape[:-1]
        self.names = Points(given)
        flat = enumerate(given.reshape(-1, self.sites))
        parsed = [[exact_number(v, self.names.name(k, site)) for site, v in enumerate(point)] for k, point in flat]
        self.points = [[value for value, _ in point] for point in parsed]
        self.is_complex = self.state.is_complex or any(is_complex for point in parsed for _, is_complex in point)
        self.state.check(self.names)
        if self.sites > MOST_SITES and (
            self.state.model(self.sites) or any(len(set(point)) > 1 for point in self.points)
        ):
            check_available(self.sites)
        if self.sites > MOST_SITES and digits > MOST_MODULAR_DIGITS:
            raise ValueError(f"digits={digits} is more than the limit of {MOST_MODULAR_DIGITS} past {MOST_SITES} sites")

    @classmethod
    def keeping(cls, lam: Any, n: Any, sites: Any, digits: Any, state: Any) -> tuple["Chains", Sites]:
        """The chains, and the sites that `sites=` names: all of them by default."""
        kept = None if sites is None else site_list(sites)
        chains = cls(lam, n, max(kept) if kept else None, digits, state)
        return chains, kept or tuple(range(1, chains.sites + 1))

    def check_physical(self) -> None:
        for k, point in enumerate(self.points):
            if len({value.real for value in point}) > 1:
                raise ValueError(NOT_PHYSICAL.format(self.names.name(k)))
        if self.state.model(self.sites):
            rounded = [[complex(float(real), float(imaginary)) for real, imaginary in point] for point in self.points]
            self.state.check_physical(Points(np.array(rounded).reshape(*self.shape, self.sites)))

    def evaluate(self, window: Window, read: Read, count: int, is_complex: bool, weight_bits: int = 0) -> np.ndarray:
        """`count` results for each point. `weight_bits` is the length of the user's own numbers in `read`."""
        results, poles, model = np.empty((len(self.points), count), object), [], self.state.model(self.sites)
        for k, point in enumerate(self.points):
            inside = point[window.first - 1 : window.last]
            sites = combinations(enumerate(inside, start=window.first), 2)
            pairs = [(i, j) for (i, a), (j, b) in sites if a.less(b).pole_distance() == 0]
            try:
                if pairs and not model:
                    raise _Pole
                proved = _proved(inside, read, weight_bits, self.bits, model)
            except _Pole:
                results[k] = mpmath.mpc("nan", "nan") if is_complex else mpmath.nan
                poles.append((self.names.name(k), pairs))
                continue
            if not is_complex and not all(ball.imag.contains(0) for ball in proved):
                raise ValueError(f"this state's result is complex at {self.names.name(k)}; pass complex numbers as lam")
            results[k] = [to_mpmath(ball, self.bits, is_complex) for ball in proved]
        if poles:
            warn_of_poles(len(poles), len(self.points), *poles[0])
        return results.reshape(*self.shape, count)
