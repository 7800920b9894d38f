"""How balls approach a point with trigonometric brackets: the λ are nudged apart, and Δ off a resonance.

Run k = 1, 2, ... takes k nudges. A *height* is a λ over i; real parts are not looked at. The bits add up in turn:

    bits          that the caller asks of ρ
    run_bits      = bits + k · GUARD_BITS, for the state's data. Each run has its own, so that comparing them checks it
    omega_bits    = run_bits + what Δ magnifies, for ω, ω′ and φ
    precision     = omega_bits + what the λ magnify, for the circuit

They are first guesses, on which only the time depends.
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

# More runs allow larger nudges, which cost fewer bits.
BITS_A_RUN = 200
# What a gapless chain loses for each unit of |η| times a difference.
BITS_A_RADIAN = 1.2
# Each of these limits stands for some minutes at six sites.
MOST_OMEGA_BITS, MOST_WORKING_BITS = 2**12, 2**17
REFUSAL = (
    "ρ at this point needs more precision than the XXZ chain is given; "
    "ask for fewer digits, or bring the λ closer together, or Δ further from -1"
)


def _bits_below_one(number: Fraction | float) -> int:
    return max(0, -log2(fmpq(*number.as_integer_ratio())))


def _drawn_together(heights: list[fmpq], state: StateOmega, bits: int) -> list[fmpq]:
    """In the gapless infinite chain, ρ converges exponentially as two groups of λ part. They need part no further."""
    if state.delta >= 1 or not state.is_infinite_chain:
        return list(heights)
    decay = min(eta_size(state.delta), eta_size(-state.delta))
    widest, order = math.ceil(bits * math.log(2) / decay), sorted(range(len(heights)), key=heights.__getitem__)
    capped = {order[0]: fmpq(0)}
    for below, above in pairwise(order):
        capped[above] = capped[below] + min(heights[above] - heights[below], fmpq(widest))
    return [capped[site] for site in range(len(heights))]


def _gaps(heights: list[fmpq]) -> list[fmpq]:
    return [abs(a - b) for a, b in combinations(heights, 2)]


def _lam_nudge(state: StateOmega, heights: list[fmpq], largest: Fraction) -> fmpq:
    """Smaller where the poles of ω are near. Zero if no two λ are that close."""
    nudge = fmpq(*largest.as_integer_ratio()) / 2 ** _bits_below_one(pole_distance(state.delta))
    return fmpq(0) if all(gap > nudge for gap in _gaps(heights)) else nudge


def _delta_nudge(state: StateOmega, heights: list[fmpq], largest: Fraction) -> Fraction:
    """Smaller at large differences, which η multiplies. Zero if no resonance is that close."""
    widest_gap = int(max(_gaps(heights), default=fmpq(0)).ceil())
    nudge = largest / 2**state.fragile_bits / 4 ** widest_gap.bit_length()
    if -nudge / 2 <= state.delta + 1 <= 0:  # the ferromagnet stays on its own side of −1
        return -nudge
    # However few sites there are, ω divides by zero too: its series at Δ = 0, and a ring's at Δ = −1/2.
    own_zeros = (abs(state.delta - zero) for zero in (1, 0, Fraction(-1, 2)))
    return nudge if min(resonance_distance(state.delta, len(heights)), *own_zeros) <= nudge / 2 else Fraction(0)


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


def _run(circuit: Circuit, state: StateOmega, delta: Fraction, heights: list[fmpq], run_bits: int) -> Run:
    omega_bits = run_bits + _bits_lost_to_delta(delta, circuit.sites)
    precision = omega_bits + _bits_lost_to_lam(delta, heights)
    if omega_bits > MOST_OMEGA_BITS:
        raise Unsolved(REFUSAL)

    def components() -> np.ndarray:
        brackets, lam = Brackets(delta), [Exact(fmpq(0), height) for height in heights]
        values = state.correct_to(run_bits).on_balls(delta, omega_bits)(lam)
        phi = [values(site) if state.has_phi else acb(0) for site in range(len(lam))]

        def of_pair(i: int, j: int) -> trigonometric.PairValues:
            return trigonometric.PairValues(*brackets(lam[i].less(lam[j]).ball() / 2), *values(i, j))

        return trigonometric.evaluate(circuit, acb(brackets.delta), of_pair, phi, acb(1))

    return Run(components, precision)


def approaches(circuit: Circuit, state: StateOmega, lam: Sequence[Exact], bits: int) -> Iterator[Approach]:
    """There is only one."""
    given, count = [value.imag for value in lam], 2 + bits // BITS_A_RUN
    # The last term of the polynomial through the runs is of the size nudge^(count − 1), and must be below 2^−bits.
    largest_nudge, near = Fraction(1, 2 ** (bits // (count - 1) + GUARD_BITS)), _drawn_together(given, state, bits)
    lam_nudge, delta_nudge = _lam_nudge(state, near, largest_nudge), _delta_nudge(state, near, largest_nudge)
    if not lam_nudge and not delta_nudge:
        count = 2  # which differ only in their bits

    runs = []
    for k in range(1, count + 1):
        run_bits = bits + k * GUARD_BITS
        heights = _drawn_together(given, state, run_bits)
        # In the order of their heights, so that no two sites can meet.
        for rank, site in enumerate(sorted(range(len(heights)), key=heights.__getitem__)):
            heights[site] += rank * k * lam_nudge
        runs.append(_run(circuit, state, state.delta + k * delta_nudge, heights, run_bits))
    yield Approach(runs, MOST_WORKING_BITS, REFUSAL)
