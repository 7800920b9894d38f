# Built from generator/formulas.py and templates/recursion.py.jinja.
# Change a formula and run `heisenrho generate`; edits here are lost.
"""The reduced density matrix of 5 neighbouring sites of the Heisenberg chain.

ρ = Σ_k components[k] · B_k, where B_k is the SU(2)-invariant operator of the coupling path BASIS[k].
The components come from a recursion that adds one pair of sites (i, j) at a time: an auxiliary spin
of dimension x = λ_i − λ_j is threaded through the other sites and closed on a singlet, and
R-matrices move the two sites to their places. Functions and tables whose names differ in the last
letter do the same thing, and skip different zeros.

Kernels use only + − * / and integers, so they run compiled on SIMD lanes, and as they stand on
rationals and balls. With s = −1 the differences stand for i times themselves, and a component with
m factors σ is i^m times the number computed; with s = 1 nothing is implied.
"""

import numpy as np
from numpy.typing import ArrayLike

from heisenrho.runtime import v1
from heisenrho.runtime.v1 import (
    Chain,
    accumulate,
    apply,
    exchange,
    kernel,
    one_of,
    scale,
    set_identity,
    square,
)

FORMAT = 1
SITES = 5

wiring = v1.load_tables(__file__, "rho5.json", digest="dc8cd8cfe414b6eac279")
BASIS = wiring.basis


@kernel
def circuit(s, difference, omega, components, work):
    """Tabulate 1/x and the action of R(x) for every pair of sites, then run the recursion."""
    inverse, even, odd = square(work, SITES), square(work[25:], SITES), square(work[50:], SITES)
    chain = Chain(s, difference, omega, inverse, even, odd)
    for i in range(1, SITES + 1):
        for j in range(1, SITES + 1):
            if i != j:
                x = difference[i, j]
                chain.inverse[i, j] = 1 / x
                x2 = s * x * x
                chain.even[i, j] = -2 * x2 / (x2 - 1)
                chain.odd[i, j] = 2 * x / (x2 - 1)
    density_5_5(chain, 1, 2, 3, 4, 5, components, work[75:])


@kernel
def density_5_5(chain, p1, p2, p3, p4, p5, total, work):
    """total = the terms of ρ on these 5 sites whose pairs lie among the first 5."""
    group, rest, term, work = work, work[42:], work[47:], work[89:]
    set_identity(total, 42, 32)

    set_identity(rest, 5, 8)
    add_pair_5_a(chain, p2, p1, p3, p4, p5, rest, group, work)
    exchange(wiring.planes_5_1_a, chain, p1, p2, group)
    accumulate(total, group, 42)

    set_identity(rest, 5, 8)
    add_pair_5_a(chain, p3, p1, p2, p4, p5, rest, group, work)

    set_identity(rest, 5, 8)
    add_pair_5_a(chain, p3, p2, p1, p4, p5, rest, term, work)
    exchange(wiring.planes_5_2_a, chain, p1, p2, term)
    accumulate(group, term, 42)
    exchange(wiring.planes_5_1_a, chain, p1, p3, group)
    exchange(wiring.planes_5_2_b, chain, p2, p3, group)
    accumulate(total, group, 42)

    density_3_2(chain, p2, p3, p5, rest, work)
    add_pair_5_b(chain, p4, p1, p2, p3, p5, rest, group, work)

    density_3_2(chain, p1, p3, p5, rest, work)
    add_pair_5_b(chain, p4, p2, p1, p3, p5, rest, term, work)
    exchange(wiring.planes_5_2_c, chain, p1, p2, term)
    accumulate(group, term, 42)

    density_3_2(chain, p1, p2, p5, rest, work)
    add_pair_5_b(chain, p4, p3, p1, p2, p5, rest, term, work)
    exchange(wiring.planes_5_2_c, chain, p1, p3, term)
    exchange(wiring.planes_5_3_a, chain, p2, p3, term)
    accumulate(group, term, 42)
    exchange(wiring.planes_5_1_b, chain, p1, p4, group)
    exchange(wiring.planes_5_2_d, chain, p2, p4, group)
    exchange(wiring.planes_5_3_b, chain, p3, p4, group)
    accumulate(total, group, 42)

    density_3_3(chain, p2, p3, p4, rest, work)
    add_pair_5_b(chain, p5, p1, p2, p3, p4, rest, group, work)

    density_3_3(chain, p1, p3, p4, rest, work)
    add_pair_5_b(chain, p5, p2, p1, p3, p4, rest, term, work)
    exchange(wiring.planes_5_2_c, chain, p1, p2, term)
    accumulate(group, term, 42)

    density_3_3(chain, p1, p2, p4, rest, work)
    add_pair_5_b(chain, p5, p3, p1, p2, p4, rest, term, work)
    exchange(wiring.planes_5_2_c, chain, p1, p3, term)
    exchange(wiring.planes_5_3_a, chain, p2, p3, term)
    accumulate(group, term, 42)

    density_3_3(chain, p1, p2, p3, rest, work)
    add_pair_5_b(chain, p5, p4, p1, p2, p3, rest, term, work)
    exchange(wiring.planes_5_2_c, chain, p1, p4, term)
    exchange(wiring.planes_5_3_a, chain, p2, p4, term)
    exchange(wiring.planes_5_4_a, chain, p3, p4, term)
    accumulate(group, term, 42)
    exchange(wiring.planes_5_1_b, chain, p1, p5, group)
    exchange(wiring.planes_5_2_d, chain, p2, p5, group)
    exchange(wiring.planes_5_3_b, chain, p3, p5, group)
    exchange(wiring.planes_5_4_b, chain, p4, p5, group)
    accumulate(total, group, 42)


