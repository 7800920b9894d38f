"""The Bethe roots of a ring's ground state: the L/2 real solutions u_k of

    Σ_j arctan 2(u_k − θ_j) − Σ_l arctan(u_k − u_l) = π I_k,      I_k = k − (L/2 − 1)/2.

Twice the Jacobian of the left side is the Gaudin matrix.
"""

from collections import Counter

import numpy as np
from flint import arb, arb_mat, fmpq

from heisenrho.runtime.numbers.balls import magnitude, working_precision

MOST_STEPS = 200
# Each round with a float64 inverse gains about 45 bits; fewer than this means trouble.
LEAST_GAIN_BITS = 10
NOT_CONVERGED = "the Bethe equations of this ring did not converge; its thetas are probably too far apart"


class Roots:
    """θ and u are measured from `centre`, so that a common offset costs no accuracy."""

    def __init__(self, theta: np.ndarray) -> None:
        self.centre = float(np.median(theta))
        counts = Counter(theta.tolist())
        self.sources = [
            (fmpq(*t.as_integer_ratio()) - fmpq(*self.centre.as_integer_ratio()), k) for t, k in counts.items()
        ]
        self._theta, self._weights = np.array(list(counts)) - self.centre, np.array(list(counts.values()))
        self._numbers = np.arange(len(theta) // 2) - (len(theta) // 2 - 1) / 2
        with np.errstate(over="ignore", invalid="ignore"):
            u = self._newton(self._first_guess())
        inverse = np.linalg.inv(self._gaudin(u))
        self.rough_inverse = arb_mat(((inverse + inverse.T) / 2).tolist())
        self._known = (0, [arb(value) for value in u.tolist()])

    def _first_guess(self) -> np.ndarray:
        """In a long ring each site contributes the density 1/(2 cosh π(u − θ))."""
        low, high = (np.full(len(self._numbers), end) for end in (self._theta.min() - 9, self._theta.max() + 9))
        for _ in range(30):
            middle = (low + high) / 2
            below = (
                np.arctan(np.tanh(np.pi * (middle[:, None] - self._theta) / 2)) @ self._weights < np.pi * self._numbers
            )
            low, high = np.where(below, middle, low), np.where(below, high, middle)
        return middle

    def _residual(self, u: np.ndarray) -> np.ndarray:
        scattering = np.arctan(u[:, None] - u).sum(axis=1)
        return np.arctan(2 * (u[:, None] - self._theta)) @ self._weights - scattering - np.pi * self._numbers

    def _gaudin(self, u: np.ndarray) -> np.ndarray:
        kernel = 2 / (1 + (u[:, None] - u) ** 2)
        return kernel + np.diag(1 / ((u[:, None] - self._theta) ** 2 + 0.25) @ self._weights - kernel.sum(axis=1))

    def _newton(self, u: np.ndarray) -> np.ndarray:
        for _ in range(MOST_STEPS):
            residual = self._residual(u)
            try:
                step = np.linalg.solve(self._gaudin(u), 2 * residual)
            except np.linalg.LinAlgError:
                break
            if np.abs(step).max() < 1e-9:
                return u - step
            while np.abs(step).max() > 1e-9 and not np.linalg.norm(self._residual(u - step)) < np.linalg.norm(residual):
                step = np.nan_to_num(step, posinf=0, neginf=0) / 2
            u = u - step
        raise ValueError(NOT_CONVERGED)

    def _precise_residual(self, u: list[arb]) -> list[arb]:
        sums = [
            sum(count * (2 * (root - theta)).atan() for theta, count in self.sources) - arb.pi() * number
            for root, number in zip(u, self._numbers.tolist())
        ]
        for k, root in enumerate(u):
            for other in range(k):
                phase = (root - u[other]).atan()
                sums[k], sums[other] = sums[k] - phase, sums[other] + phase
        return sums

    def refined(self, bits: int) -> list[arb]:
        """Exact numbers within about 2^−bits of the roots."""
        reached, u = self._known
        with working_precision(bits + 40):
            while reached < bits:
                steps = (self.rough_inverse * arb_mat([[2 * value] for value in self._precise_residual(u)])).entries()
                u = [(root - step).mid() for root, step in zip(u, steps)]
                # What is left after a step is smaller than the step, by the accuracy of the inverse.
                before, reached = reached, 30 - magnitude(sum(abs(step).upper() for step in steps) + arb(2) ** -bits)
                if reached < min(bits, before + LEAST_GAIN_BITS):
                    raise ValueError(NOT_CONVERGED)
                self._known = min(reached, bits), u
        return u

    def gaudin(self, u: list[arb]) -> arb_mat:
        """At the working precision, with exact and symmetric entries."""
        rows = [[(2 / (1 + (a - b) ** 2)).mid() for b in u[: k + 1]] for k, a in enumerate(u)]
        rows = [row + [rows[below][k] for below in range(k + 1, len(u))] for k, row in enumerate(rows)]
        for k, root in enumerate(u):
            drive = sum(count / ((root - theta) ** 2 + 0.25) for theta, count in self.sources)
            rows[k][k] = (rows[k][k] + drive - sum(rows[k])).mid()
        return arb_mat(rows)
