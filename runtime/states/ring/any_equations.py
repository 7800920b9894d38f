"""The Bethe equations for any roots β = iu − 1/2, in their tangents x. They are smooth where u is infinite.

With s±(x, y) = Δ(x − y) ± (1 − σxy), which is [β − β′ ± 1] but for a factor, each root x obeys A/B = 1, where

    A = exp(iΦ) ∏ s+(x, x′) ∏ (x − y),      B = ∏ s−(x, x′) ∏ s+(x, y).

The products run over the other roots x′, and over the tangents y of all sites. The numbers are complex floats or balls.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from heisenrho.runtime.states.bethe.newton import QUICK_ITERATIONS, Lost, corrected, root_gaps

SMALL_RESIDUAL, MOST_STEPS = 1e-9, 400
# Two roots whose s+/s− is below this may be a string.
WIDEST_STRING = 0.1


class AnyEquations(NamedTuple):
    delta: Any
    sigma: Any
    sources: np.ndarray  # the distinct y
    counts: np.ndarray
    phase: Any  # exp(iΦ)

    def _shifted(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        mean, change = (x[:, None] - y) * self.delta, 1 - (x * self.sigma)[:, None] * y
        return mean + change, mean - change

    def pair_factors(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """s+ and s− of each two roots, with 1 on the diagonal."""
        factors = self._shifted(x, x)
        for each in factors:
            np.fill_diagonal(each, self.phase**0)
        return factors

    def site_ratios(self, x: np.ndarray) -> np.ndarray:
        """For each root and each source. In a homogeneous ring this is exp(ip)."""
        return (x[:, None] - self.sources) / self._shifted(x, self.sources)[0]

    def ratios(self, x: np.ndarray) -> np.ndarray:
        """A/B."""
        above, below = self.pair_factors(x)
        return (above / below).prod(axis=1) * (self.site_ratios(x) ** self.counts).prod(axis=1) * self.phase

    def _pair_slopes(self, x: np.ndarray, sign: int, inverses: np.ndarray) -> np.ndarray:
        """Of the logarithm of each row's product of s+ or s−. `inverses` has 1/s, or 0 to leave a factor out."""
        turning = x * self.sigma * sign
        return np.diag(inverses @ (self.delta - turning)) - (turning + self.delta)[:, None] * inverses

    def slopes(self, x: np.ndarray) -> np.ndarray:
        """Of ln A/B, with a row for each equation."""
        (above, below), others = self.pair_factors(x), 1 - np.eye(len(x), dtype=int)
        sites = (
            1 / (x[:, None] - self.sources)
            + (self.sources * self.sigma - self.delta) / self._shifted(x, self.sources)[0]
        )
        pairs = self._pair_slopes(x, 1, others / above) - self._pair_slopes(x, -1, others / below)
        return pairs + np.diag(sites @ self.counts)

    def linearised(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Residuals on balls, and their slopes, in a form that suits Newton's method from rough roots.

        That is ln A/B. But the equation of a member of a string is solved for its tiny factor, whatever that is so far.
        """
        (above, below), ratios, slopes = self.pair_factors(x), self.ratios(x), self.slopes(x)
        ratios = np.array([ratio.mid() for ratio in ratios])  # a long product of complex balls is very wide
        is_tiny = np.abs((above / below).astype(complex)) < WIDEST_STRING
        residuals = np.array([ratio.log() for ratio in ratios])
        for sign, tiny, factors in ((-1, is_tiny.T & ~is_tiny.any(axis=1)[:, None], below), (1, is_tiny, above)):
            rows = tiny.any(axis=1)
            residuals[rows] = ratios[rows] ** sign - 1
            of_tiny = self._pair_slopes(x, sign, tiny.astype(int) / factors)[rows]
            slopes[rows] = sign * slopes[rows] + residuals[rows, None] * of_tiny
        return residuals, slopes


def _corrected(equations: AnyEquations, guess: np.ndarray) -> tuple[np.ndarray, int] | None:
    return corrected(lambda x: (np.log(equations.ratios(x)), equations.slopes(x)), guess, SMALL_RESIDUAL)


@np.errstate(all="ignore")
def followed(along: Callable[[float], AnyEquations], x: np.ndarray) -> np.ndarray:
    """In float64, from the roots of along(0) to those of along(1)."""
    share, step, velocity = 0.0, 0.02, np.zeros(len(x))
    for _ in range(MOST_STEPS):
        target = min(1.0, share + step)
        guess = x + velocity * (target - share)
        found = _corrected(along(target), guess)
        # A root that lands far from where it was expected may be that of another state, or fall onto its neighbour.
        if found is None or not (np.abs(found[0] - guess) < root_gaps(guess) / 8).all():
            step = (target - share) / 2.5
            continue
        x, velocity, share = found[0], (found[0] - x) / (target - share), target
        if share == 1:
            return x
        step *= 1.6 if found[1] <= QUICK_ITERATIONS else 1
    raise Lost
