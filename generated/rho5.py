# Built from generator/formulas.py and templates/recursion.py.jinja.
# Change a formula and run `heisenrho generate`; edits here are lost.
"""The reduced density matrix of 5 neighbouring sites of the Heisenberg chain.

ρ = Σ_k components[k] · B_k, where B_k is the SU(2)-invariant operator of the coupling path BASIS[k].
The components come from a recursion that adds one pair of sites (i, j) at a time: an auxiliary spin
of dimension x = λ_i − λ_j is threaded through the other sites and closed on a singlet, and
R-matrices move the two sites to their places. Four sites or fewer are written out, as sums of
Q/D · ∏ω with dij = λ_i − λ_j. Functions whose names differ in the last letter do the same thing,
and skip different zeros. `wiring` says which components each step connects.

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
    square,
)

FORMAT = 1
SITES = 5

TABLES = v1.load_tables(__file__, "rho5.json", digest="2fe49c06c07149f53913")
BASIS = TABLES.basis


@kernel
def circuit(s, difference, omega, wiring, components, work):
    """components = ρ on the sites p1 to p5, a pair at a time."""
    inverse, even, odd = square(work, SITES), square(work[25:], SITES), square(work[50:], SITES)
    chain, work = Chain(wiring, s, difference, omega, inverse, even, odd), work[75:]
    p1, p2, p3, p4, p5, total = 1, 2, 3, 4, 5, components
    tabulate(chain)
    rest, group, term, work = work, work[5:], work[47:], work[89:]

    density_3_1(chain, p3, p4, p5, rest, work)
    add_pair_5_a(chain, 0, p2, p1, p3, p4, p5, rest, total, work)
    exchange(chain.wiring[4], chain, p1, p2, total)

    density_3_1(chain, p2, p4, p5, rest, work)
    add_pair_5_a(chain, 5, p3, p1, p2, p4, p5, rest, group, work)

    density_3_1(chain, p1, p4, p5, rest, work)
    add_pair_5_a(chain, 9, p3, p2, p1, p4, p5, rest, term, work)
    exchange(chain.wiring[13], chain, p1, p2, term)
    accumulate(chain.wiring[14], group, term)
    exchange(chain.wiring[15], chain, p1, p3, group)
    exchange(chain.wiring[16], chain, p2, p3, group)
    accumulate(chain.wiring[17], total, group)

    density_3_2(chain, p2, p3, p5, rest, work)
    add_pair_5_a(chain, 18, p4, p1, p2, p3, p5, rest, group, work)

    density_3_2(chain, p1, p3, p5, rest, work)
    add_pair_5_a(chain, 22, p4, p2, p1, p3, p5, rest, term, work)
    exchange(chain.wiring[26], chain, p1, p2, term)
    accumulate(chain.wiring[27], group, term)

    density_3_2(chain, p1, p2, p5, rest, work)
    add_pair_5_a(chain, 28, p4, p3, p1, p2, p5, rest, term, work)
    exchange(chain.wiring[32], chain, p1, p3, term)
    exchange(chain.wiring[33], chain, p2, p3, term)
    accumulate(chain.wiring[34], group, term)
    exchange(chain.wiring[35], chain, p1, p4, group)
    exchange(chain.wiring[36], chain, p2, p4, group)
    exchange(chain.wiring[37], chain, p3, p4, group)
    accumulate(chain.wiring[38], total, group)

    rest[0] = one_of(rest) / 8
    add_pair_5_b(chain, 39, p5, p1, p2, p3, p4, rest, group, work)

    rest[0] = one_of(rest) / 8
    add_pair_5_b(chain, 43, p5, p2, p1, p3, p4, rest, term, work)
    exchange(chain.wiring[47], chain, p1, p2, term)
    accumulate(chain.wiring[48], group, term)

    rest[0] = one_of(rest) / 8
    add_pair_5_b(chain, 49, p5, p3, p1, p2, p4, rest, term, work)
    exchange(chain.wiring[53], chain, p1, p3, term)
    exchange(chain.wiring[54], chain, p2, p3, term)
    accumulate(chain.wiring[55], group, term)

    rest[0] = one_of(rest) / 8
    add_pair_5_b(chain, 56, p5, p4, p1, p2, p3, rest, term, work)
    exchange(chain.wiring[60], chain, p1, p4, term)
    exchange(chain.wiring[61], chain, p2, p4, term)
    exchange(chain.wiring[62], chain, p3, p4, term)
    accumulate(chain.wiring[63], group, term)
    exchange(chain.wiring[64], chain, p1, p5, group)
    exchange(chain.wiring[65], chain, p2, p5, group)
    exchange(chain.wiring[66], chain, p3, p5, group)
    exchange(chain.wiring[67], chain, p4, p5, group)
    accumulate(chain.wiring[68], total, group)
    group[0] = one_of(group) / 32
    accumulate(chain.wiring[69], total, group)


@kernel
def tabulate(chain):
    """1/x and the action of R(x), for the difference x of every pair of sites."""
    s = chain.s
    for i in range(1, SITES + 1):
        for j in range(1, SITES + 1):
            if i != j:
                x = chain.difference[i, j]
                chain.inverse[i, j] = 1 / x
                x2 = s * x * x
                chain.even[i, j] = -2 * x2 / (x2 - 1)
                chain.odd[i, j] = 2 * x / (x2 - 1)


@kernel
def density_3_2(chain, p1, p2, p3, total, work):
    """total = ρ on these sites."""
    s = chain.s
    omega = chain.omega
    one = one_of(total)
    d12 = chain.difference[p1, p2]
    d13 = chain.difference[p1, p3]
    d23 = chain.difference[p2, p3]
    w12 = omega[p1, p2] / (d13 * d23)
    w13 = -omega[p1, p3] / (d12 * d23)
    w23 = omega[p2, p3] / (d12 * d13)

    # the identity
    total[0] = one / 8

    # σ2·σ3
    total[1] = d12 * d13 * s * w23 / 12

    # σ1·σ3
    total[2] = (s * w13 * (s - d12 * d23) + w12 + w23) / 12

    # σ1·σ2
    total[3] = d13 * d23 * s * w12 / 12

    # −i σ1·(σ2 × σ3)
    total[4] = (d12 * w12 + w13 * (d12 - d23) - d23 * w23) / 24


@kernel
def density_3_1(chain, p1, p2, p3, total, work):
    """total = ρ on these sites, with only the pairs that hold p3 or lie among the first 1."""
    s = chain.s
    omega = chain.omega
    one = one_of(total)
    d12 = chain.difference[p1, p2]
    d13 = chain.difference[p1, p3]
    d23 = chain.difference[p2, p3]
    w13 = -omega[p1, p3] / (d12 * d23)
    w23 = omega[p2, p3] / (d12 * d13)

    # the identity
    total[0] = one / 8

    # σ2·σ3
    total[1] = d12 * d13 * s * w23 / 12

    # σ1·σ3
    total[2] = (s * w13 * (s - d12 * d23) + w23) / 12

    # σ1·σ2
    total[3] = 0 * one

    # −i σ1·(σ2 × σ3)
    total[4] = (w13 * (d12 - d23) - d23 * w23) / 24


@kernel
def add_pair_5_a(chain, gates, i, j, p1, p2, p3, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front; `gates` numbers its first table."""
    s, d = chain.s, chain.difference
    entries, a, b, work = work, work[80:], work[99:], work[118:]
    weight = s * chain.omega[i, j]
    weight = weight * chain.inverse[i, p1] * chain.inverse[j, p1]
    weight = weight * chain.inverse[i, p2] * chain.inverse[j, p2]
    weight = weight * chain.inverse[i, p3] * chain.inverse[j, p3]
    thread_5_p3_a(s, d[i, j], (d[p3, i] + d[p3, j]) / 2, entries)
    scale(entries, 4, weight)
    apply(chain.wiring[gates + 0], entries, rest, a)
    thread_5_p2_a(s, d[i, j], (d[p2, i] + d[p2, j]) / 2, entries)
    apply(chain.wiring[gates + 1], entries, a, b)
    thread_5_p1_a(s, d[i, j], (d[p1, i] + d[p1, j]) / 2, entries)
    apply(chain.wiring[gates + 2], entries, b, a)
    close_5_a(s, d[i, j], entries)
    apply(chain.wiring[gates + 3], entries, a, total)


