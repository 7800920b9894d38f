"""ω of a ring, from its Bethe roots. `lanes` has the formula.

The roots and the inverse Gaudin matrix are fixed to the accuracy of the result. Their errors change ω
by an analytic function, which is harmless; only the evaluation needs the far higher working precision.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from math import prod

import numpy as np
from flint import acb, acb_mat, arb, arb_mat

from heisenrho.runtime.numbers.balls import as_limbs, working_precision
from heisenrho.runtime.states.forms import OmegaOfPoint, PairOmega
from heisenrho.runtime.states.ring.lanes import ring_lanes
from heisenrho.runtime.states.ring.roots import Roots

# Past this, inverting the Gaudin matrix in double-double takes longer than most calls.
LONGEST_COMPILED = 256
GUARD_BITS = 24
INVERSE_BITS = 40


def _solver(roots: Roots, u: list[arb], bits: int) -> Callable[[acb_mat], acb_mat]:
    """Multiplication by one fixed, symmetric approximation of the inverse Gaudin matrix."""
    with working_precision(bits + GUARD_BITS):
        gaudin = roots.gaudin(u)
        if 2 * len(u) <= LONGEST_COMPILED:
            inverse = gaudin.inv().mid()
            inverse = ((inverse + inverse.transpose()) / 2).mid()
            return lambda vectors: acb_mat(inverse) * vectors
    gaudin, rough = acb_mat(gaudin), acb_mat(roots.rough_inverse)

    def solve(vectors: acb_mat) -> acb_mat:
        solution = rough * vectors
        for _ in range((bits - 1) // INVERSE_BITS):
            solution += rough * (vectors - gaudin * solution)
        return solution

    return solve


def _omega_of_point(roots: Roots, bits: int) -> OmegaOfPoint:
    u = roots.refined(bits + GUARD_BITS)
    solve = _solver(roots, u, bits)

    def of_point(lam: Sequence[acb]) -> Callable[[int, int], acb]:
        counting, vectors = [], []
        for value in lam:
            p = value - acb(0, roots.centre)
            gaps = [acb(-0.5, root) - p for root in u]
            a = prod((1 - 1 / (p - acb(0, theta) + 1)) ** count for theta, count in roots.sources)
            a *= prod((z - 1) / (z + 1) for z in gaps)
            counting.append(a)
            vectors.append([(a / (z - 1) - 1 / (z + 1)) / (z * (1 + a)) for z in gaps])
        rows = acb_mat(vectors)
        products = rows * solve(rows.transpose())

        def omega(i: int, j: int) -> acb:
            x, a, b = lam[i] - lam[j], counting[i], counting[j]
            return 0.5 - (1 - x * x) * products[i, j] + (a * (1 - x) - b * (1 + x)) / (x * (1 + a) * (1 + b))

        return omega

    return of_point


def ring_omega(theta: np.ndarray) -> PairOmega:
    roots = Roots(theta)
    on_balls = lru_cache(2)(lambda bits: _omega_of_point(roots, bits))
    if len(theta) > LONGEST_COMPILED:
        return PairOmega(on_balls)
    u = roots.refined(128)
    with working_precision(160):
        inverse: arb_mat = roots.gaudin(u).inv()
        lanes = ring_lanes(
            roots.centre,
            np.array([as_limbs(arb(value), 2) for value, count in roots.sources for _ in range(count)]),
            np.array([as_limbs(root, 2) for root in u]),
            np.array([as_limbs(entry, 2) for entry in (inverse + inverse.transpose()).entries()]) / 2,
        )
    return PairOmega(on_balls, lanes)
