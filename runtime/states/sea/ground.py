"""The ground state in a field, in the forms that the tiers take, and its thermodynamics.

The sea's nodes are β = iu − 1/2, with u those of a Gauss–Legendre rule between the edges. Its filling is 1.
"""

import math
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np
from flint import acb, acb_mat, arb

from heisenrho.runtime.numbers.balls import GUARD_BITS, working_precision
from heisenrho.runtime.states.anisotropic.brackets import Brackets
from heisenrho.runtime.states.anisotropic.delta import eta_size, exact_delta
from heisenrho.runtime.states.anisotropic.ground import anisotropic_ground
from heisenrho.runtime.states.bethe.balls import coupling
from heisenrho.runtime.states.bethe.form import norm
from heisenrho.runtime.states.bethe.nodes import BetheState, Nodes
from heisenrho.runtime.states.bethe.state import Forms, saturated_omega
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.states.sea.edge import FLOAT_BITS, Goal, sea_of
from heisenrho.runtime.states.sea.equations import on_balls
from heisenrho.runtime.states.sea.phases import check_sea, is_on_plateau, is_saturated
from heisenrho.runtime.states.sea.rule import Rule, corrections, gauss_rule, rule_for
from heisenrho.runtime.states.thermodynamics import Thermodynamics, at_zero_temperature


def _goal(delta: Fraction, name: str, value: Fraction) -> Goal | None:
    """None at saturation."""
    return None if is_saturated(delta, name, value) else Goal(delta, name, abs(value))


def _nodes(delta: Fraction, edge: arb, size: int, bits: int) -> Nodes:
    with working_precision(bits):
        (places, weights), brackets, at = gauss_rule(size, bits), Brackets(delta), coupling(delta)
        tangents = [brackets.tangent(acb(-0.5, edge * place)) for place in np.append(-places, places[::-1])]
        unit = 2 * arb.pi() / (on_balls(delta, bits).kappa * edge)
        both = zip(tangents, np.append(weights, weights[::-1]))
        return Nodes(tangents, [(unit / (weight * norm(at, x))).mid() for x, weight in both], (), phase=acb(0))


def _corrections(rule: Rule, delta: Fraction, edge: arb) -> tuple[acb_mat, acb_mat]:
    """Of G and V, with the nodes in the order of `_nodes`."""
    even, odd = (np.hstack([same, opposite[:, ::-1]]) for same, opposite in corrections(rule, delta, edge, arb))
    gaudin, twist = np.vstack([even, even[::-1, ::-1]]), np.vstack([-odd, odd[::-1, ::-1]])
    return acb_mat(gaudin.tolist()), acb_mat(twist.tolist()) * acb(0, 1)


def _bethe_state(goal: Goal, spin: int, sites: int, bits: int) -> BetheState:
    delta, edge = goal.delta, sea_of(goal, bits).edge
    rule = rule_for(delta, float(edge), bits + 4, pole_order=2 * sites)
    # Without a gap, far nodes have nearly equal tangents. So have all near Δ = −1.
    growth = 6 * eta_size(delta) * float(edge) * (delta < 1) + 4 * max(0, -math.log2(1 + delta))
    spare_bits = 2 * GUARD_BITS + math.ceil(growth)
    # Any nodes are a state, so the same serve for every number of bits.
    nodes = _nodes(delta, arb(edge), rule.nodes, 64 * math.ceil((bits + spare_bits) / 64))
    state = BetheState(
        delta, rule.nodes, (), lambda bits: nodes, spare_bits, 2 * float(edge), spin=spin, is_on_line=True
    )
    return state._replace(corrections=partial(_corrections, rule, delta, arb(edge))) if rule.is_corrected else state


@lru_cache(64)
def fermi_sea(delta: Fraction, name: str, value: Fraction, sites: int, bits: int = FLOAT_BITS) -> StateOmega:
    """With this "field" or "magnetisation", off the plateau. Its ρ of that many sites has that many correct bits."""
    goal, spin = _goal(delta, name, value), 1 if value > 0 else -1
    if goal is None:
        return saturated_omega(delta, spin, sites)
    omega = Forms(_bethe_state(goal, spin, sites, bits), is_rational=False).omega(sites)
    return omega._replace(correct_bits=bits, refined=partial(fermi_sea, delta, name, value, sites))


def ground_in_field(delta: Fraction, field: Fraction, sites: int) -> StateOmega:
    if is_on_plateau(delta := exact_delta(delta), field):
        return anisotropic_ground(delta, sites)
    check_sea(delta, "field", field)
    return fermi_sea(delta, "field", field, sites)


def thermodynamics(delta: Fraction, name: str, value: Fraction) -> Thermodynamics:
    """Of `fermi_sea`. A sector has no field, so its energy has no term for one."""
    spin, field = 1 if value > 0 else -1, abs(value) * (name == "field")
    if (goal := _goal(delta, name, value)) is None:
        return at_zero_temperature(float(delta / 4 - field / 2), spin / 2, susceptibility=0.0)
    sea = sea_of(goal)
    # The slopes may be balls, which would divide at whatever precision flint has just now.
    susceptibility = float(sea.magnetisation_slope) / float(sea.field_slope)
    if name == "field":
        return at_zero_temperature(float(sea.energy), spin * float(sea.magnetisation), susceptibility)
    return at_zero_temperature(float(sea.energy) + float(sea.field) * float(abs(value)), float(value), susceptibility)
