"""Following solutions in float64, from where they are known to where they are wanted.

A *way* is a family of equations, along which the *share* runs from 0 to 1. It is gone in *strides*.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from heisenrho.runtime.support.status import Unsolved

# What a stride is multiplied by after an easy correction, and after one that is not accepted.
LONGER, SHORTER = 1.6, 0.4
MOST_STRIDES, SHORTEST_STRIDE = 1000, 1e-12


class Corrected(NamedTuple):
    """What became of a guess. For several ways, each field has a row for each."""

    unknowns: np.ndarray
    is_accepted: Any  # whether they solve the equations, and still belong to the same solution
    is_easy: Any = False  # whether a longer stride would probably have done


@np.errstate(all="ignore")
def follow_ways(
    correct: Callable[[np.ndarray, np.ndarray, np.ndarray], Corrected],
    starts: np.ndarray,
    first_strides: np.ndarray | float,
    first_velocities: np.ndarray | float = 0.0,
    shortest_stride: float = SHORTEST_STRIDE,
) -> tuple[np.ndarray, np.ndarray]:
    """The unknowns at the ends of K independent ways, and which ways were lost. `starts` has the shape (K, M).

    `correct(rows, shares, guesses)` gets the ways that are still being followed. Each guess continues its way's last
    stride in a straight line. A velocity is the slope of the unknowns in the share.
    """
    unknowns, velocities = starts.copy(), np.full_like(starts, first_velocities)
    shares, strides = np.zeros(len(starts)), np.full(len(starts), first_strides, float)
    for _ in range(MOST_STRIDES):
        rows = np.flatnonzero((shares < 1) & (strides >= shortest_stride))
        if not len(rows):
            break
        targets = np.minimum(1, shares[rows] + strides[rows])
        tried = targets - shares[rows]
        found, is_accepted, is_easy = correct(rows, targets, unknowns[rows] + velocities[rows] * tried[:, None])

        strides[rows] = tried * np.where(is_accepted, np.where(is_easy, LONGER, 1), SHORTER)
        moved = rows[is_accepted]
        velocities[moved] = (found[is_accepted] - unknowns[moved]) / tried[is_accepted, None]
        unknowns[moved], shares[moved] = found[is_accepted], targets[is_accepted]
    return unknowns, shares < 1


def follow_way(correct: Callable[[float, np.ndarray], Corrected], start: np.ndarray, *options: Any) -> np.ndarray:
    """One way, with `correct(share, guess)` and the other arguments of `follow_ways`. If it is lost, it is refused."""

    def correct_row(rows: np.ndarray, shares: np.ndarray, guesses: np.ndarray) -> Corrected:
        return Corrected(*(np.array([field]) for field in correct(shares[0], guesses[0])))

    (end,), (is_lost,) = follow_ways(correct_row, start[None], *options)
    if is_lost:
        raise Unsolved("the Bethe equations of this state did not converge")
    return end
