"""A model's formulas as gates: local matrices on coupling paths, derived in exact arithmetic.

Entries are polynomials of `auxiliary.RING` in x and y. While a pair is being added, the auxiliary
operator stands in the path like one more site, with its spin k in the place of a.
"""

from collections import defaultdict
from functools import cache, cached_property, reduce
from typing import NamedTuple

import sympy
from flint import fmpq, fmpq_mpoly

from heisenrho.generator.algebra.auxiliary import ONE, RING, AuxiliarySpace, H, Shift, X
from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.planes import SWAP, pair_components
from heisenrho.generator.algebra.polynomials import to_flint, to_fmpq
from heisenrho.generator.algebra.su2 import projections, recouple, site_components, spin_before
from heisenrho.generator.model import Model, W, lam_i, lam_j, lam_p
from heisenrho.runtime.symmetry.paths import SITE_OPERATORS, CouplingPath

# What a gate makes of one path: {path of the result: entry}.
Image = dict[CouplingPath, fmpq_mpoly]
_NOT_CLOSED = (
    "the ansatz fails: closing a pair does not leave a polynomial; "
    "the trace must cancel the denominator of the normalisation, so change L, casimir and normalisation together"
)


class Rotation(NamedTuple):
    """Ř⁻¹ O Ř = O + odd·A(O)/2 + even·A(A(O))/4, with A = [swap, ·]. Both are functions of x."""

    even: sympy.Expr
    odd: sympy.Expr

    @property
    def denominator(self) -> sympy.Expr:
        return sympy.lcm(sympy.denom(self.even), sympy.denom(self.odd))


class _Word(NamedTuple):
    """One term of a threaded operator: this site operator, times factor · left · W · right."""

    site: tuple[int, int]
    factor: fmpq_mpoly
    left: Shift
    right: Shift


