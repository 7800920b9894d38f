"""The names and the comments that make the code of a recursion readable."""

from collections.abc import Container, Iterator
from itertools import count, product
from string import ascii_lowercase

from heisenrho.generator.algebra.tree import Call, Exchange, Identity, Node, Pair, Sites, Total


def site_names(sites: Sites) -> tuple[str, ...]:
    return tuple(f"p{site}" for site in sites)


def variant(stem: str, taken: Container[str]) -> str:
    """The first of stem_a, stem_b, ... that is free."""
    suffixes = ("".join(letters) for size in count(1) for letters in product(ascii_lowercase, repeat=size))
    return next(name for suffix in suffixes if (name := f"{stem}_{suffix}") not in taken)


def _last_pairs(node: Node) -> Iterator[Pair]:
    """Those that the node's own level adds last."""
    match node:
        case Pair():
            yield node
        case Exchange(_, before):
            yield from _last_pairs(before)
        case Total(_, terms):
            for term in terms:
                yield from _last_pairs(term)


def label(node: Node) -> str:
    """What a node holds, for the names of its steps: PAIR_2_4, or PAIRS_TO_4 for several with that second site."""
    pairs = [sorted(pair.sites[:2]) for pair in _last_pairs(node)]
    if len(pairs) == 1:
        return "PAIR_{}_{}".format(*pairs[0])
    if len({second for _, second in pairs}) == 1:
        return f"PAIRS_TO_{pairs[0][1]}"
    return "IDENTITY" if isinstance(node, Identity) else "TERMS"


def in_words(node: Node, unpaired: str) -> str:
    """`unpaired` names the term without pairs."""
    sites = site_names(node.sites)
    match node:
        case Identity():
            return f"{unpaired} on {', '.join(sites)}" if sites else "nothing"
        case Call(_, paired) if paired >= len(sites) - 1:
            return f"ρ({', '.join(sites)})"
        case Call(_, paired):
            among = f" or lie among {', '.join(sites[:paired])}" if paired > 1 else ""
            return f"the terms of ρ({', '.join(sites)}) whose pairs hold {sites[-1]}{among}"
    return f"some terms on {', '.join(sites)}"
