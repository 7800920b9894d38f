"""The loop that raises the working precision until balls prove the digits that were asked for."""

from collections.abc import Callable, Sequence
from typing import Any

from flint import acb

from heisenrho.precise.zeros import Zeros
from heisenrho.runtime.numbers.balls import MOST_BITS, working_precision

GUARD_BITS = 64


def _missing_bits(ball: acb, target: int, zeros: Zeros) -> int:
    """How many bits a finite ball lacks, to have `target` significant ones or to count as zero."""
    return zeros.missing_bits(ball) if ball.contains(0) else target - ball.rel_accuracy_bits()


def proved(attempt: Callable[[int], Sequence[Any] | None], target: int, zeros: Zeros) -> list[acb] | None:
    """Balls that each have `target` significant bits, or count as zero. None on a pole.

    attempt(bits) computes them from inputs with an absolute error of about 2^−bits. How many bits are lost on the
    way shows only afterwards, so each attempt asks for as many more as the one before has lacked.
    """
    bits = target + GUARD_BITS
    while bits <= MOST_BITS:
        with working_precision(bits + GUARD_BITS):
            if (results := attempt(bits)) is None:
                return None
            balls = [acb(result) for result in results]
            if not all(ball.is_finite() for ball in balls):
                bits *= 2
                continue
            missing = max((_missing_bits(ball, target, zeros) for ball in balls), default=0)
        if missing <= 0:
            return balls
        bits += missing + GUARD_BITS
    raise ValueError(f"the digits could not be proved with {MOST_BITS} bits of working precision")
