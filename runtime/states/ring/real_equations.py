"""The Bethe equations of a ring with rapidities θ and the twist Φ, for real roots u_1 < ... < u_M with the numbers I_k:

    Σ_j φ_{Δ+1}(u_k − θ_j) − Σ_l φ_Δ(u_k − u_l) = π I_k + Φ/2,      tan φ_κ(u) = κ S(u)/C(u).

S(u) = [iu]/i and C(u) = cos ηu are u and 1 at Δ = 1, and φ is continuous. The ground state has I_k = k − (M + 1)/2.
As Δ → −1, φ_Δ(u) tends to −π/2 for all u > 0, and cancels the right side. So the code adds φ_Δ + π/2 as one angle.
"""

import math
from fractions import Fraction

import numpy as np

from heisenrho.runtime.states.anisotropic.delta import TINY_ETA, eta_size
from heisenrho.runtime.support.status import Unsolved

MOST_STEPS, MOST_HALVINGS, MOST_STAGES = 60, 30, 100
LEAST_STAGE = 1e-4
# The step after which Newton's method has converged. Where rounding stops it earlier, the second will do.
SMALL_STEP, STALLED_STEP = 1e-9, 1e-5


class NotConverged(Unsolved):
    def __init__(self) -> None:
        super().__init__("the Bethe equations of this ring did not converge; its thetas are probably too far apart")


def centred_numbers(count: int) -> np.ndarray:
    return np.arange(count) - (count - 1) / 2


