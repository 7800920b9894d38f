"""Checks of what callers pass. Each error names the culprit."""

import numbers
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

DEFAULT_TOL = 1e-12
# Rounding the components to float64 and adding them up costs a few units of 1e-16.
SMALLEST_TOL = 1e-14
_SCAN_POINTS = 2**16
MOST_EXACT_BITS = 2**12
LAST_SITE = 4096  # that an operator or a call may name: the last of the longest ring
REAL_DIFFERENCE = (
    "the differences of {} have a real part, and the XXZ chain is not continued there; "
    "its physical inhomogeneities are imaginary (1j * values)"
)
REAL_PART = "{} has a real part, but in this state each λ must be imaginary"


class Points:
    """A checked array of λ with shape (..., n). It is converted in pieces, and never changed.

    Points that `is_own` are a state's own λ, which need no check.
    """

    def __init__(self, array: np.ndarray, first_site: int = 1, *, is_own: bool = False) -> None:
        self.array, self.first_site, self.is_own = array, first_site, is_own
        self.shape, self.sites = array.shape[:-1], array.shape[-1]
        self.count, self.is_complex = prod(self.shape), array.dtype.kind == "c"
        self._whole: Points | None = None

    @property
    def whole(self) -> "Points":
        """All the λ that the caller gave, of which these may be a window."""
        return self._whole or self

    def _like(self, array: np.ndarray, first_site: int) -> "Points":
        points = Points(array, first_site, is_own=self.is_own)
        points.is_complex = self.is_complex
        return points

    def window(self, first: int, last: int) -> "Points":
        """The sites from `first` to `last`. Tracing out an end site only drops its λ."""
        if last - first + 1 == self.sites:
            return self
        window = self._like(self.array[..., first - 1 : last], first)
        window._whole = self
        return window

    def broadcast(self, shape: tuple[int, ...]) -> "Points":
        if shape == self.shape:
            return self
        return self._like(np.broadcast_to(self.array, (*shape, self.sites)), self.first_site)

    def subset(self, numbers: np.ndarray) -> "Points":
        """A flat batch of these points."""
        lam = self.take(numbers)
        return self._like(lam if self.is_complex else lam.real, self.first_site)

    def rows(self, start: int, stop: int) -> np.ndarray:
        """A complex copy of these points, numbered as in the flattened batch."""
        if self.array.ndim <= 2 or self.array.flags.c_contiguous:
            return self.array.reshape(-1, self.sites)[start:stop].astype(np.complex128, order="C")
        return self.take(np.arange(start, min(stop, self.count)))

    def take(self, numbers: np.ndarray) -> np.ndarray:
        batch = np.atleast_2d(self.array)
        return batch[np.unravel_index(numbers, batch.shape[:-1])].astype(np.complex128, order="C")

    def pieces(self) -> Iterator[tuple[int, np.ndarray]]:
        return ((start, self.rows(start, start + _SCAN_POINTS)) for start in range(0, self.count, _SCAN_POINTS))

    def name(self, point: int, *site: int) -> str:
        """How the caller would index this point, or one of its λ."""
        index = [*np.unravel_index(point, self.shape), *(column + self.first_site - 1 for column in site)]
        return f"lam[{', '.join(map(str, index))}]" if index else "lam"

    def check_finite(self) -> None:
        """Of every λ that the caller gave, also outside a window."""
        if self._whole:
            return self._whole.check_finite()
        if self.count <= _SCAN_POINTS and np.isfinite(self.array).all():
            return None
        for start, piece in self.pieces():
            if not np.isfinite(piece).all():
                point, site = np.argwhere(~np.isfinite(piece))[0]
                value = piece[point, site] if self.is_complex else piece[point, site].real
                raise ValueError(f"{self.name(start + point, site)} is {value}; every λ must be finite")

    def check_imaginary_differences(self, allows_shift: bool) -> None:
        for start, piece in self.whole.pieces():
            real = piece.real
            if (rows := (real != real[:, :1]).any(axis=1)).any():
                raise ValueError(REAL_DIFFERENCE.format(self.whole.name(start + int(rows.argmax()))))
            if not allows_shift and (rows := real[:, 0] != 0).any():
                raise ValueError(REAL_PART.format(self.whole.name(start + int(rows.argmax()))))


def has_equal_lam(lam: np.ndarray) -> np.ndarray:
    """For each row."""
    ordered = np.sort(lam, axis=1)
    return (ordered[:, 1:] == ordered[:, :-1]).any(axis=1)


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


def as_points(lam: Any) -> Points:
    """Check the type and shape of `lam`."""
    array = as_numbers(lam.transpose(..., "site") if "site" in getattr(lam, "dims", ()) else lam, "lam")
    if array.ndim == 0:
        raise ValueError(f"lam must have one entry for each site, not the scalar {lam}; for n equal λ, pass n=")
    if array.shape[-1] == 0:
        raise ValueError(f"lam has shape {array.shape}: its last axis must have one entry for each site")
    return Points(array)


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


def _memory_limit() -> float:
    try:
        limit = float(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    except (AttributeError, ValueError, OSError):
        return np.inf
    with suppress(OSError, ValueError):  # a container's or a batch job's own limit
        limit = min(limit, float(Path("/sys/fs/cgroup/memory.max").read_text()))
    return limit


def _too_large(shape: tuple[int, ...], size: int) -> ValueError:
    return ValueError(
        f"a result of shape {shape} needs {size / 1e9:.3g} GB, which is more memory than there is; "
        "use hr.sweep, which keeps only the observables that you need, and can write them to a store"
    )


def check_fits(shape: tuple[int, ...], dtype: Any) -> None:
    """Refuse a result that cannot fit in memory. This comes before any scan: a broadcast array can be endless."""
    size = prod(shape) * np.dtype(dtype).itemsize
    if size > 2**26 and size > _memory_limit():
        raise _too_large(shape, size)


def allocate(shape: tuple[int, ...], dtype: Any) -> np.ndarray:
    """Zeros for a result, unless it cannot fit in memory."""
    check_fits(shape, dtype)
    try:
        return np.zeros(shape, dtype)
    except MemoryError:
        raise _too_large(shape, prod(shape) * np.dtype(dtype).itemsize) from None
