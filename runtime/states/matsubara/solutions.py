"""The nodes of many states to more than float64, and the checks on them.

The *parameters* are rows (Δ, h, T) with h ≥ 0, in limbs. All results of a state that fails a check are NaN.
"""

import math
from collections.abc import Callable

import numpy as np

from heisenrho.runtime.numbers.rowwise import Constants, binary_sizes, estimates, joined, with_room
from heisenrho.runtime.states.matsubara.equations import NEWTON_STEP, SQUARED_STEP
from heisenrho.runtime.states.matsubara.following import rough_nodes
from heisenrho.runtime.states.matsubara.response import RESPONSE, RESULTS
from heisenrho.runtime.states.matsubara.rules import FINE_BITS, TABLE_OCTAVES, USUAL_BITS, pairs_of, rule_for

# Beyond this octave float64 cannot follow the nodes, and beyond the second T two limbs lose the energy.
COLDEST_OCTAVE, HOTTEST = 30, 1e15
# For Δ ≥ 0, x is real along a contour around the nodes, so a rule errs no more than on the real axis. That is tested
# down to this T/max(1, Δ). Any other state must give the same result with a larger rule, of which it gets so many.
COLDEST_TESTED, MOST_RULES = 0.99e-4, 4
# Two rules that agree to fewer bits are not converging.
LEAST_AGREEMENT = 12
# The nodes for a result in float64 have so many bits.
NODE_BITS = 72
# A chunk has about so many pairs of pairs of nodes, and between these many states. Fewer share a larger rule.
CHUNK_WORK, FEWEST_STATES, MOST_STATES = 2**18, 64, 1024

# From a rule and the rows of some solved states to their results.
Measure = Callable[[Constants, np.ndarray], np.ndarray]


@np.errstate(all="ignore")
def octaves_of(chains: np.ndarray) -> np.ndarray:
    """Of the rule that each needs: |x| stays below 2 to this power. It is infinite for a state out of reach."""
    delta, field, temperature = chains.T
    octaves = np.maximum(np.ceil(np.log2((2 + 2 * np.abs(delta) + field) / temperature)), TABLE_OCTAVES[0])
    return np.where((octaves <= COLDEST_OCTAVE) & (temperature <= HOTTEST), octaves, np.inf)


def chunks_of(chains: np.ndarray) -> list[np.ndarray]:
    """The numbers of those within reach, in groups that can share a rule and start from each other."""
    octaves = octaves_of(chains)
    order = np.lexsort([*chains.T[::-1], -octaves])[np.isinf(octaves).sum() :]
    falling, chunks, start = -octaves[order], [], 0
    while start < len(order):
        most = np.clip(
            CHUNK_WORK // pairs_of(rule_for(int(-falling[start]), USUAL_BITS)) ** 2, FEWEST_STATES, MOST_STATES
        )
        alike = np.searchsorted(falling, falling[start], "right") - start
        count = max(FEWEST_STATES, math.ceil(alike / math.ceil(alike / most)))
        chunks.append(order[start : (start := start + count)])
    return chunks


def refined(rule: Constants, rows: np.ndarray, bits: float) -> np.ndarray:
    """By Newton's method, until the square of the last step is below 2^−bits."""
    rows, active = rows.copy(), np.arange(len(rows))
    for _ in range(math.ceil(math.log2(bits)) - 2):
        rows[active] = NEWTON_STEP(pairs_of(rule), 0, rule, rows[active])
        if not len(active := np.flatnonzero(binary_sizes(rows[:, SQUARED_STEP]) > -bits)):
            break
    rows[active] *= math.nan
    return rows


def solved(rule: Constants, parameters: np.ndarray) -> np.ndarray:
    """The rows of the kernels."""
    nodes = rough_nodes(estimates(parameters), rule)
    return refined(rule, joined(with_room(parameters, 1), nodes.view(float)), NODE_BITS)


def is_tested(chains: np.ndarray) -> np.ndarray:
    delta, _, temperature = chains.T
    return (delta >= 0) & (temperature >= COLDEST_TESTED * np.maximum(1, delta))


def _agreement(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """For each row, in bits of max(1, |value|)."""
    gaps = first - second if first.dtype == object else (first - second).sum(axis=-1, keepdims=True)
    return (np.maximum(0, binary_sizes(second)) - binary_sizes(gaps)).min(axis=1)


@np.errstate(all="ignore")
def confirmed(
    parameters: np.ndarray, measure: Measure, bits: float, rule_bits: int = USUAL_BITS
) -> tuple[np.ndarray, np.ndarray]:
    """The results of one chunk to so many bits, and the bits of the rule from which each came."""
    chains = estimates(parameters)
    octave = int(octaves_of(chains).max())

    def results_of(chosen: np.ndarray) -> np.ndarray:
        rule = rule_for(octave, rule_bits)
        return measure(rule, solved(rule, parameters[chosen]))

    results, taken = results_of(np.arange(len(chains))), np.full(len(chains), rule_bits)
    doubted = np.flatnonzero(~is_tested(chains) & ~np.isnan(estimates(results)).any(axis=1))
    for _ in range(MOST_RULES - 1):
        if not len(doubted):
            break
        taken[doubted] = rule_bits = rule_bits + max(FINE_BITS - USUAL_BITS, rule_bits // 3)
        agreement = _agreement(results[doubted], finer := results_of(doubted))
        results[doubted] = finer
        results[doubted[~(agreement >= LEAST_AGREEMENT)]] *= math.nan
        doubted = doubted[(agreement >= LEAST_AGREEMENT) & (agreement < bits)]
    results[doubted] *= math.nan
    return results, taken


def response(rule: Constants, rows: np.ndarray) -> np.ndarray:
    """The `Measure` of the thermodynamics."""
    return RESPONSE(pairs_of(rule), 0, rule, with_room(rows, RESULTS))[:, -RESULTS:]
