"""The lowest energy of the open chain of N sites with M down, after Alcaraz, Barber, Batchelor, Baxter and Quispel.

With φ as in `real_equations`, its M ≤ N/2 roots u > 0 solve

    (2N + 1) φ_{Δ+1}(u_k) + φ_{1−Δ}(u_k) = πk + Σ_l (φ_Δ(u_k − u_l) + φ_Δ(u_k + u_l)),

and E = (N − 1 − 4M)Δ/4 − Σ cos 2φ_{Δ+1}(u_k). These are the equations of a ring with the roots ±u, and one more term.

For Δ > 1 and M = N/2, the last root leaves the real axis at u = π/2η as Δ or N grows, and becomes a state that is bound
to the ends. So it is held as q = cot² ηu, which then turns negative. It nears −tanh²(η/2) exponentially.
"""

import cmath
import math
from fractions import Fraction

import numpy as np

from heisenrho.runtime.states.anisotropic.delta import eta_size
from heisenrho.runtime.states.ring.real_equations import RealEquations, centred_numbers
from heisenrho.runtime.support.status import Unsolved

MOST_ROUNDS, BISECTIONS = 40, 90


class _OpenEquations(RealEquations):
    """For `pairs` roots ±u. If the last root has a `q`, it is held fixed, and is not among them."""

    def __init__(self, delta: Fraction, length: int, pairs: int) -> None:
        super().__init__(delta, np.zeros(1), np.array([2 * length + 1]), centred_numbers(2 * pairs))
        self.q: float | None = None

    def drive(self, u: np.ndarray, share: float) -> tuple[np.ndarray, np.ndarray]:
        """The ends' term includes the 1/2 by which k exceeds a ring's Bethe number."""
        (phase, slope), (tangent, own_slope, _) = super().drive(u, share), self.tangent(1 - self._delta, u)
        phase, slope = phase - np.arctan2(1, tangent), slope + own_slope
        if self.q is None:
            return phase, slope
        # φ_Δ(u − u′) + φ_Δ(u + u′) of the last root u′, as one angle.
        t, kappa = np.tan(self._eta * u), 1 / math.tanh(self._eta)
        rise, constant, curvature = 2 * kappa * (1 + self.q), self.q + kappa**2, 1 + kappa**2 * self.q
        sine, cosine = rise * t, constant - curvature * t * t
        turning = rise * (constant + curvature * t * t) / (sine**2 + cosine**2) * self._eta * (1 + t * t)
        return phase - np.arctan2(sine, cosine), slope - turning

    def energy(self, u: np.ndarray) -> float:
        """Of these roots, each with its opposite."""
        return -math.fsum(np.cos(2 * self.half_momenta(u))) / 2


def _last_root(eta: float, length: int, others: np.ndarray) -> float:
    """Its q, by bisection. Its equation is odd in r = cot ηu, and is divided by r to lose the solution r = 0."""
    a, kappa, t = math.tanh(eta / 2), 1 / math.tanh(eta), np.tan(eta * others) ** 2
    low, high = -a * a, 1 / t[-1] if len(t) else 16 / a**2
    for _ in range(BISECTIONS):
        if not low < (q := (low + high) / 2) < high or q == 0:
            break
        r, rise, run = cmath.sqrt(q), 2 * kappa * (1 + t), t + kappa**2 - q * (1 + kappa**2 * t)
        scattering = np.arctan2(r.real * rise, run) if q > 0 else np.arctan(r * rise / run)
        if q < 0 and abs(r) >= a:  # to the last bit
            break
        residual = (2 * cmath.atan(r / a) - 2 * length * cmath.atan(r * a) + scattering.sum()) / r
        low, high = (q, high) if residual.real > 0 else (low, q)
    return q


def _energy_with_gap(delta: Fraction, length: int) -> float:
    """The real roots and the last one are solved for in turn. The secant method hastens that."""
    eta, equations, u = eta_size(delta), _OpenEquations(delta, length, length // 2 - 1), None
    a_squared, before, energy = math.tanh(eta / 2) ** 2, None, math.inf
    q = -a_squared
    for _ in range(MOST_ROUNDS):
        equations.q, last_energy = q, energy
        u = equations.solve(u) if length > 2 else np.zeros(0)
        found = _last_root(eta, length, u[len(u) // 2 :])
        energy = equations.energy(u) + (1 - found * a_squared) / (1 + found * a_squared)
        if abs(energy - last_energy) < 1e-15 * (length + abs(energy)) or found == q:
            return energy
        slope = (found - before[1]) / (q - before[0]) if before and q != before[0] else 0.0
        before, q = (q, found), max(-a_squared, q + (found - q) / (1 - min(slope, 0.7)))
    raise Unsolved("the Bethe equations of this open chain did not converge")


def open_energy(delta: Fraction, length: int, down: int) -> float:
    roots = min(down, length - down)
    constant = (length - 1 - 4 * roots) * float(delta) / 4
    if delta > 1 and 2 * roots == length:
        return constant + _energy_with_gap(delta, length)
    equations = _OpenEquations(delta, length, roots)
    return constant + equations.energy(equations.solve()) if roots else constant
