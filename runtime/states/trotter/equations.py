"""The Bethe equations of the quantum transfer matrix, and its eigenvalue. They are rational in Δ and in the roots.

The matrix is a ring of 2N sites with the inhomogeneities τ_k and 1 − τ_k, and the twist exp(±h/2T). As in
`bethe.nodes`, a number z is held as its tangent [z]/cosh ηz. That of τ_k is t_k/4T, with the steps t of `steps`.

A root's tangent is (−t[anchor] + exp(log_offset))/4T, since in a strong field it comes exponentially close to such a
pole of the counting function. The formulas take arrays or jets, whose last axis runs over the roots.
"""

from typing import Any, NamedTuple

import numpy as np

from heisenrho.runtime.numbers.jets import exp, log


class Parameters(NamedTuple):
    """Each may have leading axes, and then a last one of length 1."""

    delta: Any
    scale: Any  # 1/4T
    twist: Any  # h/T, which is not negative


class Roots(NamedTuple):
    steps: np.ndarray
    anchors: np.ndarray
    log_offsets: Any

    def scaled_tangents(self) -> Any:
        """Times 4T, so that they have a limit at T = ∞."""
        return exp(self.log_offsets) - self.steps[self.anchors]


class _Factors(NamedTuple):
    """Of the counting function, with a row for each root β, and a column for each other root or each τ.

    Each is a bracket but for a factor that cancels in the product.
    """

    above: Any  # [β − β′ + 1]
    below: Any  # [β − β′ − 1]
    zeros: Any  # [β − τ], times 4T
    zeros_above: Any  # [β − τ + 1]
    poles: Any  # [β + τ], times 4T; but 1 at the root's anchor
    poles_below: Any  # [β + τ − 1]


def _factors(at: Parameters, roots: Roots) -> _Factors:
    steps, delta, scale = roots.steps, at.delta, at.scale
    scaled, sigma = roots.scaled_tangents(), delta * delta - 1
    x, tau = scale * scaled, (scale * steps)[..., None, :]
    # [β − z ± 1] is (Δx ± 1) − (Δ ± σx) times the tangent of z.
    upper, upper_slope = (delta * x + 1)[..., None], (delta + sigma * x)[..., None]
    lower, lower_slope = (delta * x - 1)[..., None], (delta - sigma * x)[..., None]
    is_anchor = roots.anchors[:, None] == np.arange(len(steps))
    return _Factors(
        above=upper - upper_slope * x[..., None, :],
        below=lower - lower_slope * x[..., None, :],
        zeros=scaled[..., None] - steps,
        zeros_above=upper - upper_slope * tau,
        poles=(scaled[..., None] + steps) * ~is_anchor + is_anchor,
        poles_below=lower + lower_slope * tau,
    )


def _log_counting(at: Parameters, roots: Roots, of: _Factors) -> Any:
    ratios = of.above * of.zeros * of.poles_below / (of.below * of.poles * of.zeros_above)
    return log(ratios).sum(-1) - roots.log_offsets - at.twist


def log_counting(at: Parameters, roots: Roots) -> Any:
    """ln a at each root, which is iπ modulo 2πi at a solution."""
    return _log_counting(at, roots, _factors(at, roots))


def linearised(at: Parameters, roots: Roots) -> tuple[np.ndarray, np.ndarray]:
    """ln(−a) at each root, and its derivatives in the logarithms of the offsets."""
    of, x, sigma = _factors(at, roots), at.scale * roots.scaled_tangents(), at.delta**2 - 1
    norms, scattering = 1 - sigma * x * x, 2 * at.delta * at.scale / (of.above * of.below)
    slopes = at.scale * (at.delta - sigma * at.scale * roots.steps)
    inverse_poles = 1 / of.poles
    inverse_poles[np.arange(len(x)), roots.anchors] = 0
    drive = (1 / of.zeros - inverse_poles).sum(axis=1) + (1 / of.poles_below - 1 / of.zeros_above) @ slopes
    jacobian = (norms[:, None] * scattering + np.diag(drive - scattering @ norms)) * np.exp(roots.log_offsets)
    logarithm = _log_counting(at, roots, of)
    return logarithm.real + 1j * (logarithm.imag % (2 * np.pi) - np.pi), jacobian - np.eye(len(x))


def log_eigenvalue(at: Parameters, roots: Roots) -> Any:
    """ln Z for one site, which is ln Λ − Δ/4T, modulo 2πi. It keeps a last axis of length 1.

    Λ = (exp(h/2T) ∏ [β + 1]/[β] + exp(−h/2T) ∏ [β − 1]/[β]) · ∏ [τ]/[1 − τ].
    """
    scaled, shift = roots.scaled_tangents(), at.delta * at.scale
    first, second = (
        log((shift * scaled + sign) * roots.steps / (scaled * (1 - shift * roots.steps))).sum(-1)[..., None]
        for sign in (1, -1)
    )
    return first + log(1 + exp(second - first - at.twist)) + 0.5 * at.twist - shift
