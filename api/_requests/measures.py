"""Measures named in text, such as "entropy", "entropy(n=4)", "entropy(1, 2, order=2)" or "negativity([1], [2, 3])"."""

import math
import re
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any, NamedTuple

from heisenrho._requests.entropy_arguments import EULER, check_base, check_order
from heisenrho._requests.limits import MOST_HOMOGENEOUS_SITES, check_available
from heisenrho._requests.sites import site_list, two_parts
from heisenrho.operators.algebra import as_number
from heisenrho.operators.parser import MEASURES, QUANTITIES, Parser
from heisenrho.runtime.support.arguments import whole_number

_KEYWORDS = {
    "entropy": ("sites", "n", "order", "base"),
    "mutual_information": ("order", "base"),
    "negativity": (),
    "concurrence": (),
    "entanglement_of_formation": (),
    "discord": (),
}


class NamedMeasure(NamedTuple):
    name: str
    parts: tuple[tuple[int, ...], ...]  # sets of sites; none for the entropy of all
    keywords: dict[str, Any]

    @property
    def last_site(self) -> int:
        return max(map(max, self.parts), default=0)

    def unrolled(self, unroll: Callable[[Sequence[int]], Sequence[int]]) -> "NamedMeasure":
        """With the sites as `StateRows.unrolled` numbers them."""
        sites = iter(unroll(sum(self.parts, ())))
        return self._replace(parts=tuple(tuple(islice(sites, len(part))) for part in self.parts))

    def call(self, namespace: Any, lam: Any, **common: Any) -> Any:
        """Call the function of this name in `heisenrho` or `heisenrho.precise`."""
        keywords = self.keywords | common
        if self.name == "entropy":
            return namespace.entropy(lam, sites=self.parts[0] if self.parts else None, **keywords)
        return getattr(namespace, self.name)(*self.parts, lam, **keywords)


def _listed(parser: Parser, item: Any, end: str) -> list[Any]:
    items = []
    while parser.next.text != end:
        items.append(item())
        if not parser.take(","):
            break
    return items


def _sites(parser: Parser) -> Any:
    if not (opening := parser.take("[", "(")):
        return parser.integer()
    end = "]" if opening.text == "[" else ")"
    sites = _listed(parser, parser.integer, end)
    if not parser.take(end):
        parser.unexpected(repr(end))
    return sites


def _argument(parser: Parser, name: str) -> tuple[str | None, Any]:
    token = parser.next
    if token.kind != "name":
        return None, _sites(parser)
    if token.text not in _KEYWORDS[name]:
        known = ", ".join(_KEYWORDS[name]) or "none"
        parser.fail(f"{name} has no keyword {token.text[:20]!r} (it has {known})", token)
    parser.take()
    if not parser.take("="):
        parser.unexpected("'='")
    if token.text == "sites":
        return None, _sites(parser)
    if token.text == "n":
        check_available(n := whole_number(parser.integer(), "n"), MOST_HOMOGENEOUS_SITES)
        return None, list(range(1, n + 1))
    if constant := parser.take("inf", "e"):
        value: Any = math.inf if constant.text == "inf" else EULER if token.text == "base" else math.e
    else:
        real, imaginary = as_number(parser.sum())
        if imaginary:
            parser.fail(f"{token.text} must be real", token)
        value = real
    (check_base if token.text == "base" else check_order)(value)
    return token.text, value


def quantity_name(item: Any) -> str | None:
    """The quantity of the plain chain that an observable is, if it is one."""
    return QUANTITIES.get(item.strip()) if isinstance(item, str) else None


def check_unambiguous(text: str) -> None:
    """Of a measure that a user gives. One that an old sweep has stored is only drawn."""
    if found := re.match(r"\s*entropy\s*[({]\s*0*([2-9]|[1-9]\d+)\s*(?:[)}]|,\s*[a-z)}])", text):
        site = found[1]
        raise ValueError(
            f"entropy({site}) may be that of site {site} alone, or of {site} sites; "
            f"write entropy([{site}]) or entropy(n={site})"
        )


def parse_measure(text: str) -> NamedMeasure | None:
    """The measure that the text names, or None if it does not start like one."""
    name = re.match(r"\s*(\w*)", text).group(1)  # type: ignore[union-attr]
    if name not in MEASURES:
        return None
    parser = Parser(text, "measure")
    parser.take()
    has_arguments = parser.next.kind != "end"
    given = parser.bracketed(lambda: _listed(parser, lambda: _argument(parser, name), ")")) if has_arguments else []
    if parser.next.kind != "end":
        parser.unexpected("the end")
    sites = [value for keyword, value in given if keyword is None]
    keywords = {keyword: value for keyword, value in given if keyword}
    if name == "entropy":
        return NamedMeasure(name, (site_list(sites[0] if len(sites) == 1 else sites),) if sites else (), keywords)
    if len(sites) != 2:
        raise ValueError(f"{name} takes two parts, as in {name}(1, 2), but {text!r} has {len(sites)}")
    return NamedMeasure(name, two_parts(*sites), keywords)
