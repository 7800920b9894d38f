"""The edges of the Fermi seas that have given fields or magnetisations. Both fall as the edge grows.

Each is found in float64 with a coarse rule, and then in limbs or on balls with a finer one, which must confirm it.
A sea is a row as `equations` lays it out. All that it found is NaN if it failed.
"""

import math
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from flint import arb, ctx

from heisenrho.runtime.numbers.balls import GUARD_BITS, ball_of, midpoints, working_precision
from heisenrho.runtime.numbers.rowwise import BITS_A_LIMB, balls_of, binary_sizes, estimates, with_limbs
from heisenrho.runtime.states.anisotropic.axis import rough_eta_squared
from heisenrho.runtime.states.sea import equations as cell
from heisenrho.runtime.states.sea.equations import TRY_EDGE
from heisenrho.runtime.states.sea.phases import exact_lower_critical_field, lower_critical_field
from heisenrho.runtime.states.sea.rule import MOST_NODES, Rule, corrections, gauss_constants, rule_for
from heisenrho.runtime.support.status import Unsolved

# Enough for every `tol`.
FLOAT_BITS = 49
# Of the search in float64. At its edge, the finer rule must meet the goal to the second.
ROUGH_BITS, CONFIRMED_BITS = 36, 24
# What the equations may lose to rounding.
SPARE_BITS = 24
MOST_ITERATIONS = 200
NOT_FOUND = (
    f"this Fermi sea needs more than {MOST_NODES} nodes, or could not be confirmed; "
    "take a stronger field, a delta further from -1, or fewer digits"
)


class Goal(NamedTuple):
    """Seas, by one of their numbers. That lies strictly between its critical values. Arrays, or one sea's fractions."""

    delta: Any
    name: str  # "field" or "magnetisation"
    value: Any

    @property
    def highest(self) -> Any:
        """The value at saturation."""
        return 1 + self.delta if self.name == "field" else (0 * self.delta + 1) / 2

    def lost_bits(self, lower_critical: Any) -> Any:
        """At most, from the value to the edge."""
        nearest = np.minimum(self.value - lower_critical * (self.name == "field"), self.highest - self.value)
        return np.ceil(-np.log2(np.maximum(np.asarray(nearest / self.highest, float), 1e-300)))


def _first_rows(goal: Goal) -> np.ndarray:
    """The first edge is right near saturation."""
    delta, value, shortfall = (
        np.atleast_1d(each).astype(float) for each in (goal.delta, goal.value, 1 - goal.value / goal.highest)
    )
    rows, eta_squared = np.zeros((len(delta), cell.CELLS)), rough_eta_squared(delta)
    kappa = np.where(delta == 1, 1, np.sqrt(eta_squared / ((delta - 1) * (delta + 1))))
    steepness, widest = kappa * np.sqrt(2 * (1 + delta)), np.pi / 2 / np.sqrt(np.maximum(eta_squared, 1e-10))
    edge = np.sqrt(shortfall) / steepness if goal.name == "field" else shortfall * kappa * np.pi / (2 * steepness**2)
    rows[:, cell.DELTA], rows[:, cell.ETA_SQUARED], rows[:, cell.GOAL] = delta, eta_squared, value
    rows[:, cell.NEXT_EDGE], rows[:, cell.WIDEST] = np.minimum(edge, np.minimum(widest / 2, 1)), widest * (1 + 1e-15)
    return rows[..., None]


