"""The Gauss–Legendre rule that integrates over the Fermi sea, from −B to B.

Near Δ = −1 the kernels have poles at a small distance d from the real axis, and a plain rule needs some B/d nodes. The
solutions are smooth on that scale, except at the edges. So a *corrected* rule integrates each pole times the polynomial
through its N nodes v exactly, and needs some √(B/d). On (−1, 1), with the Legendre functions P and Q, that multiplies
each term w f(v)/(z − v) by 1 + 2 Q_N(z)/(w P_N′(v)).
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from flint import acb, arb

from heisenrho.runtime.numbers.balls import GUARD_BITS, working_precision
from heisenrho.runtime.numbers.rowwise import Constants, constants_of

# With more, a point on balls takes many minutes.
MOST_NODES = 2048
# A plain rule is the quicker up to so many nodes.
MOST_PLAIN_NODES = 128
# A corrected rule holds at one Δ alone. With poles this near, Δ is below −cos(π/6), and needs no shift off a resonance.
NARROW_DISTANCE = 0.2


class Rule(NamedTuple):
    """Each field may be an array."""

    nodes: Any
    is_corrected: Any
    bits: Any  # that it integrates to


def rule_for(delta: Any, edge: Any, bits: Any, pole_order: int = 2, may_correct: bool = True) -> Rule:
    """The integrands have poles of that order at Im u = ±1/2, beside the simple ones of the kernels."""

    def nodes_for(singularity: Any, order: int) -> Any:
        decay = 2 * np.arccosh(singularity / edge).real
        return 4 * np.ceil((bits * math.log(2) + 2 * order) / decay / 4 + 0.5)

    gapless = np.minimum(delta, 0.5)  # as in `delta.pole_distance`, which is 2 from there on
    distance, for_vectors = np.arccos(-gapless) / np.arccos(gapless), nodes_for(0.5j, pole_order)
    plain, corrected = (np.maximum(for_vectors, nodes_for(place + 1j * distance, 1)) for place in (0, edge))
    is_corrected = (distance < NARROW_DISTANCE) & (plain > MOST_PLAIN_NODES) & may_correct
    return Rule(np.where(is_corrected, corrected, plain), is_corrected, bits)


@lru_cache(64)
def gauss_rule(nodes: int, bits: int) -> tuple[np.ndarray, np.ndarray]:
    """The positive nodes on (−1, 1) from the largest down, and their weights."""
    with working_precision(bits):
        places, weights = zip(*(arb.legendre_p_root(nodes, k, weight=True) for k in range(nodes // 2)))
    return np.array(places), np.array(weights)


def gauss_constants(nodes: int, bits: int) -> Constants:
    """For kernels: each positive node with its weight over 2π, and then the edge with 1/2π."""
    return _gauss_constants(nodes, 256 * math.ceil((bits + 4 * GUARD_BITS) / 256))


@lru_cache(128)
def _gauss_constants(nodes: int, bits: int) -> Constants:
    with working_precision(bits):
        places, weights = (np.append(each, arb(1)) for each in gauss_rule(nodes, bits))
        return constants_of(np.column_stack([places, weights / (2 * arb.pi())]).ravel())


def _legendre_q(rule: Rule, z: acb) -> acb:
    """Stieltjes's series. It is asymptotic, and a rule has enough nodes for it to reach the rule's bits."""
    root, degree = (z - 1).sqrt() * (z + 1).sqrt(), rule.nodes
    small, total = z - root, acb(1)
    ratio = -small / (2 * root)
    for k in range(rule.bits // 2, 0, -1):
        total = 1 + total * ratio * (2 * k - 1) ** 2 / (2 * k * (2 * degree + 2 * k + 1))
    factor = arb.pi().sqrt() / arb(degree + 1).rising(0.5)
    return (factor * small**degree * (small / (2 * root)).sqrt() * total).mid()


def corrections(rule: Rule, delta: arb, edge: arb, number: type) -> tuple[np.ndarray, np.ndarray]:
    """What a corrected rule adds to the kernels 2Δ/(1 + S²) and SC/(1 + S²), as floats or as balls.

    Each has two square matrices: at u − v and at u + v, for the positive nodes u and v.
    """
    with working_precision(bits := rule.bits + 4 * GUARD_BITS):
        (places, weights), gamma = gauss_rule(rule.nodes, bits), delta.acos()
        distance, residue = (arb.pi() / gamma - 1) / edge, gamma.sin() / (gamma * edge)
        of_rows = [residue * _legendre_q(rule, acb(u, distance)) for u in places]
        of_columns = [(-1) ** k * (2 * (1 - v * v) / w).sqrt() for k, (v, w) in enumerate(zip(places, weights))]

        real, imaginary = np.array([[[q.real] for q in of_rows], [[q.imag] for q in of_rows]], number)
        u: np.ndarray = np.array(places, number)
        columns: np.ndarray = np.array(of_columns, number)
        d = number(distance)
        gaps = np.array([u[:, None] - u, u[:, None] + u])
        shared = np.array([[columns], [-columns]]) / (gaps * gaps + d * d)
        return 2 * (imaginary * gaps - real * d) * shared, (real * gaps + imaginary * d) * shared
