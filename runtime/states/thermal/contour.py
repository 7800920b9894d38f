"""The contour of the thermal integral equations, with everything on it that does not depend on T.

The contour is z = x − iγ. Each function v on it has a parity p = ±1, v(−x) = p v(x)*, so only x > 0
is stored, as the real vector (Re v, Im v). The equations couple v to itself through

    (K v)(x) = ∫ dy [F(x − y) v(y) − F(x − y + i − 2iγ) v(y)*],    F(x) = ∫ dk/2π e^{ikx} / (1 + e^{|k|}).
"""

from functools import cache
from typing import NamedTuple

import numpy as np

HALF_WIDTH = 3.0  # series in μ are in T_k(μ / HALF_WIDTH)
TERMS = 180  # more would need a finer step, since T_k T_l oscillates along the contour

# γ. F has a pole 2γ from the contour, which sets the step; the driving term has one
# 1/2 − γ away, which sets how much derivatives in μ amplify rounding errors.
SHIFT = 1 / 8
STEP = 1 / 30


class Contour(NamedTuple):
    """Nodes z and their weights, then K and the series of sech π(z − μ), each for parity +1 and −1."""

    z: np.ndarray
    weights: np.ndarray
    convolutions: tuple[np.ndarray, np.ndarray]
    drives: tuple[np.ndarray, np.ndarray]


def split(v: np.ndarray) -> np.ndarray:
    """Real parts above imaginary parts."""
    return np.concatenate([v.real, v.imag])


def join(v: np.ndarray) -> np.ndarray:
    """The inverse of `split`."""
    real, imaginary = np.split(v, 2)
    return real + 1j * imaginary


def sech_pi(z: np.ndarray) -> np.ndarray:
    """1 / cosh πz, without overflow."""
    decay = np.exp(-np.pi * np.where(z.real < 0, -z, z))
    return 2 * decay / (1 + decay * decay)


@cache
def contour(refinement: int) -> Contour:
    """The midpoint rule in t, where x(t) is uniform around the physical region and exponential beyond."""
    step, knee, growth = STEP / refinement, 6.0 + refinement, 1.25
    t = step * (np.arange(round((knee + 5 * growth + refinement - 1) / step)) + 0.5)
    stretch = 2 * np.exp(-knee / growth)
    x = t + stretch * np.sinh(t / growth)
    weights = step * (1 + stretch / growth * np.cosh(t / growth))
    z = x - 1j * SHIFT
    series = _sech_series(z, TERMS + 40 * (refinement - 1))
    convolutions = _convolution(x, weights, +1), _convolution(x, weights, -1)
    return Contour(z, weights, convolutions, (split(series[:, 0::2]), split(series[:, 1::2])))


def _convolution(x: np.ndarray, weights: np.ndarray, parity: int) -> np.ndarray:
    """K as a real matrix.

    F falls off only as 1/x², and so do the solutions, whose tails the stretched grid cannot convolve
    accurately. But far out the equations are v = K v/2 to leading order, which can be summed exactly:
    R = K (1 − K/2)⁻¹ is K with the Lorentzian 1/π(1 + x²) in place of F. Discretising R and solving
    for K leaves a quadrature error only on the remainder, which is smaller by 1/x³.
    """

    def lorentzian(offset: complex) -> tuple[np.ndarray, np.ndarray]:
        near, mirrored = (
            weights / (np.pi * (d + (offset + 1j)) * (d + (offset - 1j))) for d in (x[:, None] - x, x[:, None] + x)
        )
        # Where the step outgrows the peak, the diagonal restores its unit area.
        coarse = np.flatnonzero(weights > 0.25)
        near[coarse, coarse] += 1 - (near + mirrored).sum(axis=1)[coarse]
        return near, mirrored

    same, same_mirrored = lorentzian(0)
    cross, cross_mirrored = lorentzian(1j * (1 - 2 * SHIFT))
    on_v, on_conjugate = same - parity * cross_mirrored, parity * same_mirrored - cross
    summed = np.hstack([split(on_v + on_conjugate), split(1j * (on_v - on_conjugate))])
    return np.linalg.solve(np.eye(len(summed)) + summed / 2, summed)


def _sech_series(z: np.ndarray, terms: int) -> np.ndarray:
    """c[j, k] with sech π(z_j − μ) = Σ_k c[j, k] T_k(μ / HALF_WIDTH), with errors that decay as c does.

    The two nearest poles are expanded in closed form. The rest is sampled on an ellipse that
    passes beyond them, so its rounding errors fall off with k faster than their terms.
    """
    samples, order = 1024, np.arange(terms)
    poles = z[:, None] + np.array([0.5j, -0.5j])
    angles = np.arccosh(poles / HALF_WIDTH)
    # Each node takes the ellipse that stays furthest from its poles, where the subtraction loses digits.
    choices = np.arcsinh(np.array([0.6, 0.85, 1.1]) / HALF_WIDTH)
    log_radius = choices[abs(angles.real[..., None] - choices).min(axis=1).argmax(axis=1), None]
    mu = HALF_WIDTH * np.cosh(log_radius + 2j * np.pi * np.arange(samples) / samples)
    rest = sech_pi(z[:, None] - mu)
    series = np.zeros((len(z), terms), complex)
    # Beyond this the poles are far outside the ellipse, and removing them would only add rounding errors.
    near = z.real < HALF_WIDTH + 1
    for side, residue in enumerate([1j / np.pi, -1j / np.pi]):
        pole, angle = poles[near, side, None], angles[near, side, None]
        rest[near] -= residue / (pole - mu[near])
        series[near] += residue / (HALF_WIDTH * np.sinh(angle)) * np.exp(-angle * order)
    series += np.fft.fft(rest)[:, :terms] / samples * np.exp(-log_radius * order)
    series[:, 1:] *= 2
    return series
