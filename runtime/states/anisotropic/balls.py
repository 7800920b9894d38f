"""ω and ω′ of the infinite chain on balls: by the rule of `integrals`, or by a series for sites that are far apart.

The rule's s and W are exact numbers, fixed to the accuracy that is asked for. Their errors change ω and ω′ by
analytic functions, which the poles at equal λ do not magnify. Only the sum needs the far higher working precision.

For Δ < 1, the terms of ρ grow exponentially with a difference, and so does the accuracy that its ω needs.
The series gives all the working precision, and is the shorter the larger the difference is.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import pairwise

from flint import acb, arb, ctx, fmpq

from heisenrho.runtime.numbers.balls import GUARD_BITS, Exact, working_precision
from heisenrho.runtime.states.anisotropic.brackets import Brackets
from heisenrho.runtime.states.anisotropic.delta import eta_size
from heisenrho.runtime.states.anisotropic.integrals import omegas_from_sums, rule_for
from heisenrho.runtime.states.forms import OfPoint

# |η| times the least gap between neighbouring λ across which the series serves.
FAR_ANGLE = 3


@lru_cache(4)
def _terms(delta: Fraction, bits: int) -> list[tuple[arb, arb, arb, arb]]:
    """For each: g·a, W, W·a and W·s·b."""
    rule = rule_for(bits)
    with working_precision(bits + 2 * GUARD_BITS + rule.length.bit_length()):
        brackets, terms = Brackets(delta), []
        for s, weight in rule.terms():
            sinh, cosh = brackets.on_axis(s)
            a = sinh * sinh
            terms.append(((brackets.g * a).mid(), weight.mid(), (weight * a).mid(), (weight * s * sinh * cosh).mid()))
    return terms


def _by_rule(brackets: Brackets, terms: list[tuple[arb, arb, arb, arb]], t: arb) -> tuple[acb, acb]:
    sinh, cosh = brackets.on_axis(t)
    # Q = (g·a + linear) · g·a + constant loses no more than the working precision has to spare.
    g_x = brackets.g * sinh * sinh
    linear, constant = 2 * (1 - 2 * brackets.sigma * sinh * sinh - g_x), (1 + g_x) ** 2
    plain = with_a = with_b = arb(0)
    for g_a, weight, weight_a, weight_b in terms:
        inverse = 1 / ((g_a + linear) * g_a + constant)
        plain, with_a, with_b = plain + weight * inverse, with_a + weight_a * inverse, with_b + weight_b * inverse
    constants = brackets.delta, brackets.sigma, brackets.g
    omega, omega_prime = omegas_from_sums(constants, sinh, cosh, (plain, with_a, with_b))
    return acb(omega), acb(0, omega_prime)


def _by_series(brackets: Brackets, t: arb) -> tuple[acb, acb]:
    """For η = iγ and t > 0, from the poles of the Fourier transforms. With k odd, and θ = kπ²/2γ,

    ψ = sin γ · (2 Σ_m exp(−2γmt) tan γm − (2π/γ) Σ_k exp(−kπt) cot θ),
    ψ′/i = sin γ · (−1/2 − Σ_m exp(−2γmt)/cos² γm + (2π/γ) Σ_k exp(−kπt) (t cot θ + π/(2γ sin² θ))).
    """
    gamma, pi = brackets.eta.imag, arb.pi()
    fastest_decay = float((ctx.prec + GUARD_BITS) * arb.const_log2() / t)  # of the terms that still count
    psi, psi_prime = arb(0), arb(-0.5)
    for m in range(1, 2 + math.floor(fastest_decay / (2 * float(gamma)))):
        tangent, decay = (gamma * m).tan(), (-2 * gamma * m * t).exp()
        psi, psi_prime = psi + 2 * decay * tangent, psi_prime - decay * (1 + tangent * tangent)
    for k in range(1, 3 + math.floor(fastest_decay / math.pi), 2):
        cotangent, decay = (k * pi * pi / (2 * gamma)).cot(), 2 * pi / gamma * (-k * pi * t).exp()
        psi -= decay * cotangent
        psi_prime += decay * (t * cotangent + pi / (2 * gamma) * (1 + cotangent * cotangent))
    sine = brackets.sinh_eta.imag
    return brackets.with_r_matrix_terms(acb(0, t), acb(sine * psi), acb(0, sine * psi_prime))


def _groups(delta: Fraction, heights: list[fmpq]) -> list[int]:
    """For each site, how many wide gaps lie below it. Close sites thus agree on the method for any third."""
    if delta > 1:
        return [0] * len(heights)
    wide = fmpq(*(FAR_ANGLE / eta_size(delta)).as_integer_ratio())
    starts = [above for below, above in pairwise(sorted(heights)) if above - below > wide]
    return [sum(start <= height for start in starts) for height in heights]


def ground_on_balls(delta: Fraction, bits: int) -> OfPoint:
    def of_point(lam: Sequence[Exact]) -> Callable[[int, int], tuple[acb, acb]]:
        brackets, groups = Brackets(delta), _groups(delta, [value.imag for value in lam])

        @cache
        def of_difference(t: fmpq, is_far: bool) -> tuple[acb, acb]:
            return _by_series(brackets, arb(t)) if is_far else _by_rule(brackets, _terms(delta, bits), arb(t))

        def of_pair(i: int, j: int) -> tuple[acb, acb]:
            t = lam[i].imag - lam[j].imag
            omega, omega_prime = of_difference(abs(t), groups[i] != groups[j])
            return omega, omega_prime if t > 0 else -omega_prime

        return of_pair

    return of_point
