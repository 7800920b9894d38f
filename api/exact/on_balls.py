"""Any expression in our functions, evaluated on balls at a precision that rises until they prove its digits."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import sympy
from flint import acb, arb, ctx
from mpmath.libmp import from_man_exp

from heisenrho.exact.ball_operations import operation_of
from heisenrho.runtime.numbers.balls import MOST_BITS, working_precision

FIRST_PRECISION = 128
# No ball proves a zero. One that stays below 2^−bits for this many bits more than were asked for is below any float.
ZERO_BITS = 1100
# A ball that is still not finite with this many bits more lies on a singularity.
SINGULAR_BITS = 2**13


class NoValue(ArithmeticError):
    """The expression divides by zero at this point, or lies on a cut or a jump whose side no precision can tell."""


class _Step(NamedTuple):
    function: Callable[..., acb]
    operands: list[int]  # their places among the values, which begin with the arguments
    is_constant: bool


class Program:
    """Some expressions as a list of steps. Each part that they share is computed once."""

    def __init__(self, arguments: Sequence[sympy.Basic], expressions: Sequence[sympy.Basic]) -> None:
        self._places = {argument: place for place, argument in enumerate(arguments)}
        self._argument_count, self._steps = len(arguments), list[_Step]()
        self._results = [self._place(expression) for expression in expressions]
        self._last_values: dict[int, list[acb]] = {}  # by precision, for the sake of the constants

    def _place(self, node: sympy.Basic) -> int:
        if node not in self._places:
            function, nodes = operation_of(node)
            operands = [self._place(operand) for operand in nodes]
            steps = (place - self._argument_count for place in operands)
            is_constant = all(step >= 0 and self._steps[step].is_constant for step in steps)
            self._places[node] = self._argument_count + len(self._steps)
            self._steps.append(_Step(function, operands, is_constant))
        return self._places[node]

    def on_balls(self, *point: acb) -> list[acb]:
        """At the working precision."""
        values, last = list(point), self._last_values.get(ctx.prec)
        for function, operands, is_constant in self._steps:
            values.append(last[len(values)] if last and is_constant else function(*[values[k] for k in operands]))
        self._last_values[ctx.prec] = values
        return [values[place] for place in self._results]

    def _is_exactly_singular(self) -> bool:
        """Whether some step of the last run had no finite result for exact operands, which no precision would mend."""
        values = self._last_values[ctx.prec]
        failed = (step for step, value in zip(self._steps, values[self._argument_count :]) if not value.is_finite())
        return any(step.operands and all(values[k].is_exact() for k in step.operands) for step in failed)

    def proved(self, point: Callable[[], Sequence[acb]], bits: int, zero_bits: int = ZERO_BITS) -> list[acb]:
        """Balls with that many significant bits. `point` gives the arguments at the working precision."""
        precision, widest_before = FIRST_PRECISION, arb("inf")
        while precision < bits + FIRST_PRECISION // 4:
            precision *= 2
        while precision <= MOST_BITS:
            with working_precision(precision):
                values, zero = self.on_balls(*point()), arb(2) ** -(bits + zero_bits)
                rough = [value for value in values if value.rel_accuracy_bits() < bits and not abs(value) < zero]
                if not rough:
                    return values
                if all(value.is_finite() for value in rough):
                    if not (widest := max(value.rad() for value in rough)) < widest_before / 2:
                        break
                    widest_before = widest
                elif precision > bits + (FIRST_PRECISION * 4 if self._is_exactly_singular() else SINGULAR_BITS):
                    break
            precision *= 2
        raise NoValue


def significant_parts(value: acb) -> list[arb]:
    """The real and the imaginary part of a proved ball. One that may be zero is negligible, and becomes 0."""
    return [arb(0) if part.contains(0) else part.mid() for part in (value.real, value.imag)]


def rounded(part: arb, bits: int) -> Any:
    """In the raw form of mpmath's numbers, which takes no account of its global precision."""
    return from_man_exp(*map(int, part.man_exp()), bits, "n")


@lru_cache(4096)
def evalf(number: sympy.Expr, bits: int) -> sympy.Expr:
    """For `_eval_evalf`. Its terms can cancel by about as many bits as their coefficients have."""
    lengths = (max(abs(each.p), each.q).bit_length() for each in number.atoms(sympy.Rational))
    try:
        (value,) = Program([], [number]).proved(list, bits, ZERO_BITS + max(lengths, default=0))
    except NoValue:
        return sympy.zoo
    real, imaginary = (
        0 if part.is_zero() else sympy.Float(rounded(part, bits), precision=bits) for part in significant_parts(value)
    )
    return real + sympy.I * imaginary
