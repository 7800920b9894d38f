"""Operators on the auxiliary space, whose dimension x is formal.

On the eigenvectors of S_z, an operator of weight q acts as e_h -> f(h) e_{h+q} with a polynomial f.
Under commutators the operators form one multiplet of each spin k, headed by (S⁺)^k.
"""

from functools import cache
from typing import NamedTuple

from flint import fmpq_mpoly, fmpq_mpoly_ctx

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


class AuxiliarySpace:
    """`casimir` is the value of S·S, a polynomial in x."""

    def __init__(self, casimir: fmpq_mpoly) -> None:
        self.S_z = Shift(0, H)
        self.S_plus = Shift(1, casimir - H * (H + 1))
        self.S_minus = Shift(-1, RING.constant(1))
        self.multiplet = cache(self._multiplet)

    def _multiplet(self, k: int, q: int) -> Shift:
        """The operator of spin k and weight q, normalised as in `su2`."""
        if q == k:
            return self.S_plus.after(self.multiplet(k - 1, k - 1)) if k else ONE
        above = self.multiplet(k, q + 1)
        commutator = self.S_minus.after(above).coefficient - above.after(self.S_minus).coefficient
        return Shift(q, commutator / (k - q))

    def decompose(self, operator: Shift) -> dict[int, fmpq_mpoly]:
        """{k: polynomial in x and y}: the operator in multiplets. That of spin k has degree k + q in h."""
        q, remainder = operator
        parts = {}
        while remainder != 0:
            k = int(remainder.degrees()[0]) - q
            parts[k], remainder = divmod(remainder, self.multiplet(k, q).coefficient)
        return parts
