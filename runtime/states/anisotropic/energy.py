"""The energy and the susceptibility of one site, in the ground state without a field."""

import math

import numpy as np

from heisenrho.runtime.states.edges import on_edges


def ground_susceptibility(delta: float) -> float:
    """γ/(π (π − γ) sin γ), with Δ = cos γ; and 0 where there is a gap."""
    if (delta := on_edges(delta, (1,))) >= 1:
        return (delta == 1) / math.pi**2
    return math.acos(delta) / (math.pi * math.acos(-delta) * math.sqrt((1 - delta) * (1 + delta)))


@np.errstate(under="ignore")
def ground_energy(delta: float) -> float:
    """For Δ ≥ −1. `hr.bethe.energy_density` has the formulas."""
    if delta == 1:
        return 0.25 - math.log(2)
    sine = math.sqrt(abs(1 - delta)) * math.sqrt(1 + delta)
    if delta < 1:
        return delta / 4 - sine / math.pi * _half_line_integral(math.acos(delta) / math.pi)
    return delta / 4 - sine * _series(math.acosh(delta))


def _half_line_integral(nu: float) -> float:
    """∫ sinh((1 − ν)t)/(sinh t cosh νt) dt over t > 0.

    The trapezoidal rule in ln t converges exponentially, and resolves both scales, t ~ 1 and t ~ 1/ν.
    """
    spacing = 1 / 8
    t = np.exp(np.arange(-42, math.log(25 / nu), spacing))
    decay = np.exp(-2 * nu * t)
    integrand = 2 * decay / (1 + decay) * np.expm1(-2 * (1 - nu) * t) / np.expm1(-2 * t)
    return spacing * math.fsum(t * integrand)


def _series(eta: float) -> float:
    """1/2 + 2 Σ_{n≥1} 1/(1 + e^{2nη})."""
    if eta < 0.01:
        # The sum needs 20/η terms; its Euler-Maclaurin expansion is exact to rounding here.
        return math.log(2) / eta + eta / 12 + eta**3 / 360 + eta**5 / 1890
    decay = np.exp(-2 * eta * np.arange(1, 1 + int(20 / eta)))
    return 0.5 + 2 * math.fsum(decay / (1 + decay))
