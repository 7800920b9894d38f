"""Exact results, as sympy expressions.

Without `lam` they are polynomials in `za(1)`, `za(3)`, ... With it they are rational functions of
the λ, times products of `omega(λ_i − λ_j)`. Where some λ are equal they also hold `za` and the derivatives
`omega(x, k)`. For a state from `hr.load`, they are in that state's ω and its derivatives. `homogeneous` has
the formulas at λ = 0 for any Δ, field and temperature.
"""

from heisenrho.exact.any_state import homogeneous
from heisenrho.exact.calls import density_matrix, element, expect, generating_function, numerator
from heisenrho.exact.formats import format
from heisenrho.exact.functions import omega, za
from heisenrho.exact.lambdified import lambdify

__all__ = [
    "density_matrix",
    "element",
    "expect",
    "format",
    "generating_function",
    "homogeneous",
    "lambdify",
    "numerator",
    "omega",
    "za",
]