@kernel
def add_pair_5_b(chain, gates, i, j, p1, p2, p3, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front; `gates` numbers its first table."""
    s, d = chain.s, chain.difference
    entries, a, b, work = work, work[13:], work[27:], work[32:]
    weight = s * chain.omega[i, j]
    weight = weight * chain.inverse[i, p1] * chain.inverse[j, p1]
    weight = weight * chain.inverse[i, p2] * chain.inverse[j, p2]
    weight = weight * chain.inverse[i, p3] * chain.inverse[j, p3]
    thread_5_p3_b(s, d[i, j], (d[p3, i] + d[p3, j]) / 2, entries)
    scale(entries, 2, weight)
    apply(chain.wiring[gates + 0], entries, rest, a)
    thread_5_p2_b(s, d[i, j], (d[p2, i] + d[p2, j]) / 2, entries)
    apply(chain.wiring[gates + 1], entries, a, b)
    thread_5_p1_b(s, d[i, j], (d[p1, i] + d[p1, j]) / 2, entries)
    apply(chain.wiring[gates + 2], entries, b, a)
    close_5_a(s, d[i, j], entries)
    apply(chain.wiring[gates + 3], entries, a, total)


# Every entry of a gate is a rational weight, kept in the tables, times one of these polynomials.


@kernel
def thread_5_p3_a(s, x, y, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = one * s
    polynomials[2] = x2 + 12 * y2 - 4
    polynomials[3] = y


@kernel
def thread_5_p2_a(s, x, y, polynomials):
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
def thread_5_p1_a(s, x, y, polynomials):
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
def close_5_a(s, x, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    polynomials[0] = one
    polynomials[1] = one * s
    polynomials[2] = x
    polynomials[3] = x2 - 4


@kernel
def thread_5_p3_b(s, x, y, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = one * s


@kernel
def thread_5_p2_b(s, x, y, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = x2 - 4 * y2 - 4
    polynomials[2] = one * s
    polynomials[3] = y


@kernel
def thread_5_p1_b(s, x, y, polynomials):
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = x2 - 4 * y2 - 4
    polynomials[2] = one * s
    polynomials[3] = y
    polynomials[4] = x2 - 4
    polynomials[5] = x2 - 4 * y2 - 12


EVALUATOR = v1.Evaluator(circuit, TABLES, cells=282)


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
