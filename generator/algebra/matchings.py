"""The terms of ρ = Σ Q/D · ∏ω, and their denominators.

There is a term for each matching: a tuple of disjoint pairs (i, j) with i < j. Sites count from 1. D is the paper's,

    D = ∏_{pairs (i, j)} ∏_{p in no earlier pair, nor this one} (λ_i − λ_p)(λ_j − λ_p).
"""

from collections.abc import Iterator, Sequence
from math import prod

from heisenrho.generator.algebra.polynomials import Polynomial

Matching = tuple[tuple[int, int], ...]


def _matchings_of(sites: tuple[int, ...]) -> Iterator[Matching]:
    yield ()
    for at, i in enumerate(sites):
        for j in sites[at + 1 :]:
            for others in _matchings_of(tuple(p for p in sites[at + 1 :] if p != j)):
                yield ((i, j), *others)


def matchings(sites: int) -> list[Matching]:
    """Every set of disjoint pairs, the empty one first: the paper's T_{n,l} for all l."""
    return list(_matchings_of(tuple(range(1, sites + 1))))


def denominator_factors(matching: Matching, sites: int) -> list[tuple[int, int]]:
    """The pairs (a, b) for which D has a factor λ_a − λ_b."""
    rest, factors = list(range(1, sites + 1)), []
    for pair in matching:
        rest = [p for p in rest if p not in pair]
        factors += [(site, p) for p in rest for site in pair]
    return factors


def denominator(matching: Matching, lam: Sequence[Polynomial]) -> Polynomial:
    factors = denominator_factors(matching, len(lam))
    return prod((lam[a - 1] - lam[b - 1] for a, b in factors), start=lam[0] ** 0)
