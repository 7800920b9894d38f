"""The Taylor coefficients of the ground state without a field. Its one parameter is Δ.

It depends only on the tangent τ = (p − q)/(1 − σpq) of the difference. With y = τ², u = 1 − (Δ + 1)² y and v = 1 − σy,
the sums of `anisotropic.integrals` over Q = u² + 2ga (2 − u) v + (gav)² become

    ω = v (g Σ W (u + ga (2 − v))/Q − Δ/(2(1 − Δ²y))),
    ω′ = τ (1/(2(1 − Δ²y)) − g Σ W (u + v (2gsb − (2σ + g) a))/Q).
"""

import math
from functools import lru_cache

import numpy as np

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.limit.coefficients import (
    DATA_GROWTH,
    Coefficients,
    Source,
    cell_count,
    times_fraction,
    usual_rounding,
)
from heisenrho.runtime.numbers.balls import GUARD_BITS, working_precision
from heisenrho.runtime.numbers.cells import Cells
from heisenrho.runtime.numbers.lanes import MOST_LIMBS, add_product, settle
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
from heisenrho.runtime.states.anisotropic.axis import Axis, axis_of, on_axis, rough_eta_squared
from heisenrho.runtime.states.anisotropic.integrals import rule_for
from heisenrho.runtime.states.bethe.form import Coupling
from heisenrho.runtime.states.bethe.pairs import coupling_at


@kernel
def _fill_series(at: Coupling, axis: Axis, size: int, sites: int, rule: Cells, series: Cells) -> None:
    """In τ. That of ω has the even cells, and that of ω′ the odd ones."""
    delta, sigma = at
    g, steep, power = 2 * (delta + 1), settle((delta + 1) * (delta + 1)), 0 * delta + 0.5
    for j in range(sites):
        series[2 * j], series[2 * j + 1], power = -delta * power, power, settle(power * delta * delta)
    for k in at_once(size):
        sinh, cosh = on_axis(axis, rule[2 * k])
        ga = settle(g * sinh * sinh)
        odd = settle(2 * g * rule[2 * k] * sinh * cosh - (2 * sigma + g) * sinh * sinh)
        # Q is (1 + ga)² (1 − first·y + second·y²), whose inverse follows from a recurrence.
        inverse, shifted = 1 / ((1 + ga) * (1 + ga)), steep - sigma * ga
        first = settle(2 * (steep + ga * (sigma * (1 + ga) - steep)) * inverse)
        second = settle(shifted * shifted * inverse)
        term, before, even_slope, odd_slope = g * rule[2 * k + 1] * inverse, 0 * ga, -shifted, steep + sigma * odd
        for j in range(sites):
            series[2 * j] = series[2 * j] + summed(add_product((1 + ga) * term, even_slope, before))
            series[2 * j + 1] = series[2 * j + 1] + summed(odd_slope * before - (1 + odd) * term)
            term, before = settle(first * term - second * before), term
    for j in range(sites - 1, 0, -1):
        series[2 * j] = series[2 * j] - sigma * series[2 * j - 2]


@kernel
def _of_plateau(size: int, sites: int, rule: Cells, row: Cells, scratch: Cells) -> None:
    """The row has Δ, a rough η², and zeros for the coefficients. `rule` has each s and its W."""
    at, square, zero = coupling_at(row[0]), sites * sites, 0 * row[0]
    power, next_power, series = scratch, scratch[square:], scratch[2 * square :]
    _fill_series(at, axis_of(row[0], row[1]), size, sites, rule, series)
    for cell in range(square):
        power[cell] = zero + int(cell == 0)
    for j in range(2 * sites - 1):
        result, factor = row[2 + square * (j % 2) :], settle(series[j])
        for cell in range(square):
            result[cell] = settle(add_product(result[cell], factor, power[cell]))
        times_fraction(sites, (zero, zero + 1, zero - 1, zero), (zero + 1, zero, zero, -at.sigma), power, next_power)
        power, next_power = next_power, power


OF_PLATEAU = Rowwise(
    _of_plateau,
    "the Taylor coefficients of the XXZ chain",
    limbs=(2, 3, 4),
    scratch=lambda _, sites: 2 * sites * (sites + 1),
    seconds=lambda size, sites: 1e-5 * size * (sites + 3),
)


@lru_cache(32)
def _rule(bits: int) -> Constants:
    with working_precision(max(bits, MOST_LIMBS * BITS_A_LIMB) + GUARD_BITS):
        return constants_of(np.ravel(rule_for(bits).terms()))


def plateau_coefficients(delta: np.ndarray, sites: int, bits: int) -> np.ndarray:
    """From a column of limbs or of balls, to so many bits. A resonance magnifies the error of the rule too."""
    rule = _rule(bits + math.ceil((2 * sites - 1) * math.log2(DATA_GROWTH)))
    rows = with_room(joined(delta, rough_eta_squared(estimates(delta))), cell_count(sites))
    return OF_PLATEAU(len(rule.balls) // 2, sites, rule, rows)[:, 2:]


def _coefficients(delta: np.ndarray, sites: int, limbs: int, data_limbs: int) -> Coefficients:
    values = plateau_coefficients(with_limbs(delta[..., None], limbs), sites, BITS_A_LIMB * limbs)
    return Coefficients(values, usual_rounding(delta[:, 0], sites), 0)


PLATEAU = Source(lambda states: states.delta[:, None], _coefficients, lambda delta: np.ones(len(delta)))
