"""What became of a point, and how the caller is told."""

import sys
import warnings
from typing import Any

# The first four are what `fill` returns.
ACCURATE = 0
POLE = 1  # the point lies on a true pole of ρ
NEEDS_BALLS = 2  # no compiled tier can vouch for it
NOT_FINITE = 3  # a λ is NaN or infinite
PENDING = 4  # some compiled tier has yet to try it


class PointError(ValueError):
    """One point has no result. Its arguments are the text, with {} for the point; its number; and its name."""

    def __str__(self) -> str:
        return self.args[0].format(self.args[2])

    @property
    def point(self) -> int:
        return self.args[1]

    def renamed(self, point: int, name: str) -> "PointError":
        """For a caller that counts the points from elsewhere, or has better names for them."""
        return PointError(self.args[0], point, name)


class Unsolved(ValueError):
    """A state exists, but no solver can vouch for it. Among many states it is NaN, and alone it is refused."""

    state: Any = None


class PoleWarning(RuntimeWarning):
    """Some points lie on a true pole of ρ, and their results are NaN."""

    _cause = ""  # of the first, for the command line


class UnsolvedWarning(RuntimeWarning):
    """Some states of an array or a sweep could not be solved for, and their results are NaN."""


class AccuracyWarning(RuntimeWarning):
    """Some results may be less accurate than is promised."""


class StaleWarning(UserWarning, ValueError):
    """The error for generated modules that are older than their formulas. It gives the command that renews them."""


class InputWarning(UserWarning):
    """Some input is valid, but probably not what was meant."""


def warn(warning: Warning) -> None:
    """Issue a warning from the first line outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("heisenrho."):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)
