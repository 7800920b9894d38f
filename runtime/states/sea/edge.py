"""The edge of the Fermi sea that has a given field or magnetisation. Both fall as the edge grows."""

import math
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from flint import arb

from heisenrho.runtime.numbers.balls import GUARD_BITS, ball_of, working_precision
from heisenrho.runtime.states.anisotropic.brackets import Brackets
from heisenrho.runtime.states.anisotropic.delta import eta_size, pole_distance
from heisenrho.runtime.states.sea.equations import Arithmetic, Sea, in_floats, on_balls, sea_with_edge
from heisenrho.runtime.states.sea.phases import exact_lower_critical_field
from heisenrho.runtime.states.sea.rule import rule_for
from heisenrho.runtime.support.status import Unsolved

# Enough for every `tol`. Float64 gives them, unless the goal is near a critical point.
FLOAT_BITS = 49
# Or unless the edge is this many times the width of the kernel, which is about what the equations magnify errors by.
MOST_FLOAT_WIDTHS = 100
MOST_ITERATIONS = 200


class Goal(NamedTuple):
    """A sea, by one of its numbers. That lies strictly between its critical values."""

    delta: Fraction
    name: str  # "field" or "magnetisation"
    value: Fraction

    @property
    def limits(self) -> tuple[Fraction, Fraction]:
        """The value at the widest sea, and at saturation."""
        return (
            (exact_lower_critical_field(self.delta), 1 + self.delta)
            if self.name == "field"
            else (Fraction(0), Fraction(1, 2))
        )

    @property
    def lost_bits(self) -> int:
        """At most, from the value to the edge."""
        low, high = self.limits
        return math.ceil(high / min(self.value - low, high - self.value)).bit_length()


def _first_guess(goal: Goal, kappa: float, widest: float) -> float:
    """It is right near saturation."""
    shortfall = float(1 - goal.value / goal.limits[1])
    steepness = kappa * math.sqrt(2 * (1 + goal.delta))
    edge = (
        math.sqrt(shortfall) / steepness if goal.name == "field" else shortfall * kappa * math.pi / (2 * steepness**2)
    )
    return min(edge, widest / 2, 1.0)


def _newton(arithmetic: Arithmetic, goal: Goal, edge: Any, widest: Any, rule_bits: int, small: Any) -> Sea:
    """On the logarithm of the value, kept within a bracket. It ends where the next step would be `small`."""
    low, high, value = 0 * edge, widest, arithmetic.number(goal.value)
    for _ in range(MOST_ITERATIONS):
        sea = sea_with_edge(arithmetic, goal.delta, edge, rule_for(goal.delta, float(edge), rule_bits))
        found, slope = getattr(sea, goal.name), getattr(sea, f"{goal.name}_slope")
        excess = found / value - 1
        if abs(found - value) < small or not high - low > small * edge:
            return sea
        low, high = (edge, high) if excess > 0 else (low, edge)
        # Far from the goal the value falls exponentially. Near it the plain step keeps all its digits.
        step = found * math.log(max(float(excess) + 1, 1e-3)) if abs(excess) > 1e-3 else found - value
        edge = min(edge - step / slope, 2 * edge + 1) if slope < 0 else high
        edge = edge if low < edge < high else (low + min(high, 2 * low + 2)) / 2
        edge = edge.mid() if isinstance(edge, arb) else edge
    raise Unsolved(f"the Fermi sea with the {goal.name} {float(goal.value)} was not found")


@lru_cache(256)
def _rough_sea(goal: Goal) -> Sea:
    arithmetic, widest = in_floats(goal.delta), math.pi / (2 * eta_size(goal.delta)) if goal.delta > 1 else math.inf
    small = 2.0**-FLOAT_BITS * float(goal.limits[1])
    sea = _newton(arithmetic, goal, _first_guess(goal, arithmetic.kappa, widest), widest, FLOAT_BITS + 4, small)
    # A rule with more nodes must agree.
    finer = sea_with_edge(arithmetic, goal.delta, sea.edge, rule_for(goal.delta, sea.edge, FLOAT_BITS + 14))
    if not max(abs(finer.field - sea.field) / (1 + goal.delta), abs(finer.magnetisation - sea.magnetisation)) < 1e-12:
        raise Unsolved(f"the Fermi sea with the {goal.name} {float(goal.value)} could not be confirmed")
    return finer


@lru_cache(256)
def sea_of(goal: Goal, bits: int = FLOAT_BITS) -> Sea:
    """Its edge and its slopes have that many correct bits."""
    rough = _rough_sea(goal)
    found, slope = getattr(rough, goal.name), getattr(rough, f"{goal.name}_slope")
    is_well_conditioned = -slope > goal.limits[1] / 4 and rough.edge < MOST_FLOAT_WIDTHS * pole_distance(goal.delta)
    if bits <= FLOAT_BITS and is_well_conditioned:
        return rough._replace(edge=rough.edge - (found - float(goal.value)) / slope)
    needed = bits + goal.lost_bits
    with working_precision(precision := needed + 4 * GUARD_BITS):
        widest = arb.pi() / (2 * Brackets(goal.delta).eta.real) if goal.delta > 1 else arb(2) ** 20
        small = arb(2) ** -needed * ball_of(goal.limits[1])
        return _newton(on_balls(goal.delta, precision), goal, arb(rough.edge), widest.mid(), needed + 4, small)
