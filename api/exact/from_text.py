"""Text such as "0, i*t, pi/4" as sympy expressions. It is parsed, never evaluated."""

import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import sympy

from heisenrho.operators.algebra import MOST_BITS
from heisenrho.operators.arithmetic import FUNCTIONS, Arithmetic
from heisenrho.operators.parser import BRACKETS, IMAGINARY_UNITS, MOST_DIGITS, Token

# Limits far above what a λ needs, so that runaway input fails at once.
HIGHEST_POWER_OF_SYMBOLS = 64
LARGEST_EXPONENTIAL = 10_000


def _check_power(base: sympy.Expr, exponent: sympy.Expr) -> None:
    if not exponent.is_number:
        return
    if base.is_number:
        lengths = (max(abs(number.p), number.q).bit_length() for number in base.atoms(sympy.Rational))
        size = abs(sympy.log(base).evalf(5)) if base else 0
        is_too_large = abs(exponent) * max(sum(lengths), size) > MOST_BITS
    else:
        inner = (abs(power.exp) for power in base.atoms(sympy.Pow) if power.exp.is_number)
        is_too_large = abs(exponent) * max(inner, default=1) > HIGHEST_POWER_OF_SYMBOLS
    if is_too_large:
        raise ValueError("the power is too large")


def _finite(value: sympy.Expr) -> sympy.Expr:
    if value.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
        raise ValueError("the result is not finite")
    return value


class _InSymbols(Arithmetic):
    def __init__(self, text: str, allows_symbols: bool) -> None:
        super().__init__(text, "formula")
        self._allows_symbols = allows_symbols

    def number(self, real: Fraction, imaginary: Fraction) -> sympy.Expr:
        return sympy.Rational(real) + sympy.I * sympy.Rational(imaginary)

    def pi(self) -> sympy.Expr:
        return sympy.pi

    def function(self, name: str, argument: sympy.Expr) -> sympy.Expr:
        if name not in ("abs", "sqrt", "log") and argument.is_number and abs(argument.evalf(5)) > LARGEST_EXPONENTIAL:
            raise ValueError(f"the argument of {name} is too large")
        return _finite(abs(argument) if name == "abs" else getattr(sympy, name)(argument))

    def combine(self, token: Token, operation: Callable[[Any, Any], Any], left: Any, right: Any) -> sympy.Expr:
        with self.blaming(token):
            if operation is operator.pow:
                _check_power(left, right)
            return _finite(operation(left, right))

    def name(self, token: Token) -> sympy.Expr:
        if not self._allows_symbols or token.kind == "dot" or token.text in (*FUNCTIONS, *IMAGINARY_UNITS, "pi", "π"):
            return super().name(token)
        if self.next.text in BRACKETS:
            raise ValueError(f"unknown function {token.text[:20]!r}; for a product, write a *")
        return sympy.Symbol(token.text)


def expressions(text: str, *, allows_symbols: bool) -> list[sympy.Expr]:
    """Those between the commas. If it `allows_symbols`, each unknown name is one."""
    return _InSymbols(text, allows_symbols).entries()


def rounded(numbers: list[sympy.Expr], digits: int) -> list[sympy.Expr]:
    """With rational parts. Irrational ones keep at least this many digits and decimal places.

    All are rounded at the same place, so that λ which differ by a whole number still do.
    """
    parts = [number.as_real_imag() for number in numbers]
    sizes = [abs(part.evalf(5)) for pair in parts for part in pair if not part.is_Rational]
    magnitudes = [0, *(int(sympy.log(size, 10).evalf(5)) for size in sizes if size)]
    places = digits - min(magnitudes)
    if places + max(magnitudes) > MOST_DIGITS:
        raise ValueError(f"an irrational number would need more than {MOST_DIGITS} digits")

    def nearest(part: sympy.Expr) -> sympy.Expr:
        if part.is_Rational:
            return part
        scaled = sympy.Rational((part * 10**places).evalf(places + max(magnitudes) + 10))
        return sympy.floor(scaled + sympy.S.Half) / 10**places

    return [nearest(real) + sympy.I * nearest(imaginary) for real, imaginary in parts]
