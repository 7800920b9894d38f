"""ω and ω′ of the infinite chain at an imaginary difference x = it, in real numbers.

Let S(t) = [it]/i, C(t) = cos ηt, σ = Δ² − 1 and g = 2(Δ + 1). The integrals of formulas_xxz.py are then

    ω = g ∫ ds w(s)/D(t + s) − Δ/(2(1 + S(t)²)),                          w(s) = 1/(2 cosh πs),
    ω′/i = g ∫ ds w(s) (s − S·C(t + s))/D(t + s) + S·C(t)/(2(1 + S(t)²)),    D(t) = 1 + g S(t)².

Both are summed by the midpoint rule, with s and −s taken together. With X = S(t)², a = S(s)² and b = S·C(s),

    Q = D(t + s) D(t − s) = 1 + 2g (X + a (1 − 2σX)) + g² (X − a)²,

in which nothing cancels. The integrals need only the three sums of W/Q, W·a/Q and W·s·b/Q, where W = h/cosh πs
and h is the spacing of the rule.
"""

import math
from typing import NamedTuple

from flint import arb

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.numbers.lanes import Number

Triple = tuple[Number, Number, Number]

# Where two poles meet, the error of the rule is some hundred times the usual.
SPARE_BITS = 10


class Rule(NamedTuple):
    """Its terms are at s = (k + 1/2)/per_unit, for k below `length`."""

    per_unit: int
    length: int

    def terms(self) -> list[tuple[arb, arb]]:
        """Each s and its W, at flint's working precision."""
        midpoints = (arb(2 * k + 1) / (2 * self.per_unit) for k in range(self.length))
        return [(s, 1 / (self.per_unit * (arb.pi() * s).cosh())) for s in midpoints]


def rule_for(bits: int) -> Rule:
    """The nearest poles lie at Im s = ±1/2 for every Δ, so a spacing h misses by exp(−π/h). The weight is exp(−πs)."""
    extent = (bits + SPARE_BITS) * math.log(2) / math.pi
    return Rule(math.ceil(extent), math.ceil(extent * math.ceil(extent)))


@kernel
def omegas_from_sums(constants: Triple, sinh: Number, cosh: Number, sums: Triple) -> tuple[Number, Number]:
    """ω and ω′/i, from (Δ, σ, g), S(t), C(t) and the three sums."""
    (delta, sigma, g), (plain, with_a, with_b), square = constants, sums, sinh * sinh
    shared, from_r_matrix = (1 + g * square) * plain, 1 / (2 * (1 + square))
    omega = g * (shared + g * (1 - 2 * sigma * square) * with_a) - delta * from_r_matrix
    return omega, sinh * cosh * (from_r_matrix - g * (shared - (2 * sigma + g) * with_a + 2 * g * with_b))
