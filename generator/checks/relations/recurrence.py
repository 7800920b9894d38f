"""The first recurrent relation, split into one equation for each product of ω's.

At λ_1 = λ_2 + 1, ω_12 is a number and each ω_1k follows from ω_2k. The ω's that remain are independent over
the rational functions, so the coefficients of each of their products must agree on the two sides.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from flint import fmpq

from heisenrho.generator.algebra.matchings import Matching, denominator, matchings
from heisenrho.generator.derive.series import Series

# The pairs of a product of ω's, in order. Site 1 does not occur, and site 2 can occur twice.
Product = tuple[tuple[int, int], ...]


def neighbours(pairs: int, first: int = 1) -> Matching:
    """(1, 2), (3, 4), ...: the matching for which the paper writes D_{n,l}."""
    return tuple((site, site + 1) for site in range(first, first + 2 * pairs, 2))


def sites_in_order(matching: Matching, sites: int) -> tuple[int, ...]:
    """The paper's σ in T_{n,l}: the paired sites, then the others."""
    paired = [site for pair in matching for site in pair]
    return (*paired, *(site for site in range(1, sites + 1) if site not in paired))


def shifted_omega(omega: Series, x: Any) -> tuple[Any, Any, Any]:
    """(a, b, c) with ω(x + 1) = (a + b ω(x))/c."""
    b, c = -x * (x + 2), x * x - 1
    return omega.offset * (c - b) - omega.scale * (x + 2) * (x - 1), b, c


def expand(omega: Series, matching: Matching, lam: Sequence[Any]) -> tuple[dict[Product, Any], Any]:
    """∏ω/D at λ_1 = λ_2 + 1, as {product: numerator} and a common denominator."""
    bottom = denominator(matching, lam)
    if not matching or matching[0][0] != 1:
        return {matching: 1}, bottom
    partner, others = matching[0][1], matching[1:]
    if partner == 2:
        return {others: omega.at_one}, bottom
    a, b, c = shifted_omega(omega, lam[1] - lam[partner - 1])
    return {others: a, tuple(sorted(((2, partner), *others))): b}, bottom * c


@cache
def contributors(product: Product, sites: int) -> tuple[Matching, ...]:
    """The matchings whose expansion holds this product."""
    any_omega, anywhere = Series(fmpq(0), fmpq(1)), [fmpq(site) for site in range(sites)]
    return tuple(m for m in matchings(sites) if product in expand(any_omega, m, anywhere)[0])


def distinct_products(sites: int) -> Iterator[Product]:
    """One product of each kind, longest first. The others follow by permuting the sites 3, ..., n."""
    for pairs in reversed(range(sites // 2 + 1)):
        for on_second in reversed(range(min(pairs, 2) + 1)):
            if 2 + 2 * pairs - on_second <= sites:
                yield (*((2, 3 + k) for k in range(on_second)), *neighbours(pairs - on_second, 3 + on_second))


def renumbered(product: Product, dropped: int) -> Matching | None:
    """The product as a matching of the chain without its first `dropped` sites, if it is one."""
    sites = [site for pair in product for site in pair]
    if len(set(sites)) < len(sites) or any(site <= dropped for site in sites):
        return None
    return tuple((i - dropped, j - dropped) for i, j in product)
