"""A basis of the SU(2)-invariant operators, in which every constant is rational.

The operators on one site form a spin 0 (the identity) and a spin 1 (σ). Coupling them from left to
right down to total spin 0 gives one invariant operator for each path ((a_1, j_1), ..., (a_n, 0)),
where site p carries spin a_p and the first p sites together carry j_p.

Multiplets are normalised by J⁻ v_m = (j − m + 1) v_{m−1}, which keeps square roots out.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from math import gcd, lcm
from typing import Any

from flint import fmpq, fmpq_mat

from heisenrho.runtime.symmetry.paths import SITE_OPERATORS, CouplingPath, steps_from

# An invariant operator, as its coefficient for each path. Zeros are left out.
Components = dict[CouplingPath, Any]
# A map on two neighbouring multiplets: (a, m_a, b, m_b) -> {(c, m_c, d, m_d): coefficient}.
PairAction = Callable[[int, int, int, int], Mapping[tuple[int, int, int, int], Any]]


def couplings(a: int, b: int) -> range:
    """The spins in a ⊗ b."""
    return range(abs(a - b), a + b + 1)


@cache
def paths(sites: int) -> tuple[CouplingPath, ...]:
    """The Catalan(sites) paths, in lexicographic order; the identity comes first."""

    def extend(path: CouplingPath, spin: int) -> Iterator[CouplingPath]:
        if len(path) == sites:
            yield path
            return
        for a, j in steps_from(spin):
            if j < sites - len(path):
                yield from extend((*path, (a, j)), j)

    return tuple(extend((), 0))


def spin_before(path: CouplingPath, position: int) -> int:
    """To which the sites before `position` (from 0) are coupled."""
    return path[position - 1][1] if position else 0


@cache
def clebsch_gordan(a: int, b: int, j: int, m: int) -> dict[int, fmpq]:
    """{m_a: coefficient} of the vector (j, m) in a ⊗ b. The coefficients are integers."""
    if m < j:
        lowered: dict[int, fmpq] = defaultdict(fmpq)
        for m_a, c in clebsch_gordan(a, b, j, m + 1).items():
            m_b = m + 1 - m_a
            if m_a > -a:
                lowered[m_a - 1] += c * (a - m_a + 1) / (j - m)
            if m_b > -b:
                lowered[m_a] += c * (b - m_b + 1) / (j - m)
        return dict(lowered)
    # J⁺ annihilates the highest weight. The sign makes two spins couple to +σ·σ.
    highest = {a: fmpq((-1) ** ((a + b - j) // 2))}
    for m_a in range(a, j - b, -1):
        highest[m_a - 1] = -highest[m_a] * (b + j - m_a + 1) / (a + m_a)
    values = highest.values()
    primitive = fmpq(lcm(*(int(c.q) for c in values)), gcd(*(int(c.p) for c in values)))
    return {m_a: c * primitive for m_a, c in highest.items()}


@cache
def projections(a: int, m_a: int, b: int, m_b: int) -> dict[int, fmpq]:
    """{j: coefficient}: the product vector (m_a, m_b) in terms of coupled vectors."""
    m = m_a + m_b
    spins = [j for j in couplings(a, b) if j >= abs(m)]
    weights = [w for w in range(-a, a + 1) if abs(m - w) <= b]
    inverse = fmpq_mat([[clebsch_gordan(a, b, j, m).get(w, 0) for w in weights] for j in spins]).inv()
    return dict(zip(spins, inverse.tolist()[weights.index(m_a)]))


def site_components(row: int, column: int) -> dict[tuple[int, int], fmpq]:
    """{(a, m): coefficient} of the elementary matrix with a one at [row, column]."""
    return {
        label: fmpq(matrix[row][column], sum(entry**2 for line in matrix for entry in line))
        for label, matrix in SITE_OPERATORS.items()
        if matrix[row][column]
    }


def recouple(action: PairAction, left: int, a: int, middle: int, b: int, right: int) -> dict[CouplingPath, Any]:
    """An invariant map on two neighbours, in the basis of paths.

    The piece ((a, middle), (b, right)) of a path that enters with spin `left` becomes a sum of
    pieces ((c, j), (d, right)). It is enough to follow the highest weight of `right`.
    """
    result: dict[CouplingPath, Any] = defaultdict(int)
    for m_middle, outer in clebsch_gordan(middle, b, right, right).items():
        for m_left, inner in clebsch_gordan(left, a, middle, m_middle).items():
            for (c, m_c, d, m_d), value in action(a, m_middle - m_left, b, right - m_middle).items():
                if m_left + m_c + m_d != right:
                    continue
                for j, first in projections(left, m_left, c, m_c).items():
                    if second := projections(j, m_left + m_c, d, m_d).get(right):
                        result[(c, j), (d, right)] += value * (outer * inner * first * second)
    return {piece: value for piece, value in sorted(result.items()) if value != 0}


def coupling_table(sites: int) -> list[list[int]]:
    """Rows (j, j', m, μ, coefficient): how σ_μ couples the vector (j, m) to spin j'."""
    return [
        [j, after, m, total - m, int(c.p)]
        for j in range(sites // 2 + 1)
        for after in couplings(j, 1)
        if after <= sites // 2
        for total in range(-after, after + 1)
        for m, c in sorted(clebsch_gordan(j, 1, after, total).items())
        if c
    ]
