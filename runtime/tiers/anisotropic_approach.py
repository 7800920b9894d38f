"""Tier 4 for the XXZ chain. Balls bound the rounding errors, and a comparison of several runs checks all others.

Where the circuit would divide by zero, the λ or Δ move aside by 1, 2, ... tiny steps, and the polynomial through those
runs gives the value without a step. Each run also has its own accuracy of ω. So the highest difference of the runs
shows whether the steps were small enough and ω accurate enough. If not, all is done again with more bits.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations, pairwise

import numpy as np
from flint import acb, arb, fmpq

from heisenrho.runtime.circuit.anisotropic import AnisotropicCircuit, PairValues
from heisenrho.runtime.numbers.balls import GUARD_BITS, Exact, disc, log2, magnitude, working_precision
from heisenrho.runtime.states.anisotropic.brackets import Brackets
from heisenrho.runtime.states.anisotropic.delta import eta_size, pole_distance, resonance_distance
from heisenrho.runtime.states.forms import AnisotropicOmega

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


def _drawn_together(heights: list[fmpq], state: AnisotropicOmega, bits: int) -> list[fmpq]:
    """In the gapless infinite chain, ρ converges exponentially as two groups of λ part. They need part no further."""
    if state.delta >= 1 or not state.is_infinite_chain:
        return heights
    decay = min(eta_size(state.delta), eta_size(-state.delta))
    widest, order = math.ceil(bits * math.log(2) / decay), sorted(range(len(heights)), key=heights.__getitem__)
    capped = {order[0]: fmpq(0)}
    for below, above in pairwise(order):
        capped[above] = capped[below] + min(heights[above] - heights[below], fmpq(widest))
    return [capped[site] for site in range(len(heights))]


class _Runs:
    """Of the circuit near one point, each within 2^−bits."""

    def __init__(self, circuit: AnisotropicCircuit, state: AnisotropicOmega, heights: list[fmpq], bits: int) -> None:
        self._circuit, self._state, self._heights, self._bits = circuit, state, heights, bits
        self.count, self._precision = 2 + bits // BITS_A_RUN, 0
        step = Fraction(1, 2 ** (bits // (self.count - 1) + GUARD_BITS))

        gaps = [abs(a - b) for a, b in combinations(_drawn_together(heights, state, bits), 2)]
        self._lam_step = fmpq(*step.as_integer_ratio()) / 2 ** _bits_below_one(pole_distance(state.delta))
        if all(gap > self._lam_step for gap in gaps):
            self._lam_step = fmpq(0)
        # η multiplies the differences, so large ones need a smaller step of Δ.
        self._delta_step = step / 4 ** int(max(gaps, default=fmpq(0)).ceil()).bit_length()
        # However few sites there are, ω divides by zero too: its series at Δ = 0, and a ring's at Δ = −1/2.
        own_zeros = (abs(state.delta - zero) for zero in (1, 0, Fraction(-1, 2)))
        distance = min(resonance_distance(state.delta, circuit.sites), *own_zeros)
        if distance > self._delta_step / 2:
            self._delta_step = Fraction(0)
        if self._lam_step == self._delta_step == 0:
            self.count = 2

    def _omega_bits(self, delta: Fraction) -> int:
        """A first guess at what ω needs. Its errors are analytic in the λ, but the poles in Δ magnify them."""
        sites = self._circuit.sites
        resonance = sites // 2 * _bits_below_one(resonance_distance(delta, sites))
        ends = sites * _bits_below_one(abs(delta * delta - 1))
        large = sites**2 // 2 * math.log2(max(1.0, float(delta)))
        return self._bits + resonance + ends + math.ceil(large) + 3 * sites**2

    def _working_bits(self, delta: Fraction, heights: list[fmpq]) -> int:
        """A first guess too. Each close pair costs a power of its distance, and each far one its exponential."""
        gaps = [abs(a - b) for a, b in combinations(heights, 2)]
        closeness = [max(0, -log2(gap)) for gap in gaps]
        growth = int(sum(gaps, fmpq(0)).ceil()) * Fraction(BITS_A_RADIAN * eta_size(delta)) if delta < 1 else 0
        lengths = max(height.height_bits() for height in heights)
        return 2 * self._omega_bits(delta) + sum(closeness) + max(closeness, default=0) + int(growth) + lengths

    def _run(self, delta: Fraction, heights: list[fmpq], omega_bits: int) -> np.ndarray:
        brackets, lam = Brackets(delta), [Exact(fmpq(0), height) for height in heights]
        omegas = self._state.on_balls(delta, omega_bits)(lam)

        def of_pair(i: int, j: int) -> PairValues:
            return PairValues(*brackets(lam[i].less(lam[j]).ball() / 2), *omegas(i, j))

        return self._circuit.evaluate_at(acb(brackets.delta), of_pair, acb(1))

    def at(self, steps: int) -> np.ndarray:
        """The components, this many steps away."""
        delta, more_bits = self._state.delta + steps * self._delta_step, steps * GUARD_BITS
        heights = _drawn_together(self._heights, self._state, self._bits + more_bits)
        # In the order of their heights, so that no two sites can meet.
        ranks = {site: rank for rank, site in enumerate(sorted(range(len(heights)), key=heights.__getitem__))}
        heights = [height + ranks[site] * steps * self._lam_step for site, height in enumerate(heights)]

        omega_bits = self._omega_bits(delta) + more_bits
        self._precision = max(self._precision, self._working_bits(delta, heights))
        while omega_bits <= MOST_OMEGA_BITS and self._precision <= MOST_WORKING_BITS:
            with working_precision(self._precision):
                values = self._run(delta, heights, omega_bits)
                if not all(value.is_finite() for value in values):
                    self._precision *= 2
                    continue
                missing = max(magnitude(value.rad() + arb(2) ** -self._precision) for value in values) + self._bits
            if missing <= 0:
                return values
            self._precision += missing + 4 * GUARD_BITS
        raise ValueError(OUT_OF_REACH)


def enclose_anisotropic(
    circuit: AnisotropicCircuit, state: AnisotropicOmega, lam: Sequence[Exact], bits: int
) -> list[acb]:
    """Balls of radius about 2^−bits around the components. The real parts of the λ are not looked at."""
    accuracy = bits + GUARD_BITS + bits // BITS_A_RUN
    while True:
        runs = _Runs(circuit, state, [value.imag for value in lam], accuracy)
        values = [runs.at(steps) for steps in range(1, runs.count + 1)]
        with working_precision(2 * accuracy):
            # Newton's formula, one step back from the first run.
            differences, total = np.array(values), values[0]
            while len(differences) > 1:
                differences = differences[:-1] - differences[1:]
                total = total + differences[0]
            last = max(magnitude(abs(value) + arb(2) ** -accuracy) for value in differences[0])
            if (excess := last + runs.count + bits) <= 0:
                return [value + disc(arb(2) ** -bits) for value in total]
        accuracy += min(excess, accuracy) + GUARD_BITS
