"""A model's recursion as plain data, for `stored_models`.

A node is a list [kind, sites, ...]. As in the generated code, a level is written once, for the sites 1, ..., n, and
serves any others.
"""

from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from functools import cache
from typing import Any

from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.tree import Call, Exchange, Identity, Node, Pair, Sites, Total
from heisenrho.generator.model import Model


def stored_recursion(model: Model, most_sites: int) -> dict[str, Any]:
    """The call that gives ρ for each number of sites, and the body of each level that those reach."""
    calls, levels, numbers = {}, [], dict[Hashable, int]()

    def level_number(call: Call) -> int:
        key = (call.definition, len(call.sites), call.paired)
        if key not in numbers:
            own = Call(tuple(range(1, len(call.sites) + 1)), call.paired, call.definition)
            levels.append(stored(own.expand()))
            numbers[key] = len(levels) - 1
        return numbers[key]

    def stored(node: Node) -> list[Any]:
        sites = list(map(int, node.sites))
        match node:
            case Pair():
                return ["pair", sites, stored(node.rest)]
            case Exchange():
                return ["exchange", sites, stored(node.before), int(node.position)]
            case Total():
                return ["total", sites, *map(stored, node.terms)]
            case Call():
                return ["call", sites, int(node.paired), level_number(node)]
        return ["identity", sites]

    for sites in range(1, most_sites + 1):
        with suppress(Exception):  # a user's recursion need only work for the sizes that get a module
            calls[str(sites)] = stored(model.recursion(sites))
    return {"calls": calls, "levels": levels}


def restored_recursion(data: Mapping[str, Any]) -> Callable[[Sites], Any]:
    """A model's `density_matrix`."""
    calls, levels = data["calls"], data["levels"]

    @cache
    def definition(level: int) -> Callable[[Sites, int], Node]:
        return cache(lambda sites, paired: restored(levels[level], sites))

    def restored(node: list[Any], labels: Sites) -> Node:
        kind, numbers, *rest = node
        sites = tuple(labels[number - 1] for number in numbers)
        match kind:
            case "pair":
                return Pair(sites, restored(rest[0], labels))
            case "exchange":
                return Exchange(sites, restored(rest[0], labels), int(rest[1]))
            case "total":
                return Total(sites, tuple(restored(term, labels) for term in rest))
            case "call":
                return Call(sites, int(rest[0]), definition(rest[1]))
            case "identity":
                return Identity(sites)
        raise FormulaError(f"the stored recursion is damaged: it has a node {kind!r:.60}")

    def density_matrix(sites: Sites) -> Node:
        if str(len(sites)) not in calls:
            raise FormulaError(f"the recursion of these formulas does not work for {len(sites)} sites")
        return restored(calls[str(len(sites))], sites)

    return density_matrix
