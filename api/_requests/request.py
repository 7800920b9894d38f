"""Which chain, state and sites a call is about. The compiled, the precise and the exact calls all ask here."""

from numbers import Integral
from typing import Any, NamedTuple

from heisenrho._requests.limits import MOST_SITES, check_available
from heisenrho._requests.sites import Sites, Window, chain_length, site_list
from heisenrho.runtime.support.arguments import LAST_SITE
from heisenrho.runtime.support.points import Points
from heisenrho.states.abilities import Ability
from heisenrho.states.infinite import as_rows
from heisenrho.states.rows import StateRows


class Request(NamedTuple):
    state: StateRows
    chain: Points  # every λ that the caller gave, or else the state's own, perhaps from a later site on
    kept: Sites  # those that the result is about, in the caller's order; on a ring, unrolled
    window: Window  # around them

    @property
    def window_in_chain(self) -> Window:
        """Counted from the first site of `chain`."""
        return Window(*(site - self.chain.first_site + 1 for site in self.window))

    @property
    def points(self) -> Points:
        """The λ of the window, which are all that the result depends on."""
        return self.chain.window(*self.window_in_chain)

    def parts(self, first_count: int) -> tuple[Sites, Sites]:
        """The kept sites, as the two lists that the caller joined."""
        return self.kept[:first_count], self.kept[first_count:]

    @property
    def places(self) -> Sites:
        """The kept sites, counted from 0 in the window."""
        return self.window.places(self.kept)


def check_window(state: StateRows, sites: int, most: int = MOST_SITES) -> None:
    """Refuse more sites than the state's modules have."""
    state.check_sites(sites)
    check_available(sites, most, has_closed_forms=Ability.CLOSED_FORMS in state.abilities, way=state.way_further())


def resolve(
    lam: Points | None, n: Any, state: Any, sites: Any = None, *, last_named: int = 0, most: int = MOST_SITES
) -> Request:
    """Check the arguments of a call against each other. The values of `lam` are left to each kind of call.

    `sites` is the caller's list, or a window whose sites are all kept; the default is the whole chain.
    A window is unrolled already, and `last_named` is then at least its last site on the ring.
    The chain must also reach `last_named`, and may have up to `most` sites from the first that needs a λ.
    """
    state = as_rows(state)
    if isinstance(sites, Window):
        check_window(state, sites.sites, most)  # before a window of any length is listed
        kept, last_site = tuple(range(sites.first, sites.last + 1)), last_named or sites.last
    else:
        kept = () if sites is None else site_list(sites)
        last_site = max((last_named, *kept))
        kept = state.unrolled(kept) if lam is None else kept
    # Without `lam`, the sites before the window need no λ, so z9 z10 is a bond like any other.
    is_window_only = lam is None and min(kept, default=1) > 1
    if is_window_only:
        span = Window.around(kept).sites
    else:
        span = max(last_site, lam.sites if lam else 0, int(n) if isinstance(n, Integral) else 0)
    check_window(state, span, most)
    length = chain_length(lam.sites if lam else None, n, last_site or None, LAST_SITE if is_window_only else most)
    kept = kept or tuple(range(1, length + 1))
    window = Window.around(kept)
    if is_window_only:
        state.check_length(length)
        chain = state.own_points(*window)
    else:
        chain = lam or state.own_points(1, length)
    chain.is_complex |= state.is_complex
    return Request(state.in_window(window.last), chain, kept, window)
