"""The crossings: users' numbers to exact rationals, and balls to mpmath numbers."""

import math
import numbers
from typing import Any

import mpmath
from flint import acb, arb, fmpq

from heisenrho.operators.parser import parse_number
from heisenrho.precise.results import SPARE_BITS, carrying
from heisenrho.runtime.numbers.balls import Exact

# Of a λ's numerator and denominator: about 10,000 digits.
MOST_BITS = 2**15


def _rational(value: Any, name: str) -> fmpq:
    if isinstance(value, numbers.Rational):
        top, bottom = int(value.numerator), int(value.denominator)
    elif hasattr(value, "_mpf_") or isinstance(value, numbers.Real):
        if not mpmath.isfinite(value if hasattr(value, "_mpf_") else float(value)):
            raise ValueError(f"{name} is {value}; it must be finite")
        if hasattr(value, "_mpf_") and abs(value._mpf_[2]) > MOST_BITS:
            raise ValueError(f"{name} has more than {MOST_BITS} bits")
        ratio = mpmath.libmp.to_rational(value._mpf_) if hasattr(value, "_mpf_") else value.as_integer_ratio()
        top, bottom = map(int, ratio)
    else:
        raise ValueError(f"{name} must be a number or its text, not {value!r:.40}")
    if max(top.bit_length(), bottom.bit_length()) > MOST_BITS:
        raise ValueError(f"{name} has more than {MOST_BITS} bits")
    return fmpq(top, bottom)


def exact_number(value: Any, name: str) -> tuple[Exact, bool]:
    """The exact value, and whether its type is complex."""
    parts: tuple[Any, Any]
    if isinstance(value, str):
        parts, is_complex = parse_number(value), any(unit in value for unit in "ijIJ")
    elif hasattr(value, "as_real_imag"):  # sympy
        parts, is_complex = value.as_real_imag(), not value.is_real
    else:
        is_complex = isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real)
        parts = (value.real, value.imag) if is_complex else (value, 0)
    return Exact(*(_rational(part, name) for part in parts)), is_complex


def _real_to_mpmath(ball: arb, bits: int) -> Any:
    mantissa, exponent = (0, 0) if ball.contains(0) else ball.mid().man_exp()
    return mpmath.libmp.from_man_exp(int(mantissa), int(exponent), bits, "n")


def to_mpmath(ball: acb, bits: int, is_complex: bool) -> Any:
    """The midpoint, rounded to `bits`, and carrying the digits that those stand for. A part that may be zero is 0."""
    real = _real_to_mpmath(ball.real, bits)
    value = mpmath.mp.make_mpc((real, _real_to_mpmath(ball.imag, bits))) if is_complex else mpmath.mp.make_mpf(real)
    return carrying(value, math.floor((bits - SPARE_BITS) / math.log2(10)))
