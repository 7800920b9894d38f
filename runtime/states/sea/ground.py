"""The Fermi sea as a Bethe state.

The sea's nodes are β = iu − 1/2, with u those of a Gauss–Legendre rule between the edges. Its filling is 1.
"""

import math
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np
from flint import acb, acb_mat, arb

from heisenrho.runtime.numbers.balls import GUARD_BITS, ball_of, working_precision
from heisenrho.runtime.states.anisotropic.axis import axis_of
from heisenrho.runtime.states.anisotropic.brackets import Brackets
from heisenrho.runtime.states.anisotropic.delta import eta_size
from heisenrho.runtime.states.bethe.balls import coupling
from heisenrho.runtime.states.bethe.form import norm
from heisenrho.runtime.states.bethe.nodes import BetheState, Nodes
from heisenrho.runtime.states.sea.edge import NOT_FOUND, Goal, exact_sea
from heisenrho.runtime.states.sea.equations import EDGE
from heisenrho.runtime.states.sea.rule import MOST_NODES, Rule, corrections, gauss_rule, rule_for
from heisenrho.runtime.support.status import Unsolved


def _nodes(delta: Fraction, edge: arb, size: int, bits: int) -> Nodes:
    with working_precision(bits):
        (places, weights), brackets, at = gauss_rule(size, bits), Brackets(delta), coupling(delta)
        tangents = [brackets.tangent(acb(-0.5, edge * place)) for place in np.append(-places, places[::-1])]
        unit = 2 * arb.pi() / (axis_of(ball_of(delta), None).scale * edge)
        both = zip(tangents, np.append(weights, weights[::-1]))
        return Nodes(tangents, [(unit / (weight * norm(at, x))).mid() for x, weight in both], (), phase=acb(0))


def _corrections(rule: Rule, delta: Fraction, edge: arb) -> tuple[acb_mat, acb_mat]:
    """Of G and V, with the nodes in the order of `_nodes`."""
    even, odd = (
        np.hstack([same, opposite[:, ::-1]]) for same, opposite in corrections(rule, ball_of(delta), edge, arb)
    )
    gaudin, twist = np.vstack([even, even[::-1, ::-1]]), np.vstack([-odd, odd[::-1, ::-1]])
    return acb_mat(gaudin.tolist()), acb_mat(twist.tolist()) * acb(0, 1)


def sea_state(goal: Goal, sites: int, bits: int) -> BetheState:
    """Of fractions. Its ρ of that many sites has that many correct bits."""
    delta, edge = goal.delta, exact_sea(goal, bits)[EDGE]
    size, is_corrected, _ = rule_for(float(delta), float(edge), bits + 4, pole_order=2 * sites)
    if not size <= MOST_NODES:
        raise Unsolved(NOT_FOUND)
    rule = Rule(int(size), bool(is_corrected), bits + 4)
    # Without a gap, far nodes have nearly equal tangents. So have all near Δ = −1.
    growth = 6 * eta_size(delta) * float(edge) * (delta < 1) + 4 * max(0, -math.log2(1 + delta))
    spare_bits = 2 * GUARD_BITS + math.ceil(growth)
    # G is taken to be real. So the nodes must lie on their line to all the bits, or a resonance magnifies the gap.
    rounded = lru_cache(4)(partial(_nodes, delta, edge, rule.nodes))

    def nodes(node_bits: int) -> Nodes:
        return rounded(64 * math.ceil((max(bits, node_bits) + spare_bits) / 64))

    state = BetheState(delta, rule.nodes, (), nodes, spare_bits, 2 * float(edge), is_on_line=True)
    return state._replace(corrections=partial(_corrections, rule, delta, edge)) if rule.is_corrected else state
