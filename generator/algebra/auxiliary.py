"""Operators on the auxiliary space, whose dimension x is formal.

On the eigenvectors of S_z, an operator of weight q acts as e_h -> f(h) e_{h+q} with a polynomial f.
Under commutators the operators form one multiplet of each spin k, headed by (S⁺)^k.
"""

from functools import cache
from typing import NamedTuple

import sympy
from flint import fmpq_mpoly, fmpq_mpoly_ctx

from heisenrho.generator import formulas
from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.polynomials import to_flint

RING = fmpq_mpoly_ctx.get(("h", "x", "y"), "lex")
H, X, Y = RING.gens()


class Shift(NamedTuple):
    """The operator e_h -> coefficient(h) e_{h + weight}."""

    weight: int
    coefficient: fmpq_mpoly

    def after(self, other: "Shift") -> "Shift":
        """The product self · other."""
        shifted = self.coefficient.compose(H + other.weight, X, Y)
        return Shift(self.weight + other.weight, shifted * other.coefficient)


ONE = Shift(0, RING.constant(1))


@cache
def spin_operator(symbol: sympy.Symbol) -> Shift:
    casimir = to_flint(formulas.casimir(sympy.Symbol("x")), RING)
    known = {
        formulas.S_z: Shift(0, H),
        formulas.S_plus: Shift(1, casimir - H * (H + 1)),
        formulas.S_minus: Shift(-1, RING.constant(1)),
    }
    if symbol not in known:
        raise FormulaError(f"L contains {symbol}, which is none of S_z, S_plus and S_minus")
    return known[symbol]


@cache
def multiplet(k: int, q: int) -> Shift:
    """The operator of spin k and weight q, normalised as in `basis`."""
    if q == k:
        return spin_operator(formulas.S_plus).after(multiplet(k - 1, k - 1)) if k else ONE
    above, lower = multiplet(k, q + 1), spin_operator(formulas.S_minus)
    return Shift(q, (lower.after(above).coefficient - above.after(lower).coefficient) / (k - q))


def decompose(operator: Shift) -> dict[int, fmpq_mpoly]:
    """{k: polynomial in x and y}: the operator in multiplets. That of spin k has degree k + q in h."""
    q, remainder = operator
    parts = {}
    while remainder != 0:
        k = int(remainder.degrees()[0]) - q
        parts[k], remainder = divmod(remainder, multiplet(k, q).coefficient)
    return parts
