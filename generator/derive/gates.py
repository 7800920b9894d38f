"""The formulas as local matrices on coupling paths, derived in exact arithmetic.

Entries are polynomials of `auxiliary.RING` in x and y. While a pair is being added, the auxiliary
operator stands in the path like one more site, with its spin k in the place of a.
"""

from collections import defaultdict
from functools import cache, reduce
from itertools import product
from typing import NamedTuple

import sympy
from flint import fmpq, fmpq_mpoly

from heisenrho.generator import formulas
from heisenrho.generator.algebra import auxiliary
from heisenrho.generator.algebra.auxiliary import RING, H, Shift, X
from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.polynomials import to_flint, to_fmpq
from heisenrho.generator.algebra.su2 import couplings, projections, recouple, site_components
from heisenrho.runtime.symmetry.basis import SITE_OPERATORS, Path

x, y, lam_p, lam_i, lam_j = sympy.symbols("x y lam_p lam_i lam_j")
SWAP = sympy.Matrix(4, 4, lambda row, column: int(column == (0, 2, 1, 3)[row]))
PairComponents = dict[tuple[int, int, int, int], fmpq]


class Plane(NamedTuple):
    """Where an R-matrix acts between spins `left` and `right`; see `runtime.gates.exchange`.

    u is half the difference of the components with σ on the first site only and on the second only.
    """

    coordinate: dict[int, fmpq]  # v = Σ_j coordinate[j] · (σ on both sites, spin j between them)
    direction: dict[int, fmpq]  # the same components of the operator with u = 0 and v = 1


