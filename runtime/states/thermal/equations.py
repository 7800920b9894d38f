"""ω of the infinite chain at temperature T, from the non-linear integral equations.

With H = Σ S·S, k_B = 1, and the contour z and convolution K of `contour`,

    ln b = −(π / 2T) sech πz + K ln((1 + b) / 2),
    g_μ  = (π / 2) sech π(z − μ) + K (n g_μ),    n = b / (1 + b),
    Ψ(μ₁, μ₂) = −2 Re ∫ dx sech π(z − μ₁) n g_μ₂,
    ω(iμ₁, iμ₂) = ω_ground(i(μ₁ − μ₂)) − (1 + (μ₁ − μ₂)²) Ψ(μ₁, μ₂).

Near coinciding μ the density matrix depends on high derivatives of Ψ. So Ψ is never sampled: the
linear equation is solved for each Chebyshev coefficient of g_μ, and the result is one polynomial
whose error is as smooth as Ψ itself.
"""

from typing import NamedTuple

import numpy as np

from heisenrho.runtime.states.thermal.contour import HALF_WIDTH, Contour, contour, join, sech_pi, split

__all__ = ["HALF_WIDTH", "LARGEST_LAM", "Correction", "thermal_correction"]

# The series serve |Re μ| ≤ LARGEST_LAM, |Im μ| ≤ 0.2. They converge in an ellipse with foci ±HALF_WIDTH,
# which near those points is too thin for derivatives or for steps off the axis.
LARGEST_LAM = 2.0

MAX_ITERATIONS = 300
# Coefficient k is weighted by exp(DECAY k) when the rank is cut, so that the cut bounds derivatives too.
# The finer grids serve higher derivatives. Their steeper weight keeps the rounding of the cut out of those.
DECAY, FINER_DECAY = 0.115, 0.14
CUTOFF = 3e-15


class Correction(NamedTuple):
    """Ψ(μ₁, μ₂) = Σ_r signs[r] f_r(μ₁) f_r(μ₂), with f_r(μ) = Σ_k coefficients[r, k] T_k(μ / HALF_WIDTH)."""

    signs: np.ndarray
    coefficients: np.ndarray


def thermal_correction(temperature: float, refinement: int = 1) -> Correction:
    """Ψ at one temperature. Each f_r is even or odd. A larger `refinement` makes the grid finer and longer."""
    if not 0 < temperature < np.inf:
        raise ValueError(f"the temperature must be positive and finite, not {temperature}")
    if refinement < 1:
        raise ValueError(f"the refinement must be at least 1, not {refinement}")
    grid = contour(refinement)
    filling = _filling(grid, temperature)
    signs, rows = [], []
    for odd in (0, 1):
        block = _psi_block(grid, filling, odd)
        weight = np.exp((DECAY if refinement == 1 else FINER_DECAY) * (2 * np.arange(len(block)) + odd))
        values, vectors = np.linalg.eigh(block * np.outer(weight, weight))
        kept = abs(values) > CUTOFF * abs(values).max()
        factors = np.zeros((kept.sum(), 2 * len(block)))
        factors[:, odd::2] = (vectors[:, kept] * np.sqrt(abs(values[kept]))).T / weight
        signs.append(np.sign(values[kept]))
        rows.append(factors)
    return Correction(np.concatenate(signs), np.concatenate(rows))


def _filling(grid: Contour, temperature: float) -> np.ndarray:
    """n = b / (1 + b), by iterating the equation for ln b until rounding stops the progress."""
    drive = -np.pi / (2 * temperature) * sech_pi(grid.z)
    b, previous = np.exp(drive), np.inf
    for _ in range(MAX_ITERATIONS):
        updated = np.exp(drive + join(grid.convolutions[0] @ split(np.log((1 + b) / 2))))
        b, change = updated, abs(updated - b).max()
        if previous <= change < 1e-14:
            return b / (1 + b)
        previous = change
    raise ValueError(
        f"the integral equation for ln b did not converge at T = {temperature}: "
        f"b still changed by {previous:.1e} after {MAX_ITERATIONS} iterations"
    )


def _psi_block(grid: Contour, filling: np.ndarray, odd: int) -> np.ndarray:
    """The coefficients of T_k T_l in Ψ, for k and l both even or both odd; the others vanish."""
    convolution, drive, n = grid.convolutions[odd], grid.drives[odd], filling[:, None]
    system = np.eye(len(convolution)) - split(n * join(convolution))
    filled = join(np.linalg.solve(system, split(n * join(drive))))  # n g / (π/2)
    # The half x < 0 doubles the real part.
    block = -2 * np.pi * (join(drive).T @ (grid.weights[:, None] * filled)).real
    return (block + block.T) / 2