class Equations:
    """`theta` has the distinct rapidities, each of which `counts` sites have. The `numbers` include Φ/2π."""

    def __init__(self, delta: Fraction, theta: np.ndarray, counts: np.ndarray, numbers: np.ndarray) -> None:
        self._theta, self._counts, self._numbers = theta, counts, numbers
        self._delta, self._delta_plus_one, self._eta = float(delta), float(delta + 1), eta_size(delta)
        self._has_gap, self._sinh_eta = delta > 1, max(math.sqrt(abs(delta - 1)) * math.sqrt(delta + 1), TINY_ETA)
        # Roots that come in pairs ±u need only half of the equations.
        self._is_mirrored = not theta.any() and np.array_equal(numbers, -numbers[::-1])
        self._unknown = np.arange((len(numbers) + 1) // 2 * self._is_mirrored, len(numbers))

    def tangent(self, kappa: float, u: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray | float]:
        """tan φ_κ, the slope of φ_κ, and the multiple of π that keeps φ_κ continuous."""
        angle, ratio = self._eta * u, kappa / self._sinh_eta
        if self._has_gap:
            tangent, turns = np.tan(angle), np.pi * np.round(angle / np.pi)
            slope = 1 + tangent**2
        else:
            tangent, slope, turns = np.tanh(angle), np.cosh(angle) ** -2, 0.0
        return ratio * tangent, ratio * self._eta * slope / (1 + (ratio * tangent) ** 2), turns

    def half_momenta(self, u: np.ndarray) -> np.ndarray:
        """φ_{Δ+1}(u). In a homogeneous ring a root's momentum is π plus twice this."""
        tangent, _, turns = self.tangent(self._delta_plus_one, u)
        return np.arctan(tangent) + turns

    def drive(self, u: np.ndarray, share: float) -> tuple[np.ndarray, np.ndarray]:
        """The terms that hold one root alone, and their slopes. The θ have that share of their size."""
        tangent, slope, turns = self.tangent(self._delta_plus_one, u[:, None] - share * self._theta)
        return (np.arctan(tangent) + turns) @ self._counts, slope @ self._counts

    def _linearised(self, u: np.ndarray, share: float, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The residuals and their derivatives in every root, that share of the way from the plain lowest state."""
        (drive, slope), sign = self.drive(u[rows], share), np.sign(rows[:, None] - np.arange(len(u)))
        tangent, jacobian, turns = self.tangent(self._delta, sign * (u[rows, None] - u))
        scattering = (sign * (np.arctan2(1, -tangent) + turns)).sum(axis=1)
        excess = self._numbers[rows] - centred_numbers(len(u))[rows]
        own = np.arange(len(rows)), rows
        jacobian[own] = 0
        jacobian[own] = slope - jacobian.sum(axis=1)
        return drive - scattering - np.pi * share * excess, jacobian

    @np.errstate(all="ignore")
    def gaudin(self, u: np.ndarray) -> np.ndarray:
        """The Gaudin matrix is the Jacobian, times 2 sinh η/η."""
        return 2 * self._sinh_eta / self._eta * self._linearised(u, 1.0, np.arange(len(u)))[1]

    def _first_guess(self, share: float) -> np.ndarray:
        """In a long ring each site contributes the density 1/(2 cosh π(u − θ)), and with a gap its periodic images."""

        def phase(u: np.ndarray) -> np.ndarray:
            if not self._has_gap:
                return np.arctan(np.tanh(np.pi * u / 2))
            period = np.pi / self._eta
            if period < 1:
                return np.pi / 2 * u / period
            turns = np.round(u / period)
            images = (np.arctan(np.tanh(np.pi * (u - (turns + k) * period) / 2)) for k in range(-4, 5))
            return np.pi / 2 * turns + sum(images)

        theta, length, centred = share * self._theta, self._counts.sum(), centred_numbers(len(self._numbers))
        # That is for half of the spins down. With fewer, the numbers have more room.
        numbers = (centred + share * (self._numbers - centred)) * (length / 2 + 1) / (length - len(centred) + 1)
        if not self._has_gap:
            numbers *= min(1, (length - 1) / 4 / max(np.abs(numbers).max(), 1e-9))
        low, high = (np.full(len(self._numbers), end) for end in (theta.min() - 9, theta.max() + 9))
        for _ in range(50):
            middle = (low + high) / 2
            is_below = phase(middle[:, None] - theta) @ self._counts < np.pi * numbers
            low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
        return (middle - middle[::-1]) / 2 if self._is_mirrored else middle

    def _newton_step(self, residual: np.ndarray, jacobian: np.ndarray) -> np.ndarray:
        step, rows = np.zeros(jacobian.shape[1]), self._unknown
        folded = jacobian[:, rows] - jacobian[:, len(step) - 1 - rows] if self._is_mirrored else jacobian
        step[rows] = np.linalg.solve(folded, residual)
        return step - step[::-1] if self._is_mirrored else step

    def _newton(self, u: np.ndarray, share: float) -> np.ndarray | None:
        """Each step is halved until it keeps the roots in order and lowers the residual."""
        residual, jacobian = self._linearised(u, share, self._unknown)
        for _ in range(MOST_STEPS):
            try:
                step = self._newton_step(residual, jacobian)
            except np.linalg.LinAlgError:
                return None
            if (size := np.abs(step).max() * max(1, self._eta)) < SMALL_STEP:
                return u - step
            for trial in (u - step / 2**halvings for halvings in range(MOST_HALVINGS)):
                new_residual, jacobian = self._linearised(trial, share, self._unknown)
                if (np.diff(trial) > 0).all() and np.linalg.norm(new_residual) < np.linalg.norm(residual):
                    break
            else:
                return u if size < STALLED_STEP else None
            u, residual = trial, new_residual
        return None

    @np.errstate(all="ignore")
    def solve(self, guess: np.ndarray | None = None) -> np.ndarray:
        """From a guess; or else by following the roots of the plain ring's lowest state, as θ and the numbers move."""
        if (u := self._newton(self._first_guess(1.0) if guess is None else guess, 1.0)) is not None:
            return u
        u, reached, stage = self._first_guess(0.0), 0.0, 0.5
        for _ in range(MOST_STAGES):
            target = min(1.0, reached + stage)
            if (solved := self._newton(u, target)) is None:
                if (stage := stage / 2) < LEAST_STAGE:
                    break
            elif target == 1:
                return solved
            else:
                u, reached, stage = solved, target, 1.5 * stage
        raise NotConverged