def _pair_components(matrix: sympy.Matrix) -> PairComponents:
    result: PairComponents = defaultdict(fmpq)
    for (row, column), entry in matrix.todok().items():
        first, second = site_components(row // 2, column // 2), site_components(row % 2, column % 2)
        for a, b in product(first, second):
            result[*a, *b] += to_fmpq(entry) * first[a] * second[b]
    return result


@cache
def _commutator_with_swap(a: int, m_a: int, b: int, m_b: int) -> PairComponents:
    operator = sympy.kronecker_product(*(sympy.Matrix(SITE_OPERATORS[site]) for site in ((a, m_a), (b, m_b))))
    return _pair_components(SWAP * operator - operator * SWAP)


@cache
def plane(left: int, right: int) -> Plane:
    """The commutator with the swap doubles u and v and exchanges them, which defines v."""
    first_only = (1, right), (0, right)
    image = recouple(_commutator_with_swap, left, 1, right, 0, right)
    direction = {piece[0][1]: value for piece, value in image.items()}
    coordinate = {j: recouple(_commutator_with_swap, left, 1, j, 1, right)[first_only] / 2 for j in direction}
    return Plane(coordinate, direction)


@cache
def rotation() -> tuple[sympy.Expr, sympy.Expr]:
    """(even, odd) as functions of x: Ř⁻¹ O Ř = O + odd·A(O)/2 + even·A(A(O))/4, with A = [swap, ·]."""
    braid = SWAP * formulas.R(x)
    identity_part, swap_part = braid[1, 1], braid[1, 2]
    remainder = braid - identity_part * sympy.eye(4) - swap_part * SWAP
    if not remainder.applyfunc(sympy.cancel).is_zero_matrix:
        raise FormulaError("the intertwining relation fails: R is not SU(2)-invariant, but ρ is")
    determinant = sympy.cancel(identity_part**2 - swap_part**2)
    if determinant == 0:
        raise FormulaError("the intertwining relation fails: R is not invertible")
    even, odd = 2 * swap_part**2 / determinant, -2 * identity_part * swap_part / determinant
    return sympy.cancel(even), sympy.cancel(odd)


@cache
def offset_weights() -> tuple[fmpq, fmpq]:
    """(α, β) in y = α (λ_p − λ_i) + β (λ_p − λ_j)."""
    offset = sympy.expand(formulas.offset(lam_p, lam_i, lam_j))
    alpha, beta = -offset.coeff(lam_i), -offset.coeff(lam_j)
    if sympy.expand(offset - alpha * (lam_p - lam_i) - beta * (lam_p - lam_j)) != 0:
        raise FormulaError(f"translation invariance needs an offset linear in differences, not {offset}")
    return to_fmpq(alpha), to_fmpq(beta)


@cache
def _site_factor() -> fmpq:
    """The constant that is left of 1/denominator beside the paper's (λ_i − λ_p)(λ_j − λ_p)."""
    factor = sympy.cancel((lam_i - lam_p) * (lam_j - lam_p) / formulas.denominator(lam_p, lam_i, lam_j))
    if not factor.is_Rational:
        raise FormulaError("the ansatz needs a denominator proportional to (λ_i − λ_p)(λ_j − λ_p)")
    return to_fmpq(factor)


@cache
def _thread_words(a: int, m: int) -> list[tuple[tuple[int, int], fmpq_mpoly, Shift, Shift]]:
    """`formulas.thread` on a site operator, as terms (new site operator, factor, left, right).

    An auxiliary operator W becomes factor · left · W · right.
    """
    placeholder = sympy.Symbol("W", commutative=False)
    threaded = formulas.thread(sympy.Matrix(SITE_OPERATORS[a, m]) * placeholder, y).expand()
    words = []
    for (row, column), entry in threaded.todok().items():
        for term in sympy.Add.make_args(entry):
            scalars, factors = term.args_cnc()
            letters = [base for base, power in (f.as_base_exp() for f in factors) for _ in range(power)]
            at = letters.index(placeholder)
            left, right = (
                reduce(Shift.after, map(auxiliary.spin_operator, side), auxiliary.ONE)
                for side in (letters[:at], letters[at + 1 :])
            )
            factor = to_flint(sympy.Mul(*scalars), RING)
            words += [(site, factor * c, left, right) for site, c in site_components(row, column).items()]
    return words


@cache
def _thread_action(a: int, m: int, k: int, q: int) -> dict[tuple[int, int, int, int], fmpq_mpoly]:
    result: dict[tuple[int, int, int, int], fmpq_mpoly] = defaultdict(int)
    for site, factor, left, right in _thread_words(a, m):
        operator = left.after(auxiliary.multiplet(k, q)).after(right)
        for spin, c in auxiliary.decompose(operator).items():
            result[spin, operator.weight, *site] += factor * c
    return result


@cache
def _thread_piece(left: int, piece: Path) -> dict[Path, fmpq_mpoly]:
    (a, middle), (k, right) = piece
    pieces = recouple(_thread_action, left, a, middle, k, right)
    return {new: entry * _site_factor() for new, entry in pieces.items()}


def spin_before(path: Path, position: int) -> int:
    return path[position - 1][1] if position else 0


def thread(path: Path, position: int) -> dict[Path, fmpq_mpoly]:
    """Move the auxiliary operator from behind the site at `position` to before it.

    Spins that the remaining sites and the pair cannot bring back to 0 have no trace, and are dropped.
    """
    pieces = _thread_piece(spin_before(path, position), path[position : position + 2])
    return {
        path[:position] + piece + path[position + 2 :]: entry
        for piece, entry in pieces.items()
        if piece[0][0] <= 2 * position + 2
    }


@cache
def _closing_piece(k: int) -> dict[Path, fmpq_mpoly]:
    singlet = [fmpq(0), fmpq(0)]
    for (a, m_a, b, m_b), c in _pair_components(formulas.SINGLET).items():
        if a == b and m_a + m_b == 0:
            singlet[a] += c * projections(a, m_a, b, m_b)[0]
    top, bottom = (to_flint(side, RING) for side in sympy.fraction(sympy.together(formulas.normalisation(x))))
    at_site_j = -offset_weights()[0] * X
    result: dict[Path, fmpq_mpoly] = {}
    for a in (0, 1):
        for ((spin, _), site), entry in recouple(_thread_action, a, a, 0, k, k).items():
            if spin == 0:
                quotient, remainder = divmod(entry.compose(H, X, at_site_j) * singlet[a] * top, bottom)
                if remainder != 0:
                    raise FormulaError("the ansatz fails: closing a pair does not leave a polynomial")
                if quotient != 0:
                    result[(a, a), site] = quotient
    return result


def close(path: Path) -> dict[Path, fmpq_mpoly]:
    """Replace the auxiliary operator at the head of the path by the two sites of the pair."""
    return {piece + path[1:]: entry for piece, entry in _closing_piece(path[0][0]).items()}


def plane_through(path: Path, position: int) -> tuple[Path, Path, dict[int, Path], Plane] | None:
    """The plane that holds this path, if any: its paths with σ first, second, and on both by spin."""
    left, right = spin_before(path, position), path[position + 1][1]
    if right not in couplings(left, 1):
        return None
    head, tail, found = path[:position], path[position + 2 :], plane(left, right)
    first, second = (*head, (1, right), (0, right), *tail), (*head, (0, left), (1, right), *tail)
    crossed = {j: (*head, (1, j), (1, right), *tail) for j in found.direction}
    return (first, second, crossed, found) if path in (first, second, *crossed.values()) else None
