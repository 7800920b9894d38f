"""A model's recursion as a sum of magnitudes, from which `runtime.tiers.predictor` foresees rounding errors."""

from collections.abc import Hashable, Iterator
from itertools import combinations

from heisenrho.generator.algebra.tree import Call, Exchange, Node, Pair, Sites, Total
from heisenrho.generator.model import Model
from heisenrho.runtime.circuit.tables import PredictorTerm

IDENTITY_SUM = 0


def _pairs(node: Node, crossed: tuple[Sites, ...] = ()) -> Iterator[tuple[Pair, tuple[Sites, ...]]]:
    """Each pair that the node adds last, with the neighbours that are exchanged after it."""
    match node:
        case Call():
            yield from _pairs(node.expand(), crossed)
        case Pair():
            yield node, crossed
        case Exchange(sites, before, position):
            yield from _pairs(before, (sites[position : position + 2], *crossed))
        case Total(_, terms):
            for term in terms:
                yield from _pairs(term, crossed)


class _PartialSums:
    """Each comes after those that it needs, and equal calls share one."""

    def __init__(self, sites: int) -> None:
        self.terms: list[PredictorTerm] = []
        self._pair_numbers = {frozenset(pair): k for k, pair in enumerate(combinations(range(1, sites + 1), 2))}
        self._numbers: dict[Hashable, int] = {}

    def number(self, node: Node) -> int:
        key = (node.definition, node.sites, node.paired) if isinstance(node, Call) else node
        if key not in self._numbers:
            pairs = [(pair, crossed, self.number(pair.rest)) for pair, crossed in _pairs(node)]
            if not pairs:
                return IDENTITY_SUM
            total = self._numbers[key] = len(self._numbers) + 1
            self.terms += [self._term(total, rest, pair, crossed) for pair, crossed, rest in pairs]
        return self._numbers[key]

    def _term(self, total: int, rest: int, pair: Pair, crossed: tuple[Sites, ...]) -> PredictorTerm:
        ends, numbers = sorted(pair.sites[:2]), self._pair_numbers
        threaded = [numbers[frozenset((end, p))] for p in pair.rest.sites for end in ends]
        exchanged = [numbers[frozenset(neighbours)] for neighbours in crossed]
        return PredictorTerm(total, rest, numbers[frozenset(ends)], threaded, exchanged)


def predictor_terms(model: Model, sites: int) -> list[PredictorTerm]:
    sums = _PartialSums(sites)
    sums.number(model.recursion(sites))
    return sums.terms
