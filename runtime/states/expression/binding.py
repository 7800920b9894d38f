"""A module's expression for ω, at given values of its parameters, in the forms that the tiers take."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from flint import acb, arb, fmpq

from heisenrho.runtime.circuit.tables import ExpressionTables
from heisenrho.runtime.numbers.balls import working_precision
from heisenrho.runtime.numbers.germs import MayHaveCut, MayHavePole, germ_of
from heisenrho.runtime.states.expression.lookup import even_lanes
from heisenrho.runtime.states.expression.rational import COEFFICIENT_BITS, rational_lanes
from heisenrho.runtime.states.forms import Moving, StateOmega, of_balls

# Where ω shows whether it is real. Each polynomial checks that again for itself.
GENERIC_DIFFERENCE = 0.0371


def expression_omega(
    tables: ExpressionTables,
    ball_omega: Callable[..., acb],
    ball_fraction: Callable[..., Any] | None,
    values: Sequence[Fraction],
) -> StateOmega:
    """The two functions are the module's code, and take the parameters last. Only a rational ω(a, b) has the second."""
    exact = [fmpq(value.numerator, value.denominator) for value in values]

    def on_balls(*arguments: acb) -> acb:
        return ball_omega(*arguments, *map(acb, exact))

    def of_pair(a: acb, b: acb) -> acb:
        return on_balls(a - b) if tables.arguments == 1 else on_balls(a, b)

    def is_calm(a: Moving, b: Moving, radius: fmpq, bits: int) -> bool:
        """Whether ω is proved to change by no more than its size, apart from any pole at the point itself."""
        lines = [Moving(a.lam.less(b.lam), a.speed - b.speed)] if tables.arguments == 1 else [a, b]
        try:
            germ = germ_of(on_balls, [(line.lam.ball(), line.speed) for line in lines], arb(radius))
        except (MayHaveCut, MayHavePole):
            return False
        values, floor = (germ.on_disc[0], 0) if germ.order < 0 else (germ.bound(), 1)
        return bool(values.rad() < floor + values.abs_lower())

    omega = StateOmega(of_balls(of_pair), is_bounded_on_axis=False, is_calm=is_calm)
    if tables.arguments == 1:
        with working_precision(COEFFICIENT_BITS):
            is_complex = not on_balls(acb(GENERIC_DIFFERENCE)).imag.contains(0)
        return omega._replace(lanes=even_lanes(on_balls, is_complex), is_complex=is_complex)
    if ball_fraction is None:
        return omega
    with working_precision(COEFFICIENT_BITS):
        numerator, denominator = ball_fraction(acb(1), *map(acb, exact))
        is_complex = any(not c.imag.is_zero() for row in (*numerator, *denominator) for c in row)
        return omega._replace(lanes=rational_lanes(numerator, denominator), is_complex=is_complex)
