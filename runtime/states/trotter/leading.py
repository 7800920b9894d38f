"""The leading roots of the quantum transfer matrix in float64, for a field h ≥ 0.

In one dimension the leading eigenvalue is simple at every T > 0, so roots that move continuously stay its roots.
"""

from contextlib import nullcontext, suppress

import numpy as np

from heisenrho.runtime.numbers.balls import working_precision
from heisenrho.runtime.states.bethe.equations import Equations
from heisenrho.runtime.states.bethe.roots import FIRST_BITS, as_balls, follow_roots
from heisenrho.runtime.states.trotter.chain import Chain
from heisenrho.runtime.states.trotter.steps import rough_steps, steps_needed
from heisenrho.runtime.support.progress import waiting
from heisenrho.runtime.support.status import Unsolved

# The Trotter error is confirmed at this many bits, which float64 can tell.
CONFIRMED_BITS = 30
MOST_TRIES = 4
# With fewer steps, no solve takes long enough to be shown.
NOTICEABLE_STEPS = 40


def _hot_roots(count: int) -> np.ndarray:
    """As T → ∞, 4T times the tangents tend to imaginary numbers y, which solve ∏ (y − t)/(y + t) = −1."""
    steps, phases = rough_steps(count), np.pi * (np.arange(count // 2) + 0.5)
    low, high = np.zeros(count // 2), np.full(count // 2, 1.0)
    for _ in range(60):
        middle = (low + high) / 2
        is_below = np.angle(steps + 1j * middle[:, None]).sum(axis=1) < phases
        low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
    return 1j * np.concatenate([low, -low])


def _cooled(chain: Chain, count: int) -> np.ndarray:
    """The tangents, followed from T = ∞ as 1/T grows."""
    with working_precision(FIRST_BITS):
        cold = chain.equations(count).in_floats()

    def way(share: float) -> Equations:
        return cold._replace(sources=share * cold.sources, log_phase=share * cold.log_phase)

    delta, field, temperature = map(float, chain)
    first_stride = temperature / max(1, abs(delta), field) / 4
    velocity = _hot_roots(count) / (4 * temperature)
    return follow_roots(way, np.zeros(count, complex), first_stride, velocity)


def _leading_log_z(chain: Chain, x: np.ndarray) -> float:
    """Any other state has an eigenvalue that is not positive, or a root beyond the line Re β = −1/2."""
    with working_precision(FIRST_BITS):
        log_z = complex(chain.log_z(as_balls(x)))
    is_inside = (np.abs(float(chain.delta) * x + 1) > np.abs(x)).all()
    if not (is_inside and abs(np.sin(log_z.imag / 2)) < 2.0**-CONFIRMED_BITS):
        raise Unsolved("these roots are not the leading ones")
    return log_z.real


def leading_roots(chain: Chain, bits: float) -> np.ndarray:
    """Their rough tangents as balls, with enough steps for ln Λ to have that many correct bits.

    A second solve, with fewer steps, must be as near as the law of the Trotter error says. If not, both get more.
    """
    delta, field, temperature = map(float, chain)
    count = steps_needed(delta, temperature, bits) + 2
    fewer = min(count - 2, steps_needed(delta, temperature, CONFIRMED_BITS))
    with waiting(f"solving for T = {temperature:g}") if count > NOTICEABLE_STEPS else nullcontext():
        for _ in range(MOST_TRIES):
            with suppress(Unsolved):
                fine, coarse = _cooled(chain, count), _cooled(chain, fewer)
                if abs(_leading_log_z(chain, fine) - _leading_log_z(chain, coarse)) < 2.0**-CONFIRMED_BITS:
                    return as_balls(fine)
            count, fewer = (steps + 2 * (1 + steps // 16) for steps in (count, fewer))
    raise Unsolved(
        f"at delta = {delta}, |field| = {field} and T = {temperature}, "
        "the leading state of the transfer matrix could not be confirmed"
    )
