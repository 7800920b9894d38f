"""The leading roots of the quantum transfer matrix in float64, by following them from where they are known.

In one dimension the leading eigenvalue is simple at every T > 0, so roots that move continuously stay its roots.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from heisenrho.runtime.states.trotter.equations import Parameters, Roots, linearised
from heisenrho.runtime.states.trotter.steps import rough_steps

# A residual below the first is far from the next branch of the logarithm. Below the second, one more step converges.
TRUSTED_RESIDUAL, SMALL_RESIDUAL = 0.7, 1e-8
MOST_ITERATIONS, QUICK_ITERATIONS = 8, 5
# The first step from T = ∞, in ln T. No step is shorter than the last share of the way.
FIRST_STEP, SHORTEST_STEP = 0.5, 1e-7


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

    def distance(self, other: "Chain") -> float:
        """By how much a term of H/T changes, or ln T."""
        changes = (
            1 / self.temperature - 1 / other.temperature,
            self.delta / self.temperature - other.delta / other.temperature,
            self.field / self.temperature - other.field / other.temperature,
            math.log(self.temperature / other.temperature),
        )
        return max(map(abs, changes))


class Solution(NamedTuple):
    chain: Chain
    roots: Roots


class Lost(ArithmeticError):
    """The roots could not be followed."""


def _anchored(roots: Roots) -> Roots:
    """The same roots, each measured from its nearest pole."""
    offsets = roots.scaled_tangents()[:, None] + roots.steps
    nearest = np.abs(offsets).argmin(axis=1)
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
    return _anchored(Roots(steps, np.zeros(count, int), np.log(1j * np.concatenate([low, -low]) + steps[0])))


def _gaps(roots: Roots) -> np.ndarray:
    """From each root to the nearest other."""
    places = roots.scaled_tangents()
    return (np.abs(places[:, None] - places) + np.diag(np.full(len(places), np.inf))).min(axis=1)


def _corrected(chain: Chain, guess: Roots) -> tuple[Roots, int] | None:
    """By Newton's method: the roots, and the number of iterations. None if the guess is too far off."""
    at = chain.parameters
    for iteration in range(1, 1 + MOST_ITERATIONS):
        residual, jacobian = linearised(at, guess)
        if not (size := np.abs(residual).max()) < TRUSTED_RESIDUAL:
            return None
        guess = guess._replace(log_offsets=guess.log_offsets - np.linalg.solve(jacobian, residual))
        if size < SMALL_RESIDUAL:
            return guess, iteration
    return None


def _velocity(start: Chain, end: Chain, share: float, roots: Roots) -> np.ndarray:
    """Of the logarithms of the offsets along the way. It only predicts, so a difference will do."""
    small = 1e-6 / max(1, start.distance(end))
    residual, jacobian = linearised(start.towards(end, share + small).parameters, roots)
    return -np.linalg.solve(jacobian, residual) / small


@np.errstate(all="ignore")
def followed(known: Solution, end: Chain, step: float = 1.0) -> Solution:
    """`step` is the share of the way to try first."""
    (start, roots), share, velocity = known, 0.0, np.zeros(1)
    while step > SHORTEST_STEP:
        target = min(1.0, share + step)
        guess = roots._replace(log_offsets=roots.log_offsets + velocity * (target - share))
        found = _corrected(start.towards(end, target), guess)
        # Two roots that fall together still solve the equations, and give a wrong state.
        if found is None or not (_gaps(found[0]) > _gaps(roots) / 2).all():
            step = (target - share) / 2.5
            continue
        roots, share = _anchored(found[0]), target
        if share == 1:
            return Solution(end, roots)
        step *= 1.6 if found[1] <= QUICK_ITERATIONS else 1
        velocity = _velocity(start, end, share, roots)
    raise Lost


def from_infinite_temperature(chain: Chain, count: int) -> Solution:
    hot = chain._replace(temperature=max(2 * chain.temperature, 30 * max(1, abs(chain.delta), chain.field)))
    known = Solution(hot._replace(temperature=1e3 * hot.temperature), _at_infinite_temperature(count))
    return followed(followed(known, hot), chain, FIRST_STEP / math.log(hot.temperature / chain.temperature))
