"""The numerators Q in ρ = Σ Q/D · ∏ω, exactly, by following one matching through a model's recursion."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property, partial

import sympy
from flint import fmpq_mpoly
from flint.utils.flint_exceptions import DomainError

from heisenrho.generator.algebra.auxiliary import RING
from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.matchings import Matching
from heisenrho.generator.algebra.planes import plane_through
from heisenrho.generator.algebra.polynomials import Polynomial, substitute, to_flint
from heisenrho.generator.algebra.su2 import Components
from heisenrho.generator.algebra.tree import Call, Exchange, Identity, Node, Pair, Total
from heisenrho.generator.derive.gates import Image, gates_of
from heisenrho.generator.model import Model
from heisenrho.runtime.symmetry.paths import CouplingPath

# From a matching and the λ, which are flint polynomials of any ring, to the Q of each component.
Numerators = Callable[[Matching, Sequence[Polynomial]], Components]


def numerators(model: Model, matching: Matching, lam: Sequence[Polynomial]) -> Components:
    """Of the whole density matrix."""
    return numerators_in(model, model.recursion(len(lam)), matching, lam)


def numerators_in(model: Model, tree: Node, matching: Matching, lam: Sequence[Polynomial]) -> Components:
    """Of one part of the recursion, on the sites 1, ..., n."""
    return _without_zeros(_interpreter(model).follow(tree, frozenset(matching), dict(enumerate(lam, start=1))))


def _without_zeros(operator: Components) -> Components:
    return {path: value for path, value in operator.items() if value != 0}


def _apply(gate: Callable[[CouplingPath], Image], operator: Components, *x_and_y: Polynomial) -> Components:
    result: Components = defaultdict(int)
    values: dict[int, Polynomial] = {}
    for path, value in operator.items():
        for target, entry in gate(path).items():
            # Entries are cached objects, and flint's polynomials have no hash.
            if id(entry) not in values:
                values[id(entry)] = substitute(entry, 0, *x_and_y)
            result[target] += values[id(entry)] * value
    return _without_zeros(result)


class _Interpreter:
    """Runs the tree of a recursion on polynomials, without the factors ω and 1/D."""

    def __init__(self, model: Model) -> None:
        self._gates = gates_of(model)
        # Every matching meets the same paths.
        self._thread, self._close = cache(self._gates.thread), cache(self._gates.close)
        self._plane_through = cache(plane_through)

    def follow(self, node: Node, pairs: frozenset[tuple[int, int]], lam: Mapping[int, Polynomial]) -> Components:
        """The terms of the node that have exactly these pairs."""
        match node:
            case Identity(sites) if not pairs:
                return {((0, 0),) * len(sites): lam[1] ** 0 / 2 ** len(sites)}
            case Call():
                return self.follow(node.expand(), pairs, lam)
            case Pair((i, j, *_), rest) if (pair := (min(i, j), max(i, j))) in pairs:
                return self._add_pair(self.follow(rest, pairs - {pair}, lam), [lam[site] for site in node.sites])
            case Exchange(sites, before, position) if operator := self.follow(before, pairs, lam):
                return self._exchange(operator, position, lam[sites[position]] - lam[sites[position + 1]])
            case Total(_, terms):
                total: Components = defaultdict(int)
                for term in terms:
                    for path, value in self.follow(term, pairs, lam).items():
                        total[path] += value
                return total
        return {}

    def _add_pair(self, operator: Components, lam: Sequence[Polynomial]) -> Components:
        lam_i, lam_j, *others = lam
        alpha, beta = self._gates.offset_weights
        # The auxiliary operator starts as the identity, behind the last site.
        operator = {(*path, (0, 0)): value for path, value in operator.items()}
        for position in reversed(range(len(others))):
            y = alpha * (others[position] - lam_i) + beta * (others[position] - lam_j)
            operator = _apply(partial(self._thread, position=position), operator, lam_i - lam_j, y)
        return _apply(self._close, operator, lam_i - lam_j)

    @cached_property
    def _rotation(self) -> list[fmpq_mpoly]:
        """The numerators of `even` and `odd`, and their common denominator."""
        rotation = self._gates.rotation
        return [to_flint(sympy.cancel(part * rotation.denominator), RING) for part in (*rotation, 1)]

    def _exchange(self, operator: Components, position: int, x: Polynomial) -> Components:
        even, odd, common = (substitute(part, 0, x) for part in self._rotation)
        result, zero = dict(operator), x * 0
        planes = {plane.first: plane for path in operator if (plane := self._plane_through(path, position))}
        for plane in planes.values():
            u = (operator.get(plane.first, zero) - operator.get(plane.second, zero)) / 2
            v = sum(plane.coordinate[j] * operator.get(path, zero) for j, path in plane.crossed.items())
            try:
                change_u, change_v = (even * u + odd * v) / common, (odd * u + even * v) / common
            except DomainError:
                raise FormulaError(
                    "the ansatz fails: an R-matrix leaves a pole in Q; R and L must change together", "R", "L"
                ) from None
            changes = {path: plane.direction[j] * change_v for j, path in plane.crossed.items()}
            for path, change in {plane.first: change_u, plane.second: -change_u, **changes}.items():
                result[path] = operator.get(path, zero) + change
        return result


_interpreter = cache(_Interpreter)
