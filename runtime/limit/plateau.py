"""The Taylor coefficients of the ground state without a field. Its one parameter is Δ.

It depends only on the tangent τ = (p − q)/(1 − σpq) of the difference. With y = τ², u = 1 − (Δ + 1)² y and v = 1 − σy,
the sums of `anisotropic.integrals` over Q = u² + 2ga (2 − u) v + (gav)² become

    ω = v (g Σ W (u + ga (2 − v))/Q − Δ/(2(1 − Δ²y))),
    ω′ = τ (1/(2(1 − Δ²y)) − g Σ W (u + v (2gsb − (2σ + g) a))/Q).
"""

import math
from functools import lru_cache

import numpy as np

from heisenrho.runtime.jit.kernels import kernel, out_of_line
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
from heisenrho.runtime.numbers.lanes import MOST_LIMBS, Number, add_product, settle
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
from heisenrho.runtime.states.anisotropic.integrals import Rule, rule_for
from heisenrho.runtime.states.bethe.form import Coupling
from heisenrho.runtime.states.bethe.pairs import coupling_at


@kernel
def _add_term(at: Coupling, sites: int, s: Number, weight: Number, sinh: Number, cosh: Number, series: Cells) -> None:
    """That of one s. Q is (1 + ga)² (1 − first·y − second·y²), so both of its series follow one recurrence."""
    out_of_line()
    g, steep, sigma = 2 * (at.delta + 1), (at.delta + 1) * (at.delta + 1), at.sigma
    a = sinh * sinh
    ga, with_b = g * a, 2 * g * s * sinh * cosh - (2 * sigma + g) * a
    inverse, shifted = 1 / ((1 + ga) * (1 + ga)), steep - sigma * ga
    first, second = 2 * (steep + ga * (sigma - shifted)) * inverse, -shifted * shifted * inverse
    factor = g * weight * inverse
    for parity, (constant, slope) in enumerate(((1 + ga, -shifted), (-1 - with_b, steep + sigma * with_b))):
        term, carried = factor * constant, factor * slope
        for j in range(sites):
            series[2 * j + parity] = series[2 * j + parity] + summed(term)
            term, carried = add_product(carried, first, term), second * term


@kernel
def _fill_series(at: Coupling, axis: Axis, size: int, sites: int, rule: Cells, series: Cells) -> None:
    """In τ. That of ω has the even cells, and that of ω′ the odd ones. The cells after those are scratch."""
    (delta, sigma), power, sinhs, coshs = at, 0 * at.delta + 0.5, series[2 * sites :], series[2 * sites + size :]
    for j in range(sites):
        series[2 * j], series[2 * j + 1], power = -delta * power, power, settle(power * delta * delta)
    # Each s is a whole number plus one of the first, so the addition theorem gives its brackets.
    for k in at_once(size):
        sinhs[k], coshs[k] = on_axis(axis, rule[2 * k])
    for whole in range(size):
        (whole_sinh, whole_cosh), terms = on_axis(axis, 0 * delta + whole), rule[2 * size * whole :]
        for k in at_once(size):
            sinh = whole_sinh * coshs[k] + whole_cosh * sinhs[k]
            cosh = whole_cosh * coshs[k] - sigma * whole_sinh * sinhs[k]
            _add_term(at, sites, terms[2 * k], terms[2 * k + 1], sinh, cosh, series)
        for cell in range(2 * sites):
            series[cell] = settle(series[cell])
    for j in range(sites - 1, 0, -1):
        series[2 * j] = series[2 * j] - sigma * series[2 * j - 2]


@kernel
def _of_plateau(size: int, sites: int, rule: Cells, row: Cells, scratch: Cells) -> None:
    """The row has Δ, a rough η², and zeros for the coefficients. `rule` has size² of s with W, `size` to a unit."""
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
    scratch=lambda size, sites: 2 * sites * (sites + 1) + 2 * size,
    seconds=lambda size, sites: 4e-6 * size**2 * (sites + 3),
)


@lru_cache(32)
def _rule(bits: int) -> Constants:
    with working_precision(max(bits, MOST_LIMBS * BITS_A_LIMB) + GUARD_BITS):
        per_unit = rule_for(bits).per_unit
        return constants_of(np.ravel(Rule(per_unit, per_unit**2).terms()))


def plateau_coefficients(delta: np.ndarray, sites: int, bits: int) -> np.ndarray:
    """From a column of limbs or of balls, to so many bits. A resonance magnifies the error of the rule too."""
    rule = _rule(bits + math.ceil((2 * sites - 1) * math.log2(DATA_GROWTH)))
    rows = with_room(joined(delta, rough_eta_squared(estimates(delta))), cell_count(sites))
    return OF_PLATEAU(math.isqrt(len(rule.balls) // 2), sites, rule, rows)[:, 2:]


def _coefficients(delta: np.ndarray, sites: int, limbs: int, data_limbs: int) -> Coefficients:
    values = plateau_coefficients(with_limbs(delta[..., None], limbs), sites, BITS_A_LIMB * limbs)
    return Coefficients(values, usual_rounding(delta[:, 0], sites), 0)


PLATEAU = Source(lambda states: states.delta[:, None], _coefficients, lambda delta: np.ones(len(delta)))
