"""When a ball around 0 counts as zero.

No ball can prove a zero, and a wide one says nothing. A ball counts as zero only if it is narrower
than any result that the sizes of the inputs could plausibly produce.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import combinations
from typing import Any

from flint import arb, fmpq

from heisenrho._modules.lookup import singularities
from heisenrho.runtime.numbers.balls import Exact, log2, magnitude
from heisenrho.states.rows import StateRows


def height_bits(numbers: Iterable[fmpq]) -> int:
    """The length of the longest numerator or denominator."""
    return max((number.height_bits() for number in numbers), default=0)


class Zeros:
    """For one point. `least_bits` covers the digits asked for, and the user's numbers other than λ and the state."""

    def __init__(self, point: Sequence[Exact], state: StateRows, least_bits: int) -> None:
        self._point, self._state, self._least_bits = point, state, least_bits

    @cached_property
    def bits(self) -> int:
        """A zero's radius is below 2^−bits."""
        point, sites = self._point, len(self._point)
        removable = singularities(self._state).removable
        distances = [a.less(b).distance(k) for a, b in combinations(point, 2) for k in removable]
        extreme = max((abs(log2(distance)) for distance in distances if distance), default=0)
        from_lam = 2 * sites * extreme + 2 * height_bits(part for value in point for part in value)
        from_state = self._state.scale_bits(point)
        # Without any small input, ρ still has eigenvalues down to about 2^−n².
        return self._least_bits + sites**2 + from_lam + from_state

    def missing_bits(self, ball: Any) -> int:
        """By how many bits a finite ball around 0 is still too wide."""
        return 0 if ball.is_zero() else magnitude(ball.rad()) + self.bits

    def settled(self, ball: arb) -> arb:
        """Exactly 0 if it counts as zero, and otherwise the ball itself."""
        return arb(0) if ball.is_finite() and ball.contains(0) and self.missing_bits(ball) <= 0 else ball
