"""Newton's method in float64, for Bethe roots that are followed step by step: those of a ring, or of a temperature."""

from collections.abc import Callable

import numpy as np

# A residual below this is far from the next branch of the logarithm.
TRUSTED_RESIDUAL = 0.7
# After a step that took few iterations, the next may be longer.
MOST_ITERATIONS, QUICK_ITERATIONS = 8, 5


class Lost(ArithmeticError):
    """The roots could not be followed."""


def root_gaps(roots: np.ndarray) -> np.ndarray:
    """From each root to the nearest other."""
    return (np.abs(roots[:, None] - roots) + np.diag(np.full(len(roots), np.inf))).min(axis=1)


def corrected(
    linearised: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]], guess: np.ndarray, small_residual: float
) -> tuple[np.ndarray, int] | None:
    """The solution, and the number of iterations. None if the guess is too far off.

    `linearised` gives the residuals and their slopes. From `small_residual` down, one more iteration converges.
    """
    for iteration in range(1, 1 + MOST_ITERATIONS):
        residual, slopes = linearised(guess)
        if not (size := np.abs(residual).max()) < TRUSTED_RESIDUAL:
            return None
        guess = guess - np.linalg.solve(slopes, residual)
        if size < small_residual:
            return guess, iteration
    return None
