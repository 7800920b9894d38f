"""The Bethe roots of an XXZ ring's ground state: the L/2 real solutions u_k of

    Σ_j φ_{Δ+1}(u_k − θ_j) − Σ_l φ_Δ(u_k − u_l) = π I_k,      I_k = k − (L/2 − 1)/2,      tan φ_κ(u) = κ S(u)/C(u),

with S and C as in `integrals`, and φ continuous. The Jacobian of the left side is η/(2 sinh η) times the Gaudin matrix.
"""

import math
from collections import Counter
from fractions import Fraction

import numpy as np
from flint import acb, arb, arb_mat

from heisenrho.runtime.numbers.balls import GUARD_BITS, magnitude, working_precision
from heisenrho.runtime.states.anisotropic.brackets import Brackets
from heisenrho.runtime.states.anisotropic.delta import eta_size
from heisenrho.runtime.states.ring.roots import NOT_CONVERGED

MOST_STEPS, MOST_STAGES = 12, 400
# Rounding stops Newton's method in float64 at about this residual, and the Jacobian may be nearly singular.
SMALL_RESIDUAL, SMALL_STEP = 1e-11, 1e-5


class _FloatEquations:
    def __init__(self, delta: Fraction, count: int) -> None:
        self._delta, self._eta = float(delta), eta_size(delta)
        self._has_gap, self._numbers = delta > 1, np.arange(count) - (count - 1) / 2
        self._sinh_eta = math.sinh(self._eta) if self._has_gap else math.sin(self._eta)

    def from_momenta(self, offsets: np.ndarray) -> np.ndarray:
        """The roots of the homogeneous ring, whose k − π is 2φ_{Δ+1}(u)."""
        tangent = np.tan(offsets / 2) * self._sinh_eta / (self._delta + 1)
        return (np.arctan if self._has_gap else np.arctanh)(tangent) / self._eta

    def _phase(self, kappa: float, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """φ_κ and its derivative."""
        angle, ratio = self._eta * u, kappa / self._sinh_eta
        if self._has_gap:
            tangent, turns = np.tan(angle), np.pi * np.round(angle / np.pi)
            slope = 1 + tangent**2
        else:
            tangent, turns = np.tanh(angle), 0.0
            slope = 1 / np.cosh(angle) ** 2
        return np.arctan(ratio * tangent) + turns, ratio * self._eta * slope / (1 + (ratio * tangent) ** 2)

    def _newton(self, u: np.ndarray, theta: np.ndarray) -> np.ndarray | None:
        before = math.inf
        for _ in range(MOST_STEPS):
            drive, drive_slope = self._phase(self._delta + 1, u[:, None] - theta)
            scattering, kernel = self._phase(self._delta, u[:, None] - u)
            residual = drive.sum(axis=1) - scattering.sum(axis=1) - np.pi * self._numbers
            if not (size := np.abs(residual).max()) < before:
                return None
            try:
                step = np.linalg.solve(kernel + np.diag(drive_slope.sum(axis=1) - kernel.sum(axis=1)), residual)
            except np.linalg.LinAlgError:
                return None
            u, before = u - step, size
            if size < SMALL_RESIDUAL * len(theta) and np.abs(step).max() < SMALL_STEP:
                return u if (np.diff(u) > 0).all() else None
        return None

    @np.errstate(all="ignore")
    def continued(self, u: np.ndarray, theta: np.ndarray) -> np.ndarray:
        """Follow the roots of the homogeneous ring as the θ grow, in stages that Newton's method allows."""
        reached, stage = 0.0, 1.0
        for _ in range(MOST_STAGES):
            target = min(1.0, reached + stage)
            if (solved := self._newton(u, target * theta)) is None:
                stage /= 2
            elif target == 1:
                return solved
            else:
                u, reached, stage = solved, target, 1.5 * stage
        raise ValueError(NOT_CONVERGED)


class AnisotropicRoots:
    """θ and u are measured from `centre`. `offsets` are the k − π of the homogeneous ring."""

    def __init__(self, delta: Fraction, theta: np.ndarray, offsets: np.ndarray) -> None:
        self.centre, self._counts = float(np.median(theta)), Counter(theta.tolist())
        equations = _FloatEquations(delta, len(offsets))
        self._latest = list(
            map(arb, equations.continued(equations.from_momenta(offsets), theta - self.centre).tolist())
        )

    def sources(self) -> tuple[list[arb], list[int]]:
        """The distinct θ at the working precision, and how often each occurs."""
        return [arb(value) - self.centre for value in self._counts], list(self._counts.values())

    def _linearised(self, brackets: Brackets, u: list[arb]) -> tuple[list[arb], arb_mat]:
        """The residuals, and the Gaudin matrix. The residuals are small, so φ is needed only modulo π."""
        (theta, counts), delta, g = self.sources(), brackets.delta, brackets.g
        residuals, rows = [], []
        for k, root in enumerate(u):
            turn, drive, row = acb(1 if len(u) % 2 else 1j), arb(0), []
            for source, count in zip(theta, counts):
                sinh, cosh = brackets.on_axis(root - source)
                turn, drive = (
                    (turn * acb(cosh, (delta + 1) * sinh) ** count).mid(),
                    drive + count * g / (1 + g * sinh**2),
                )
            for other in u:
                sinh, cosh = brackets.on_axis(root - other)
                turn = (turn * acb(cosh, -delta * sinh)).mid()
                row.append(2 * delta / (1 + sinh**2))
            row[k] += drive - sum(row)
            residuals.append((turn.imag / turn.real).atan())
            rows.append(row)
        return residuals, arb_mat(rows).mid()

    def solved(self, delta: Fraction, bits: int) -> tuple[list[arb], arb_mat]:
        """At a Δ close to the first: the roots and a symmetric inverse Gaudin matrix, as exact numbers."""
        u = self._latest
        with working_precision(bits + 4 * GUARD_BITS):
            brackets, identity = Brackets(delta), arb_mat(np.eye(len(u), dtype=int).tolist())
            scale = 2 * (brackets.sinh_eta / brackets.eta).real
            for _ in range(MOST_STEPS):
                residuals, gaudin = self._linearised(brackets, u)
                steps = gaudin.solve(arb_mat([[scale * each] for each in residuals]), algorithm="approx").entries()
                u = [(root - step).mid() for root, step in zip(u, steps)]
                if all(step.is_finite() and magnitude(abs(step) + arb(2) ** (-2 * bits)) < -bits for step in steps):
                    self._latest, inverse = u, gaudin.solve(identity, algorithm="approx")
                    return u, ((inverse + inverse.transpose()) / 2).mid()
        raise ValueError(NOT_CONVERGED)
