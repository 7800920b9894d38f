"""The discord of Ollivier and Zurek, for two sites whose ρ conserves S_z.

It is S(j) − S(i, j), plus the least entropy that site i keeps on average once the spin j has been measured along some
axis. Only that axis's angle θ with z matters. The least is usually at θ = 0 or π/2, but it can lie between.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from heisenrho.runtime.symmetry.operator_basis import RealFunctions

# Each round of the search takes this many steps in cos θ, and then keeps the two around the least value.
STEPS = 16


def _entropy(first: Any, second: Any, squared_coherence: Any, functions: RealFunctions) -> Any:
    """−tr M ln M, for a Hermitian 2 × 2 matrix with this diagonal."""
    mean, gap = (first + second) / 2, (first - second) / 2
    root = functions.root(gap * gap + squared_coherence)
    return functions.entropy_term(mean + root) + functions.entropy_term(mean - root)


def discord(chances: Sequence[Any], coherence: Any, bits: int, one: Any, functions: RealFunctions) -> Any:
    """In nats, from the chances of ↑↑, ↑↓, ↓↑ and ↓↓ for (i, j), and |ρ(↑↓, ↓↑)|. Each has an entry for each point."""
    (up_up, up_down, down_up, down_down), square = chances, coherence * coherence

    def kept_entropy(cosine: np.ndarray) -> Any:
        along, against, total = (1 + cosine) / 2, (1 - cosine) / 2, 0
        for up, down in ((along, against), (against, along)):
            first, second = up * up_up + down * up_down, up * down_up + down * down_down
            total += _entropy(first, second, up * down * square, functions) - functions.entropy_term(first + second)
        return total

    # A shallow dip may hide beside either end, so each quarter of the range is searched on its own.
    low, width = one * np.arange(4)[:, None] / 4, one / 4
    for _ in range(bits // 6 + 1):  # the error falls as the square of the width
        cosines = low + width * np.arange(STEPS + 1)[:, None, None] / STEPS
        values = kept_entropy(cosines)
        best = functions.middle(values).argmin(axis=0)
        low, width = low + width * (np.clip(best, 1, STEPS - 1) - 1) / STEPS, 2 * width / STEPS
    values = values.reshape(-1, len(square))
    least = np.take_along_axis(values, functions.middle(values).argmin(axis=0)[None], axis=0)[0]

    of_j = functions.entropy_term(up_up + down_up) + functions.entropy_term(up_down + down_down)
    of_both = functions.entropy_term(up_up) + functions.entropy_term(down_down)
    return functions.larger(of_j - of_both - _entropy(up_down, down_up, square, functions) + least, 0)
