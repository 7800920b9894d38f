"""The lists of numbers in `--lam` and the options of a state, for one point."""

from fractions import Fraction
from typing import Any

from heisenrho.runtime.support.status import InputWarning, warn

# An irrational number is rounded to twice the digits that are asked for, and this many more.
GUARD_DIGITS = 50
FLOAT_DIGITS = 17


def exact_numbers(text: str, digits: int = FLOAT_DIGITS) -> list[Any]:
    """As text or sympy numbers, which `hr.precise` takes."""
    from heisenrho.cli.grid_text import with_commas
    from heisenrho.operators.parser import ParseError, parse_number

    text = with_commas(text)
    try:
        for entry in text.split(","):
            parse_number(entry)
    except ParseError:
        # π, functions and other powers need sympy, which is slow to import.
        from heisenrho.exact.from_text import expressions, rounded

        return rounded(expressions(text, allows_symbols=False), 2 * digits + GUARD_DIGITS)
    return text.split(",")


def rational_parts(number: Any) -> tuple[Fraction, ...]:
    """The real and imaginary part of one of those, as fractions."""
    from heisenrho.operators.parser import parse_number

    if isinstance(number, str):
        return parse_number(number)
    return tuple(Fraction(part.p, part.q) for part in number.as_real_imag())


def nearest_floats(numbers: list[Any], name: str) -> list[complex]:
    try:
        return [complex(*rational_parts(number)) for number in numbers]
    except OverflowError:
        raise ValueError(f"a {name} is too large for float64" + "; pass --digits" * (name == "λ")) from None


def remark_on_real_lam() -> None:
    warn(
        InputWarning(
            "--lam is real, so the result is an analytic continuation and not a physical state; "
            "an impurity has an imaginary λ, as in 0.3i or i*t"
        )
    )
