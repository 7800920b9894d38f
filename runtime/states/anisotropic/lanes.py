"""ω and ω′ of the infinite chain in lanes. `integrals` has the formula and the names."""

from fractions import Fraction
from functools import cache

import numpy as np

from heisenrho.runtime.circuit.trigonometric import COSH, FIRST_MULTIPLE, OMEGA, OMEGA_PRIME, PER_PAIR, SINH, doubled
from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.numbers.balls import as_limbs, working_precision
from heisenrho.runtime.numbers.cells import Cells, one_of
from heisenrho.runtime.numbers.constants import record_at, widest_weights_at
from heisenrho.runtime.numbers.kinds import IMAGINARY
from heisenrho.runtime.numbers.lanes import MOST_LIMBS, add_product, limbs_of, settle
from heisenrho.runtime.numbers.lanewise import largest_lane, where_less
from heisenrho.runtime.numbers.running_errors import error_of, with_error
from heisenrho.runtime.states.anisotropic import bracket_lanes
from heisenrho.runtime.states.anisotropic.bracket_lanes import (
    Anisotropy,
    angle_error,
    fill_all_but_omegas,
    off_by,
    on_axis,
)
from heisenrho.runtime.states.anisotropic.integrals import Triple, omegas_from_sums, rule_for
from heisenrho.runtime.states.forms import Block, InputKernels

RULES = (rule_for(106), rule_for(152), rule_for(198))  # for two, three and four limbs
_TABLES = np.dtype([("eta_squared", "i8"), *((name, "i8", len(RULES)) for name in ("per_unit", "count", "weights"))])
_tables_at = record_at(_TABLES)
SCRATCH_A_PAIR = 6


@kernel
def _distinct(block: Block, pairs: int) -> tuple[np.ndarray, np.ndarray]:
    """A pair for each difference, and each pair's number among those. Equal λ part by equal gaps, and so have few."""
    firsts, numbers, count = np.empty(pairs, np.intp), np.zeros(pairs, np.intp), 0
    for pair in range(pairs):
        firsts[count], own = pair, block.differences[pair]
        while numbers[pair] < count and largest_lane(abs(settle(own - block.differences[firsts[numbers[pair]]]))) != 0:
            numbers[pair] += 1
        count = max(count, numbers[pair] + 1)
    return firsts[:count], numbers


@kernel
def _integrate(address: int, chain: Anisotropy, brackets: Cells, chosen: np.ndarray, sums: Cells) -> None:
    """The three sums of each chosen pair, whose S(t) is given."""
    pairs = len(chosen)
    tables, rule, one, sigma, g = _tables_at(address), limbs_of(chain.g) - 2, one_of(sums), chain.sigma, chain.g
    parts = sums[3 * pairs :]  # with these, Q = (1 + 2gX) + g·a · (2 − 4σX) + (gX − g·a)²
    for pair in range(pairs):
        square = brackets[chosen[pair]] * brackets[chosen[pair]]
        parts[3 * pair], parts[3 * pair + 1] = settle(1 + 2 * g * square), settle(2 - 4 * sigma * square)
        parts[3 * pair + 2] = settle(g * square)
        sums[3 * pair] = sums[3 * pair + 1] = sums[3 * pair + 2] = 0 * one

    sinh, cosh = on_axis(chain, one / (2 * tables.per_unit[rule]))
    spacing_sinh, spacing_cosh = doubled(-1, sigma, sinh, cosh)
    weights, turn = widest_weights_at(tables.weights[rule]), settle(sigma * spacing_sinh)
    for k in range(tables.count[rule]):
        a = settle(sinh * sinh)
        g_a, weight = settle(g * a), one * weights[2 * k]
        weight_a, weight_b = weight * a, weights[2 * k + 1] * (sinh * cosh)
        for at in range(0, 3 * pairs, 3):
            gap = parts[at + 2] - g_a
            inverse = 1 / add_product(add_product(parts[at], g_a, parts[at + 1]), gap, gap)
            sums[at] = add_product(sums[at], weight, inverse)
            sums[at + 1] = add_product(sums[at + 1], weight_a, inverse)
            sums[at + 2] = add_product(sums[at + 2], weight_b, inverse)
        sinh, cosh = settle(sinh * spacing_cosh + cosh * spacing_sinh), settle(cosh * spacing_cosh - sinh * turn)


@kernel
def _fill_omegas(constants: Triple, sums: Triple, pairs: int, cells: Cells) -> None:
    """Of the pair whose cells come first."""
    omega, omega_prime = omegas_from_sums(constants, cells[SINH * pairs], cells[COSH * pairs], sums)
    cells[OMEGA * pairs], cells[OMEGA_PRIME * pairs] = settle(omega), settle(omega_prime)


@kernel
def _fill(address: int, block: Block, inputs: Cells, inexact: Cells) -> None:
    tables, pairs, sums = _tables_at(address), block.sites * (block.sites - 1) // 2, block.real_scratch
    chain, constants = fill_all_but_omegas(tables.eta_squared, block, inputs, inexact), inexact[PER_PAIR * pairs :]
    inexact_constants = constants[FIRST_MULTIPLE + 2], constants[0], off_by(2 * chain.scale_error, chain.g)

    firsts, numbers = _distinct(block, pairs)
    _integrate(address, chain, inputs[SINH * pairs :], firsts, sums)
    last_s = tables.count[limbs_of(chain.g) - 2] / tables.per_unit[limbs_of(chain.g) - 2]
    for pair in range(pairs):
        t, at = block.differences[pair], 3 * numbers[pair]
        own = settle(sums[at]), settle(sums[at + 1]), settle(sums[at + 2])
        error = 2 * (chain.scale_error + angle_error(chain.eta_squared, t))
        _fill_omegas((chain.delta, chain.sigma, chain.g), own, pairs, inputs[pair:])
        inexact_sums = off_by(error, own[0]), off_by(error, own[1]), off_by(error, own[2])
        _fill_omegas(inexact_constants, inexact_sums, pairs, inexact[pair:])
        # ω may be exponentially small at a large difference. There the rule's error is small only absolutely.
        floor = where_less(2 * abs(t), last_s, 0.0, abs(chain.g))
        for cell in (OMEGA * pairs + pair, OMEGA_PRIME * pairs + pair):
            inexact[cell] = with_error(inputs[cell], error_of(inexact[cell]) + floor)


KERNELS = (InputKernels("the XXZ chain", IMAGINARY, _fill, (2, 3, 4)),)


@cache
def _weights() -> list[np.ndarray]:
    """For each rule, W and W·s at each s."""
    with working_precision(256):
        return [
            np.array([[as_limbs(each, MOST_LIMBS) for each in (w, w * s)] for s, w in rule.terms()]) for rule in RULES
        ]


def lane_tables(delta: Fraction) -> Record:
    (per_unit, count), eta_squared = zip(*RULES), bracket_lanes.eta_squared_table(delta)
    addresses = [table.ctypes.data for table in _weights()]
    return Record(_TABLES, _weights(), eta_squared=eta_squared, per_unit=per_unit, count=count, weights=addresses)
