"""Find the rapidities of four sites from their correlators.

It needs scipy.
"""

import numpy as np
from scipy.optimize import least_squares

import heisenrho as hr

# Two-point functions cannot tell t from −t; the chirality S1·(S2 × S3) = 6⟨x1 y2 z3⟩ can.
OPERATORS = ["z1 z2", "z2 z3", "z3 z4", "z1 z3", "z1 z4", "x1 y2 z3", "x2 y3 z4"]


def correlators(rapidities: np.ndarray) -> np.ndarray:
    """Only differences matter, so site 1 stays at 0."""
    return hr.expect(OPERATORS, 1j * np.array([0, *rapidities])).real


measured = correlators(np.array([0.4, -0.3, 0.9]))
fit = least_squares(lambda rapidities: correlators(rapidities) - measured, x0=np.zeros(3), gtol=1e-14)
print("rapidities:", fit.x.round(6).tolist())
