"""The leading roots of the quantum transfer matrix in float64, by following them from where they are known.

In one dimension the leading eigenvalue is simple at every T > 0, so roots that move continuously stay its roots.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from heisenrho.runtime.states.bethe.newton import QUICK_ITERATIONS, Lost, corrected, root_gaps
from heisenrho.runtime.states.trotter.equations import Parameters, Roots, linearised, log_eigenvalue, string_gaps
from heisenrho.runtime.states.trotter.steps import rough_steps

SMALL_RESIDUAL = 1e-8
# The first step from T = ∞, in ln T; and the most steps that are tried on one way.
FIRST_STEP, MOST_STEPS = 0.5, 500
# Two roots whose [β − β′ − 1] is below this may be a string.
WIDEST_STRING = 0.1


class Chain(NamedTuple):
    """H = Σ (SxSx + SySy + Δ SzSz) − h Σ Sz at the temperature T, with h ≥ 0."""

    delta: float
    field: float
    temperature: float

    @property
    def parameters(self) -> Parameters:
        return Parameters(self.delta, np.array([0.25 / self.temperature]), self.field / self.temperature)

    def towards(self, other: "Chain", share: float) -> "Chain":
        """That share of the way to another, which is straight in Δ, h and ln T."""
        delta, field = (start + share * (end - start) for start, end in zip(self[:2], other[:2]))
        temperature = self.temperature * (other.temperature / self.temperature) ** share
        return other if share == 1 else Chain(delta, field, temperature)

    @property
    def place(self) -> tuple[float, ...]:
        """The coefficients of H/T, and ln T. Chains whose places are near have near roots."""
        delta, field, temperature = self
        return 1 / temperature, delta / temperature, field / temperature, math.log(temperature)


@dataclass(frozen=True, eq=False)
class Solution:
    chain: Chain
    roots: Roots

    @cached_property
    def log_z(self) -> complex:
        return log_eigenvalue(self.chain.parameters, self.roots)[0]

    @cached_property
    def tangents(self) -> np.ndarray:
        return self.chain.parameters.scale * self.roots.scaled_tangents(self.chain.parameters)


def _anchored(at: Parameters, roots: Roots) -> Roots:
    """The same roots, each measured from its nearest pole. A partner is the inner one, so that strings have an end."""
    scaled = roots.scaled_tangents(at)
    from_steps, from_roots = scaled[:, None] + roots.steps, string_gaps(at, scaled)
    is_string = (np.abs(from_roots) < WIDEST_STRING) & (np.abs(scaled)[:, None] > np.abs(scaled))
    offsets = np.hstack([from_steps, from_roots])
    nearest = np.abs(np.hstack([from_steps * at.scale, np.where(is_string, from_roots, np.inf)])).argmin(axis=1)
    moved = np.flatnonzero(nearest != roots.anchors)
    log_offsets = roots.log_offsets.copy()
    log_offsets[moved] = np.log(offsets[moved, nearest[moved]])
    return Roots(roots.steps, nearest, log_offsets)


@cache
def _at_infinite_temperature(count: int) -> Roots:
    """There the scaled tangents y are imaginary, and solve ∏ (y − t)/(y + t) = −1."""
    steps, phases = rough_steps(count), np.pi * (np.arange(count // 2) + 0.5)
    low, high = np.zeros(count // 2), np.full(count // 2, 1.0)
    for _ in range(60):
        middle = (low + high) / 2
        is_below = np.angle(steps + 1j * middle[:, None]).sum(axis=1) < phases
        low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
    offsets = 1j * np.concatenate([low, -low])[:, None] + steps
    nearest = np.abs(offsets).argmin(axis=1)
    return Roots(steps, nearest, np.log(offsets[np.arange(count), nearest]))


def _gaps(chain: Chain, roots: Roots) -> np.ndarray:
    return root_gaps(roots.scaled_tangents(chain.parameters))


def _corrected(chain: Chain, guess: Roots) -> tuple[Roots, int] | None:
    """The unknowns are the logarithms of the offsets."""
    at = chain.parameters
    found = corrected(lambda logs: linearised(at, guess._replace(log_offsets=logs)), guess.log_offsets, SMALL_RESIDUAL)
    return None if found is None else (guess._replace(log_offsets=found[0]), found[1])


def _velocity(start: Chain, end: Chain, share: float, roots: Roots) -> np.ndarray:
    """Of the logarithms of the offsets along the way. It only predicts, so a difference will do."""
    small = 1e-6 / max(1, math.dist(start.place, end.place))
    residual, jacobian = linearised(start.towards(end, share + small).parameters, roots)
    return -np.linalg.solve(jacobian, residual) / small


@np.errstate(all="ignore")
def followed(known: Solution, end: Chain, step: float = 1.0) -> Solution:
    """`step` is the share of the way to try first."""
    start, roots, share, velocity = known.chain, known.roots, 0.0, np.zeros(1)
    gaps = _gaps(start, roots)
    for _ in range(MOST_STEPS):
        target = min(1.0, share + step)
        guess = roots._replace(log_offsets=roots.log_offsets + velocity * (target - share))
        found = _corrected(chain := start.towards(end, target), guess)
        # Two roots that fall together still solve the equations, and give a wrong state.
        if found is None or not ((new_gaps := _gaps(chain, found[0])) > gaps / 2).all():
            step = (target - share) / 2.5
            continue
        roots, share, gaps = _anchored(chain.parameters, found[0]), target, new_gaps
        if share == 1:
            return Solution(end, roots)
        step *= 1.6 if found[1] <= QUICK_ITERATIONS else 1
        velocity = _velocity(start, end, share, roots)
    raise Lost


def from_infinite_temperature(chain: Chain, count: int) -> Solution:
    hot = chain._replace(temperature=max(2 * chain.temperature, 30 * max(1, abs(chain.delta), chain.field)))
    known = Solution(hot._replace(temperature=1e3 * hot.temperature), _at_infinite_temperature(count))
    return followed(followed(known, hot), chain, FIRST_STEP / math.log(hot.temperature / chain.temperature))