def _tried_with_corrections(row: np.ndarray, option: int, rule: Rule) -> np.ndarray:
    """These depend on Δ and the edge, so that no two rows share them. Seen from the edge, the poles need none."""
    is_rough = row.shape[1:] == (1,)
    with working_precision(max(ctx.prec, rule.bits + 4 * GUARD_BITS)):
        delta, edge = (row if row.dtype == object else balls_of(row))[[cell.DELTA, cell.NEXT_EDGE]]
        more = np.pad(corrections(rule, delta, edge, float if is_rough else arb)[0].sum(axis=0), (0, 1))
        shared = np.append(gauss_constants(rule.nodes, rule.bits).balls, more)
    return TRY_EDGE.interpreted(rule.nodes // 2 + 1, option | cell.IS_CORRECTED, shared, row[None])[0]


def _tried(rows: np.ndarray, option: int, bits: np.ndarray) -> np.ndarray:
    """One step for each row, with a rule of that many bits."""
    nodes, is_corrected, _ = rule_for(estimates(rows[:, cell.DELTA]), estimates(rows[:, cell.NEXT_EDGE]), bits)
    rows[~(nodes <= MOST_NODES), cell.EDGE :] *= math.nan
    for count in np.unique(nodes[(nodes <= MOST_NODES) & ~is_corrected]).astype(int).tolist():
        chosen = (nodes == count) & ~is_corrected
        rows[chosen] = TRY_EDGE(count // 2 + 1, option, gauss_constants(count, int(bits.max())), rows[chosen])
    for k in np.flatnonzero((nodes <= MOST_NODES) & is_corrected):
        rows[k] = _tried_with_corrections(rows[k], option, Rule(int(nodes[k]), True, int(bits[k])))
    return rows


def _searched(rows: np.ndarray, name: str, bits: np.ndarray, bits_at_first: float = -math.inf) -> np.ndarray:
    """Until each meets its goal to so many bits of the value at saturation, and its first edge to the second."""
    option, active = cell.GOAL_IS_MAGNETISATION * (name != "field"), np.arange(len(rows))
    highest = Goal(estimates(rows[:, cell.DELTA]), name, None).highest
    for iteration in range(MOST_ITERATIONS):
        rows[active] = _tried(rows[active], option, bits[active] + 4)
        reached = np.log2(highest[active]) - binary_sizes(rows[active, cell.MISS])
        is_wrong = (reached < bits_at_first) & (iteration == 0)
        rows[active[is_wrong], cell.EDGE :] *= math.nan
        if not len(active := active[(reached < bits[active]) & ~is_wrong]):
            break
    rows[active, cell.EDGE :] *= math.nan
    return rows


def _rough_seas(goal: Goal) -> np.ndarray:
    """Ready for the finer rule, which has its own bounds."""
    rows = _first_rows(goal)
    found = _searched(rows.copy(), goal.name, np.full(len(rows), ROUGH_BITS))
    rows[:, cell.NEXT_EDGE] = found[:, cell.EDGE]
    return rows


@np.errstate(all="ignore")
def seas_of(goal: Goal, bits: int) -> np.ndarray:
    """Of arrays, in two limbs. The edges and the slopes have that many correct bits."""
    rough, needed = _rough_seas(goal), bits + goal.lost_bits(lower_critical_field(goal.delta))
    seas, limbs = np.empty((*rough.shape[:2], 2)), np.clip((needed + SPARE_BITS) // BITS_A_LIMB + 1, 2, 3)
    for count in np.unique(limbs).astype(int).tolist():
        chosen = limbs == count
        seas[chosen] = _searched(with_limbs(rough[chosen], count), goal.name, needed[chosen], CONFIRMED_BITS)[..., :2]
    return seas


@lru_cache(256)
@np.errstate(all="ignore")
def exact_sea(goal: Goal, bits: int = FLOAT_BITS) -> np.ndarray:
    """The same of fractions, on balls."""
    rough, needed = _rough_seas(goal), bits + int(goal.lost_bits(exact_lower_critical_field(Fraction(goal.delta))))
    with working_precision(needed + 4 * GUARD_BITS):
        rows = balls_of(rough)
        rows[0, [cell.DELTA, cell.GOAL]] = midpoints([ball_of(goal.delta), ball_of(goal.value)])
        (sea,) = _searched(rows, goal.name, np.array([needed]), CONFIRMED_BITS)
    if not sea[cell.EDGE].is_finite():
        raise Unsolved(NOT_FOUND)
    return sea
