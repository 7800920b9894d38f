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
from heisenrho.runtime.numbers.rowwise import BITS_A_LIMB, Constants, balls_of, estimates, limbs_of_balls, with_room
from heisenrho.runtime.states.bethe.balls import coupling
from heisenrho.runtime.states.bethe.form import norm
from heisenrho.runtime.states.bethe.nodes import BetheState, Nodes
from heisenrho.runtime.states.matsubara.equations import FIELD, NEWTON_STEP, NODES, TEMPERATURE, WITH_WEIGHTS
from heisenrho.runtime.states.matsubara.following import rough_nodes, rows_of
from heisenrho.runtime.states.matsubara.rules import USUAL_BITS, pairs_of, rule_for
from heisenrho.runtime.states.matsubara.solutions import confirmed, is_tested, octaves_of, refined, response
from heisenrho.runtime.support.status import Unsolved

# How many more bits a rule has than the result. Two rules must agree on the thermodynamics to the second fewer.
RULE_SPARE_BITS, AGREEMENT_SLACK = 12, 8
# What the equations cancel, beside the octave of the rule.
LOST_BITS = 8

ExactChain = tuple[Fraction, Fraction, Fraction]  # Δ, h ≥ 0 and T


def _in_limbs_if_enough(rows: np.ndarray, bits: int) -> np.ndarray:
    return limbs_of_balls(rows, MOST_LIMBS) if bits <= MOST_LIMBS * BITS_A_LIMB else rows


def _nodes(chain: ExactChain, rule: Constants, rough: np.ndarray, lost_bits: int, bits: int) -> Nodes:
    size, bits = pairs_of(rule), bits + lost_bits
    with working_precision(bits + 2 * GUARD_BITS):
        rows = balls_of(rough)
        rows[0, :3] = midpoints([ball_of(each) for each in chain])
        rows = refined(rule, _in_limbs_if_enough(rows, bits), bits)
        rows = NEWTON_STEP(size, WITH_WEIGHTS, rule, with_room(rows, 2 * size))
        if np.isnan(estimates(rows)).any():
            raise Unsolved("the nodes of this thermal state could not be refined")
        (row,) = rows if rows.dtype == object else balls_of(rows)
        tangents, weights = load(row[NODES:], np.arange(2 * size)).reshape(2, size)
        inverse_weights = 1 / (weights * norm(coupling(chain[0]), tangents))
        tangents, inverse_weights = (midpoints([*each, *np.conjugate(each)]) for each in (tangents, inverse_weights))
        constants = [acb(each.mid()) for each in (row[FIELD], 1 / row[TEMPERATURE], *rule.balls)]
        return Nodes(list(tangents), list(inverse_weights), constants, phase=acb(0))


def matsubara_state(chain: ExactChain, bits: int) -> BetheState | None:
    """For a ρ with that many correct bits. None if its nodes cannot be confirmed."""
    chains, rule_bits = np.array([chain], float), max(USUAL_BITS, bits + RULE_SPARE_BITS)
    if np.isinf(octave := octaves_of(chains)[0]):
        return None
    lost_bits = int(octave) + LOST_BITS
    if not is_tested(chains)[0]:
        with working_precision(precision := 2 * rule_bits + lost_bits):
            parameters = _in_limbs_if_enough(midpoints([[ball_of(each) for each in chain]]), precision)
            values, (rule_bits,) = confirmed(parameters, response, bits - AGREEMENT_SLACK, rule_bits)
        if np.isnan(estimates(values)).any():
            return None
    rule = rule_for(int(octave), int(rule_bits))
    if np.isnan(rough := rough_nodes(chains, rule)).any():
        return None
    nodes = lru_cache(4)(partial(_nodes, chain, rule, rows_of(chains, rough), lost_bits))
    size, spread = 2 * pairs_of(rule), 2 * np.abs(rough).max()
    return BetheState(chain[0], size, (), nodes, GUARD_BITS + 2 * lost_bits, spread, has_rule=True)
