"""Compile an observable of your own, and call it inside your own numba loop."""

import numba
import numpy as np

import heisenrho as hr

chirality = hr.compile({"chirality": "6*(x1 z2 x3 z4 - x1 z2 z3 x4)"}, n=4).chirality


@numba.njit
def anneal(steps: int) -> float:
    """The lowest vector chirality that a random walk in the rapidities finds."""
    np.random.seed(0)
    lam = 1j * np.array([0.0, 1.0, -1.0, 2.0])
    lowest = chirality(lam).real
    for _ in range(steps):
        trial = lam + 0.1j * np.random.randn(4)
        value = chirality(trial).real
        if value < lowest:
            lam, lowest = trial, value
    return lowest


print(f"lowest: {anneal(20_000):.4f}; homogeneous: {chirality():.4f}")
