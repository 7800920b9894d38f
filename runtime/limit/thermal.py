"""The Taylor coefficients of thermal states. Their parameters are (Δ, h, T), with h ≥ 0.

The regular part F of the filling comes from Cauchy's formula, on a small circle round λ = 0.
"""

import math
from functools import lru_cache

import numpy as np
from flint import acb

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.limit.coefficients import (
    DATA_GROWTH,
    Coefficients,
    Source,
    cell_count,
    symbol_cells,
    symbol_orders,
    usual_rounding,
)
from heisenrho.runtime.limit.of_nodes import FILLING_TERMS, cancellation, coefficients_of_nodes
from heisenrho.runtime.numbers.balls import GUARD_BITS, working_precision
from heisenrho.runtime.numbers.cells import Cells
from heisenrho.runtime.numbers.lanes import MOST_LIMBS, Number, settle
from heisenrho.runtime.numbers.parts import conjugate, load, real_of
from heisenrho.runtime.numbers.rowwise import (
    BITS_A_LIMB,
    Constants,
    Rowwise,
    at_once,
    constants_of,
    estimates,
    joined,
    summed,
    with_limbs,
    with_room,
)
from heisenrho.runtime.states.infinite.regimes import FLOAT_BITS
from heisenrho.runtime.states.matsubara import solutions
from heisenrho.runtime.states.matsubara.equations import DELTA, NODES, Equations, equations_of, exponent, linearise
from heisenrho.runtime.states.matsubara.rules import USUAL_BITS, pairs_of, rule_for
from heisenrho.runtime.states.matsubara.state import AGREEMENT_SLACK

# Cauchy's sum also gives so many negative powers. F has none, so they measure its error.
NEGATIVE_POWERS = 2


@kernel
def _regular_filling(state: Equations, weights: Cells, tangent: Number) -> Number:
    x, sigma = exponent(state, tangent), state.at.sigma
    fermi = poles = 0 * x
    for k in range(state.size):
        fermi = fermi + state.rule[2 * k + 1] / (x * x + state.rule[2 * k] * state.rule[2 * k])
        node, weight = load(state.nodes, k), load(weights, k)
        for _ in range(2):
            poles = poles + weight * (1 - sigma * tangent * node) / (tangent - node)
            node, weight = conjugate(node), conjugate(weight)
    return settle(0.5 - 2 * x * fermi - poles)


@kernel
def _weights_and_filling(size: int, points: int, shared: Cells, row: Cells, scratch: Cells) -> None:
    """After the rule, `shared` has so many points of the upper half of the unit circle.

    After the nodes, the row has the radius. It gets the weights, the terms of F, and those of the negative powers.
    """
    state, radius, weights = equations_of(size, shared, row), row[NODES + 2 * size], row[NODES + 2 * size + 1 :]
    terms, circle = weights[2 * size :], shared[2 * size :]
    linearise(state, weights, scratch)
    for point in at_once(points):
        turn = load(circle, point)
        forth = back = _regular_filling(state, weights, settle(radius * turn))
        for k in range(FILLING_TERMS):
            terms[k], forth = terms[k] + summed(real_of(forth)), forth * conjugate(turn)
        for k in range(FILLING_TERMS, FILLING_TERMS + NEGATIVE_POWERS):
            back = back * turn
            terms[k] = settle(terms[k] + summed(real_of(back)))
    scale = (0 * radius + 1) / points
    for k in range(FILLING_TERMS):
        terms[k], scale = settle(terms[k] * scale), scale / radius


FILLING = Rowwise(
    _weights_and_filling,
    "the filling of a temperature",
    limbs=(2, 3, 4),
    scratch=lambda size, _: 4 * size * size,
    seconds=lambda size, points: 3e-5 * size * (size + points),
)


@lru_cache(16)
def _half_circle(bits: int) -> Constants:
    """So many points that Cauchy's sum has that many bits."""
    points = math.ceil(bits / math.log2(DATA_GROWTH) / 2)
    with working_precision(max(bits, MOST_LIMBS * BITS_A_LIMB) + GUARD_BITS):
        turns = [(acb(2 * k + 1) / (2 * points)).exp_pi_i() for k in range(points)]
        return constants_of(np.array([part for turn in turns for part in (turn.real, turn.imag)]))


def with_filling(rule: Constants, solved: np.ndarray, bits: int) -> tuple[np.ndarray, np.ndarray]:
    """From rows of `matsubara.equations`: those of `of_nodes`, and the terms that should vanish."""
    size, circle = pairs_of(rule), _half_circle(bits)
    radius = 1 / (DATA_GROWTH * (1 + np.abs(estimates(solved[:, [DELTA]]))))
    rows = with_room(joined(solved, radius), 2 * size + FILLING_TERMS + NEGATIVE_POWERS)
    shared = Constants(*map(np.concatenate, zip(rule, circle)))
    rows = FILLING(size, len(circle.balls) // 2, shared, rows)
    unused = [*range(DELTA + 1, NODES), NODES + 2 * size]
    return np.delete(rows[:, :-NEGATIVE_POWERS], unused, axis=1), rows[:, -NEGATIVE_POWERS:]


def _under_rule(rule: Constants, chains: np.ndarray, sites: int, limbs: int, data_limbs: int) -> Coefficients:
    size, bits = pairs_of(rule), BITS_A_LIMB * data_limbs
    solved = with_limbs(solutions.solved(rule, with_limbs(chains[..., None], 2)), data_limbs)
    rows, vanishing = with_filling(rule, solutions.refined(rule, solved, bits - GUARD_BITS), bits)
    values, loss = coefficients_of_nodes(with_limbs(rows, limbs), size, sites), cancellation(rows, size, sites)
    noise = np.maximum(np.abs(estimates(vanishing)).max(axis=1, keepdims=True), 2.0**-bits)
    rounding = loss * usual_rounding(chains[:, DELTA], sites)
    return Coefficients(values, rounding, rounding * noise * DATA_GROWTH ** symbol_orders(sites))


def _rule_bits(chains: np.ndarray) -> np.ndarray:
    """For one chunk: the rule that the tiers would take too, or 0 if none is confirmed."""
    bits = np.full(len(chains), USUAL_BITS)
    if (is_doubted := ~solutions.is_tested(chains)).any():
        parameters = with_limbs(chains[is_doubted, :, None], 2)
        values, taken = solutions.confirmed(parameters, solutions.response, FLOAT_BITS - AGREEMENT_SLACK)
        bits[is_doubted] = np.where(np.isnan(estimates(values)).any(axis=1), 0, taken)
    return bits


def _coefficients(chains: np.ndarray, sites: int, limbs: int, data_limbs: int) -> Coefficients:
    shapes = (cell_count(sites), limbs), *[symbol_cells(sites).shape] * 2
    found = Coefficients(*(np.full((len(chains), *shape), np.nan) for shape in shapes))
    for chunk in solutions.chunks_of(chains):
        octave, bits = int(solutions.octaves_of(chains[chunk]).max()), _rule_bits(chains[chunk])
        for rule_bits in set(bits.tolist()) - {0}:
            rows = chunk[bits == rule_bits]
            of_rows = _under_rule(rule_for(octave, rule_bits), chains[rows], sites, limbs, data_limbs)
            for whole, part in zip(found, of_rows):
                whole[rows] = part
    return found


# A critical field moves with Δ, and ρ changes within a few T of it.
THERMAL = Source(lambda states: states.chains, _coefficients, lambda chains: np.minimum(1, 3 * chains[:, -1]))
