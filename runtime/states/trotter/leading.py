"""The leading state of the quantum transfer matrix in float64, once it has passed its checks."""

import math
from collections import defaultdict, deque
from contextlib import suppress
from functools import lru_cache
from operator import itemgetter

import numpy as np

from heisenrho.runtime.states.bethe.newton import Lost
from heisenrho.runtime.states.trotter.following import Chain, Solution, followed, from_infinite_temperature
from heisenrho.runtime.states.trotter.steps import steps_needed
from heisenrho.runtime.support.progress import waiting
from heisenrho.runtime.support.status import Unsolved

# The Trotter error is confirmed at this many bits, which float64 can tell.
CONFIRMED_BITS = 30
MOST_TRIES = 4
# A solution is followed to a chain whose place is within this distance, by steps of at most the second.
NEIGHBOURLY, LONGEST_FIRST_STEP = 3.0, 0.75
# With fewer Trotter steps, no solve takes long enough to be shown.
NOTICEABLE_STEPS = 40

# The latest solutions with their places, by their number of steps. In a sweep, one of them is a neighbour.
_latest: dict[int, deque[tuple[tuple[float, ...], Solution]]] = defaultdict(lambda: deque(maxlen=48))


def is_saturated(chain: Chain, bits: float) -> bool:
    """Whether all spins are up to that many bits. Turning any costs at least the gap."""
    gap = chain.field - max(0, 1 + chain.delta)
    return gap > chain.temperature * bits * math.log(2)


def _is_leading(solution: Solution) -> bool:
    """Any other state has an eigenvalue that is not positive, or a root beyond the line Re β = −1/2."""
    is_inside = (np.abs(solution.chain.delta * solution.tangents + 1) > np.abs(solution.tangents)).all()
    return bool(is_inside and abs(np.sin(solution.log_z.imag / 2)) < 2.0**-CONFIRMED_BITS)


def _solved(chain: Chain, count: int) -> Solution:
    solution, place = None, chain.place
    neighbours = [(math.dist(other_place, place), other) for other_place, other in _latest[count].copy()]
    distance, nearest = min(neighbours, key=itemgetter(0), default=(math.inf, None))
    if nearest and distance < NEIGHBOURLY:
        with suppress(Lost):
            solution = followed(nearest, chain, LONGEST_FIRST_STEP / max(distance, LONGEST_FIRST_STEP))
    if not (solution and _is_leading(solution)):
        solution = from_infinite_temperature(chain, count)
        if not _is_leading(solution):
            raise Lost
    _latest[count].append((place, solution))
    return solution


def _checked(chain: Chain, bits: float) -> Solution:
    """A second solve, with fewer steps, must be as near as the law of the Trotter error says. If not, both get more."""
    count = steps_needed(chain.delta, chain.temperature, bits) + 2
    fewer = min(count - 2, steps_needed(chain.delta, chain.temperature, CONFIRMED_BITS))
    for _ in range(MOST_TRIES):
        with suppress(Lost, np.linalg.LinAlgError):
            fine, coarse = _solved(chain, count), _solved(chain, fewer)
            if abs(fine.log_z.real - coarse.log_z.real) < 2.0**-CONFIRMED_BITS:
                return fine
        count, fewer = (steps + 2 * (1 + steps // 16) for steps in (count, fewer))
    raise Unsolved(
        f"at delta = {chain.delta}, |field| = {chain.field} and T = {chain.temperature}, "
        "the leading state of the transfer matrix could not be confirmed"
    )


@lru_cache(64)
def leading_solution(chain: Chain, bits: float) -> Solution:
    """With enough steps for ln Λ to have that many correct bits."""
    if steps_needed(chain.delta, chain.temperature, bits) < NOTICEABLE_STEPS:
        return _checked(chain, bits)
    with waiting(f"solving for T = {chain.temperature:g}"):
        return _checked(chain, bits)
