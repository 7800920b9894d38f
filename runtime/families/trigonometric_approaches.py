"""How balls approach a point with trigonometric brackets: the λ move apart, and Δ moves off a resonance.

Each run also has its own accuracy of ω, so that the comparison of the runs checks that too. The numbers of bits below
are first guesses, on which only the time depends. A *height* is a λ over i; real parts are not looked at.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, pairwise

import numpy as np
from flint import acb, fmpq

from heisenrho.runtime.circuit import trigonometric
from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.numbers.balls import GUARD_BITS, Exact, log2
from heisenrho.runtime.states.anisotropic.brackets import Brackets
from heisenrho.runtime.states.anisotropic.delta import eta_size, pole_distance, resonance_distance
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.support.status import Unsolved
from heisenrho.runtime.tiers.approach import Approach, Run

# More runs allow larger steps, which cost fewer bits.
BITS_A_RUN = 200
# What a gapless chain loses for each unit of |η| times a difference.
BITS_A_RADIAN = 1.2
# Each of these limits stands for some minutes at six sites.
MOST_OMEGA_BITS, MOST_WORKING_BITS = 2**12, 2**17
OUT_OF_REACH = (
    "ρ at this point needs more precision than the XXZ chain is given; "
    "ask for fewer digits, or bring the λ closer together, or Δ further from -1"
)


def _bits_below_one(number: Fraction | float) -> int:
    return max(0, -log2(fmpq(*number.as_integer_ratio())))


def _drawn_together(heights: list[fmpq], state: StateOmega, bits: int) -> list[fmpq]:
    """In the gapless infinite chain, ρ converges exponentially as two groups of λ part. They need part no further."""
    if state.delta >= 1 or not state.is_infinite_chain:
        return heights
    decay = min(eta_size(state.delta), eta_size(-state.delta))
    widest, order = math.ceil(bits * math.log(2) / decay), sorted(range(len(heights)), key=heights.__getitem__)
    capped = {order[0]: fmpq(0)}
    for below, above in pairwise(order):
        capped[above] = capped[below] + min(heights[above] - heights[below], fmpq(widest))
    return [capped[site] for site in range(len(heights))]


def _gaps(heights: list[fmpq]) -> list[fmpq]:
    return [abs(a - b) for a, b in combinations(heights, 2)]


def _lam_step(state: StateOmega, heights: list[fmpq], step: Fraction) -> fmpq:
    """Zero if no two λ are that close."""
    smaller = fmpq(*step.as_integer_ratio()) / 2 ** _bits_below_one(pole_distance(state.delta))
    return fmpq(0) if all(gap > smaller for gap in _gaps(heights)) else smaller


def _delta_step(state: StateOmega, heights: list[fmpq], step: Fraction) -> Fraction:
    """Zero if no resonance is that close. η multiplies the differences, so large ones need a smaller step."""
    smaller = step / 2**state.fragile_bits / 4 ** int(max(_gaps(heights), default=fmpq(0)).ceil()).bit_length()
    # However few sites there are, ω divides by zero too: its series at Δ = 0, and a ring's at Δ = −1/2.
    own_zeros = (abs(state.delta - zero) for zero in (1, 0, Fraction(-1, 2)))
    if -smaller / 2 <= state.delta + 1 <= 0:
        return -smaller
    return smaller if min(resonance_distance(state.delta, len(heights)), *own_zeros) <= smaller / 2 else Fraction(0)


def _bits_lost_to_delta(delta: Fraction, sites: int) -> int:
    """The errors of ω are analytic in the λ, but what is singular or large in Δ magnifies them."""
    near_resonance = sites // 2 * _bits_below_one(resonance_distance(delta, sites))
    near_one = sites * _bits_below_one(abs(delta * delta - 1))
    large_delta = math.ceil(sites**2 // 2 * math.log2(max(1.0, abs(float(delta)))))
    return near_resonance + near_one + large_delta + 3 * sites**2


def _bits_lost_to_lam(delta: Fraction, heights: list[fmpq]) -> int:
    """Each close pair costs a power of its distance, and each far one its exponential."""
    closeness = [max(0, -log2(gap)) for gap in _gaps(heights)]
    radians = int(sum(_gaps(heights), fmpq(0)).ceil()) * Fraction(eta_size(delta)) if abs(delta) < 1 else 0
    lengths = max(height.height_bits() for height in heights)
    return sum(closeness) + max(closeness, default=0) + int(Fraction(BITS_A_RADIAN) * radians) + lengths


def _run(circuit: Circuit, state: StateOmega, delta: Fraction, heights: list[fmpq], bits: int) -> Run:
    if (omega_bits := bits + _bits_lost_to_delta(delta, circuit.sites)) > MOST_OMEGA_BITS:
        raise Unsolved(OUT_OF_REACH)

    def components() -> np.ndarray:
        brackets, lam = Brackets(delta), [Exact(fmpq(0), height) for height in heights]
        values = state.correct_to(bits).on_balls(delta, omega_bits)(lam)
        phi = [values(site) if state.has_phi else acb(0) for site in range(len(lam))]

        def of_pair(i: int, j: int) -> trigonometric.PairValues:
            return trigonometric.PairValues(*brackets(lam[i].less(lam[j]).ball() / 2), *values(i, j))

        return trigonometric.evaluate(circuit, acb(brackets.delta), of_pair, phi, acb(1))

    return Run(components, omega_bits + _bits_lost_to_lam(delta, heights))


def approaches(circuit: Circuit, state: StateOmega, lam: Sequence[Exact], bits: int) -> Iterator[Approach]:
    """There is only one."""
    given, count = [value.imag for value in lam], 2 + bits // BITS_A_RUN
    step, near = Fraction(1, 2 ** (bits // (count - 1) + GUARD_BITS)), _drawn_together(given, state, bits)
    lam_step, delta_step, runs = _lam_step(state, near, step), _delta_step(state, near, step), []
    for steps in range(1, (count if lam_step or delta_step else 2) + 1):
        own_bits = bits + steps * GUARD_BITS
        heights = _drawn_together(given, state, own_bits)
        # In the order of their heights, so that no two sites can meet.
        ranks = {site: rank for rank, site in enumerate(sorted(range(len(heights)), key=heights.__getitem__))}
        moved = [height + ranks[site] * steps * lam_step for site, height in enumerate(heights)]
        runs.append(_run(circuit, state, state.delta + steps * delta_step, moved, own_bits))
    yield Approach(runs, MOST_WORKING_BITS, OUT_OF_REACH)
