"""Exact λ, and the loop that raises the precision until the digits asked for are proved."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

import mpmath
import numpy as np
from flint import acb

from heisenrho._requests.reach import MOST_HOMOGENEOUS_SITES, MOST_SITES
from heisenrho._requests.sites import NOT_PHYSICAL, Sites, Window, chain_length, check_available, evaluator, site_list
from heisenrho.precise.homogeneous import homogeneous_components
from heisenrho.precise.numbers import exact_number, to_mpmath
from heisenrho.precise.zeros import Zeros
from heisenrho.runtime.evaluation.evaluator import warn_of_poles
from heisenrho.runtime.states.pair_omega import Model
from heisenrho.runtime.support.arguments import Points, whole_number
from heisenrho.runtime.tiers import enclosure as balls
from heisenrho.runtime.tiers.approach import enclose_limit
from heisenrho.runtime.tiers.enclosure import Exact, working_precision
from heisenrho.states.base import as_state
from heisenrho.states.ring import Ring

DEFAULT_DIGITS = 30
MOST_DIGITS = 100_000
# Past the closed forms, time and memory grow with the digits.
MOST_MODULAR_DIGITS = 1000
MOST_NUMBERS = 10**8  # of λ, which would take weeks
GUARD_BITS = 64

Point = Sequence[Exact]
# From the components, as an array of balls, to the results.
Read = Callable[[np.ndarray, Zeros], Sequence[Any]]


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


def _missing_bits(ball: acb, target: int, zeros: Zeros) -> int:
    """How many bits a finite ball lacks, to have `target` significant ones or to count as zero."""
    return zeros.missing_bits(ball) if ball.contains(0) else target - ball.rel_accuracy_bits()


def _proved(point: Point, read: Read, target: int, model: Model | None, zeros: Zeros) -> list[acb]:
    """Balls with `target` significant bits, or that count as zero."""
    bits = target + GUARD_BITS
    while bits <= balls.MOST_BITS:
        with working_precision(bits + GUARD_BITS):
            results = [acb(result) for result in read(_components(point, model, bits), zeros)]
            if not all(ball.is_finite() for ball in results):
                bits *= 2
                continue
            missing = max((_missing_bits(ball, target, zeros) for ball in results), default=0)
        if missing <= 0:
            return results
        bits += missing + GUARD_BITS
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
        if isinstance(lam, np.ndarray) and lam.size > MOST_NUMBERS:
            raise ValueError(f"lam has {lam.size:,} numbers; hr.precise takes up to {MOST_NUMBERS:,} in one call")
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
            for k, point in enumerate(self.points if isinstance(self.state, Ring) else ()):
                if point != list(map(Exact.of, rounded[k])):
                    raise ValueError(f"{self.names.name(k)} only rounds to the ring's thetas; pass the same floats")

    def evaluate(self, window: Window, read: Read, count: int, is_complex: bool, own_bits: int = 0) -> np.ndarray:
        """`count` results for each point. `own_bits` is how small the user's numbers in `read` could make one."""
        results, poles, model = np.empty((len(self.points), count), object), [], self.state.model(self.sites)
        for k, point in enumerate(self.points):
            inside = point[window.first - 1 : window.last]
            sites = combinations(enumerate(inside, start=window.first), 2)
            pairs = [(i, j) for (i, a), (j, b) in sites if a.less(b).pole_distance() == 0]
            try:
                if pairs and not model:
                    raise _Pole
                zeros = Zeros(inside, self.state, 2 * (self.bits + GUARD_BITS) + own_bits)
                proved = _proved(inside, read, self.bits, model, zeros)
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
