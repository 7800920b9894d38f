"""What became of a point."""

ACCURATE = 0
POLE = 1  # two λ differ by exactly ±2, ±3, ...
NEEDS_BALLS = 2  # no compiled tier can vouch for it
NOT_FINITE = 3  # a λ is NaN or infinite


class PoleWarning(RuntimeWarning):
    """Some points lie on a true pole of ρ, and their results are NaN."""
