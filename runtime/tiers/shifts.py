"""The span of a point: the shift at which it would meet a pole. Extrapolation shifts it by fractions z of that."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import types

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.routines import Routine, caller
from heisenrho.runtime.numbers.kinds import REAL
from heisenrho.runtime.tiers.parting import part_all_round, part_in_order, part_shuffled
from heisenrho.runtime.tiers.poles import from_nearest_pole
from heisenrho.runtime.tiers.stencils import CLEARED, LINE, MIRRORED, shortened

# A cleared circle cancels the true poles within this distance.
CLEARED_WITHIN = 0.3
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
def _reach(context: Any, kind: int, lam: np.ndarray, direction: np.ndarray, cleared_within: float) -> float:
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
def _parameter_reach(context: Any, lam: np.ndarray) -> float:
    """How far η² may be shifted at these imaginary λ.

    Where a difference t is near a period π/η, ρ has a pole within 4η²/t of η², which is 4π²/t³ at least.
    """
    lowest = highest = lam[0].imag
    for site in range(len(lam)):
        lowest, highest = min(lowest, lam[site].imag), max(highest, lam[site].imag)
    return context.parameter_reach / (1 + ((highest - lowest) / HALVING_SPREAD) ** 3)


@kernel
def fill_span(context: Any, kind: int, shape: int, lam: np.ndarray, span: np.ndarray) -> bool:
    """Of each λ, and then of the state's parameter if that needs a shift. Returns whether there is room for one."""
    axis = 1 + 0j if kind == REAL else 1j
    if shape == LINE:
        part_in_order(lam, axis, not context.takes_real_differences, span)
    elif shape == MIRRORED:
        part_shuffled(lam, axis, span)
    else:
        part_all_round(lam, span)
    reach = shortened(_reach(context, kind, lam, span, CLEARED_WITHIN if shape == CLEARED else 0.0))
    for site in range(len(lam)):
        span[site] *= reach
    if context.parameter_reach > 0:
        span[len(lam)] = axis * _parameter_reach(context, lam)
    return 0 < reach < math.inf


@kernel
def clear_poles(context: Any, lam: np.ndarray, span: np.ndarray, z: np.ndarray, samples: np.ndarray) -> None:
    """Multiply the sample at each z by a polynomial that is 1 at z = 0, and vanishes at the true poles nearby."""
    for row in range(len(z)):
        factor = 1 + 0j
        for i in range(len(lam)):
            for j in range(i):
                offset = from_nearest_pole(lam[i], lam[j], context.first_pole)
                if abs(offset) < CLEARED_WITHIN:
                    factor *= 1 + (z[row] * span[i] - z[row] * span[j]) / offset
        for k in range(context.size):
            samples[row, k] *= factor
