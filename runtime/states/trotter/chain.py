"""The quantum transfer matrix of N Trotter steps t_k, as a ring of 2N sites.

Its inhomogeneities are τ_k and 1 − τ_k, where τ_k has the tangent t_k/4T. So its sources are τ_k with the count 1, and
−τ_k with the count −1. Its twist is ih/T.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import acb, ctx

from heisenrho.runtime.numbers.balls import ball_of, midpoints
from heisenrho.runtime.states.bethe.balls import coupling
from heisenrho.runtime.states.bethe.equations import Equations
from heisenrho.runtime.states.trotter.steps import exact_steps

# A little slack admits the end of a logarithmic range.
LARGEST_DELTA, COLDEST = -0.4, 0.005 * (1 - 1e-6)


class Chain(NamedTuple):
    """H = Σ (SxSx + SySy + Δ SzSz) − h Σ Sz at the temperature T."""

    delta: Fraction
    field: Fraction
    temperature: Fraction

    @property
    def may_have_strings(self) -> bool:
        """Whether it lies in the corner where Matsubara nodes can fail, and this matrix is known to serve."""
        return -1 <= self.delta < LARGEST_DELTA and self.temperature >= COLDEST

    def equations(self, count: int) -> Equations:
        """With that many steps, on balls."""
        steps = exact_steps(count, 64 * math.ceil(ctx.prec / 64))  # a precision that many calls then share
        tau = midpoints(np.array(steps) / ball_of(4 * self.temperature))
        # With τ and −τ in turn, no partial product of the counting function is very large or small.
        sources, counts = np.column_stack([tau, -tau]).ravel(), np.tile([1, -1], count)
        delta, sigma = map(acb, coupling(self.delta))
        return Equations(delta, sigma, sources, counts, log_phase=acb(-ball_of(self.field / self.temperature)))

    def log_z(self, x: np.ndarray) -> Any:
        """ln Z for one site, modulo 2πi and on balls, from the tangents of the roots β. It is ln Λ − Δ/4T, with

        Λ = (exp(h/2T) ∏ [β + 1]/[β] + exp(−h/2T) ∏ [β − 1]/[β]) · ∏ [τ]/[1 − τ].
        """
        delta, _, sources, _, log_phase = self.equations(len(x))
        tau = sources[::2]
        up, down = (((x * delta + sign) / x * tau / (1 - tau * delta)).prod().mid() for sign in (1, -1))
        return (up + down * log_phase.exp()).mid().log() - log_phase / 2 - delta / ball_of(4 * self.temperature)
