"""Lists of sites, which count from 1, and the length of the chain that holds them."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from heisenrho._requests.limits import MOST_HOMOGENEOUS_SITES, MOST_SITES, check_available
from heisenrho.runtime.support.arguments import whole_number

Sites = tuple[int, ...]


def chain_length(given: int | None, n: Any, last_site: int | None, most: int = MOST_SITES) -> int:
    """n, from the length of `lam` if there is one, from `n=`, or from the last site that the call names."""
    if n is not None:
        n = whole_number(n, "n")
        if given is not None and given != n:
            raise ValueError(f"n = {n} disagrees with lam, which has {given} sites")
    sites = given or n or last_site
    if sites is None:
        raise ValueError("pass lam, or n= for the homogeneous chain")
    check_available(sites, most)
    if last_site is not None and last_site > sites:
        raise ValueError(f"site {last_site} is missing: {'lam' if given else 'the chain'} has only {sites} sites")
    return sites


def site_list(sites: Any, name: str = "sites") -> Sites:
    """Distinct site numbers, in the order given. A single number stands for a list of one."""
    is_list = isinstance(sites, Iterable) and not isinstance(sites, str) and getattr(sites, "ndim", 1) > 0
    seen: list[int] = []
    for site in sites if is_list else [sites]:
        site = whole_number(site, f"each site in {name} (they count from 1)")
        if site in seen:
            raise ValueError(f"site {site} appears twice in {name}")
        if len(seen) > 64:
            check_available(max(seen), MOST_HOMOGENEOUS_SITES)
        seen.append(site)
    if not seen:
        raise ValueError(f"{name} is empty; it must name at least one site")
    return tuple(seen)


class Window(NamedTuple):
    """The shortest stretch of the chain that holds some sites. Tracing out an end site only drops its λ."""

    first: int
    last: int

    @classmethod
    def around(cls, sites: Sites) -> "Window":
        return cls(min(sites), max(sites))

    @property
    def sites(self) -> int:
        return self.last - self.first + 1

    def places(self, sites: Sites) -> Sites:
        """Counted from 0 at the window's first site."""
        return tuple(site - self.first for site in sites)


def two_parts(a: Any, b: Any) -> tuple[Sites, Sites]:
    first, second = site_list(a, "the first part"), site_list(b, "the second part")
    if shared := set(first) & set(second):
        raise ValueError(f"site {min(shared)} appears twice: the two parts must be disjoint")
    return first, second
