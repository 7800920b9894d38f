"""The λ that a caller passes, as a batch of points."""

from collections.abc import Iterator
from math import prod
from typing import Any

import numpy as np

from heisenrho.runtime.support.arguments import as_numbers

_SCAN_POINTS = 2**16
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

    def are_all_zero(self) -> bool:
        """And there is one at least."""
        return self.count > 0 and not any(piece.any() for _, piece in self.pieces())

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


def as_points(lam: Any) -> Points:
    """Check the type and shape of `lam`."""
    array = as_numbers(lam.transpose(..., "site") if "site" in getattr(lam, "dims", ()) else lam, "lam")
    if array.ndim == 0:
        raise ValueError(f"lam must have one entry for each site, not the scalar {lam}; for n equal λ, pass n=")
    if array.shape[-1] == 0:
        raise ValueError(f"lam has shape {array.shape}: its last axis must have one entry for each site")
    return Points(array)
