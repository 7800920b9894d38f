"""Exact λ, and the loop that raises the precision until the digits asked for are proved."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

import mpmath
import numpy as np
from flint import acb, acb_mat, fmpq_mat

from heisenrho._closed_forms import Polynomial, closed_forms
from heisenrho._sites import NOT_PHYSICAL, chain_length, evaluator
from heisenrho.operators.weights import Form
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
GUARD_BITS = 64

Point = Sequence[Exact]
# From the values of some linear forms, as balls, to the results.
Finish = Callable[[list[acb]], Sequence[Any]]


def _polynomial_values(parts: Sequence[tuple[Polynomial, Polynomial]]) -> list[acb]:
    monomials = {powers for pair in parts for part in pair for powers in part}
    zetas = [balls.alternating_zeta(2 * m + 1) for m in range(max(map(len, monomials), default=0))]
    values = {powers: math.prod(zeta**power for zeta, power in zip(zetas, powers)) for powers in monomials}
    return [acb(*(sum(c * values[powers] for powers, c in part.items()) for part in pair)) for pair in parts]


class _Pole(Exception):
    """Raised where a state's own ω turns out to be singular."""


def _form_values(point: Point, forms: Sequence[Form], model: Model | None) -> Callable[[int], list[acb]]:
    """The function from a number of bits to balls of about that absolute accuracy."""
    if (len(set(point)) == 1 and not model) or not forms:
        parts = closed_forms(len(point), forms)
        return lambda bits: _polynomial_values(parts)
    module = evaluator(len(point))
    real, imaginary = fmpq_mat([f.real.tolist() for f in forms]), fmpq_mat([f.imaginary.tolist() for f in forms])

    def values(bits: int) -> list[acb]:
        circuit = module.circuit
        found = (
            enclose_limit(circuit, model, point, bits)
            if model
            else balls.enclose(circuit, module.omega.ball, point, bits)
        )
        if found is None:
            raise _Pole
        components = acb_mat([[ball] for ball in found])
        sums = acb_mat(real) * components + acb_mat(imaginary) * components * acb(0, 1)
        return [total / form.denominator for total, form in zip(sums.entries(), forms)]

    return values


def _scale_bits(point: Point, forms: Sequence[Form]) -> int:
    """How small a result could plausibly be, in bits, through the sizes of the inputs alone."""
    distances = [a.less(b).distance(k) for a, b in combinations(point, 2) for k in (-1, 0, 1)]
    extreme = max((abs(balls.log2(distance)) for distance in distances if distance), default=0)
    heights = [part.height_bits() for value in point for part in value]
    denominators = [form.denominator.bit_length() for form in forms]
    return 2 * len(point) * extreme + 2 * max(heights) + max(denominators, default=0)


def _proved(point: Point, forms: Sequence[Form], finish: Finish, target: int, model: Model | None) -> list[acb]:
    """Balls with `target` significant bits, or around zero.

    No ball can prove a zero. One counts as zero if it still contains 0 at twice the precision, plus
    enough to resolve the inputs' own scales.
    """
    values, bits = _form_values(point, forms, model), target + GUARD_BITS
    zero_from = 2 * bits + _scale_bits(point, forms)
    while bits <= balls.MOST_BITS:
        with working_precision(bits + GUARD_BITS):
            results = [acb(result) for result in finish(values(bits))]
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
        given = np.array(self.state.default_lam(chain_length(None, n, last_site)) if lam is None else lam, object)
        if given.ndim == 0 or given.shape[-1] == 0:
            raise ValueError("lam must have one entry for each site; for n equal λ, pass n=")
        self.sites, self.shape = chain_length(given.shape[-1], n, last_site), given.shape[:-1]
        self.names = Points(given)
        flat = enumerate(given.reshape(-1, self.sites))
        parsed = [[exact_number(v, self.names.name(k, site)) for site, v in enumerate(point)] for k, point in flat]
        self.points = [[value for value, _ in point] for point in parsed]
        self.is_complex = self.state.is_complex or any(is_complex for point in parsed for _, is_complex in point)
        self.state.check(self.names)

    def check_physical(self) -> None:
        for k, point in enumerate(self.points):
            if len({value.real for value in point}) > 1:
                raise ValueError(NOT_PHYSICAL.format(self.names.name(k)))
        if self.state.model():
            rounded = [[complex(float(real), float(imaginary)) for real, imaginary in point] for point in self.points]
            self.state.check_physical(Points(np.array(rounded).reshape(*self.shape, self.sites)))

    def evaluate(
        self, first: int, last: int, forms: Sequence[Form], count: int, is_complex: bool, finish: Finish = list
    ) -> np.ndarray:
        """`count` results for each point, from linear forms of the components of a window of sites."""
        results, poles, model = np.empty((len(self.points), count), object), [], self.state.model()
        for k, point in enumerate(self.points):
            window = point[first - 1 : last]
            sites = combinations(enumerate(window, start=first), 2)
            pairs = [(i, j) for (i, a), (j, b) in sites if a.less(b).pole_distance() == 0]
            try:
                if pairs and not model:
                    raise _Pole
                proved = _proved(window, forms, finish, self.bits, model)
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
