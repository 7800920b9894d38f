# Built from generator/formulas.py and templates/recursion.py.jinja.
# Change a formula and run `heisenrho generate`; edits here are lost.
"""The reduced density matrix of 6 neighbouring sites of the Heisenberg chain.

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
SITES = 6

wiring = v1.load_tables(__file__, "rho6.json", digest="af97724096d219f8e984")
BASIS = wiring.basis


@kernel
def circuit(s, difference, omega, components, work):
    """Tabulate 1/x and the action of R(x) for every pair of sites, then run the recursion."""
    inverse, even, odd = square(work, SITES), square(work[36:], SITES), square(work[72:], SITES)
    chain = Chain(s, difference, omega, inverse, even, odd)
    for i in range(1, SITES + 1):
        for j in range(1, SITES + 1):
            if i != j:
                x = difference[i, j]
                chain.inverse[i, j] = 1 / x
                x2 = s * x * x
                chain.even[i, j] = -2 * x2 / (x2 - 1)
                chain.odd[i, j] = 2 * x / (x2 - 1)
    density_6_6(chain, 1, 2, 3, 4, 5, 6, components, work[108:])


@kernel
def density_6_6(chain, p1, p2, p3, p4, p5, p6, total, work):
    """total = the terms of ρ on these 6 sites whose pairs lie among the first 6."""
    group, rest, term, work = work, work[132:], work[146:], work[278:]
    set_identity(total, 132, 64)

    set_identity(rest, 14, 16)
    add_pair_6_a(chain, p2, p1, p3, p4, p5, p6, rest, group, work)
    exchange(wiring.planes_6_1_a, chain, p1, p2, group)
    accumulate(total, group, 132)

    set_identity(rest, 14, 16)
    add_pair_6_a(chain, p3, p1, p2, p4, p5, p6, rest, group, work)

    set_identity(rest, 14, 16)
    add_pair_6_a(chain, p3, p2, p1, p4, p5, p6, rest, term, work)
    exchange(wiring.planes_6_2_a, chain, p1, p2, term)
    accumulate(group, term, 132)
    exchange(wiring.planes_6_1_a, chain, p1, p3, group)
    exchange(wiring.planes_6_2_b, chain, p2, p3, group)
    accumulate(total, group, 132)

    density_4_2(chain, p2, p3, p5, p6, rest, work)
    add_pair_6_b(chain, p4, p1, p2, p3, p5, p6, rest, group, work)

    density_4_2(chain, p1, p3, p5, p6, rest, work)
    add_pair_6_b(chain, p4, p2, p1, p3, p5, p6, rest, term, work)
    exchange(wiring.planes_6_2_c, chain, p1, p2, term)
    accumulate(group, term, 132)

    density_4_2(chain, p1, p2, p5, p6, rest, work)
    add_pair_6_b(chain, p4, p3, p1, p2, p5, p6, rest, term, work)
    exchange(wiring.planes_6_2_c, chain, p1, p3, term)
    exchange(wiring.planes_6_3_a, chain, p2, p3, term)
    accumulate(group, term, 132)
    exchange(wiring.planes_6_1_b, chain, p1, p4, group)
    exchange(wiring.planes_6_2_d, chain, p2, p4, group)
    exchange(wiring.planes_6_3_b, chain, p3, p4, group)
    accumulate(total, group, 132)

    density_4_3(chain, p2, p3, p4, p6, rest, work)
    add_pair_6_c(chain, p5, p1, p2, p3, p4, p6, rest, group, work)

    density_4_3(chain, p1, p3, p4, p6, rest, work)
    add_pair_6_c(chain, p5, p2, p1, p3, p4, p6, rest, term, work)
    exchange(wiring.planes_6_2_c, chain, p1, p2, term)
    accumulate(group, term, 132)

    density_4_3(chain, p1, p2, p4, p6, rest, work)
    add_pair_6_c(chain, p5, p3, p1, p2, p4, p6, rest, term, work)
    exchange(wiring.planes_6_2_c, chain, p1, p3, term)
    exchange(wiring.planes_6_3_a, chain, p2, p3, term)
    accumulate(group, term, 132)

    density_4_3(chain, p1, p2, p3, p6, rest, work)
    add_pair_6_c(chain, p5, p4, p1, p2, p3, p6, rest, term, work)
    exchange(wiring.planes_6_2_c, chain, p1, p4, term)
    exchange(wiring.planes_6_3_a, chain, p2, p4, term)
    exchange(wiring.planes_6_4_a, chain, p3, p4, term)
    accumulate(group, term, 132)
    exchange(wiring.planes_6_1_b, chain, p1, p5, group)
    exchange(wiring.planes_6_2_d, chain, p2, p5, group)
    exchange(wiring.planes_6_3_b, chain, p3, p5, group)
    exchange(wiring.planes_6_4_b, chain, p4, p5, group)
    accumulate(total, group, 132)

    density_4_4(chain, p2, p3, p4, p5, rest, work)
    add_pair_6_c(chain, p6, p1, p2, p3, p4, p5, rest, group, work)

    density_4_4(chain, p1, p3, p4, p5, rest, work)
    add_pair_6_c(chain, p6, p2, p1, p3, p4, p5, rest, term, work)
    exchange(wiring.planes_6_2_c, chain, p1, p2, term)
    accumulate(group, term, 132)

    density_4_4(chain, p1, p2, p4, p5, rest, work)
    add_pair_6_c(chain, p6, p3, p1, p2, p4, p5, rest, term, work)
    exchange(wiring.planes_6_2_c, chain, p1, p3, term)
    exchange(wiring.planes_6_3_a, chain, p2, p3, term)
    accumulate(group, term, 132)

    density_4_4(chain, p1, p2, p3, p5, rest, work)
    add_pair_6_c(chain, p6, p4, p1, p2, p3, p5, rest, term, work)
    exchange(wiring.planes_6_2_c, chain, p1, p4, term)
    exchange(wiring.planes_6_3_a, chain, p2, p4, term)
    exchange(wiring.planes_6_4_a, chain, p3, p4, term)
    accumulate(group, term, 132)

    density_4_4(chain, p1, p2, p3, p4, rest, work)
    add_pair_6_c(chain, p6, p5, p1, p2, p3, p4, rest, term, work)
    exchange(wiring.planes_6_2_c, chain, p1, p5, term)
    exchange(wiring.planes_6_3_a, chain, p2, p5, term)
    exchange(wiring.planes_6_4_a, chain, p3, p5, term)
    exchange(wiring.planes_6_5_a, chain, p4, p5, term)
    accumulate(group, term, 132)
    exchange(wiring.planes_6_1_b, chain, p1, p6, group)
    exchange(wiring.planes_6_2_d, chain, p2, p6, group)
    exchange(wiring.planes_6_3_b, chain, p3, p6, group)
    exchange(wiring.planes_6_4_b, chain, p4, p6, group)
    exchange(wiring.planes_6_5_b, chain, p5, p6, group)
    accumulate(total, group, 132)


@kernel
def density_4_4(chain, p1, p2, p3, p4, total, work):
    """total = the terms of ρ on these 4 sites whose pairs lie among the first 4."""
    group, rest, term, work = work, work[14:], work[16:], work[30:]
    set_identity(total, 14, 16)

    set_identity(rest, 2, 4)
    add_pair_4_a(chain, p2, p1, p3, p4, rest, group, work)
    exchange(wiring.planes_4_1_a, chain, p1, p2, group)
    accumulate(total, group, 14)

    set_identity(rest, 2, 4)
    add_pair_4_a(chain, p3, p1, p2, p4, rest, group, work)

    set_identity(rest, 2, 4)
    add_pair_4_a(chain, p3, p2, p1, p4, rest, term, work)
    exchange(wiring.planes_4_2_a, chain, p1, p2, term)
    accumulate(group, term, 14)
    exchange(wiring.planes_4_1_a, chain, p1, p3, group)
    exchange(wiring.planes_4_2_b, chain, p2, p3, group)
    accumulate(total, group, 14)

    density_2_2(chain, p2, p3, rest, work)
    add_pair_4_b(chain, p4, p1, p2, p3, rest, group, work)

    density_2_2(chain, p1, p3, rest, work)
    add_pair_4_b(chain, p4, p2, p1, p3, rest, term, work)
    exchange(wiring.planes_4_2_a, chain, p1, p2, term)
    accumulate(group, term, 14)

    density_2_2(chain, p1, p2, rest, work)
    add_pair_4_b(chain, p4, p3, p1, p2, rest, term, work)
    exchange(wiring.planes_4_2_a, chain, p1, p3, term)
    exchange(wiring.planes_4_3_a, chain, p2, p3, term)
    accumulate(group, term, 14)
    exchange(wiring.planes_4_1_a, chain, p1, p4, group)
    exchange(wiring.planes_4_2_b, chain, p2, p4, group)
    exchange(wiring.planes_4_3_b, chain, p3, p4, group)
    accumulate(total, group, 14)


@kernel
def density_4_3(chain, p1, p2, p3, p4, total, work):
    """total = the terms of ρ on these 4 sites whose pairs lie among the first 3."""
    group, rest, term, work = work, work[14:], work[16:], work[30:]
    set_identity(total, 14, 16)

    set_identity(rest, 2, 4)
    add_pair_4_a(chain, p2, p1, p3, p4, rest, group, work)
    exchange(wiring.planes_4_1_a, chain, p1, p2, group)
    accumulate(total, group, 14)

    set_identity(rest, 2, 4)
    add_pair_4_a(chain, p3, p1, p2, p4, rest, group, work)

    set_identity(rest, 2, 4)
    add_pair_4_a(chain, p3, p2, p1, p4, rest, term, work)
    exchange(wiring.planes_4_2_a, chain, p1, p2, term)
    accumulate(group, term, 14)
    exchange(wiring.planes_4_1_a, chain, p1, p3, group)
    exchange(wiring.planes_4_2_b, chain, p2, p3, group)
    accumulate(total, group, 14)


@kernel
def density_4_2(chain, p1, p2, p3, p4, total, work):
    """total = the terms of ρ on these 4 sites whose pairs lie among the first 2."""
    group, rest, work = work, work[14:], work[16:]
    set_identity(total, 14, 16)

    set_identity(rest, 2, 4)
    add_pair_4_a(chain, p2, p1, p3, p4, rest, group, work)
    exchange(wiring.planes_4_1_a, chain, p1, p2, group)
    accumulate(total, group, 14)


@kernel
def density_2_2(chain, p1, p2, total, work):
    """total = the terms of ρ on these 2 sites whose pairs lie among the first 2."""
    group, rest, work = work, work[2:], work[3:]
    set_identity(total, 2, 4)

    set_identity(rest, 1, 1)
    add_pair_2_a(chain, p2, p1, rest, group, work)
    exchange(wiring.planes_2_1_a, chain, p1, p2, group)
    accumulate(total, group, 2)


@kernel
def add_pair_6_a(chain, i, j, p1, p2, p3, p4, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    s, d = chain.s, chain.difference
    polynomials, entries, a, b, work = work, work[7:], work[15:], work[30:], work[72:]
    weight = chain.omega[i, j]
    weight = weight * chain.inverse[i, p1] * chain.inverse[j, p1]
    weight = weight * chain.inverse[i, p2] * chain.inverse[j, p2]
    weight = weight * chain.inverse[i, p3] * chain.inverse[j, p3]
    weight = weight * chain.inverse[i, p4] * chain.inverse[j, p4]
    scale(rest, 1, weight)
    thread_6_p4_a(s, d[i, j], (d[p4, i] + d[p4, j]) / 2, polynomials)
    apply(wiring.thread_6_p4_a, polynomials, rest, a, entries)
    thread_6_p3_a(s, d[i, j], (d[p3, i] + d[p3, j]) / 2, polynomials)
    apply(wiring.thread_6_p3_a, polynomials, a, b, entries)
    thread_6_p2_a(s, d[i, j], (d[p2, i] + d[p2, j]) / 2, polynomials)
    apply(wiring.thread_6_p2_a, polynomials, b, a, entries)
    thread_6_p1_a(s, d[i, j], (d[p1, i] + d[p1, j]) / 2, polynomials)
    apply(wiring.thread_6_p1_a, polynomials, a, b, entries)
    close_6_a(s, d[i, j], polynomials)
    apply(wiring.close_6_a, polynomials, b, total, entries)


@kernel
def add_pair_6_b(chain, i, j, p1, p2, p3, p4, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    s, d = chain.s, chain.difference
    polynomials, entries, a, b, work = work, work[50:], work[227:], work[296:], work[358:]
    weight = chain.omega[i, j]
    weight = weight * chain.inverse[i, p1] * chain.inverse[j, p1]
    weight = weight * chain.inverse[i, p2] * chain.inverse[j, p2]
    weight = weight * chain.inverse[i, p3] * chain.inverse[j, p3]
    weight = weight * chain.inverse[i, p4] * chain.inverse[j, p4]
    scale(rest, 14, weight)
    thread_6_p4_b(s, d[i, j], (d[p4, i] + d[p4, j]) / 2, polynomials)
    apply(wiring.thread_6_p4_b, polynomials, rest, a, entries)
    thread_6_p3_b(s, d[i, j], (d[p3, i] + d[p3, j]) / 2, polynomials)
    apply(wiring.thread_6_p3_b, polynomials, a, b, entries)
    thread_6_p2_b(s, d[i, j], (d[p2, i] + d[p2, j]) / 2, polynomials)
    apply(wiring.thread_6_p2_b, polynomials, b, a, entries)
    thread_6_p1_b(s, d[i, j], (d[p1, i] + d[p1, j]) / 2, polynomials)
    apply(wiring.thread_6_p1_b, polynomials, a, b, entries)
    close_6_b(s, d[i, j], polynomials)
    apply(wiring.close_6_b, polynomials, b, total, entries)


@kernel
def add_pair_6_c(chain, i, j, p1, p2, p3, p4, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    s, d = chain.s, chain.difference
    polynomials, entries, a, b, work = work, work[50:], work[227:], work[296:], work[359:]
    weight = chain.omega[i, j]
    weight = weight * chain.inverse[i, p1] * chain.inverse[j, p1]
    weight = weight * chain.inverse[i, p2] * chain.inverse[j, p2]
    weight = weight * chain.inverse[i, p3] * chain.inverse[j, p3]
    weight = weight * chain.inverse[i, p4] * chain.inverse[j, p4]
    scale(rest, 14, weight)
    thread_6_p4_c(s, d[i, j], (d[p4, i] + d[p4, j]) / 2, polynomials)
    apply(wiring.thread_6_p4_c, polynomials, rest, a, entries)
    thread_6_p3_c(s, d[i, j], (d[p3, i] + d[p3, j]) / 2, polynomials)
    apply(wiring.thread_6_p3_c, polynomials, a, b, entries)
    thread_6_p2_c(s, d[i, j], (d[p2, i] + d[p2, j]) / 2, polynomials)
    apply(wiring.thread_6_p2_c, polynomials, b, a, entries)
    thread_6_p1_b(s, d[i, j], (d[p1, i] + d[p1, j]) / 2, polynomials)
    apply(wiring.thread_6_p1_b, polynomials, a, b, entries)
    close_6_b(s, d[i, j], polynomials)
    apply(wiring.close_6_b, polynomials, b, total, entries)


@kernel
def add_pair_4_a(chain, i, j, p1, p2, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    s, d = chain.s, chain.difference
    polynomials, entries, a, b, work = work, work[4:], work[9:], work[11:], work[16:]
    weight = chain.omega[i, j]
    weight = weight * chain.inverse[i, p1] * chain.inverse[j, p1]
    weight = weight * chain.inverse[i, p2] * chain.inverse[j, p2]
    scale(rest, 1, weight)
    thread_6_p4_a(s, d[i, j], (d[p2, i] + d[p2, j]) / 2, polynomials)
    apply(wiring.thread_6_p4_a, polynomials, rest, a, entries)
    thread_6_p3_a(s, d[i, j], (d[p1, i] + d[p1, j]) / 2, polynomials)
    apply(wiring.thread_6_p3_a, polynomials, a, b, entries)
    close_4_a(s, d[i, j], polynomials)
    apply(wiring.close_4_a, polynomials, b, total, entries)


@kernel
def add_pair_4_b(chain, i, j, p1, p2, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    s, d = chain.s, chain.difference
    polynomials, entries, a, b, work = work, work[12:], work[28:], work[33:], work[39:]
    weight = chain.omega[i, j]
    weight = weight * chain.inverse[i, p1] * chain.inverse[j, p1]
    weight = weight * chain.inverse[i, p2] * chain.inverse[j, p2]
    scale(rest, 2, weight)
    thread_4_p2_a(s, d[i, j], (d[p2, i] + d[p2, j]) / 2, polynomials)
    apply(wiring.thread_4_p2_a, polynomials, rest, a, entries)
    thread_4_p1_a(s, d[i, j], (d[p1, i] + d[p1, j]) / 2, polynomials)
    apply(wiring.thread_4_p1_a, polynomials, a, b, entries)
    close_4_b(s, d[i, j], polynomials)
    apply(wiring.close_4_b, polynomials, b, total, entries)


@kernel
def add_pair_2_a(chain, i, j, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    s, d = chain.s, chain.difference
    polynomials, entries, work = work, work[1:], work[2:]
    weight = chain.omega[i, j]
    scale(rest, 1, weight)
    close_2_a(s, d[i, j], polynomials)
    apply(wiring.close_2_a, polynomials, rest, total, entries)


# Every entry of a gate is a rational weight, kept in rho6.json, times one of these polynomials.


@kernel
def thread_6_p4_a(s, x, y, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = one * s


@kernel
def thread_6_p3_a(s, x, y, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = x2 - 4 * y2 - 4
    polynomials[2] = one * s
    polynomials[3] = y


@kernel
def thread_6_p2_a(s, x, y, polynomials):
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
def thread_6_p1_a(s, x, y, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = x2 - 4 * y2 - 4
    polynomials[2] = one * s
    polynomials[3] = y
    polynomials[4] = x2 - 4
    polynomials[5] = x2 - 4 * y2 - 12
    polynomials[6] = x2 - 9


@kernel
def close_6_a(s, x, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    polynomials[0] = one
    polynomials[1] = one * s
    polynomials[2] = x
    polynomials[3] = x2 - 4


@kernel
def close_4_a(s, x, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    polynomials[0] = one
    polynomials[1] = one * s
    polynomials[2] = x
    polynomials[3] = x2 - 4


@kernel
def thread_6_p4_b(s, x, y, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = one * s
    polynomials[2] = x2 + 12 * y2 - 4
    polynomials[3] = y


@kernel
def thread_6_p3_b(s, x, y, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = x2 - 4 * y2 - 4
    polynomials[2] = one * s
    polynomials[3] = y
    polynomials[4] = s * (x2 - 1)
    polynomials[5] = x2 + 12 * y2 - 4
    polynomials[6] = s * y * (x2 - 1)
    polynomials[7] = s * (x2 - 4) * (x2 - 1)
    polynomials[8] = x2 - 4
    polynomials[9] = x2 + 4 * y2
    polynomials[10] = s * y * (x2 - 4)
    polynomials[11] = s * y
    polynomials[12] = s * (x2 - 4)
    polynomials[13] = x2 + 4 - 4 * y2
    polynomials[14] = x2 + 20 * y2 - 24
    polynomials[15] = x2 + 36 - 20 * y2
    polynomials[16] = x2 - 4 * y2 - 12
    polynomials[17] = one
    polynomials[18] = 5 * x2 + 12 * y2 + 4
    polynomials[19] = x2 + 12 * y2 - 28
    polynomials[20] = x2 - 20 * y2 - 4
    polynomials[21] = 3 * x2 + 20 * y2 - 12
    polynomials[22] = x2 + 8 - 12 * y2
    polynomials[23] = 11 * x2 + 84 * y2 - 92


@kernel
def thread_6_p2_b(s, x, y, polynomials):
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
    polynomials[21] = x2 + 116 - 20 * y2
    polynomials[22] = x2 + 4 * y2
    polynomials[23] = x2 + 20 * y2 - 24
    polynomials[24] = x2 + 4 - 4 * y2
    polynomials[25] = x2 + 36 - 20 * y2
    polynomials[26] = x2 - 20 * y2 - 4
    polynomials[27] = 3 * x2 + 20 * y2 - 12
    polynomials[28] = 29 * x2 + 84 - 20 * y2
    polynomials[29] = 7 * x2 + 20 * y2 - 28
    polynomials[30] = 5 * x2 + 12 * y2 + 4
    polynomials[31] = x2 + 12 * y2 - 28
    polynomials[32] = x2 - 9
    polynomials[33] = x2 + 8 - 12 * y2
    polynomials[34] = 11 * x2 + 84 * y2 - 92
    polynomials[35] = s * (x2 - 16) * (x2 - 9)
    polynomials[36] = x2 + 20 - 4 * y2
    polynomials[37] = x2 + 12 - 4 * y2
    polynomials[38] = 5 * x2 + 28 * y2 - 52
    polynomials[39] = x2 + 28 * y2 - 72
    polynomials[40] = x2 + 96 - 28 * y2
    polynomials[41] = 13 * x2 + 184 - 28 * y2
    polynomials[42] = x2 - 4 * y2 - 24
    polynomials[43] = s * (x2 - 16)
    polynomials[44] = 7 * x2 + 20 * y2 + 12
    polynomials[45] = 3 * x2 + 20 * y2 - 52
    polynomials[46] = s * y * (x2 - 16)
    polynomials[47] = x2 + 20 * y2 - 84
    polynomials[48] = 3 * x2 + 148 - 20 * y2
    polynomials[49] = x2 + 236 - 28 * y2


@kernel
def thread_6_p1_b(s, x, y, polynomials):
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
    polynomials[21] = x2 - 9
    polynomials[22] = x2 + 28 * y2 - 16
    polynomials[23] = s * (x2 - 16) * (x2 - 9)


@kernel
def close_6_b(s, x, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    polynomials[0] = one
    polynomials[1] = one * s
    polynomials[2] = x
    polynomials[3] = x2 - 4


@kernel
def thread_6_p4_c(s, x, y, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = one * s
    polynomials[2] = x2 + 12 * y2 - 4
    polynomials[3] = y


@kernel
def thread_6_p3_c(s, x, y, polynomials):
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
    polynomials[22] = x2 - 20 * y2 - 4
    polynomials[23] = 3 * x2 + 20 * y2 - 12
    polynomials[24] = x2 + 8 - 12 * y2
    polynomials[25] = 11 * x2 + 84 * y2 - 92


@kernel
def thread_6_p2_c(s, x, y, polynomials):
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
    polynomials[21] = x2 + 116 - 20 * y2
    polynomials[22] = x2 + 4 * y2
    polynomials[23] = x2 + 20 * y2 - 24
    polynomials[24] = x2 + 4 - 4 * y2
    polynomials[25] = x2 + 36 - 20 * y2
    polynomials[26] = x2 - 20 * y2 - 4
    polynomials[27] = 3 * x2 + 20 * y2 - 12
    polynomials[28] = 29 * x2 + 84 - 20 * y2
    polynomials[29] = 7 * x2 + 20 * y2 - 28
    polynomials[30] = 5 * x2 + 12 * y2 + 4
    polynomials[31] = x2 + 12 * y2 - 28
    polynomials[32] = x2 - 9
    polynomials[33] = x2 + 8 - 12 * y2
    polynomials[34] = 11 * x2 + 84 * y2 - 92
    polynomials[35] = s * (x2 - 16) * (x2 - 9)
    polynomials[36] = x2 + 20 - 4 * y2
    polynomials[37] = x2 + 12 - 4 * y2
    polynomials[38] = 5 * x2 + 28 * y2 - 52
    polynomials[39] = x2 + 28 * y2 - 72
    polynomials[40] = x2 + 96 - 28 * y2
    polynomials[41] = 13 * x2 + 184 - 28 * y2
    polynomials[42] = x2 - 4 * y2 - 24
    polynomials[43] = s * (x2 - 16)
    polynomials[44] = 7 * x2 + 20 * y2 + 12
    polynomials[45] = 3 * x2 + 20 * y2 - 52
    polynomials[46] = s * y * (x2 - 16)
    polynomials[47] = x2 + 20 * y2 - 84
    polynomials[48] = 3 * x2 + 148 - 20 * y2
    polynomials[49] = x2 + 236 - 28 * y2


@kernel
def close_2_a(s, x, polynomials):
    one = one_of(polynomials)
    polynomials[0] = one * s


@kernel
def thread_4_p2_a(s, x, y, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = one * s
    polynomials[2] = x2 + 12 * y2 - 4
    polynomials[3] = y


@kernel
def thread_4_p1_a(s, x, y, polynomials):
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


@kernel
def close_4_b(s, x, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    polynomials[0] = one
    polynomials[1] = one * s
    polynomials[2] = x
    polynomials[3] = x2 - 4


EVALUATOR = v1.Evaluator(circuit, wiring, cells=745)


def components(lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None) -> np.ndarray:
    """The coefficients of ρ in BASIS, of shape (..., 132), for `lam` of shape (..., 6)."""
    return EVALUATOR.components(lam, tol=tol, threads=threads)


def basis_matrices() -> np.ndarray:
    """The integer matrices B_k, of shape (132, 64, 64)."""
    return EVALUATOR.basis_matrices()


def density_matrix(
    lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None
) -> np.ndarray:
    """ρ, of shape (..., 64, 64). Up is 0, and site 1 is the leading bit."""
    return EVALUATOR.density_matrix(lam, tol=tol, threads=threads)


def element(
    upper: str, lower: str, lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None
) -> np.ndarray:
    """P^upper_lower = ρ[lower, upper], for strings of + and -."""
    return EVALUATOR.element(upper, lower, lam, tol=tol, threads=threads)


# status = fill(lam, out) and statuses = fill_many(lams, outs) write ρ, also inside numba code.
fill, fill_many = v1.fillers(EVALUATOR)
