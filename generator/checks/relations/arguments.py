"""Checks on what callers ask for, made before any long solve."""

from heisenrho.generator.derive.numerators import Matching


def check_sites(sites: int, least: int, most: int) -> None:
    if sites not in range(least, most + 1):
        raise ValueError(f"the functional relations give this for {least} to {most} sites, not {sites}")


def checked_matching(matching: Matching, sites: int) -> Matching:
    """The matching with its pairs in order."""
    paired = [site for pair in matching for site in pair]
    if len(set(paired)) < len(paired) or not all(1 <= i < j <= sites for i, j in matching):
        raise ValueError(f"{matching} is not a set of disjoint pairs (i, j) with 1 ≤ i < j ≤ {sites}")
    return tuple(sorted((i, j) for i, j in matching))
