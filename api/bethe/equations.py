"""The Bethe equations of the ground state, solved by damped Newton iteration.

With p_j = k_j − π in ascending order and t_j = tan(p_j/2), the factor e^{i(k_j+k_l)} + 1 − 2Δ e^{ik_j}
is, up to a function symmetric in j and l,

    s_jl = 1 − r t_j t_l + i g (t_j − t_l),    r = (1 − Δ)/(1 + Δ),    g = Δ/(1 + Δ).

The logarithm of the equations, on the ground state's branch, is then

    N p_j = Σ_l [π sign(j − l) + 2 arg s_jl],    j = 1, ..., M = N/2.

Unlike rapidities, these variables are the same on both sides of Δ = 1.
"""

import math

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]

MAX_ITERATIONS = 60
MAX_HALVINGS = 40
# On the Newton step, relative to the largest momentum. That step is still taken, which squares the error.
TOLERANCE = 1e-13


def scattering(p: Reals, q: Reals, delta: float) -> tuple[Reals, Reals]:
    """The real and imaginary parts of s_jl, for j over the momenta p and l over the momenta q."""
    t, u = np.tan(p / 2)[:, None], np.tan(q / 2)
    return 1 - (1 - delta) / (1 + delta) * t * u, delta / (1 + delta) * (t - u)


def solve(length: int, delta: float) -> Reals:
    """The ground state's p_j = k_j − π, ascending. They come in pairs ±p, so only the positive ones are unknown."""
    p = _first_guess(length, delta)
    if length == 2:
        return p
    positive = p[-(length // 4) :]
    for _ in range(MAX_ITERATIONS):
        residual = _residual(positive, length, delta)
        step = np.linalg.solve(_jacobian(positive, length, delta), -residual).astype(np.float64)
        if np.abs(step).max() <= TOLERANCE * positive[-1]:
            return _mirrored(positive + step, length)
        damped = _damped(positive, step, delta)
        if damped is None:
            break
        positive = damped
    raise ValueError(f"the Bethe equations did not converge for length {length} and delta {delta}")


def _first_guess(length: int, delta: float) -> Reals:
    """Quantiles of the infinite chain's distribution of roots; that of Δ = 1 serves for Δ > 1 too."""
    count = length // 2
    quantum_numbers = np.arange(count) - (count - 1) / 2
    rapidity = np.arcsinh(np.tan(2 * np.pi * quantum_numbers / length)) / np.pi
    if delta >= 1:
        return 2 * np.arctan(2 * rapidity)
    return 2 * np.arctan(math.sqrt((1 + delta) / (1 - delta)) * np.tanh(math.acos(delta) * rapidity))


def _mirrored(positive: Reals, length: int) -> Reals:
    """All M momenta from the positive ones; an odd M has one at zero."""
    return np.concatenate([-positive[::-1], np.zeros(length // 2 % 2), positive])


def _residual(positive: Reals, length: int, delta: float) -> Reals:
    """Left side minus right side of the equations for the positive momenta."""
    p = _mirrored(positive, length)
    real, imaginary = scattering(positive, p, delta)
    sign = np.sign(positive[:, None] - p)
    # As Δ → −1 the two terms of π sign + 2 arg s cancel, so they are taken as one angle.
    angle = np.arctan2(real, -sign * imaginary)
    # For Δ > 1 that angle runs on past π.
    angle[angle < 0] += 2 * np.pi
    return length * positive - 2 * (sign * angle).sum(axis=1)


def _jacobian(positive: Reals, length: int, delta: float) -> Reals:
    """The derivative of the residual, from ∂ arg s_jl/∂t_j = g s_ll/|s_jl|² and its mirror image in t_l."""
    p, count = _mirrored(positive, length), len(positive)
    real, imaginary = scattering(positive, p, delta)
    kernel = delta / (1 + delta) / (real**2 + imaginary**2)
    np.fill_diagonal(kernel[:, -count:], 0)
    t_squared = np.tan(p / 2) ** 2
    s_diagonal, slope = 1 - (1 - delta) / (1 + delta) * t_squared, 1 + t_squared
    others = s_diagonal[-count:, None] * kernel * slope
    own = length - slope[-count:] * (kernel @ s_diagonal)
    return np.diag(own) + others[:, -count:] - others[:, count - 1 :: -1]


def _damped(positive: Reals, step: Reals, delta: float) -> Reals | None:
    """The first of step, step/2, ... that keeps the momenta ordered and below arccos(−Δ), or π for Δ > 1."""
    edge = math.acos(-min(delta, 1))
    for halvings in range(MAX_HALVINGS):
        trial = positive + step / 2**halvings
        if np.all(np.diff(trial, prepend=0, append=edge) > 0):
            return trial
    return None
