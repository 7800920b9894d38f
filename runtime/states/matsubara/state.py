"""The nodes of one thermal state, as the bilinear form takes them.

They lie all around λ = 0, where the poles of the filling must cancel those of the form to the working precision.
"""

from fractions import Fraction
from functools import lru_cache, partial

import numpy as np
from flint import acb

from heisenrho.runtime.numbers.balls import GUARD_BITS, ball_of, midpoints, working_precision
from heisenrho.runtime.numbers.lanes import MOST_LIMBS
from heisenrho.runtime.numbers.parts import load
from heisenrho.runtime.numbers.rowwise import BITS_A_LIMB, Constants, balls_of, estimates, limbs_of_balls, with_limbs
from heisenrho.runtime.states.bethe.form import norm
from heisenrho.runtime.states.bethe.nodes import BetheState, Nodes
from heisenrho.runtime.states.matsubara.equations import equations_of, linearise
from heisenrho.runtime.states.matsubara.response import RESULTS
from heisenrho.runtime.states.matsubara.rules import USUAL_BITS, pairs_of, rule_for
from heisenrho.runtime.states.matsubara.solutions import confirmed, is_tested, octaves_of, refined, response, solved
from heisenrho.runtime.support.status import Unsolved

# How many more bits a rule has than the result. Two rules must agree on the thermodynamics to the second fewer.
RULE_SPARE_BITS, AGREEMENT_SLACK = 12, 8
# What the equations cancel, beside the octave of the rule.
LOST_BITS = 8

ExactChain = tuple[Fraction, Fraction, Fraction]  # Δ, h ≥ 0 and T


class Solution:
    """The nodes of one state under one rule. They remember how far they have been refined."""

    def __init__(self, chain: ExactChain, rule: Constants, rough: np.ndarray, lost_bits: int) -> None:
        self.chain, self.rule, self.lost_bits = chain, rule, lost_bits
        self._best = 0, rough

    def rows(self, bits: int) -> np.ndarray:
        """Its one row of balls, to that many bits. Four limbs give the first of those, and balls then double them."""
        known, rows = self._best
        if known >= bits:
            return rows
        in_limbs = MOST_LIMBS * BITS_A_LIMB - self.lost_bits
        bits, rows = (in_limbs, rows) if bits <= in_limbs else (bits, self.rows(bits // 2 + 2 * self.lost_bits))
        with working_precision(bits + self.lost_bits + GUARD_BITS):
            rows = rows.copy() if rows.dtype == object else balls_of(rows)
            rows[0, :3] = midpoints([ball_of(each) for each in self.chain])
            if bits > in_limbs:
                rows = refined(self.rule, rows, bits + self.lost_bits)
            else:
                rows = balls_of(refined(self.rule, limbs_of_balls(rows, MOST_LIMBS), bits + self.lost_bits))
        if np.isnan(estimates(rows)).any():
            raise Unsolved("the nodes of this thermal state could not be refined")
        self._best = bits, rows
        return rows

    def nodes(self, bits: int) -> Nodes:
        size, rows = pairs_of(self.rule), self.rows(bits + self.lost_bits)
        with working_precision(bits + 2 * self.lost_bits + GUARD_BITS):
            weights, matrix = np.empty(2 * size, object), np.empty(4 * size * size, object)
            linearise(state := equations_of(size, self.rule.balls, rows[0]), weights, matrix)
            tangents = load(state.nodes, pairs := np.arange(size))
            inverse_weights = 1 / (load(weights, pairs) * norm(state.at, tangents))
            tangents, inverse_weights = (
                midpoints([*each, *np.conjugate(each)]) for each in (tangents, inverse_weights)
            )
            constants = [acb(each.mid()) for each in (state.field, state.coldness, *self.rule.balls)]
            return Nodes(list(tangents), list(inverse_weights), constants, phase=acb(0))


def _thermodynamics(chain: ExactChain, lost_bits: int, bits: int, rule: Constants, rows: np.ndarray) -> np.ndarray:
    """A `Measure` on balls, for rows that have been solved in two limbs."""
    try:
        return response(rule, Solution(chain, rule, rows, lost_bits).rows(bits + lost_bits))
    except Unsolved:
        return balls_of(np.full((1, RESULTS, 1), np.nan))


@lru_cache(64)
def solution_of(chain: ExactChain, bits: int) -> Solution | None:
    """For a ρ with that many correct bits. None if it cannot be confirmed."""
    chains, rule_bits = np.array([chain], float), max(USUAL_BITS, bits + RULE_SPARE_BITS)
    if np.isinf(octave := octaves_of(chains)[0]):
        return None
    parameters, lost_bits = with_limbs(chains[..., None], 2), int(octave) + LOST_BITS
    if not is_tested(chains)[0]:
        measure = response if rule_bits == USUAL_BITS else partial(_thermodynamics, chain, lost_bits, bits)
        with working_precision(rule_bits + 4 * lost_bits):
            values, (rule_bits,) = confirmed(parameters, measure, bits - AGREEMENT_SLACK, rule_bits)
        if np.isnan(estimates(values)).any():
            return None
    rows = solved(rule := rule_for(int(octave), int(rule_bits)), parameters)
    return None if np.isnan(rows).any() else Solution(chain, rule, rows, lost_bits)


def matsubara_state(solution: Solution) -> BetheState:
    size, nodes = 2 * pairs_of(solution.rule), lru_cache(4)(solution.nodes)
    spread = 2 * np.abs(np.array(nodes(GUARD_BITS).tangents, complex)).max()
    return BetheState(solution.chain[0], size, (), nodes, GUARD_BITS + 2 * solution.lost_bits, spread, has_rule=True)
