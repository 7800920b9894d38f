"""A thermal state as a Bethe state: its roots to any number of bits, and their weights.

The roots lie all around λ = 0, where the poles of the filling must cancel those of the form to the working precision.
"""

import math
from fractions import Fraction
from functools import cache, lru_cache, partial

import numpy as np
from flint import acb, acb_poly, arb

from heisenrho.runtime.numbers.balls import GUARD_BITS, ball_of, magnitude, working_precision
from heisenrho.runtime.states.bethe.balls import LEAST_GAIN_BITS, coupling
from heisenrho.runtime.states.bethe.nodes import BetheState, Nodes
from heisenrho.runtime.states.bethe.state import Forms, saturated_omega
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.states.trotter.equations import Parameters, from_offsets, linearised
from heisenrho.runtime.states.trotter.following import Chain, Solution
from heisenrho.runtime.states.trotter.leading import is_saturated, leading_solution
from heisenrho.runtime.states.trotter.steps import BITS_A_ZERO, exact_steps, step_coefficients, steps_needed
from heisenrho.runtime.states.trotter.thermodynamics import bond_matrix
from heisenrho.runtime.support.status import Unsolved

# Enough for every `tol`.
FLOAT_BITS = 50
# What ρ loses against ln Λ for each site, as it holds derivatives in λ.
BITS_A_SITE = 3
# With more Trotter steps a point on balls takes many minutes.
MOST_STEPS = 400


def _values(polynomial: acb_poly, places: np.ndarray) -> np.ndarray:
    return np.array([polynomial(place).mid() for place in places])


def _bits_below_one(logarithms: np.ndarray) -> int:
    return math.ceil(-logarithms.real.min(initial=0) / math.log(2))


class _Counting:
    """With P(y) = ∏ (y − t) and Q(y) = ∏ (y − root), in tangents times 4T, the counting function at the roots is

    a = exp(−h/T) · Q(y₊) P(y) P(−y₋) / (Q(y₋) P(−y) P(y₊)),    where y± belongs to λ ± 1.
    """

    def __init__(self, delta: Fraction, scale: arb, roots: np.ndarray) -> None:
        at, x = coupling(delta), scale * roots
        self._coshs = [at.delta + sign * at.sigma * x for sign in (1, -1)]
        above, below = ((at.delta * x + sign) / (scale * cosh) for sign, cosh in zip((1, -1), self._coshs))
        p, q = acb_poly(step_coefficients(len(roots))), acb_poly.from_roots(roots.tolist())
        self._factors = (q, above), (p, roots), (p, -below), (q, below), (p, -roots), (p, above)
        self._values = [_values(*factor) for factor in self._factors]

    def untwisted(self) -> np.ndarray:
        return np.prod(self._values[:3], axis=0) / np.prod(self._values[3:], axis=0)

    def log_slopes(self) -> np.ndarray:
        """d ln a/dy."""
        q_above, p_here, p_below, q_below, p_opposite, p_above = (
            _values(polynomial.derivative(), places) / values
            for (polynomial, places), values in zip(self._factors, self._values)
        )
        from_above, from_below = (q_above - p_above) / self._coshs[0] ** 2, (p_below + q_below) / self._coshs[1] ** 2
        return from_above - from_below + p_here + p_opposite


