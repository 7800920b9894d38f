"""The terms Q/D · ∏ω of the density matrix, exactly, over any ring of flint polynomials.

A matching is a tuple of disjoint pairs (i, j) with i < j; sites count from 1. D is the paper's,

    D = ∏_{pairs (i, j)} ∏_{p in no earlier pair, nor this one} (λ_i − λ_p)(λ_j − λ_p).
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from math import prod
from typing import Any

import sympy
from flint import fmpq_mpoly
from flint.utils.flint_exceptions import DomainError

from heisenrho.generator import formulas
from heisenrho.generator.algebra.auxiliary import RING
from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.polynomials import substitute, to_flint
from heisenrho.generator.algebra.tree import Call, Exchange, Identity, Operator, Pair, Sites, Total
from heisenrho.generator.derive import gates
from heisenrho.runtime.symmetry.basis import Path

Matching = tuple[tuple[int, int], ...]
Polynomial = Any  # fmpq_poly or fmpq_mpoly
State = dict[Path, Polynomial]
# `numerators`, or its counterpart in the second derivation.
Numerators = Callable[[Matching, Sequence[Polynomial]], State]


def matchings(sites: Sites) -> Iterator[Matching]:
    """Every set of disjoint pairs, the empty one first: the paper's T_{n,l} for all l."""
    yield ()
    for at, i in enumerate(sites):
        for j in sites[at + 1 :]:
            for others in matchings(tuple(p for p in sites[at + 1 :] if p != j)):
                yield ((i, j), *others)


def denominator_factors(matching: Matching, sites: int) -> list[tuple[int, int]]:
    """The pairs (a, b) for which D has a factor λ_a − λ_b."""
    rest, factors = list(range(1, sites + 1)), []
    for pair in matching:
        rest = [p for p in rest if p not in pair]
        factors += [(site, p) for p in rest for site in pair]
    return factors


def denominator(matching: Matching, lam: Sequence[Polynomial]) -> Polynomial:
    factors = denominator_factors(matching, len(lam))
    return prod((lam[a - 1] - lam[b - 1] for a, b in factors), start=lam[0] ** 0)


def numerators(matching: Matching, lam: Sequence[Polynomial], within: Operator | None = None) -> State:
    """{path: Q} for one matching, by following it through the recursion, or through the part `within`."""
    by_site = dict(enumerate(lam, start=1))
    state = _follow(within or formulas.density_matrix(tuple(by_site)), frozenset(matching), by_site)
    return {path: value for path, value in state.items() if value != 0}


def _follow(node: Operator, pairs: frozenset[tuple[int, int]], lam: Mapping[int, Polynomial]) -> State:
    match node:
        case Identity(sites) if not pairs:
            return {((0, 0),) * len(sites): lam[1] ** 0 / 2 ** len(sites)}
        case Call():
            return _follow(node.expand(), pairs, lam)
        case Pair((i, j, *_), rest) if (pair := (min(i, j), max(i, j))) in pairs:
            return _add_pair(_follow(rest, pairs - {pair}, lam), [lam[site] for site in node.sites])
        case Exchange(sites, before, position) if state := _follow(before, pairs, lam):
            return _exchange(state, position, lam[sites[position]] - lam[sites[position + 1]])
        case Total(_, terms):
            total: State = defaultdict(int)
            for term in terms:
                for path, value in _follow(term, pairs, lam).items():
                    total[path] += value
            return total
    return {}


# Every matching meets the same paths.
_thread, _close, _plane_through = cache(gates.thread), cache(gates.close), cache(gates.plane_through)


def _apply(gate: Callable[[Path], Mapping[Path, fmpq_mpoly]], state: State, *x_and_y: Polynomial) -> State:
    result: State = defaultdict(int)
    values: dict[int, Polynomial] = {}
    for path, value in state.items():
        for target, entry in gate(path).items():
            # Entries are cached objects, and flint's polynomials have no hash.
            if id(entry) not in values:
                values[id(entry)] = substitute(entry, 0, *x_and_y)
            result[target] += values[id(entry)] * value
    return {path: value for path, value in result.items() if value != 0}


def _add_pair(state: State, lam: Sequence[Polynomial]) -> State:
    (lam_i, lam_j, *rest), (alpha, beta) = lam, gates.offset_weights()
    state = {(*path, (0, 0)): value for path, value in state.items()}
    for position in reversed(range(len(rest))):
        y = alpha * (rest[position] - lam_i) + beta * (rest[position] - lam_j)
        state = _apply(partial(_thread, position=position), state, lam_i - lam_j, y)
    return _apply(_close, state, lam_i - lam_j)


@cache
def _rotation_polynomials() -> list[fmpq_mpoly]:
    even, odd = gates.rotation()
    common = sympy.lcm(sympy.denom(even), sympy.denom(odd))
    return [to_flint(sympy.cancel(part * common), RING) for part in (even, odd, 1)]


def _exchange(state: State, position: int, x: Polynomial) -> State:
    even, odd, common = (substitute(part, 0, x) for part in _rotation_polynomials())
    result, zero = dict(state), x * 0
    planes = {found[0]: found for path in state if (found := _plane_through(path, position))}
    for first, second, crossed, plane in planes.values():
        u = (state.get(first, zero) - state.get(second, zero)) / 2
        v = sum(plane.coordinate[j] * state.get(path, zero) for j, path in crossed.items())
        try:
            change_u, change_v = (even * u + odd * v) / common, (odd * u + even * v) / common
        except DomainError:
            raise FormulaError("the ansatz fails: an R-matrix leaves a pole in Q") from None
        changes = {path: plane.direction[j] * change_v for j, path in crossed.items()}
        for path, change in {first: change_u, second: -change_u, **changes}.items():
            result[path] = state.get(path, zero) + change
    return result
