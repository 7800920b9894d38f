"""The bilinear form that turns nodes β_k, weights and a filling f(λ) into ω, ω′ and φ. `nodes` defines those data.

With c(z) = cosh ηz/[z] and z = β_k − λ, a site has the filling f, the hole h = 1 − f, and two vectors:

    l_k = (h/[z − 1] − f/[z + 1])/[z],      t_k = h c(z − 1) − f c(z + 1).

With z = β_k − β_l, the Gaudin matrix is G = diag(1/(w_k cosh² ηβ_k)) + 2Δ/(1 − [z]²), and V = [z] cosh ηz/(1 − [z]²).
Let g = G⁻¹l, and replace t by t − Vg. Then φ = f − h − 2 Σ g_k, and two sites p and q whose λ differ by x have

    ω = l_p·g_q − (f_p h_q/[x − 1] + h_p f_q/[x + 1])/[x] − Δ/(2(1 − [x]²)),
    ω′ = t_p·g_q − t_q·g_p + f_p h_q c(x − 1) + h_p f_q c(x + 1) + [x] cosh ηx/(2(1 − [x]²)).

At Δ = 1 the paper's ω is x² − 1 times this one.

The poles of ρ's terms in λ and in η cancel for any nodes, weights and filling. So errors in those data are not
magnified, and the nodes and weights stay fixed while η is shifted. So does the filling, whose poles must keep
cancelling those of l. But if the nodes are on the line Re β = −1/2, it follows η: at Δ = −1/2 it is the zero of the
hole that must keep cancelling a pole of l.
"""

from typing import Any, NamedTuple

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.numbers.cells import Cells
from heisenrho.runtime.numbers.lanes import Number

# [z] and cosh ηz. Those of a node less another number lack the node's cosh ηβ as a divisor.
Bracket = tuple[Number, Number]
Occupation = tuple[Number, Number]  # f and h


class Coupling(NamedTuple):
    delta: Number
    sigma: Number  # Δ² − 1


@kernel
def _less(at: Coupling, tangent: Number, lam: Bracket) -> Bracket:
    return tangent * lam[1] - lam[0], lam[1] - at.sigma * tangent * lam[0]


@kernel
def _neighbours(at: Coupling, z: Bracket) -> tuple[Number, Number]:
    """[z − 1] and [z + 1]."""
    mean = at.delta * z[0]
    return mean - z[1], mean + z[1]


@kernel
def _neighbouring_coshs(at: Coupling, z: Bracket) -> tuple[Number, Number]:
    mean, change = at.delta * z[1], at.sigma * z[0]
    return mean - change, mean + change


@kernel
def norm(at: Coupling, tangent: Number) -> Number:
    """1/cosh² ηβ."""
    return 1 - at.sigma * tangent * tangent


@kernel
def _times_power(result: Number, base: Number, exponent: int) -> Number:
    while exponent > 1:
        result = result * base if exponent % 2 else result
        base, exponent = base * base, exponent // 2
    return result * base


@kernel
def occupation(
    at: Coupling, lam: Bracket, twist: Number, nodes: int, sources: int, tangents: Cells, counts: Any
) -> Occupation:
    """The tangents are those of the nodes, and then those of the sources."""
    a = twist
    for k in range(nodes + sources):
        z = _less(at, tangents[k], lam)
        below, above = _neighbours(at, z)
        if k < nodes:
            a = a * below / above
        else:
            count = counts[k - nodes]
            a = _times_power(a, z[0] / below if count > 0 else above / z[0], abs(count))
    filling = 1 / (1 + a)
    return filling, a * filling


@kernel
def vector_entries(at: Coupling, lam: Bracket, site: Occupation, tangent: Number) -> tuple[Number, Number]:
    """l_k and t_k."""
    z = _less(at, tangent, lam)
    (below, above), (cosh_below, cosh_above) = _neighbours(at, z), _neighbouring_coshs(at, z)
    from_hole, from_filling = site[1] / below, site[0] / above
    return norm(at, tangent) * (from_hole - from_filling) / z[0], from_hole * cosh_below - from_filling * cosh_above


@kernel
def matrix_entries(at: Coupling, first: Number, second: Number, norms: Number) -> tuple[Number, Number]:
    """G and V off the diagonal, for the nodes with these tangents, and this product of their norms."""
    gap = first - second
    inverse = 1 / (norms - gap * gap)
    return 2 * at.delta * norms * inverse, gap * (1 - at.sigma * first * second) * inverse


@kernel
def omegas(at: Coupling, x: Bracket, p: Occupation, q: Occupation, even: Number, odd: Number) -> tuple[Number, Number]:
    """ω and ω′, given their terms with vectors."""
    (below, above), (cosh_below, cosh_above) = _neighbours(at, x), _neighbouring_coshs(at, x)
    first, second, pole = p[0] * q[1] / below, p[1] * q[0] / above, -0.5 / (below * above)
    omega = even - (first + second) / x[0] - at.delta * pole
    return omega, odd + first * cosh_below + second * cosh_above + x[0] * x[1] * pole
