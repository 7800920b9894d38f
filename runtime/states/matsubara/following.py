"""The nodes of many states in float64. A few states are followed down from a high T, and the others from those.

A *chain* is a row (Δ, h, T), with h ≥ 0. The nodes of a chain that was lost are NaN.
"""

import numpy as np

from heisenrho.runtime.numbers.rowwise import WIDTH, Constants
from heisenrho.runtime.states.bethe.continuation import Corrected, follow_ways
from heisenrho.runtime.states.matsubara.equations import DELTA, FIELD, NEWTON_STEP, NODES, SQUARED_STEP, TEMPERATURE
from heisenrho.runtime.states.matsubara.rules import pairs_of

# Of the steps of Newton's method: from the first size on the guess was too far off. After the second a stride is done,
# and after the third the way. What is left is about its square.
WILD_STEP, ROUGH_STEP, LAST_STEP = 1.0, 1e-3, 1e-6
MOST_ITERATIONS, EASY_ITERATIONS = 8, 3
# From this many times max(1, |Δ|) up, the spins are nearly free. The first stride from there divides T by e².
HOT, FIRST_STRIDE = 4.0, 2.0
SHORTEST_STRIDE = 1e-4
# One chain in so many is solved first, and the others start from the nearest of those within the distance.
THINNING, NEIGHBOURLY = 8, 1.0


def rows_of(chains: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """In the layout of the kernels, with one limb."""
    return np.column_stack([chains, np.zeros(len(chains)), nodes.view(float)])[..., None]


def is_in_strip(chains: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """A node that jumps out of the strip |Re λ| < 1/2 still solves the equations, and gives a wrong state."""
    scaled, size = chains[:, [DELTA]] * nodes, np.abs(nodes)
    return (np.abs(scaled + 1) > size).all(axis=1)


def _free_nodes(chains: np.ndarray, rule: Constants) -> np.ndarray:
    """Those of spins that do not interact."""
    return -0.5 / (chains[:, [FIELD]] + 1j * chains[:, [TEMPERATURE]] * rule.limbs[::2, 0])


def _corrected(chains: np.ndarray, guesses: np.ndarray, rule: Constants, small: np.ndarray) -> Corrected:
    rows, iterations = rows_of(chains, guesses), np.zeros(len(chains), int)
    steps, active = np.zeros(len(chains)), np.arange(len(chains))
    for _ in range(MOST_ITERATIONS):
        rows[active] = NEWTON_STEP(pairs_of(rule), 0, rule, rows[active])
        steps[active] = np.sqrt(rows[active, SQUARED_STEP, 0] / pairs_of(rule))
        iterations[active] += 1
        if not len(active := np.flatnonzero((steps > small) & (steps < WILD_STEP))):
            break
    nodes = rows[:, NODES:, 0].view(complex)
    return Corrected(nodes, (steps <= small) & is_in_strip(chains, nodes), iterations <= EASY_ITERATIONS)


def _followed(
    starts: np.ndarray, nodes: np.ndarray, ends: np.ndarray, rule: Constants, strides: np.ndarray
) -> np.ndarray:
    """Along straight lines in Δ, h and ln T. The unknowns are the logarithms of the nodes over the free ones."""

    def correct(rows: np.ndarray, shares: np.ndarray, logs: np.ndarray) -> Corrected:
        start, end, left = starts[rows], ends[rows], 1 - shares[:, None]
        chains = end + left * (start - end)
        chains[:, TEMPERATURE] = (end * (start / end) ** left)[:, TEMPERATURE]
        guesses = _free_nodes(chains, rule) * np.exp(logs)
        found = _corrected(chains, guesses, rule, np.where(shares < 1, ROUGH_STEP, LAST_STEP))
        return found._replace(unknowns=logs + np.log(found.unknowns / guesses))

    logs, is_lost = follow_ways(correct, np.log(nodes / _free_nodes(starts, rule)), strides, 0.0, SHORTEST_STRIDE)
    return np.where(is_lost[:, None], np.nan, _free_nodes(ends, rule) * np.exp(logs))


def _from_hot(chains: np.ndarray, rule: Constants) -> np.ndarray:
    hot = chains.copy()
    hot[:, TEMPERATURE] = np.maximum(chains[:, TEMPERATURE], HOT * np.maximum(1, np.abs(chains[:, DELTA])))
    strides = FIRST_STRIDE / np.log(hot[:, TEMPERATURE] / chains[:, TEMPERATURE])
    return _followed(hot, _free_nodes(hot, rule), chains, rule, strides)


def _places(chains: np.ndarray) -> np.ndarray:
    """Coordinates in which equal distances are about equally hard to follow."""
    delta, field, temperature = chains.T
    return np.array([2 * np.arcsinh(delta), 2 * np.arcsinh(field), np.log(temperature)])


@np.errstate(all="ignore")
def rough_nodes(chains: np.ndarray, rule: Constants) -> np.ndarray:
    """The tangents, with a row for each chain. Nothing is remembered from one call to the next."""
    nodes = np.full((len(chains), pairs_of(rule)), np.nan, complex)
    is_first = np.zeros(len(chains), bool)
    if len(chains) > 2 * WIDTH:
        firsts = np.lexsort(chains.T)[THINNING // 2 :: THINNING]
        is_first[firsts], nodes[firsts] = True, rough_nodes(chains[firsts], rule)
        others, places = np.flatnonzero(~is_first), _places(chains)
        distances = sum(np.abs(place[others, None] - place[firsts]) for place in places) + 0 * nodes[firsts, 0].real
        nearest = np.nan_to_num(distances, nan=np.inf).argmin(axis=1)
        is_near = distances[np.arange(len(others)), nearest] < NEIGHBOURLY
        others, nearest = others[is_near], firsts[nearest[is_near]]
        nodes[others] = _followed(chains[nearest], nodes[nearest], chains[others], rule, np.ones(len(others)))
    left = np.isnan(nodes[:, 0]) & ~is_first
    nodes[left] = _from_hot(chains[left], rule)
    return nodes
