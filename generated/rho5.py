# Built from a formulas file and heisenrho's templates.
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

from heisenrho.runtime import v2
from heisenrho.runtime.v2 import Chain, accumulate, apply, exchange, kernel, one_of, scale, square

FORMAT = 3
SITES = 5
FORMULAS_DIGEST = 'ccd344cb0221439230fb'
VERIFIED = True  # whether the formulas passed the certificate

TABLES = v2.load_tables(__file__, "rho5.json", digest="df54f88f430dc2a0b5fe")
BASIS = TABLES.basis


# The kernels begin. Modules whose kernels are the same share their compiled code.


# The steps of the recursion, each with the number of its table in `chain.wiring`.
#
#   PAIR_1_3              adds the pair (p1, p3) in front. It has a table for each of its gates, from this number on.
#   ..._MOVE_3_PAST_2     exchanges p3 with its right neighbour p2, by an R-matrix.
#   ADD_...               adds a finished term to its sum. PAIRS_TO_3 is the sum over the pairs (p1, p3) and (p2, p3).
PAIR_1_2 = 0
PAIR_1_2_MOVE_2_PAST_1 = 4
PAIR_1_3 = 5
PAIR_2_3 = 9
PAIR_2_3_MOVE_2_PAST_1 = 13
ADD_PAIR_2_3 = 14
PAIRS_TO_3_MOVE_3_PAST_1 = 15
PAIRS_TO_3_MOVE_3_PAST_2 = 16
ADD_PAIRS_TO_3 = 17
PAIR_1_4 = 18
PAIR_2_4 = 22
PAIR_2_4_MOVE_2_PAST_1 = 26
ADD_PAIR_2_4 = 27
PAIR_3_4 = 28
PAIR_3_4_MOVE_3_PAST_1 = 32
PAIR_3_4_MOVE_3_PAST_2 = 33
ADD_PAIR_3_4 = 34
PAIRS_TO_4_MOVE_4_PAST_1 = 35
PAIRS_TO_4_MOVE_4_PAST_2 = 36
PAIRS_TO_4_MOVE_4_PAST_3 = 37
ADD_PAIRS_TO_4 = 38
PAIR_1_5 = 39
PAIR_2_5 = 43
PAIR_2_5_MOVE_2_PAST_1 = 47
ADD_PAIR_2_5 = 48
PAIR_3_5 = 49
PAIR_3_5_MOVE_3_PAST_1 = 53
PAIR_3_5_MOVE_3_PAST_2 = 54
ADD_PAIR_3_5 = 55
PAIR_4_5 = 56
PAIR_4_5_MOVE_4_PAST_1 = 60
PAIR_4_5_MOVE_4_PAST_2 = 61
PAIR_4_5_MOVE_4_PAST_3 = 62
ADD_PAIR_4_5 = 63
PAIRS_TO_5_MOVE_5_PAST_1 = 64
PAIRS_TO_5_MOVE_5_PAST_2 = 65
PAIRS_TO_5_MOVE_5_PAST_3 = 66
PAIRS_TO_5_MOVE_5_PAST_4 = 67
ADD_PAIRS_TO_5 = 68
ADD_IDENTITY = 69


