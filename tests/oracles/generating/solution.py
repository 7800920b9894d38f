"""The generating function P^κ_n = ⟨∏_j ((1/2 + S^z_j) + κ (1/2 − S^z_j))⟩, from its own closed relations.

    P^κ_n(λ) = Σ_matchings Q^κ_{n,l}(λ_σ(1), ..., λ_σ(n))/D · ∏ ω(λ_i − λ_j)

is symmetric in λ, so one polynomial serves all matchings of l pairs. Lists run over κ⁰, ..., κⁿ.
Each n is solved once in a process.
"""

from collections.abc import Sequence
from functools import cache
from math import comb

import numpy as np
from flint import fmpq, fmpq_mpoly, fmpq_poly

from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.matchings import Matching
from heisenrho.generator.algebra.polynomials import Polynomial
from heisenrho.generator.checks.relations.recurrence import neighbours
from heisenrho.generator.derive.homogeneous import zeta_ring
from oracles.generating import system
from oracles.generating.limit import homogeneous_limit
from oracles.generating.system import Solution


def _at(solution: Solution, matching: Matching, lam: Sequence[Polynomial]) -> list[Polynomial]:
    # numpy would read a polynomial as a sequence of coefficients.
    point = np.fromiter(lam, object, len(lam))[None]
    return [value * lam[0] ** 0 for value in system.evaluate(solution, matching, point)[0]]


def _satisfies_second_recurrence(solution: Solution, shorter: Solution) -> bool:
    """P_n -> (1 + κ)/2 · P_{n−1} as λ_n -> i∞. Terms in which site n is paired vanish with ω."""
    lam = [*(fmpq_poly([1009**site]) for site in range(1, solution[0].sites)), fmpq_poly([0, 1])]
    for pairs in range(len(shorter)):
        # D gains a factor λ_n^{2l}.
        limit = fmpq_poly([q[2 * pairs] for q in _at(solution, neighbours(pairs), lam)])
        if 2 * limit != fmpq_poly([1, 1]) * fmpq_poly([q[0] for q in _at(shorter, neighbours(pairs), lam[:-1])]):
            return False
    return True


@cache
def _solution(sites: int) -> Solution:
    if sites < 2:
        return (system.without_pairs(sites),)
    solution = system.solve(sites, _solution(sites - 2))
    if not _satisfies_second_recurrence(solution, _solution(sites - 1)):
        raise FormulaError(f"for n = {sites} the generating function breaks the second recurrent relation")
    return solution


def numerators(matching: Matching, lam: Sequence[Polynomial]) -> list[Polynomial]:
    """The coefficients of κ⁰, ..., κⁿ in the Q of one matching, over its D.

    `lam` holds n flint polynomials or rationals. The matching ((1, 2), ..., (2l − 1, 2l)) gives the paper's
    Q^κ_{n,l}(λ_1, ..., λ_n).
    """
    return _at(_solution(len(lam)), matching, lam)


@cache
def _homogeneous(sites: int) -> tuple[fmpq_mpoly, ...]:
    return tuple(homogeneous_limit(_solution(sites)))


def homogeneous(sites: int) -> list[fmpq_mpoly]:
    """The coefficients of κ⁰, ..., κⁿ at λ = 0, in `zeta_ring(sites)`: the probabilities of 0, ..., n down spins."""
    return list(_homogeneous(sites))


def emptiness(sites: int) -> fmpq_mpoly:
    """The emptiness formation probability P(n), which is P^κ_n at κ = 0."""
    return homogeneous(sites)[0]


def two_point(sites: int) -> fmpq_mpoly:
    """⟨S^z_1 S^z_n⟩ = ½ ∂²_κ (P_n − 2 P_{n−1} + P_{n−2}) at κ = 1, minus ¼; for n ≥ 2."""
    ring = zeta_ring(sites)
    total = ring.constant(fmpq(-1, 4))
    for length, weight in ((sites, 1), (sites - 1, -2), (sites - 2, 1)):
        for power in range(2, length + 1):
            total += weight * comb(power, 2) * _homogeneous(length)[power].project_to_context(ring)
    return total
