"""The Bethe equations of the quantum transfer matrix, and its eigenvalue. They are rational in Δ and in the roots.

The matrix is a ring of 2N sites with the inhomogeneities τ_k and 1 − τ_k, and the twist exp(±h/2T). As in
`bethe.nodes`, a number z is held as its tangent [z]/cosh ηz. That of τ_k is t_k/4T, with the steps t of `steps`.

A root can come exponentially close to a pole of the counting function. So it is held as the logarithm of its offset
from one, its anchor. In a strong field that is some −τ, and the offset is [β + τ]·4T. Near the ferromagnet it may be
β′ + 1 for another root, its partner; then the offset is [β − β′ − 1], and the two are a string.

The formulas take arrays or jets, whose last axis runs over the roots.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from heisenrho.runtime.numbers.jets import exp, log


class Parameters(NamedTuple):
    """Each may have leading axes, and then a last one of length 1."""

    delta: Any
    scale: Any  # 1/4T
    twist: Any  # h/T, which is not negative


class _Anchoring(NamedTuple):
    """Each has a row for each root."""

    is_anchor: np.ndarray  # of each step
    is_partner: np.ndarray  # of each root
    powers: np.ndarray  # of each root's offset, in the counting function


class Roots(NamedTuple):
    steps: np.ndarray
    anchors: np.ndarray  # the number of a step, or N plus that of a partner
    log_offsets: Any

    def scaled_tangents(self, at: Parameters) -> Any:
        """Times 4T, so that they have a limit at T = ∞."""
        return from_offsets(at, self.steps, self.anchors, exp(self.log_offsets))

    def anchoring(self) -> _Anchoring:
        return _anchoring(self.anchors.astype(np.int64, copy=False).tobytes())


@lru_cache(64)
def _anchoring(anchors: bytes) -> _Anchoring:
    numbers = np.frombuffer(anchors, np.int64)
    is_anchor, is_partner = np.hsplit(numbers[:, None] == np.arange(2 * len(numbers)), 2)
    return _Anchoring(is_anchor, is_partner, is_partner.T - np.eye(len(numbers), dtype=np.int8))


def from_offsets(at: Parameters, steps: np.ndarray, anchors: np.ndarray, offsets: Any) -> Any:
    """The scaled tangents. Each round puts one more member of each string in its place."""
    has_partner, numbers = divmod(anchors, len(steps))
    scaled, waiting = offsets - steps[numbers], has_partner
    while waiting.any():
        x = at.scale * scaled[..., numbers]
        beyond = (offsets + 1 + at.delta * x) / ((at.delta + (at.delta**2 - 1) * x) * at.scale)
        scaled, waiting = scaled * (1 - has_partner) + beyond * has_partner, waiting[numbers] * has_partner
    return scaled


class _Factors(NamedTuple):
    """Of the counting function, with a row for each root β, and a column for each other root or each τ.

    Each is a bracket but for a factor that cancels in the product. An offset is left out of its entry.
    """

    above: Any  # [β − β′ + 1]
    below: Any  # [β − β′ − 1]
    zeros: Any  # [β − τ], times 4T
    zeros_above: Any  # [β − τ + 1]
    poles: Any  # [β + τ], times 4T
    poles_below: Any  # [β + τ − 1]
    slopes: tuple[Any, Any]  # of `_shifted`, upwards and downwards


def _shifted(at: Parameters, x: Any, sign: int) -> tuple[Any, Any]:
    """[β − z ± 1] is the first less the second times the tangent of z."""
    return (at.delta * x + sign)[..., None], (at.delta + sign * (at.delta**2 - 1) * x)[..., None]


def string_gaps(at: Parameters, scaled: np.ndarray) -> np.ndarray:
    """[β − β′ − 1] of each two roots."""
    lower, lower_slope = _shifted(at, at.scale * scaled, -1)
    return lower - lower_slope * at.scale * scaled


def _factors(at: Parameters, roots: Roots) -> _Factors:
    scaled = roots.scaled_tangents(at)
    x, tau = at.scale * scaled, (at.scale * roots.steps)[..., None, :]
    (upper, upper_slope), (lower, lower_slope) = _shifted(at, x, 1), _shifted(at, x, -1)
    is_anchor, is_partner, _ = roots.anchoring()
    return _Factors(
        above=(upper - upper_slope * x[..., None, :]) * ~is_partner.T - 1 * is_partner.T,
        below=(lower - lower_slope * x[..., None, :]) * ~is_partner + is_partner,
        zeros=scaled[..., None] - roots.steps,
        zeros_above=upper - upper_slope * tau,
        poles=(scaled[..., None] + roots.steps) * ~is_anchor + is_anchor,
        poles_below=lower + lower_slope * tau,
        slopes=(upper_slope, lower_slope),
    )


def _log_counting(at: Parameters, roots: Roots, of: _Factors) -> Any:
    ratios = of.above * of.zeros * of.poles_below / (of.below * of.poles * of.zeros_above)
    return (log(ratios) + roots.log_offsets[..., None, :] * roots.anchoring().powers).sum(-1) - at.twist


def log_counting(at: Parameters, roots: Roots) -> Any:
    """ln a at each root, which is iπ modulo 2πi at a solution."""
    return _log_counting(at, roots, _factors(at, roots))


def _in_offsets(jacobian: np.ndarray, at: Parameters, roots: Roots, upper: np.ndarray, lower: np.ndarray) -> np.ndarray:
    """From derivatives in the scaled tangents to those in the logarithms of the offsets. Partners move together."""
    offsets, is_partner = np.exp(roots.log_offsets), roots.anchoring().is_partner
    if not is_partner.any():
        return jacobian * offsets
    following = np.linalg.inv(np.eye(len(offsets)) - is_partner * lower[:, None] / upper)
    return jacobian @ following * (offsets / np.where(is_partner.any(axis=1), is_partner @ upper * at.scale, 1))


def linearised(at: Parameters, roots: Roots) -> tuple[np.ndarray, np.ndarray]:
    """ln(−a) at each root, and its derivatives in the logarithms of the offsets."""
    of, (is_anchor, is_partner, powers) = _factors(at, roots), roots.anchoring()
    upper, lower = (slope[:, 0] for slope in of.slopes)
    over_above = at.scale * ~is_partner.T / of.above
    over_below, slopes = -over_above.T, at.scale * (at.delta - (at.delta**2 - 1) * at.scale * roots.steps)
    drive = (1 / of.zeros - ~is_anchor / of.poles).sum(axis=1) + (1 / of.poles_below - 1 / of.zeros_above) @ slopes
    own = np.diag(drive + over_above @ lower - over_below @ upper)
    jacobian = _in_offsets(own + lower[:, None] * over_below - upper[:, None] * over_above, at, roots, upper, lower)
    logarithm = _log_counting(at, roots, of)
    return logarithm.real + 1j * (logarithm.imag % (2 * np.pi) - np.pi), jacobian + powers


def log_eigenvalue(at: Parameters, roots: Roots) -> Any:
    """ln Z for one site, which is ln Λ − Δ/4T, modulo 2πi. It keeps a last axis of length 1.

    Λ = (exp(h/2T) ∏ [β + 1]/[β] + exp(−h/2T) ∏ [β − 1]/[β]) · ∏ [τ]/[1 − τ].
    """
    scaled, shift = roots.scaled_tangents(at), at.delta * at.scale
    first, second = (
        log((shift * scaled + sign) * roots.steps / (scaled * (1 - shift * roots.steps))).sum(-1)[..., None]
        for sign in (1, -1)
    )
    return first + log(1 + exp(second - first - at.twist)) + 0.5 * at.twist - shift