@kernel
def circuit(s, difference, omega, wiring, components, work):
    """components = ρ on the sites p1 to p5, a pair at a time.

    The pairs with the same second site are summed in `group`, each by way of `term`. The groups are summed in `total`.
    """
    inverse, even, odd = square(work, SITES), square(work[25:], SITES), square(work[50:], SITES)
    chain, work = Chain(wiring, s, difference, omega, inverse, even, odd), work[75:]
    p1, p2, p3, p4, p5, total = 1, 2, 3, 4, 5, components
    tabulate(chain)
    rest, group, term, work = work, work[5:], work[47:], work[89:]

    # The pair (p1, p2), added to the terms of ρ(p3, p4, p5) whose pairs hold p5.
    density_3_1(chain, p3, p4, p5, rest, work)
    add_pair_5_a(chain, PAIR_1_2, p2, p1, p3, p4, p5, rest, total, work)
    exchange(chain.wiring[PAIR_1_2_MOVE_2_PAST_1], chain, p1, p2, total)

    # The pair (p1, p3), added to the terms of ρ(p2, p4, p5) whose pairs hold p5.
    density_3_1(chain, p2, p4, p5, rest, work)
    add_pair_5_a(chain, PAIR_1_3, p3, p1, p2, p4, p5, rest, group, work)

    # The pair (p2, p3), added to the terms of ρ(p1, p4, p5) whose pairs hold p5.
    density_3_1(chain, p1, p4, p5, rest, work)
    add_pair_5_a(chain, PAIR_2_3, p3, p2, p1, p4, p5, rest, term, work)
    exchange(chain.wiring[PAIR_2_3_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[ADD_PAIR_2_3], group, term)

    # The terms in `group` all have p3 in one place, so it moves once for all of them.
    exchange(chain.wiring[PAIRS_TO_3_MOVE_3_PAST_1], chain, p1, p3, group)
    exchange(chain.wiring[PAIRS_TO_3_MOVE_3_PAST_2], chain, p2, p3, group)
    accumulate(chain.wiring[ADD_PAIRS_TO_3], total, group)

    # The pair (p1, p4), added to ρ(p2, p3, p5).
    density_3_2(chain, p2, p3, p5, rest, work)
    add_pair_5_a(chain, PAIR_1_4, p4, p1, p2, p3, p5, rest, group, work)

    # The pair (p2, p4), added to ρ(p1, p3, p5).
    density_3_2(chain, p1, p3, p5, rest, work)
    add_pair_5_a(chain, PAIR_2_4, p4, p2, p1, p3, p5, rest, term, work)
    exchange(chain.wiring[PAIR_2_4_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[ADD_PAIR_2_4], group, term)

    # The pair (p3, p4), added to ρ(p1, p2, p5).
    density_3_2(chain, p1, p2, p5, rest, work)
    add_pair_5_a(chain, PAIR_3_4, p4, p3, p1, p2, p5, rest, term, work)
    exchange(chain.wiring[PAIR_3_4_MOVE_3_PAST_1], chain, p1, p3, term)
    exchange(chain.wiring[PAIR_3_4_MOVE_3_PAST_2], chain, p2, p3, term)
    accumulate(chain.wiring[ADD_PAIR_3_4], group, term)

    # The terms in `group` all have p4 in one place, so it moves once for all of them.
    exchange(chain.wiring[PAIRS_TO_4_MOVE_4_PAST_1], chain, p1, p4, group)
    exchange(chain.wiring[PAIRS_TO_4_MOVE_4_PAST_2], chain, p2, p4, group)
    exchange(chain.wiring[PAIRS_TO_4_MOVE_4_PAST_3], chain, p3, p4, group)
    accumulate(chain.wiring[ADD_PAIRS_TO_4], total, group)

    # The pair (p1, p5), added to the identity on p2, p3, p4.
    rest[0] = one_of(rest) / 8
    add_pair_5_b(chain, PAIR_1_5, p5, p1, p2, p3, p4, rest, group, work)

    # The pair (p2, p5), added to the identity on p1, p3, p4.
    rest[0] = one_of(rest) / 8
    add_pair_5_b(chain, PAIR_2_5, p5, p2, p1, p3, p4, rest, term, work)
    exchange(chain.wiring[PAIR_2_5_MOVE_2_PAST_1], chain, p1, p2, term)
    accumulate(chain.wiring[ADD_PAIR_2_5], group, term)

    # The pair (p3, p5), added to the identity on p1, p2, p4.
    rest[0] = one_of(rest) / 8
    add_pair_5_b(chain, PAIR_3_5, p5, p3, p1, p2, p4, rest, term, work)
    exchange(chain.wiring[PAIR_3_5_MOVE_3_PAST_1], chain, p1, p3, term)
    exchange(chain.wiring[PAIR_3_5_MOVE_3_PAST_2], chain, p2, p3, term)
    accumulate(chain.wiring[ADD_PAIR_3_5], group, term)

    # The pair (p4, p5), added to the identity on p1, p2, p3.
    rest[0] = one_of(rest) / 8
    add_pair_5_b(chain, PAIR_4_5, p5, p4, p1, p2, p3, rest, term, work)
    exchange(chain.wiring[PAIR_4_5_MOVE_4_PAST_1], chain, p1, p4, term)
    exchange(chain.wiring[PAIR_4_5_MOVE_4_PAST_2], chain, p2, p4, term)
    exchange(chain.wiring[PAIR_4_5_MOVE_4_PAST_3], chain, p3, p4, term)
    accumulate(chain.wiring[ADD_PAIR_4_5], group, term)

    # The terms in `group` all have p5 in one place, so it moves once for all of them.
    exchange(chain.wiring[PAIRS_TO_5_MOVE_5_PAST_1], chain, p1, p5, group)
    exchange(chain.wiring[PAIRS_TO_5_MOVE_5_PAST_2], chain, p2, p5, group)
    exchange(chain.wiring[PAIRS_TO_5_MOVE_5_PAST_3], chain, p3, p5, group)
    exchange(chain.wiring[PAIRS_TO_5_MOVE_5_PAST_4], chain, p4, p5, group)
    accumulate(chain.wiring[ADD_PAIRS_TO_5], total, group)

    # The term without a pair.
    group[0] = one_of(group) / 32
    accumulate(chain.wiring[ADD_IDENTITY], total, group)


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
    """total = ρ(p1, p2, p3)."""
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
    """total = the terms of ρ(p1, p2, p3) whose pairs hold p3."""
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
def add_pair_5_a(chain, first_gate, i, j, p1, p2, p3, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    s, d = chain.s, chain.difference
    through_p3, through_p2, through_p1, closing = first_gate, first_gate + 1, first_gate + 2, first_gate + 3
    entries, a, b, work = work, work[80:], work[99:], work[118:]

    # ω over the pair's share of D. It multiplies the entries of the first gate.
    weight = s * chain.omega[i, j]
    weight = weight * chain.inverse[i, p1] * chain.inverse[j, p1]
    weight = weight * chain.inverse[i, p2] * chain.inverse[j, p2]
    weight = weight * chain.inverse[i, p3] * chain.inverse[j, p3]

    # Thread each site, from the last to the first, and close the pair on a singlet.
    thread_5_p3_a(s, d[i, j], (d[p3, i] + d[p3, j]) / 2, entries)
    scale(entries, 4, weight)
    apply(chain.wiring[through_p3], entries, rest, a)
    thread_5_p2_a(s, d[i, j], (d[p2, i] + d[p2, j]) / 2, entries)
    apply(chain.wiring[through_p2], entries, a, b)
    thread_5_p1_a(s, d[i, j], (d[p1, i] + d[p1, j]) / 2, entries)
    apply(chain.wiring[through_p1], entries, b, a)
    close_5_a(s, d[i, j], entries)
    apply(chain.wiring[closing], entries, a, total)


@kernel
def add_pair_5_b(chain, first_gate, i, j, p1, p2, p3, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    s, d = chain.s, chain.difference
    through_p3, through_p2, through_p1, closing = first_gate, first_gate + 1, first_gate + 2, first_gate + 3
    entries, a, b, work = work, work[13:], work[27:], work[32:]

    # ω over the pair's share of D. It multiplies the entries of the first gate.
    weight = s * chain.omega[i, j]
    weight = weight * chain.inverse[i, p1] * chain.inverse[j, p1]
    weight = weight * chain.inverse[i, p2] * chain.inverse[j, p2]
    weight = weight * chain.inverse[i, p3] * chain.inverse[j, p3]

    # Thread each site, from the last to the first, and close the pair on a singlet.
    thread_5_p3_b(s, d[i, j], (d[p3, i] + d[p3, j]) / 2, entries)
    scale(entries, 2, weight)
    apply(chain.wiring[through_p3], entries, rest, a)
    thread_5_p2_b(s, d[i, j], (d[p2, i] + d[p2, j]) / 2, entries)
    apply(chain.wiring[through_p2], entries, a, b)
    thread_5_p1_b(s, d[i, j], (d[p1, i] + d[p1, j]) / 2, entries)
    apply(chain.wiring[through_p1], entries, b, a)
    close_5_a(s, d[i, j], entries)
    apply(chain.wiring[closing], entries, a, total)


@kernel
def thread_5_p3_a(s, x, y, polynomials):
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = one * s
    polynomials[2] = x2 + 12 * y2 - 4
    polynomials[3] = y


@kernel
def thread_5_p2_a(s, x, y, polynomials):
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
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
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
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
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
    one = one_of(polynomials)
    x2 = s * x * x
    polynomials[0] = one
    polynomials[1] = one * s
    polynomials[2] = x
    polynomials[3] = x2 - 4


@kernel
def thread_5_p3_b(s, x, y, polynomials):
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = one * s


@kernel
def thread_5_p2_b(s, x, y, polynomials):
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = x2 - 4 * y2 - 4
    polynomials[2] = one * s
    polynomials[3] = y


@kernel
def thread_5_p1_b(s, x, y, polynomials):
    """Each entry of this gate is one of these polynomials, times a rational weight from its table."""
    one = one_of(polynomials)
    x2 = s * x * x
    y2 = s * y * y
    polynomials[0] = x2 - 4 * y2
    polynomials[1] = x2 - 4 * y2 - 4
    polynomials[2] = one * s
    polynomials[3] = y
    polynomials[4] = x2 - 4
    polynomials[5] = x2 - 4 * y2 - 12


# The kernels end.


def ball_omega(x):
    """ω on complex balls, with any series summed in closed form."""
    one = x ** 0
    t0 = (one - x / 2).digamma()
    t1 = (3 * one / 2 - x / 2).digamma()
    t2 = (x / 2 + one).digamma()
    t3 = (x / 2 + 3 * one / 2).digamma()
    return (one / 2 - x ** 2 / 2) * (-t0 + t1 - t2 + t3) - 3 * one / 2


EVALUATOR = v2.Evaluator(circuit, TABLES, cells=282, ball_omega=ball_omega)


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
fill, fill_many = v2.fillers(EVALUATOR)
_components = v2.compiled_components(EVALUATOR)


@v2.in_place_of(components)
def _components_in_numba(lam, tol=1e-12):
    return _components(lam, tol)
