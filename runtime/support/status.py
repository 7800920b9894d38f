"""What became of a point, and how the caller is told."""

import sys
import warnings

ACCURATE = 0
POLE = 1  # two λ differ by exactly ±2, ±3, ...
NEEDS_BALLS = 2  # no compiled tier can vouch for it
NOT_FINITE = 3  # a λ is NaN or infinite


class PoleWarning(RuntimeWarning):
    """Some points lie on a true pole of ρ, and their results are NaN."""


class AccuracyWarning(RuntimeWarning):
    """Some results may be less accurate than is promised."""


class InputWarning(UserWarning):
    """Some input is valid, but probably not what was meant."""


def warn(message: str, category: type[Warning]) -> None:
    """Issue a warning from the first line outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("heisenrho."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, level)