class Gates:
    """`thread` and `close` add a pair, and `rotation` exchanges two neighbours. Get them from `gates_of`."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._space = AuxiliarySpace(to_flint(model.casimir, RING))
        # A gate reads two steps of a path, so a few pieces serve all paths.
        self._words = cache(self._derive_words)
        self._thread_action = cache(self._derive_thread_action)
        self._thread_piece = cache(self._derive_thread_piece)
        self._closing_piece = cache(self._derive_closing_piece)

    def thread(self, path: CouplingPath, position: int) -> Image:
        """Move the auxiliary operator from behind the site at `position` to before it.

        Spins that the remaining sites and the pair cannot bring back to 0 have no trace, and are dropped.
        """
        pieces = self._thread_piece(spin_before(path, position), path[position : position + 2])
        return {
            path[:position] + piece + path[position + 2 :]: entry
            for piece, entry in pieces.items()
            if piece[0][0] <= 2 * position + 2
        }

    def close(self, path: CouplingPath) -> Image:
        """Replace the auxiliary operator at the head of the path by the two sites of the pair."""
        return {piece + path[1:]: entry for piece, entry in self._closing_piece(path[0][0]).items()}

    @cached_property
    def rotation(self) -> Rotation:
        braid = SWAP * self._model.R
        identity_part, swap_part = braid[1, 1], braid[1, 2]
        remainder = braid - identity_part * sympy.eye(4) - swap_part * SWAP
        if not remainder.applyfunc(sympy.cancel).is_zero_matrix:
            raise FormulaError(
                "the intertwining relation fails: R is not SU(2)-invariant; it must be a·1 + b·swap", "R"
            )
        determinant = sympy.cancel(identity_part**2 - swap_part**2)
        if determinant == 0:
            raise FormulaError("the intertwining relation fails: R is not invertible; in a·1 + b·swap, a ≠ ±b", "R")
        even, odd = 2 * swap_part**2 / determinant, -2 * identity_part * swap_part / determinant
        return Rotation(sympy.cancel(even), sympy.cancel(odd))

    @cached_property
    def r_matrix_pole(self) -> fmpq:
        """The r for which the rotation is singular at x = ±r; 0 if it is regular elsewhere."""
        _, factors = to_flint(self.rotation.denominator, RING).factor()
        sizes = {abs(factor(0, 0, 0) / factor.leading_coefficient()) for factor, _ in factors} - {fmpq(0)}
        if len(sizes) > 1 or any(factor.total_degree() > 1 for factor, _ in factors):
            raise FormulaError("R and its inverse may be singular only at x = ±r, for one rational r", "R")
        return max(sizes, default=fmpq(0))

    @cached_property
    def offset_weights(self) -> tuple[fmpq, fmpq]:
        """(α, β) in y = α (λ_p − λ_i) + β (λ_p − λ_j)."""
        offset = sympy.expand(self._model.offset)
        alpha, beta = -offset.coeff(lam_i), -offset.coeff(lam_j)
        if sympy.expand(offset - alpha * (lam_p - lam_i) - beta * (lam_p - lam_j)) != 0:
            raise FormulaError(f"translation invariance needs an offset linear in differences, not {offset}", "offset")
        return to_fmpq(alpha), to_fmpq(beta)

    @cached_property
    def _site_factor(self) -> fmpq:
        """The constant that is left of 1/denominator beside the paper's (λ_i − λ_p)(λ_j − λ_p)."""
        factor = sympy.cancel((lam_i - lam_p) * (lam_j - lam_p) / self._model.denominator)
        if not factor.is_Rational:
            raise FormulaError("the ansatz needs a denominator proportional to (λ_i − λ_p)(λ_j − λ_p)", "denominator")
        return to_fmpq(factor)

    def _product(self, letters: list[sympy.Symbol]) -> Shift:
        """Of some spin operators, on the auxiliary space."""
        meanings = dict(zip(self._model.spin, (self._space.S_z, self._space.S_plus, self._space.S_minus)))
        if unknown := [letter for letter in letters if letter not in meanings]:
            raise FormulaError(f"L contains {unknown[0]}, which is none of S_z, S_plus and S_minus", "L")
        return reduce(Shift.after, (meanings[letter] for letter in letters), ONE)

    def _derive_words(self, a: int, m: int) -> list[_Word]:
        """The formula `thread`, on the site operator (a, m) times W."""
        threaded = dict(zip(SITE_OPERATORS, self._model.threaded))[a, m].expand()
        words = []
        for (row, column), entry in threaded.todok().items():
            for term in sympy.Add.make_args(entry):
                scalars, factors = term.args_cnc()
                letters = [base for base, power in (f.as_base_exp() for f in factors) for _ in range(power)]
                if letters.count(W) != 1:
                    raise FormulaError("each of its terms must hold its first argument exactly once", "thread")
                at = letters.index(W)
                left, right = self._product(letters[:at]), self._product(letters[at + 1 :])
                factor = to_flint(sympy.Mul(*scalars), RING)
                words += [_Word(site, factor * c, left, right) for site, c in site_components(row, column).items()]
        return words

    def _derive_thread_action(self, a: int, m: int, k: int, q: int) -> dict[tuple[int, int, int, int], fmpq_mpoly]:
        """The same, with the auxiliary operator (k, q) for W. In the result it stands before the site."""
        result: dict[tuple[int, int, int, int], fmpq_mpoly] = defaultdict(int)
        for word in self._words(a, m):
            operator = word.left.after(self._space.multiplet(k, q)).after(word.right)
            for spin, c in self._space.decompose(operator).items():
                result[spin, operator.weight, *word.site] += word.factor * c
        return result

    def _derive_thread_piece(self, left: int, piece: CouplingPath) -> Image:
        """The same, on two steps of a path that enters with the spin `left`."""
        (a, middle), (k, right) = piece
        pieces = recouple(self._thread_action, left, a, middle, k, right)
        return {new: entry * self._site_factor for new, entry in pieces.items()}

    def _derive_closing_piece(self, k: int) -> Image:
        """Put the pair into the singlet, thread site j, and keep the auxiliary spin 0, which is the mean."""
        singlet = [fmpq(0), fmpq(0)]  # its components: the identity, and σ·σ
        for (a, m_a, b, m_b), c in pair_components(self._model.singlet).items():
            if a == b and m_a + m_b == 0:
                singlet[a] += c * projections(a, m_a, b, m_b)[0]
        top, bottom = (to_flint(side, RING) for side in sympy.fraction(sympy.together(self._model.normalisation)))
        y_at_site_j = -self.offset_weights[0] * X
        result: Image = {}
        for a in (0, 1):
            for ((spin, _), site), entry in recouple(self._thread_action, a, a, 0, k, k).items():
                if spin == 0:
                    quotient, remainder = divmod(entry.compose(H, X, y_at_site_j) * singlet[a] * top, bottom)
                    if remainder != 0:
                        raise FormulaError(_NOT_CLOSED)
                    if quotient != 0:
                        result[(a, a), site] = quotient
        return result


@cache
def gates_of(model: Model) -> Gates:
    return Gates(model)
