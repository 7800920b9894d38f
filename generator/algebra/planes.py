"""The planes in which the exchange of two neighbours turns an invariant operator.

Conjugation by any SU(2)-invariant matrix on two sites changes only the operators that connect the pair's singlet to
its triplet. Those come in planes, spanned by σ⊗1 − 1⊗σ and by σ × σ, with the coordinates u and v.
"""

from collections import defaultdict
from functools import cache
from itertools import product
from typing import NamedTuple

import sympy
from flint import fmpq

from heisenrho.generator.algebra.polynomials import to_fmpq
from heisenrho.generator.algebra.su2 import couplings, recouple, site_components, spin_before
from heisenrho.runtime.symmetry.paths import SITE_OPERATORS, CouplingPath

SWAP = sympy.ImmutableMatrix([[1, 0, 0, 0], [0, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 1]])
# An operator on two sites: {(a, m_a, b, m_b): the coefficient of that product of site operators}.
PairComponents = dict[tuple[int, int, int, int], fmpq]


class Plane(NamedTuple):
    """u is half the component `first` less the component `second`."""

    first: CouplingPath  # σ on the first of the two sites only
    second: CouplingPath  # σ on the second only
    crossed: dict[int, CouplingPath]  # σ on both, by the spin j between them
    coordinate: dict[int, fmpq]  # v = Σ_j coordinate[j] · (the component crossed[j])
    direction: dict[int, fmpq]  # those components, for the operator with u = 0 and v = 1


def pair_components(matrix: sympy.Matrix) -> PairComponents:
    result: PairComponents = defaultdict(fmpq)
    for (row, column), entry in matrix.todok().items():
        first, second = site_components(row // 2, column // 2), site_components(row % 2, column % 2)
        for a, b in product(first, second):
            result[*a, *b] += to_fmpq(entry) * first[a] * second[b]
    return result


@cache
def _commutator_with_swap(a: int, m_a: int, b: int, m_b: int) -> PairComponents:
    operator = sympy.kronecker_product(*(sympy.Matrix(SITE_OPERATORS[site]) for site in ((a, m_a), (b, m_b))))
    return pair_components(SWAP * operator - operator * SWAP)


@cache
def _coordinate_and_direction(left: int, right: int) -> tuple[dict[int, fmpq], dict[int, fmpq]]:
    """The commutator with the swap doubles u and v and exchanges them, which defines v."""
    first_only = (1, right), (0, right)
    image = recouple(_commutator_with_swap, left, 1, right, 0, right)
    direction = {piece[0][1]: value for piece, value in image.items()}
    coordinate = {j: recouple(_commutator_with_swap, left, 1, j, 1, right)[first_only] / 2 for j in direction}
    return coordinate, direction


def _plane(head: CouplingPath, right: int, tail: CouplingPath) -> Plane:
    left = spin_before(head, len(head))
    coordinate, direction = _coordinate_and_direction(left, right)
    first = (*head, (1, right), (0, right), *tail)
    second = (*head, (0, left), (1, right), *tail)
    crossed = {j: (*head, (1, j), (1, right), *tail) for j in direction}
    return Plane(first, second, crossed, coordinate, direction)


def plane_through(path: CouplingPath, position: int) -> Plane | None:
    """The plane that holds this path, if any, for the sites at `position` (from 0) and the next."""
    left, right = spin_before(path, position), path[position + 1][1]
    if right not in couplings(left, 1):
        return None
    plane = _plane(path[:position], right, path[position + 2 :])
    return plane if path in (plane.first, plane.second, *plane.crossed.values()) else None
