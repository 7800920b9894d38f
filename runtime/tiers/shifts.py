"""Where the circuit would divide by zero, or nearly so, site p is shifted to λ_p + z·v_p, for a few nodes z.

ρ is analytic in z, so its values at the nodes give the one at z = 0. This is what the tiers that do so have in common.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import types

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.routines import Routine, caller
from heisenrho.runtime.numbers.kinds import IMAGINARY
from heisenrho.runtime.tiers.context import COMPONENTS
from heisenrho.runtime.tiers.poles import from_nearest_pole, may_be_large

# (context, kind, λ, points, tol, components, status)
TIER_SIGNATURE = types.none(
    types.intp, types.intp, types.complex128[:, ::1], types.intp[::1], types.float64, COMPONENTS, types.uint8[::1]
)
call_tier = caller(TIER_SIGNATURE)

SAMPLE_COSTS = {2: 1, 3: 3.5, 4: 10}  # by limbs
SAMPLES_AT_ONCE = 512
# A zero at a difference of ±1 can hide a nearby pole from the first coefficients.
NEAR_POLE_MARGIN = 16
# The terms of ρ have their own scale, however far away the poles of ω are.
LONGEST_REACH = 2.0
# The spread of the λ at which the reach of the state's parameter is half of that at equal λ.
HALVING_SPREAD = 4.0

# (the state's tables, kind, λ, direction, out)
_REACH_SIGNATURE = types.none(types.intp, types.intp, types.complex128[::1], types.complex128[::1], types.float64[::1])
_call_reach = caller(_REACH_SIGNATURE)


@cache
def reach_routine(reach: Callable[..., float]) -> Routine:
    """Around the kernel of a `LaneOmega`."""

    def write_reach(tables: int, kind: int, lam: np.ndarray, direction: np.ndarray, out: np.ndarray) -> None:
        out[0] = reach(tables, kind, lam, direction)

    return Routine(write_reach, _REACH_SIGNATURE, "the distance to the poles of ω", reach.__module__)


@kernel
def reach_of(context: Any, kind: int, lam: np.ndarray, direction: np.ndarray, cleared_within: float) -> float:
    """The |z| at which λ + z·direction first meets a pole. Those within `cleared_within` of λ do not count."""
    reach = math.inf
    if context.reach:
        own = np.empty(1)
        _call_reach(context.reach, context.omega, kind, lam, direction, own)
        reach = own[0]
    for i in range(len(lam)):
        reach = min(reach, context.strip / abs(direction[i]))
        for j in range(i):
            distance = LONGEST_REACH
            if not context.reach:
                distance = min(distance, abs(from_nearest_pole(lam[i], lam[j], context.first_pole)))
            if distance < cleared_within:
                distance = 1 - cleared_within  # to the next pole
            reach = min(reach, distance / abs(direction[i] - direction[j]))
    return reach


@kernel
def parameter_reach_of(context: Any, lam: np.ndarray) -> float:
    """How far η² may be shifted at these imaginary λ.

    Where a difference t is near a period π/η, ρ has a pole within 4η²/t of η², which is 4π²/t³ at least.
    """
    lowest = highest = lam[0].imag
    for site in range(len(lam)):
        lowest, highest = min(lowest, lam[site].imag), max(highest, lam[site].imag)
    return context.parameter_reach / (1 + ((highest - lowest) / HALVING_SPREAD) ** 3)


@kernel
def truncation(
    context: Any, kind: int, nodes: int, lam: np.ndarray, points: np.ndarray, error: float
) -> tuple[float, float, float]:
    """What to expect of ρ's Taylor series in z at these points: (fraction, growth, margin).

    Nodes whose geometric mean is this fraction of the reach miss terms that add up to `error` at most.
    Those terms fall off like (growth · z/reach)^k, and an estimate of them is to be multiplied by the margin.
    """
    near_poles = False
    for point in points:
        near_poles |= may_be_large(context, lam, point)
    # Taylor coefficients grow like those of a pole of this order, which is lower where poles are far away.
    order = context.sites**2 // 4 if near_poles else 2 if kind == IMAGINARY else 4
    coefficient = margin = NEAR_POLE_MARGIN if near_poles else 1.0
    for k in range(1, order + 1):
        coefficient *= (nodes + k) / k
    return (error / coefficient) ** (1 / nodes), (nodes + order) / nodes, margin
