"""Which tier took each point. Tests ask this, so that one of a fast path fails when that path is not taken.

with tiers_taken() as taken:
    hr.density_matrix(lam)
assert taken.share(Tier.BALLS) == 0
"""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum

import numpy as np


class Tier(IntEnum):
    BALLS = 0  # with the points on poles: all that nothing else took
    # The circuit at the point itself. The value is the number of limbs.
    FLOAT64 = 1
    DOUBLE_DOUBLE = 2
    TRIPLE_DOUBLE = 3
    QUADRUPLE_DOUBLE = 4
    NARROW = 5  # double-double in the narrow lanes of a very small call
    # Extrapolation, by the shape of its stencil.
    LINE = 6
    CIRCLE = 7
    # The shortcuts.
    TAYLOR = 8
    PATCH = 9
    CLOSED_FORM = 10  # at equal λ, from the module's tables
    TABLE = 11  # at λ = 0, from the limit table


class Taken:
    def __init__(self) -> None:
        self.batches: list[np.ndarray] = []

    @property
    def tiers(self) -> np.ndarray:
        """The `Tier` of each point, batch after batch. A mixture has a batch for each of its two states."""
        return np.concatenate(self.batches)

    def share(self, *tiers: Tier) -> float:
        """Of the points, that these tiers took."""
        return float(np.isin(self.tiers, tiers).mean())


_listeners: list[Taken] = []


@contextmanager
def tiers_taken() -> Iterator[Taken]:
    """It hears of the float64 calls from Python that are made meanwhile, on any thread."""
    _listeners.append(taken := Taken())
    try:
        yield taken
    finally:
        _listeners.remove(taken)


def new_log(points: int) -> np.ndarray:
    """For a batch to fill in with the tier of each point. It starts as BALLS."""
    log = np.zeros(points, np.uint8)
    for taken in _listeners:
        taken.batches.append(log)
    return log
