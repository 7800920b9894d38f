"""S(t) = [it]/i and C(t) = cos ηt for kernels that have a Δ in each row: in lanes, in float64 and on balls."""

from typing import Any, NamedTuple

import numpy as np
from flint import acb, arb
from numba.extending import overload

from heisenrho.runtime.jit.kernels import KERNEL_OPTIONS
from heisenrho.runtime.numbers.lanes import Number, limbs_of, settle
from heisenrho.runtime.numbers.parts import is_ball
from heisenrho.runtime.states.anisotropic import bracket_lanes
from heisenrho.runtime.states.anisotropic.bracket_lanes import sine_and_cosine
from heisenrho.runtime.states.anisotropic.delta import TINY_ETA


class Axis(NamedTuple):
    eta_squared: Number
    scale: Number  # η/sinh η


def rough_eta_squared(delta: Any) -> Any:
    """In float64, for Δ > −1."""
    half = np.maximum(np.sqrt(np.abs(delta - 1) / 2), TINY_ETA)
    return 4 * np.where(delta > 1, np.arcsinh(half) ** 2, -(np.arctan2(half, np.sqrt((1 + delta) / 2)) ** 2))


def axis_of(delta: Number, eta_squared: Number) -> Axis:
    """From Δ and a rough η²."""
    if not is_ball(delta):
        return Axis(eta_squared, np.sqrt(eta_squared / ((delta - 1) * (delta + 1))) if delta != 1 else 1.0)
    eta = acb(delta).acosh()
    return Axis((eta * eta).real, arb(1) if delta == 1 else (eta / eta.sinh()).real)


def _on_axis_on_balls(eta: acb, scale: arb, t: arb) -> tuple[arb, arb]:
    sine, cosine = (eta * t).sin_cos()
    return t if eta.is_zero() else scale * (sine / eta).real, cosine.real


def on_axis(axis: Axis, t: Number) -> tuple[Number, Number]:
    if is_ball(t):
        eta = acb(axis.eta_squared.mid()).sqrt()
        return np.frompyfunc(lambda each: _on_axis_on_balls(eta, axis.scale, each), 1, 2)(t)
    size, (sine, cosine) = (
        np.sqrt(abs(axis.eta_squared)),
        (np.sin, np.cos) if axis.eta_squared > 0 else (np.sinh, np.cosh),
    )
    return axis.scale * sine(size * t) / size, cosine(size * t)


@overload(axis_of, jit_options=KERNEL_OPTIONS, strict=False)
def _axis_in_lanes(delta: Any, eta_squared: Any) -> Any:
    def in_lanes(delta: Number, eta_squared: Number) -> Axis:
        """Newton's method on Δ + 1 = 2 cosh²(η/2), which keeps its digits near Δ = −1."""
        sinh_over_eta = delta
        for _ in range(limbs_of(delta) + 1):
            half_sinh, half_cosh = sine_and_cosine(-eta_squared, 0 * delta + 0.5)
            sinh_over_eta = 2 * half_sinh * half_cosh
            eta_squared = settle(eta_squared + 2 * (delta + 1 - 2 * half_cosh * half_cosh) / sinh_over_eta)
        return Axis(eta_squared, 1 / sinh_over_eta)

    return in_lanes


overload(on_axis, jit_options=KERNEL_OPTIONS, strict=False)(lambda axis, t: bracket_lanes.on_axis)
