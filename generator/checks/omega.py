"""What can be checked of an expression for ω: its emitted code runs on balls, at seeded points and parameters."""

import random
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import Any

import sympy
from flint import acb, fmpq

from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.polynomials import to_rational
from heisenrho.generator.derive.omega import Expression
from heisenrho.generator.derive.series import Series, shifted_sum
from heisenrho.generator.emit.omega_text import ball_omega_code
from heisenrho.runtime.numbers.balls import working_precision
from heisenrho.runtime.states.expression.parameters import ASSUMPTIONS

BITS = 1200
# Two balls agree if they are proved to be this close, relative to their size.
AGREEING_BITS = 150
TRIALS = 4
# Of sympy's values, which need only show that the code is of the same function.
SYMPY_DIGITS = 30
_NOT_EVEN = "ω must be even, but ω(−x) ≠ ω(x); write it in x**2, or take (f(x) + f(-x))/2"
_NOT_SYMMETRIC = (
    "ω must be symmetric, but ω(b, a) ≠ ω(a, b); its two arguments are two λ, and a parameter is a free sympy Symbol"
)


@cache
def ball_function(omega: Expression) -> Any:
    """The module's own `ball_omega`."""
    names: dict[str, Any] = {}
    exec(ball_omega_code(omega), names)
    return names["ball_omega"]


def _agree(first: acb, second: Any) -> bool:
    return bool(abs(first - second) < (1 + abs(first)) * 2.0**-AGREEING_BITS)


class _Trial:
    """ω at random values of its parameters."""

    def __init__(self, omega: Expression, seed: int) -> None:
        self._omega, self._random = omega, random.Random(seed)
        self._values = [self._parameter(assumed) for assumed in omega.assumptions().values()]

    def _parameter(self, assumed: list[str]) -> fmpq:
        denominator = 1 if "integer" in assumed else 1009
        while True:
            value = Fraction(self._random.randint(-5 * denominator, 5 * denominator), denominator)
            if value and all(ASSUMPTIONS[word](value) for word in assumed):
                return fmpq(value.numerator, value.denominator)

    def point(self, size: float) -> acb:
        return acb(self._random.uniform(-size, size), self._random.uniform(-size, size))

    def __call__(self, a: acb, b: acb) -> acb:
        return ball_function(self._omega)(*self._arguments(a, b), *map(acb, self._values))

    def _arguments(self, a: Any, b: Any) -> tuple[Any, ...]:
        return (a - b,) if len(self._omega.arguments) == 1 else (a, b)

    def by_sympy(self, a: acb, b: acb) -> acb:
        """The same value from `evalf`, for two of its own points. NaN if sympy has none."""
        exact = (sympy.Rational(float(z.real)) + sympy.I * sympy.Rational(float(z.imag)) for z in (a, b))
        values = [*self._arguments(*exact), *map(to_rational, self._values)]
        formula = self._omega.formula.xreplace(dict(zip(self._omega.arguments + self._omega.parameters, values)))
        parts = formula.evalf(SYMPY_DIGITS, maxn=BITS).as_real_imag()
        return acb(*map(str, parts)) if all(part.is_Number and part.is_finite for part in parts) else acb("nan")


def _trials(omega: Expression) -> Iterator[_Trial]:
    return (_Trial(omega, seed) for seed in range(TRIALS))


def check_symmetric(omega: Expression) -> None:
    """The circuit takes one value of ω for a pair, in whichever order its sites stand."""
    with working_precision(BITS):
        for trial in _trials(omega):
            for size in (0.01, 0.4, 3):
                a, b = trial.point(size), trial.point(size)
                if not trial(a, b).is_finite():
                    raise FormulaError("it is infinite or undefined even at a generic point", "omega")
                if not _agree(trial(a, b), trial(b, a)):
                    raise FormulaError(_NOT_EVEN if len(omega.arguments) == 1 else _NOT_SYMMETRIC, "omega")


def check_code_against_sympy(omega: Expression) -> None:
    """Each function in the code must mean what sympy's does, on the same branch."""
    with working_precision(BITS):
        for trial, size in zip(_trials(omega), (0.01, 0.4, 1, 3), strict=True):
            a, b = trial.point(size), trial.point(size)
            compiled, expected = trial(a, b), trial.by_sympy(a, b)
            if not abs(compiled - expected) < (1 + abs(compiled)) * 10.0 ** (5 - SYMPY_DIGITS):
                raise FormulaError(
                    f"at λ = {complex(a):.3g} and {complex(b):.3g}, its compiled form is {complex(compiled):.6g}, but "
                    f"sympy's evalf gives {complex(expected):.6g}; write it in simpler functions, or use hr.Custom",
                    "omega",
                )


def obeys_recurrences(omega: Expression, series: Series) -> bool:
    """Whether it has what the two recurrent relations need, for gates that satisfy them with this series.

    That is the series' value at ±1, its step from x to x + 1, and its limit at i∞.
    """
    tiny, far = acb(2.0 ** (-2 * AGREEING_BITS)), acb(0, 2 ** (2 * AGREEING_BITS))
    verdicts = []
    with working_precision(BITS):
        for trial in _trials(omega):
            a, b = trial.point(1), trial.point(1)
            for step in (1, -1):
                x = step * (a - b)
                total = (trial(a, b) - series.offset) / (series.scale * (x * x - 1))
                verdicts += [
                    _agree(trial(b + step + tiny, b), series.at_one),  # the formula may be 0/0 there
                    _agree(trial(a + step, b), series.from_sum(x + 1, shifted_sum(x, total))),
                    _agree(trial(a + step * far, b), series.asymptotic(1)[0]),
                ]
    return all(verdicts)
