"""The bilinear form of a Bethe state: its nodes β_k = iu_k − 1/2, their weights w_k, and a filling f(λ) give ω and ω′.

With c(z) = cosh ηz/[z] and z = β_k − λ, a site has the filling f, the hole h = 1 − f, and two vectors:

    f = 1/(1 + a),      a = ∏_j [λ − iθ_j]/[λ − iθ_j + 1] · ∏_k [z − 1]/[z + 1],
    l_k = (h/[z − 1] − f/[z + 1])/[z],      t_k = h c(z − 1) − f c(z + 1).

With S and C of u_k − u_l, the Gaudin matrix is G = diag(1/w) + 2Δ/(1 + S²), and V = S·C/(1 + S²). Let g = G⁻¹l, and
replace t by t − iVg. Two sites p and q whose λ differ by x then have

    ψ = l_p·g_q − (f_p h_q/[x − 1] + h_p f_q/[x + 1])/[x],
    ψ′ = t_p·g_q − t_q·g_p + f_p h_q c(x − 1) + h_p f_q c(x + 1).

ψ′ is the derivative of ψ in a twist. At Δ = 1 the paper's ω is 1/2 − (1 − x²)ψ; docs/xxz.md has ω and ω′ for other Δ.

The poles of ρ's terms in λ and in η cancel for any nodes, weights and filling. So errors in those data are not
magnified, and nodes and weights stay fixed while η is shifted. The filling follows η: at Δ = −1/2 its zero must keep
cancelling the pole of 1/[z − 1] on the axis.
"""

from typing import Any, NamedTuple

from heisenrho.runtime.jit.kernels import kernel, out_of_line
from heisenrho.runtime.numbers.cells import Cells
from heisenrho.runtime.numbers.lanes import Number, settle

Bracket = tuple[Number, Number]  # [x] and cosh ηx


class Steps(NamedTuple):
    """What takes a bracket from x to x + 1/2 or x + 1."""

    sigma: Number
    delta: Number
    half_sinh: Number
    half_cosh: Number


@kernel
def _half_further(steps: Steps, x: Bracket, sign: int) -> Bracket:
    sinh = settle(x[0] * steps.half_cosh + x[1] * (sign * steps.half_sinh))
    return sinh, settle(x[1] * steps.half_cosh + x[0] * (sign * steps.sigma * steps.half_sinh))


@kernel
def _further(steps: Steps, x: Bracket, sign: int) -> Bracket:
    return settle(x[0] * steps.delta + sign * x[1]), settle(x[1] * steps.delta + x[0] * (sign * steps.sigma))


@kernel
def _around_node(steps: Steps, sinh: Number, cosh: Number) -> tuple[Bracket, Bracket, Bracket]:
    """Those of z − 1, z and z + 1, from that of z + 1/2."""
    out_of_line()
    at = _half_further(steps, (sinh, cosh), -1)
    return _further(steps, at, -1), at, _half_further(steps, (sinh, cosh), 1)


@kernel
def _power(base: Number, exponent: int) -> Number:
    result = base * 0 + 1
    while exponent:
        result = settle(result * base) if exponent % 2 else result
        base, exponent = settle(base * base), exponent // 2
    return result


@kernel
def fill_site(steps: Steps, nodes: int, counts: Any, sources: int, sinhs: Cells, coshs: Cells) -> tuple[Number, Number]:
    """Returns f and h. The cells have the brackets of iu_k − λ, and then of each λ − iθ, which `counts` sites share.

    The first `nodes` of them become l and t.
    """
    a = sinhs[0] * 0 + 1
    for j in range(sources):
        source = sinhs[nodes + j], coshs[nodes + j]
        a = settle(a * _power(source[0] / _further(steps, source, 1)[0], counts[j]))
    for k in range(nodes):
        below, _, above = _around_node(steps, sinhs[k], coshs[k])
        a = settle(a * below[0] / above[0])
    f = 1 / (1 + a)
    h = settle(a * f)
    for k in range(nodes):
        below, at, above = _around_node(steps, sinhs[k], coshs[k])
        # [z][z + 1], in a form that is exactly real on the axis, as l then is wherever the hole vanishes.
        product = settle(sinhs[k] * sinhs[k] - steps.half_sinh * steps.half_sinh)
        from_hole, from_filling = settle(h / settle(below[0] * at[0])), settle(f / product)
        sinhs[k] = settle(from_hole - from_filling)
        coshs[k] = settle(settle(from_hole * below[1] - from_filling * above[1]) * at[0])
    return f, h


@kernel
def local_terms(steps: Steps, x: Bracket, p: tuple[Number, Number], q: tuple[Number, Number]) -> tuple[Number, Number]:
    """The terms of ψ and ψ′ without a vector, for two sites with these (f, h)."""
    below, above = _further(steps, x, -1), _further(steps, x, 1)
    first, second = settle(p[0] * q[1] / below[0]), settle(p[1] * q[0] / above[0])
    return -(first + second) / x[0], first * below[1] + second * above[1]
