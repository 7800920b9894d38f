"""Precise thermodynamics."""

import math
from fractions import Fraction
from typing import Any

import mpmath
from flint import acb, arb

from heisenrho.operators.parser import parse
from heisenrho.precise.batch import DEFAULT_DIGITS
from heisenrho.precise.linear import expect
from heisenrho.precise.numbers import to_mpmath
from heisenrho.precise.results import SPARE_BITS
from heisenrho.runtime.numbers.balls import GUARD_BITS, ball_of, magnitude, working_precision
from heisenrho.runtime.states.infinite.regimes import Regime, States, regime_of, unconfirmed
from heisenrho.runtime.states.matsubara.solutions import response
from heisenrho.runtime.states.matsubara.state import solution_of
from heisenrho.runtime.states.sea.edge import Goal, exact_sea
from heisenrho.runtime.states.sea.equations import SUSCEPTIBILITY
from heisenrho.runtime.states.thermodynamics import Thermodynamics
from heisenrho.runtime.support.arguments import whole_number
from heisenrho.states.abilities import Ability
from heisenrho.states.base import State
from heisenrho.states.infinite import as_rows
from heisenrho.states.infinite_rows import InfiniteRows

MOST_DIGITS = 300


def _at_temperature(state: States, target: int) -> list[arb]:
    """A rule's error is absolute, so a small value needs a larger rule. Only m can be zero."""
    chain = delta, field, temperature = state.delta, abs(state.field), state.temperature
    # Two derivatives in T magnify that error by the square of the largest energy over T.
    spare = GUARD_BITS + 2 * math.ceil(math.log2(2 + (2 + 2 * abs(delta) + field) / temperature))
    bits = target + GUARD_BITS
    while solution := solution_of(chain, bits + spare):
        with working_precision(bits + 4 * spare):
            values = Thermodynamics(*response(solution.rule, solution.rows(bits + 2 * spare))[0, :-1])
            values = values._replace(magnetisation=values.magnetisation * int(state.spin * (field != 0)))
        lost = max(-magnitude(value) for value in values if not value.is_zero())
        if bits >= target + lost:
            return list(values)
        bits = target + lost + GUARD_BITS
    raise unconfirmed(state)


def _ground_susceptibility(state: States, bits: int) -> Any:
    regime, (name, value) = regime_of(state), state.control
    if regime == Regime.ORDERED:
        return mpmath.inf
    with working_precision(2 * bits):
        if regime == Regime.SEA:
            found = exact_sea(Goal(state.delta, name, abs(value)), bits + GUARD_BITS)[SUSCEPTIBILITY]
        elif regime == Regime.PLATEAU and state.delta <= 1:
            gamma = ball_of(state.delta).acos()
            found = 1 / (arb.pi() * (arb.pi() - gamma) * gamma.sinc())
        else:
            found = arb(0)
        return to_mpmath(acb(found), bits, is_complex=False)


def thermodynamics(state: State | None = None, *, digits: int = DEFAULT_DIGITS) -> Thermodynamics:
    """`heisenrho.thermodynamics` of one state, with up to 300 significant digits in each value.

    Examples:
        >>> print(hr.precise.thermodynamics(digits=20).energy)
        -0.44314718055994530942
    """
    rows: Any = as_rows(state, "hr.precise.thermodynamics", Ability.THERMODYNAMICS, Ability.SINGLE)
    if whole_number(digits, "digits") > MOST_DIGITS:
        raise ValueError(f"digits={digits} is more than the limit of {MOST_DIGITS} for the thermodynamics")
    bits, is_infinite = math.ceil(digits * math.log2(10)) + SPARE_BITS, isinstance(rows, InfiniteRows)
    if is_infinite and rows.T:
        return Thermodynamics(*(to_mpmath(acb(value), bits, False) for value in _at_temperature(rows.exact, bits)))
    bond = parse("x1 x2 + y1 y2") + Fraction(rows.delta) * parse("z1 z2")
    field = Fraction(rows.field) if is_infinite else 0
    energy, magnetisation = (
        each.real for each in expect([bond - field * parse("z1"), "z1"], digits=digits, state=rows)
    )
    susceptibility = _ground_susceptibility(rows.exact, bits) if is_infinite else mpmath.nan
    return Thermodynamics(energy, energy, 0 * energy, 0 * energy, magnetisation, susceptibility)
