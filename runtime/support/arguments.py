"""Checks of the numbers that callers pass. Each error names the culprit."""

import numbers
import sys
from fractions import Fraction
from typing import Any

import numpy as np

DEFAULT_TOL = 1e-12
# Rounding the components to float64 and adding them up costs a few units of 1e-16.
SMALLEST_TOL = 1e-14
MOST_EXACT_BITS = 2**12
LAST_SITE = 4096  # that an operator or a call may name: the last of the longest ring


def as_numbers(values: Any, name: str) -> np.ndarray:
    """An array of integers, floats or complex numbers."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries; fill or drop them first")
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} must be a rectangular array of numbers; its rows differ in length") from None
    if array.dtype.kind == "O":
        try:
            if not any(isinstance(value, str | bytes) for value in array.flat):
                converted = np.array([complex(value) for value in array.flat]).reshape(array.shape)
                real = all(isinstance(v, numbers.Real) or getattr(v, "is_real", False) for v in array.flat)
                return converted.real if real else converted
        except (TypeError, OverflowError) as error:
            raise ValueError(f"{name} must hold numbers that fit a float: {error}") from None
    if array.dtype.char in "gG":  # long doubles, which may be finite and still too large
        with np.errstate(over="ignore"):
            return array.astype(complex if array.dtype.kind == "c" else float)
    if array.dtype.kind not in "iufc":
        found = {"b": "booleans", "U": "text", "S": "text", "O": "text"}.get(array.dtype.kind, array.dtype)
        raise ValueError(f"{name} must hold numbers, not {found}")
    return array


def whole_number(value: Any, name: str, least: int = 1) -> int:
    """8.0 is one too, as an axis or a table has it."""
    number = np.asarray(value)[()] if hasattr(value, "ndim") else value
    is_whole = isinstance(number, int | np.integer) or (isinstance(number, float | np.floating) and number.is_integer())
    if isinstance(number, bool) or not is_whole or number < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(number)


def exact_real(value: Any, name: str) -> Fraction:
    """A float is taken as its binary value."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"{name} must be a real number, not {value!r:.40}")
    if not abs(value.item() if isinstance(value, np.generic) else value) <= sys.float_info.max:  # type: ignore[operator]
        raise ValueError(f"{name} must be finite, not {value!s:.40}")
    if isinstance(value, numbers.Rational):
        exact = Fraction(int(value.numerator), int(value.denominator))
    elif mpmath_parts := getattr(value, "_mpf_", None):
        sign, mantissa, exponent, _ = mpmath_parts
        exact = (-1) ** sign * int(mantissa) * Fraction(2) ** max(exponent, -2 * MOST_EXACT_BITS)
    else:
        exact = Fraction(float(value))
    if exact.denominator.bit_length() > MOST_EXACT_BITS:
        raise ValueError(f"{name} has more than {MOST_EXACT_BITS} bits")
    return exact


def tolerance(tol: Any) -> float:
    if not isinstance(tol, float | int | np.floating | np.integer) or not 0 < float(tol) < 1:
        raise ValueError(f"tol must be a number between 0 and 1, not {tol!r}")
    if tol < SMALLEST_TOL:
        raise ValueError(f"tol={tol} is below {SMALLEST_TOL}, the least that float64 results allow")
    return float(tol)


def spin_indices(upper: Any, lower: Any) -> tuple[int, int, int]:
    """The number of sites of P^upper_lower, and its row and column in ρ."""
    for name, spins in (("upper", upper), ("lower", lower)):
        if not isinstance(spins, str) or not spins or spins.strip("+-−"):
            raise ValueError(f"{name} must be a string of + and -, not {spins!r:.40}")
    if len(upper) != len(lower):
        raise ValueError(f"upper has {len(upper)} spins but lower has {len(lower)}")
    row, column = (int(spins.translate(str.maketrans("+-−", "011")), 2) for spins in (lower, upper))
    return len(upper), row, column