@kernel
def density_3_3(chain, p1, p2, p3, total, work):
    """total = the terms of ρ on these 3 sites whose pairs lie among the first 3."""
    group, rest, term, work = work, work[5:], work[6:], work[11:]
    set_identity(total, 5, 8)

    set_identity(rest, 1, 2)
    add_pair_3_a(chain, p2, p1, p3, rest, group, work)
    exchange(wiring.planes_3_1_a, chain, p1, p2, group)
    accumulate(total, group, 5)

    set_identity(rest, 1, 2)
    add_pair_3_a(chain, p3, p1, p2, rest, group, work)

    set_identity(rest, 1, 2)
    add_pair_3_a(chain, p3, p2, p1, rest, term, work)
    exchange(wiring.planes_3_2_a, chain, p1, p2, term)
    accumulate(group, term, 5)
    exchange(wiring.planes_3_1_a, chain, p1, p3, group)
    exchange(wiring.planes_3_2_a, chain, p2, p3, group)
    accumulate(total, group, 5)


@kernel
def density_3_2(chain, p1, p2, p3, total, work):
    """total = the terms of ρ on these 3 sites whose pairs lie among the first 2."""
    group, rest, work = work, work[5:], work[6:]
    set_identity(total, 5, 8)

    set_identity(rest, 1, 2)
    add_pair_3_a(chain, p2, p1, p3, rest, group, work)
    exchange(wiring.planes_3_1_a, chain, p1, p2, group)
    accumulate(total, group, 5)


