"""Complex Bethe roots: followed in float64, refined on balls, and turned into the nodes of a state.

They are those of a ring, or of the quantum transfer matrix.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np
from flint import acb

from heisenrho.runtime.numbers.balls import GUARD_BITS, magnitude, working_precision
from heisenrho.runtime.states.bethe.continuation import Corrected, follow_way
from heisenrho.runtime.states.bethe.equations import Counting, Equations
from heisenrho.runtime.states.bethe.form import Coupling, norm
from heisenrho.runtime.states.bethe.nodes import BetheState, Nodes
from heisenrho.runtime.states.bethe.refinement import Refinement

# A residual below the first is far from the next branch of the logarithm. Below the second, one correction is left.
TRUSTED_RESIDUAL, SMALL_RESIDUAL, MOST_CORRECTIONS = 0.7, 1e-9, 8
# How far a root may land from its guess, as a share of the distance to its neighbour. One that lands further off may
# belong to another state. Or it may fall onto that neighbour, which solves the equations too.
LARGEST_MOVE, EASY_MOVE = 1 / 8, 1 / 20
FIRST_BITS = 96


def _corrected(equations: Equations, guess: np.ndarray) -> Corrected:
    """By Newton's method in float64."""
    # A far root may have no neighbour within its own size, which then counts as its gap.
    gaps = (np.abs(guess[:, None] - guess) + np.diag(1 + np.abs(guess))).min(axis=1)
    x, counting = guess, Counting(equations, guess).linked()
    for _ in range(MOST_CORRECTIONS):
        residuals = counting.residuals()
        if not (size := np.abs(residuals).max()) < TRUSTED_RESIDUAL:
            break
        try:
            x = x - np.linalg.solve(counting.jacobian(), residuals)
        except np.linalg.LinAlgError:
            break
        if not (move := (np.abs(x - guess) / gaps).max()) < LARGEST_MOVE:
            break
        if size < SMALL_RESIDUAL:
            return Corrected(x, is_accepted=True, is_easy=move < EASY_MOVE)
        counting = Counting(equations, x, counting.links)
    return Corrected(guess, is_accepted=False)


def follow_roots(
    way: Callable[[float], Equations], start: np.ndarray, first_stride: float = 0.02, velocity: np.ndarray | float = 0.0
) -> np.ndarray:
    """In float64, from the tangents that solve way(0) to those that solve way(1)."""
    return follow_way(lambda share, guess: _corrected(way(share), guess), start, first_stride, velocity)


def as_balls(tangents: np.ndarray) -> np.ndarray:
    return np.array([acb(x) for x in tangents.tolist()], object)


class ComplexRoots:
    """The solution near some rough tangents, which are balls. `equations` gives balls at flint's working precision.

    With `is_stiff`, the Jacobian is taken on balls too. `lost_bits` are what their equations cancel.
    """

    def __init__(
        self, equations: Callable[[], Equations], rough: np.ndarray, *, is_stiff: bool = False, lost_bits: int = 0
    ) -> None:
        self._equations, self._is_stiff, self._lost_bits = equations, is_stiff, lost_bits
        self._refinement = Refinement(self._linearised, rough, spare_bits=FIRST_BITS + lost_bits)

    def _for_jacobian(self, equations: Equations, x: np.ndarray) -> Counting:
        if not self._is_stiff:
            equations, x = equations.in_floats(), x.astype(complex)
        return Counting(equations, x).linked()

    def _linearised(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        equations = self._equations()
        rough = self._for_jacobian(equations, x)
        return Counting(equations, x, rough.links).residuals(), rough.jacobian()

    def tangents(self, bits: int = FIRST_BITS) -> np.ndarray:
        """Exact numbers with that many correct bits."""
        return self._refinement.to(bits + self._lost_bits)

    def _nodes(self, spare_bits: int, bits: int) -> Nodes:
        x = self.tangents(bits + spare_bits)
        with working_precision(bits + 2 * spare_bits):
            return Counting(self._equations(), x).nodes()

    @np.errstate(all="ignore")
    def state(self, delta: Fraction, spin: int, bits: int = FIRST_BITS) -> BetheState:
        """So many `bits` must tell each root from infinity.

        Two things cost bits. Entries of G divide by the offset of a string, and then cancel. And a root near infinity
        has a row of G that nearly vanishes.
        """
        x = self.tangents(bits)
        with working_precision(bits + self._lost_bits):
            equations = self._equations()
            string_bits, offset_bits = self._for_jacobian(equations, x).smallest_factors()
            norms = norm(Coupling(equations.delta, equations.sigma), x)
            infinity_bits = max([0, *(-magnitude(abs(each).mid()) for each in norms)])
        spare_bits = 4 * GUARD_BITS + self._lost_bits + 2 * string_bits + 2 * infinity_bits
        return BetheState(
            delta,
            size=len(x),
            counts=tuple(equations.counts.tolist()),
            nodes=lru_cache(4)(partial(self._nodes, spare_bits + offset_bits - string_bits)),
            spare_bits=spare_bits,
            spread=2 * np.abs(x.astype(complex)).max(initial=0),
            spin=spin,
            fragile_bits=string_bits,
        )
