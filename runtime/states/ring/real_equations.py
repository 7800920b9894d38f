"""The Bethe equations of a ring with rapidities θ and the twist Φ, for real roots u_1 < ... < u_M with the numbers I_k:

    Σ_j φ_{Δ+1}(u_k − θ_j) − Σ_l φ_Δ(u_k − u_l) = π I_k + Φ/2,      tan φ_κ(u) = κ S(u)/C(u).

S(u) = [iu]/i and C(u) = cos ηu are u and 1 at Δ = 1, and φ is continuous. The ground state has I_k = k − (M + 1)/2.
As Δ → −1, φ_Δ(u) tends to −π/2 for all u > 0, and cancels the right side. So the code adds φ_Δ + π/2 as one angle.
"""

import math
from contextlib import suppress
from fractions import Fraction

import numpy as np

from heisenrho.runtime.states.anisotropic.delta import TINY_ETA, eta_size
from heisenrho.runtime.states.bethe.continuation import Corrected, follow_way
from heisenrho.runtime.support.status import Unsolved

MOST_CORRECTIONS, MOST_HALVINGS = 60, 30
# The correction after which Newton's method has converged. Where rounding stops it earlier, the second will do.
SMALL_CORRECTION, STALLED_CORRECTION = 1e-9, 1e-5
FIRST_STRIDE, SHORTEST_STRIDE = 0.5, 1e-4


def centred_numbers(count: int) -> np.ndarray:
    return np.arange(count) - (count - 1) / 2


class RealEquations:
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

    def waves(self, u: np.ndarray) -> np.ndarray:
        """exp(ip) of each magnon in a homogeneous ring."""
        return -np.exp(-2j * self.half_momenta(u))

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
    def jacobian(self, u: np.ndarray) -> np.ndarray:
        return self._linearised(u, 1.0, np.arange(len(u)))[1]

    def least_slope(self, u: np.ndarray) -> float:
        """On the diagonal of G, which is the Jacobian times 2 sinh η/η. It vanishes as a root goes to infinity."""
        return 2 * self._sinh_eta / self._eta * np.abs(self.jacobian(u).diagonal()).min()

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

    def _correction(self, residual: np.ndarray, jacobian: np.ndarray) -> np.ndarray:
        correction, rows = np.zeros(jacobian.shape[1]), self._unknown
        folded = jacobian[:, rows] - jacobian[:, len(correction) - 1 - rows] if self._is_mirrored else jacobian
        correction[rows] = np.linalg.solve(folded, residual)
        return correction - correction[::-1] if self._is_mirrored else correction

    def _corrected(self, share: float, u: np.ndarray) -> Corrected:
        """By Newton's method. Each correction is halved until it keeps the roots in order and lowers the residual."""
        residual, jacobian = self._linearised(u, share, self._unknown)
        for _ in range(MOST_CORRECTIONS):
            try:
                correction = self._correction(residual, jacobian)
            except np.linalg.LinAlgError:
                break
            if (size := np.abs(correction).max() * max(1, self._eta)) < SMALL_CORRECTION:
                return Corrected(u - correction, is_accepted=True, is_easy=True)
            for trial in (u - correction / 2**halvings for halvings in range(MOST_HALVINGS)):
                new_residual, jacobian = self._linearised(trial, share, self._unknown)
                if (np.diff(trial) > 0).all() and np.linalg.norm(new_residual) < np.linalg.norm(residual):
                    break
            else:
                return Corrected(u, is_accepted=size < STALLED_CORRECTION, is_easy=True)
            u, residual = trial, new_residual
        return Corrected(u, is_accepted=False)

    @np.errstate(all="ignore")
    def solve(self, guess: np.ndarray | None = None) -> np.ndarray:
        """From a guess; or else by following the roots of the plain ring's lowest state, as θ and the numbers move."""
        u, is_accepted, _ = self._corrected(1.0, self._first_guess(1.0) if guess is None else guess)
        if is_accepted:
            return u
        with suppress(Unsolved):
            plain = self._corrected(0.0, self._first_guess(0.0)).unknowns
            return follow_way(self._corrected, plain, FIRST_STRIDE, 0.0, SHORTEST_STRIDE)
        raise Unsolved("the Bethe equations of this ring did not converge; its thetas are probably too far apart")
