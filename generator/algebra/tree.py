"""The vocabulary of the recursion in formulas.py. Each word builds a node of an expression tree.

Later stages read the tree: `numerators` evaluates it on polynomials, `program` turns it into code, and `magnitudes`
turns it into the table that predicts rounding errors.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, wraps

from heisenrho.generator.algebra.errors import FormulaError

Sites = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Node:
    """Stands for an operator with the model's symmetry on `sites`, which stand in this order along the chain."""

    sites: Sites


@dataclass(frozen=True, eq=False)
class Identity(Node):
    """The identity, with trace 1."""


@dataclass(frozen=True, eq=False)
class Pair(Node):
    """The first two sites, added as a pair to `rest`."""

    rest: Node


@dataclass(frozen=True, eq=False)
class Exchange(Node):
    """`before`, with the sites at `position` and the next exchanged by an R-matrix."""

    before: Node
    position: int


@dataclass(frozen=True, eq=False)
class Total(Node):
    terms: tuple[Node, ...]


@dataclass(frozen=True, eq=False)
class Call(Node):
    """A call of the recursion, left unexpanded so that each level can become one function."""

    paired: int
    definition: Callable[[Sites, int], Node]

    def expand(self) -> Node:
        """The body of the call."""
        sites, body = self.sites, self.definition(self.sites, self.paired)
        if body.sites != sites:
            raise FormulaError(f"the recursion leaves the sites {sites} in the order {body.sites}")
        return body


def identity(sites: Sites) -> Node:
    return Identity(sites)


def add_pair(i: int, j: int, rest: Node) -> Node:
    return Pair((i, j, *rest.sites), rest)


def move(operator: Node, start: int, end: int) -> Node:
    """Carry the site at position `start` to the right, as far as position `end`."""
    for position in range(start, end):
        sites = operator.sites
        swapped = (*sites[:position], sites[position + 1], sites[position], *sites[position + 2 :])
        operator = Exchange(swapped, operator, position)
    return operator


def add_up(terms: Sequence[Node]) -> Node:
    orders = sorted({term.sites for term in terms})
    if len(orders) != 1:
        raise FormulaError(f"the recursion adds operators whose sites stand in different orders: {orders}")
    return Total(orders[0], tuple(terms)) if len(terms) > 1 else terms[0]


def recursive(definition: Callable[[Sites, int], Node]) -> Callable[[Sites, int], Call]:
    remembered = cache(definition)

    @wraps(definition)
    def call(sites: Sites, paired: int) -> Call:
        return Call(sites, paired, remembered)

    return call