@kernel
def add_pair_5_a(chain, i, j, p1, p2, p3, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    s, d = chain.s, chain.difference
    polynomials, entries, a, b, work = work, work[6:], work[13:], work[27:], work[32:]
    weight = s * chain.omega[i, j]
    weight = weight * chain.inverse[i, p1] * chain.inverse[j, p1]
    weight = weight * chain.inverse[i, p2] * chain.inverse[j, p2]
    weight = weight * chain.inverse[i, p3] * chain.inverse[j, p3]
    scale(rest, 1, weight)
    thread_5_p3_a(s, d[i, j], (d[p3, i] + d[p3, j]) / 2, polynomials)
    apply(wiring.thread_5_p3_a, polynomials, rest, a, entries)
    thread_5_p2_a(s, d[i, j], (d[p2, i] + d[p2, j]) / 2, polynomials)
    apply(wiring.thread_5_p2_a, polynomials, a, b, entries)
    thread_5_p1_a(s, d[i, j], (d[p1, i] + d[p1, j]) / 2, polynomials)
    apply(wiring.thread_5_p1_a, polynomials, b, a, entries)
    close_5_a(s, d[i, j], polynomials)
    apply(wiring.close_5_a, polynomials, a, total, entries)


@kernel
def add_pair_5_b(chain, i, j, p1, p2, p3, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    s, d = chain.s, chain.difference
    polynomials, entries, a, b, work = work, work[22:], work[80:], work[99:], work[118:]
    weight = s * chain.omega[i, j]
    weight = weight * chain.inverse[i, p1] * chain.inverse[j, p1]
    weight = weight * chain.inverse[i, p2] * chain.inverse[j, p2]
    weight = weight * chain.inverse[i, p3] * chain.inverse[j, p3]
    scale(rest, 5, weight)
    thread_5_p3_b(s, d[i, j], (d[p3, i] + d[p3, j]) / 2, polynomials)
    apply(wiring.thread_5_p3_b, polynomials, rest, a, entries)
    thread_5_p2_b(s, d[i, j], (d[p2, i] + d[p2, j]) / 2, polynomials)
    apply(wiring.thread_5_p2_b, polynomials, a, b, entries)
    thread_5_p1_b(s, d[i, j], (d[p1, i] + d[p1, j]) / 2, polynomials)
    apply(wiring.thread_5_p1_b, polynomials, b, a, entries)
    close_5_b(s, d[i, j], polynomials)
    apply(wiring.close_5_b, polynomials, a, total, entries)


@kernel
def add_pair_3_a(chain, i, j, p1, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    s, d = chain.s, chain.difference
    polynomials, entries, a, work = work, work[3:], work[6:], work[8:]
    weight = s * chain.omega[i, j]
    weight = weight * chain.inverse[i, p1] * chain.inverse[j, p1]
    scale(rest, 1, weight)
    thread_5_p3_a(s, d[i, j], (d[p1, i] + d[p1, j]) / 2, polynomials)
    apply(wiring.thread_5_p3_a, polynomials, rest, a, entries)
    close_3_a(s, d[i, j], polynomials)
    apply(wiring.close_3_a, polynomials, a, total, entries)


# Every entry of a gate is a rational weight, kept in rho5.json, times one of these polynomials.


@kernel
def thread_5_p3_a(s, x, y, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = one * s


@kernel
def thread_5_p2_a(s, x, y, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = x2 - 4 * y2 - 4
    polynomials[2] = one * s
    polynomials[3] = y


@kernel
def thread_5_p1_a(s, x, y, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = x2 - 4 * y2 - 4
    polynomials[2] = one * s
    polynomials[3] = y
    polynomials[4] = x2 - 4
    polynomials[5] = x2 - 4 * y2 - 12


@kernel
def close_5_a(s, x, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    polynomials[0] = one
    polynomials[1] = one * s
    polynomials[2] = x
    polynomials[3] = x2 - 4


@kernel
def close_3_a(s, x, polynomials):
    one = one_of(polynomials)
    polynomials[0] = one
    polynomials[1] = one * s
    polynomials[2] = x


@kernel
def thread_5_p3_b(s, x, y, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = one * s
    polynomials[2] = x2 + 12 * y2 - 4
    polynomials[3] = y


@kernel
def thread_5_p2_b(s, x, y, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = x2 + 12 * y2 - 4
    polynomials[2] = s * y * (x2 - 1)
    polynomials[3] = s * (x2 - 4) * (x2 - 1)
    polynomials[4] = x2 - 4 * y2 - 4
    polynomials[5] = s * y
    polynomials[6] = s * (x2 - 4)
    polynomials[7] = one * s
    polynomials[8] = y
    polynomials[9] = x2 + 4 * y2 - 4
    polynomials[10] = s * y * (x2 - 4)
    polynomials[11] = x2 + 44 - 12 * y2
    polynomials[12] = s * (x2 - 1)
    polynomials[13] = x2 - 4
    polynomials[14] = x2 + 4 * y2
    polynomials[15] = x2 + 4 - 4 * y2
    polynomials[16] = x2 + 20 * y2 - 24
    polynomials[17] = x2 + 36 - 20 * y2
    polynomials[18] = x2 - 4 * y2 - 12
    polynomials[19] = one
    polynomials[20] = 5 * x2 + 12 * y2 + 4
    polynomials[21] = x2 + 12 * y2 - 28


@kernel
def thread_5_p1_b(s, x, y, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = s * (x2 - 1)
    polynomials[2] = x2 + 12 * y2 - 4
    polynomials[3] = s * y * (x2 - 1)
    polynomials[4] = s * (x2 - 4) * (x2 - 1)
    polynomials[5] = x2 - 4 * y2 - 4
    polynomials[6] = s * y
    polynomials[7] = s * (x2 - 4)
    polynomials[8] = one * s
    polynomials[9] = x2 + 8 - 4 * y2
    polynomials[10] = y
    polynomials[11] = x2 + 4 * y2 - 4
    polynomials[12] = s * y * (x2 - 4)
    polynomials[13] = x2 - 4
    polynomials[14] = x2 + 20 * y2 - 4
    polynomials[15] = s * (x2 - 9) * (x2 - 4)
    polynomials[16] = x2 - 4 * y2 - 12
    polynomials[17] = one
    polynomials[18] = s * (x2 - 9)
    polynomials[19] = x2 + 44 - 12 * y2
    polynomials[20] = s * y * (x2 - 9)


@kernel
def close_5_b(s, x, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    polynomials[0] = one
    polynomials[1] = one * s
    polynomials[2] = x
    polynomials[3] = x2 - 4


EVALUATOR = v1.Evaluator(circuit, wiring, cells=282)


def components(lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None) -> np.ndarray:
    """The coefficients of ρ in BASIS, of shape (..., 42), for `lam` of shape (..., 5)."""
    return EVALUATOR.components(lam, tol=tol, threads=threads)


def basis_matrices() -> np.ndarray:
    """The integer matrices B_k, of shape (42, 32, 32)."""
    return EVALUATOR.basis_matrices()


def density_matrix(
    lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None
) -> np.ndarray:
    """ρ, of shape (..., 32, 32). Up is 0, and site 1 is the leading bit."""
    return EVALUATOR.density_matrix(lam, tol=tol, threads=threads)


def element(
    upper: str, lower: str, lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None
) -> np.ndarray:
    """P^upper_lower = ρ[lower, upper], for strings of + and -."""
    return EVALUATOR.element(upper, lower, lam, tol=tol, threads=threads)


# status = fill(lam, out) and statuses = fill_many(lams, outs) write ρ, also inside numba code.
fill, fill_many = v1.fillers(EVALUATOR)