class _Roots:
    """They are refined with the Jacobian in float64, and remember how far."""

    def __init__(
        self, delta: Fraction, field: Fraction, temperature: Fraction, solution: Solution, spare_bits: int
    ) -> None:
        self._delta, self._scale, self._twist = delta, 1 / (4 * temperature), abs(field) / temperature
        self._anchors, log_offsets = solution.roots.anchors, solution.roots.log_offsets
        self._inverse = np.linalg.inv(linearised(solution.chain.parameters, solution.roots)[1])
        with working_precision(2 * FLOAT_BITS):
            self._offsets = np.array([acb(each).exp().mid() for each in log_offsets.tolist()])
        self._known_bits, self._spare_bits = 0, spare_bits
        self._lost_bits = BITS_A_ZERO * len(log_offsets) + _bits_below_one(log_offsets) + GUARD_BITS

    def _scaled_tangents(self, steps: np.ndarray) -> np.ndarray:
        at = Parameters(ball_of(self._delta), ball_of(self._scale), twist=None)
        return np.array([each.mid() for each in from_offsets(at, steps, self._anchors, self._offsets)])

    def _refine(self, steps: np.ndarray, bits: int) -> None:
        twist, before = (-ball_of(self._twist)).exp(), None
        while self._known_bits < bits:
            counting = _Counting(self._delta, ball_of(self._scale), self._scaled_tangents(steps))
            residuals = -1 - twist * counting.untwisted()
            size = max(magnitude(abs(residual.mid()) + arb(2) ** -(2 * bits)) for residual in residuals)
            unit = arb(2) ** size
            changes = self._inverse @ (residuals / unit).astype(complex)
            offsets = self._offsets * (1 - unit * np.array(list(map(acb, changes.tolist()))))
            self._offsets = np.array([offset.mid() for offset in offsets])
            # This step gains about as much as the one before did.
            gain = 0 if before is None else min(before - size, FLOAT_BITS)
            if before is not None and gain < LEAST_GAIN_BITS and -size < bits:
                raise Unsolved("the roots of the transfer matrix did not converge")
            self._known_bits, before = min(bits, gain - size), size

    def nodes(self, bits: int) -> Nodes:
        bits += self._spare_bits
        precision = 64 * math.ceil((bits + self._lost_bits) / 64)  # which many states then share
        steps = np.array(exact_steps(len(self._anchors), precision))
        with working_precision(precision):
            self._refine(steps, bits)
            roots, scale = self._scaled_tangents(steps), ball_of(self._scale)
            inverse_weights = -_Counting(self._delta, scale, roots).log_slopes() / scale
            # In this order no partial product of the counting function is very large or small.
            sources = [sign * scale * step for step in steps for sign in (1, -1)]
            tangents, weights, places = (
                [each.mid() for each in row] for row in (scale * roots, inverse_weights, sources)
            )
            return Nodes(tangents, weights, places, acb(-ball_of(self._twist)).exp().mid())


def _bethe_state(delta: Fraction, field: Fraction, temperature: Fraction, solution: Solution, spin: int) -> BetheState:
    roots, sizes = solution.roots, np.abs(solution.tangents)
    # A string's offset divides entries of G, which then cancel.
    string_bits = _bits_below_one(roots.log_offsets[roots.anchors >= len(sizes)])
    refinable = cache(partial(_Roots, delta, field, temperature, solution, 2 * string_bits))
    return BetheState(
        delta,
        size=len(sizes),
        counts=(1, -1) * len(sizes),
        nodes=lru_cache(4)(lambda bits: refinable().nodes(bits)),
        spare_bits=GUARD_BITS + 2 * string_bits,
        fragile_bits=string_bits,
        spread=2 * sizes.max(),
        spin=spin,
    )


def _bond_or_site(solution: Solution, spin: int, sites: int, tol: float) -> np.ndarray | None:
    bond = bond_matrix(solution, spin, tol if sites == 2 else tol / 2)
    return bond if bond is None or sites == 2 else np.diag(bond.diagonal().reshape(2, 2).sum(axis=1))


@lru_cache(64)
def thermal_state(
    delta: Fraction, field: Fraction, temperature: Fraction, sites: int, bits: int = FLOAT_BITS
) -> StateOmega:
    """Its ρ of that many sites has that many correct bits."""
    chain, spin = Chain(float(delta), float(abs(field)), float(temperature)), -1 if field < 0 else 1
    if is_saturated(chain, own_bits := bits + BITS_A_SITE * sites):
        omega = saturated_omega(delta, spin, sites)
    elif steps_needed(chain.delta, chain.temperature, own_bits) > MOST_STEPS:
        raise Unsolved(f"that many digits at T = {chain.temperature} need more than {MOST_STEPS} Trotter steps")
    else:
        solution = leading_solution(chain, own_bits)
        state = _bethe_state(delta, field, temperature, solution, spin)
        omega = Forms(state, is_rational=delta == 1 and field == 0).omega(sites)
        omega = omega._replace(at_zero=partial(_bond_or_site, solution, spin, sites)) if sites <= 2 else omega
    return omega._replace(correct_bits=bits, refined=partial(thermal_state, delta, field, temperature, sites))
