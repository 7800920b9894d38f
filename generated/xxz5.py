# Built from a formulas file and heisenrho's templates.
# Change a formula and run `heisenrho generate`; edits here are lost.
"""The reduced density matrix of 5 neighbouring sites of the XXZ chain.

ρ = Σ_k components[k] · B_k, where B_k is the string BASIS[k] of 1, σ^z and σ^±, plus any image of it under the spin flip.
The components come from a recursion that adds one pair of sites (i, j) at a time: an auxiliary spin
of dimension x = λ_i − λ_j is threaded through the other sites and closed on a singlet, and
R-matrices move the two sites to their places. With Δ = cosh η, a name with "sinh" stands for the
bracket [x] = sinh ηx / sinh η, one with "cosh" for cosh ηx, and `sigma` for sinh²η. Each gate takes two
tables: a recipe for its entries, and their places. Functions whose names differ in the last letter
do the same thing, and skip different zeros. Δ is above −1 and at most 100, and the differences of the
λ must be imaginary.

Kernels use only + − * / and integers, so they run compiled on SIMD lanes, and as they stand on
rationals and balls. With s = −1 the differences stand for i times themselves, and a component with
m factors σ^z is i^m times the number computed; with s = 1 nothing is implied.
"""

import numpy as np
from numpy.typing import ArrayLike

from heisenrho.runtime import v2
from heisenrho.runtime.v2 import accumulate, apply, apply_recipe, kernel, one_of, scale, settle

FORMAT = 3
SITES = 5
FORMULAS_DIGEST = 'e577fef5133171c8c970'
VERIFIED = True  # whether the formulas passed the certificate

TABLES = v2.load_tables(__file__, "xxz5.json", digest="818b175a912bd03a8e9e")
BASIS = TABLES.basis


# The kernels begin. Modules whose kernels are the same share their compiled code.


# The steps of the recursion, each with the number of its table in `chain.wiring`.
#
#   PAIR_1_3              adds the pair (p1, p3) in front. It has a table for each of its gates, from this number on.
#   ..._MOVE_3_PAST_2     exchanges p3 with its right neighbour p2, by an R-matrix.
#   ADD_...               adds a finished term to its sum. PAIRS_TO_3 is the sum over the pairs (p1, p3) and (p2, p3).
DENSITY_3_1_PAIR_1_3 = 0
DENSITY_3_1_PAIR_2_3 = 4
DENSITY_3_1_PAIR_2_3_MOVE_2_PAST_1 = 8
DENSITY_3_1_ADD_PAIR_2_3 = 10
DENSITY_3_1_PAIRS_TO_3_MOVE_3_PAST_1 = 11
DENSITY_3_1_PAIRS_TO_3_MOVE_3_PAST_2 = 13
DENSITY_3_1_ADD_IDENTITY = 15
PAIR_1_2 = 16
PAIR_1_2_MOVE_2_PAST_1 = 24
PAIR_1_3 = 26
PAIR_2_3 = 34
PAIR_2_3_MOVE_2_PAST_1 = 42
ADD_PAIR_2_3 = 44
PAIRS_TO_3_MOVE_3_PAST_1 = 45
PAIRS_TO_3_MOVE_3_PAST_2 = 47
ADD_PAIRS_TO_3 = 49
DENSITY_3_2_PAIR_1_2 = 50
DENSITY_3_2_PAIR_1_2_MOVE_2_PAST_1 = 54
DENSITY_3_2_PAIR_1_3 = 56
DENSITY_3_2_PAIR_2_3 = 60
DENSITY_3_2_PAIR_2_3_MOVE_2_PAST_1 = 64
DENSITY_3_2_ADD_PAIR_2_3 = 66
DENSITY_3_2_PAIRS_TO_3_MOVE_3_PAST_1 = 67
DENSITY_3_2_PAIRS_TO_3_MOVE_3_PAST_2 = 69
DENSITY_3_2_ADD_PAIRS_TO_3 = 71
DENSITY_3_2_ADD_IDENTITY = 72
PAIR_1_4 = 73
PAIR_2_4 = 81
PAIR_2_4_MOVE_2_PAST_1 = 89
ADD_PAIR_2_4 = 91
PAIR_3_4 = 92
PAIR_3_4_MOVE_3_PAST_1 = 100
PAIR_3_4_MOVE_3_PAST_2 = 102
ADD_PAIR_3_4 = 104
PAIRS_TO_4_MOVE_4_PAST_1 = 105
PAIRS_TO_4_MOVE_4_PAST_2 = 107
PAIRS_TO_4_MOVE_4_PAST_3 = 109
ADD_PAIRS_TO_4 = 111
PAIR_1_5 = 112
PAIR_2_5 = 120
PAIR_2_5_MOVE_2_PAST_1 = 128
ADD_PAIR_2_5 = 130
PAIR_3_5 = 131
PAIR_3_5_MOVE_3_PAST_1 = 139
PAIR_3_5_MOVE_3_PAST_2 = 141
ADD_PAIR_3_5 = 143
PAIR_4_5 = 144
PAIR_4_5_MOVE_4_PAST_1 = 152
PAIR_4_5_MOVE_4_PAST_2 = 154
PAIR_4_5_MOVE_4_PAST_3 = 156
ADD_PAIR_4_5 = 158
PAIRS_TO_5_MOVE_5_PAST_1 = 159
PAIRS_TO_5_MOVE_5_PAST_2 = 161
PAIRS_TO_5_MOVE_5_PAST_3 = 163
PAIRS_TO_5_MOVE_5_PAST_4 = 165
ADD_PAIRS_TO_5 = 167
ADD_IDENTITY = 168


@kernel
def circuit(chain, components, work):
    """components = ρ on the sites p1 to p5, a pair at a time.

    The pairs with the same second site are summed in `group`, each by way of `term`. The groups are summed in `total`.
    """
    p1, p2, p3, p4, p5, total = 1, 2, 3, 4, 5, components
    other_total, rest, group, other_group, term, other_term, work = work, work[126:], work[136:], work[262:], work[388:], work[514:], work[640:]

    # The pair (p1, p2), added to the terms of ρ(p3, p4, p5) whose pairs hold p5.
    density_3_1(chain, p3, p4, p5, rest, work)
    add_pair_5_a(chain, PAIR_1_2, p2, p1, p3, p4, p5, rest, other_total, work)
    exchange_b(chain, PAIR_1_2_MOVE_2_PAST_1, p1, p2, other_total, total, work)

    # The pair (p1, p3), added to the terms of ρ(p2, p4, p5) whose pairs hold p5.
    density_3_1(chain, p2, p4, p5, rest, work)
    add_pair_5_a(chain, PAIR_1_3, p3, p1, p2, p4, p5, rest, group, work)

    # The pair (p2, p3), added to the terms of ρ(p1, p4, p5) whose pairs hold p5.
    density_3_1(chain, p1, p4, p5, rest, work)
    add_pair_5_a(chain, PAIR_2_3, p3, p2, p1, p4, p5, rest, other_term, work)
    exchange_c(chain, PAIR_2_3_MOVE_2_PAST_1, p1, p2, other_term, term, work)
    accumulate(chain.wiring[ADD_PAIR_2_3], group, term)

    # The terms in `group` all have p3 in one place, so it moves once for all of them.
    exchange_b(chain, PAIRS_TO_3_MOVE_3_PAST_1, p1, p3, group, other_group, work)
    exchange_c(chain, PAIRS_TO_3_MOVE_3_PAST_2, p2, p3, other_group, group, work)
    accumulate(chain.wiring[ADD_PAIRS_TO_3], total, group)

    # The pair (p1, p4), added to ρ(p2, p3, p5).
    density_3_2(chain, p2, p3, p5, rest, work)
    add_pair_5_a(chain, PAIR_1_4, p4, p1, p2, p3, p5, rest, other_group, work)

    # The pair (p2, p4), added to ρ(p1, p3, p5).
    density_3_2(chain, p1, p3, p5, rest, work)
    add_pair_5_a(chain, PAIR_2_4, p4, p2, p1, p3, p5, rest, other_term, work)
    exchange_c(chain, PAIR_2_4_MOVE_2_PAST_1, p1, p2, other_term, term, work)
    accumulate(chain.wiring[ADD_PAIR_2_4], other_group, term)

    # The pair (p3, p4), added to ρ(p1, p2, p5).
    density_3_2(chain, p1, p2, p5, rest, work)
    add_pair_5_a(chain, PAIR_3_4, p4, p3, p1, p2, p5, rest, term, work)
    exchange_c(chain, PAIR_3_4_MOVE_3_PAST_1, p1, p3, term, other_term, work)
    exchange_d(chain, PAIR_3_4_MOVE_3_PAST_2, p2, p3, other_term, term, work)
    accumulate(chain.wiring[ADD_PAIR_3_4], other_group, term)

    # The terms in `other_group` all have p4 in one place, so it moves once for all of them.
    exchange_b(chain, PAIRS_TO_4_MOVE_4_PAST_1, p1, p4, other_group, group, work)
    exchange_c(chain, PAIRS_TO_4_MOVE_4_PAST_2, p2, p4, group, other_group, work)
    exchange_d(chain, PAIRS_TO_4_MOVE_4_PAST_3, p3, p4, other_group, group, work)
    accumulate(chain.wiring[ADD_PAIRS_TO_4], total, group)

    # The pair (p1, p5), added to the identity on p2, p3, p4.
    rest[0] = one_of(rest) / 8
    add_pair_5_b(chain, PAIR_1_5, p5, p1, p2, p3, p4, rest, group, work)

    # The pair (p2, p5), added to the identity on p1, p3, p4.
    rest[0] = one_of(rest) / 8
    add_pair_5_b(chain, PAIR_2_5, p5, p2, p1, p3, p4, rest, other_term, work)
    exchange_c(chain, PAIR_2_5_MOVE_2_PAST_1, p1, p2, other_term, term, work)
    accumulate(chain.wiring[ADD_PAIR_2_5], group, term)

    # The pair (p3, p5), added to the identity on p1, p2, p4.
    rest[0] = one_of(rest) / 8
    add_pair_5_b(chain, PAIR_3_5, p5, p3, p1, p2, p4, rest, term, work)
    exchange_c(chain, PAIR_3_5_MOVE_3_PAST_1, p1, p3, term, other_term, work)
    exchange_d(chain, PAIR_3_5_MOVE_3_PAST_2, p2, p3, other_term, term, work)
    accumulate(chain.wiring[ADD_PAIR_3_5], group, term)

    # The pair (p4, p5), added to the identity on p1, p2, p3.
    rest[0] = one_of(rest) / 8
    add_pair_5_b(chain, PAIR_4_5, p5, p4, p1, p2, p3, rest, other_term, work)
    exchange_c(chain, PAIR_4_5_MOVE_4_PAST_1, p1, p4, other_term, term, work)
    exchange_d(chain, PAIR_4_5_MOVE_4_PAST_2, p2, p4, term, other_term, work)
    exchange_d(chain, PAIR_4_5_MOVE_4_PAST_3, p3, p4, other_term, term, work)
    accumulate(chain.wiring[ADD_PAIR_4_5], group, term)

    # The terms in `group` all have p5 in one place, so it moves once for all of them.
    exchange_b(chain, PAIRS_TO_5_MOVE_5_PAST_1, p1, p5, group, other_group, work)
    exchange_c(chain, PAIRS_TO_5_MOVE_5_PAST_2, p2, p5, other_group, group, work)
    exchange_d(chain, PAIRS_TO_5_MOVE_5_PAST_3, p3, p5, group, other_group, work)
    exchange_d(chain, PAIRS_TO_5_MOVE_5_PAST_4, p4, p5, other_group, group, work)
    accumulate(chain.wiring[ADD_PAIRS_TO_5], total, group)

    # The term without a pair.
    group[0] = one_of(group) / 32
    accumulate(chain.wiring[ADD_IDENTITY], total, group)


@kernel
def density_3_2(chain, p1, p2, p3, total, work):
    """total = ρ(p1, p2, p3)."""
    other_total, rest, group, other_group, term, other_term, work = work, work[10:], work[11:], work[21:], work[31:], work[41:], work[51:]

    # The pair (p1, p2), added to ρ(p3).
    density_1_1(chain, p3, rest, work)
    add_pair_3_a(chain, DENSITY_3_2_PAIR_1_2, p2, p1, p3, rest, other_total, work)
    exchange_a(chain, DENSITY_3_2_PAIR_1_2_MOVE_2_PAST_1, p1, p2, other_total, total, work)

    # The pair (p1, p3), added to the identity on p2.
    rest[0] = one_of(rest) / 2
    add_pair_3_a(chain, DENSITY_3_2_PAIR_1_3, p3, p1, p2, rest, group, work)

    # The pair (p2, p3), added to the identity on p1.
    rest[0] = one_of(rest) / 2
    add_pair_3_a(chain, DENSITY_3_2_PAIR_2_3, p3, p2, p1, rest, other_term, work)
    exchange_a(chain, DENSITY_3_2_PAIR_2_3_MOVE_2_PAST_1, p1, p2, other_term, term, work)
    accumulate(chain.wiring[DENSITY_3_2_ADD_PAIR_2_3], group, term)

    # The terms in `group` all have p3 in one place, so it moves once for all of them.
    exchange_a(chain, DENSITY_3_2_PAIRS_TO_3_MOVE_3_PAST_1, p1, p3, group, other_group, work)
    exchange_a(chain, DENSITY_3_2_PAIRS_TO_3_MOVE_3_PAST_2, p2, p3, other_group, group, work)
    accumulate(chain.wiring[DENSITY_3_2_ADD_PAIRS_TO_3], total, group)

    # The term without a pair.
    group[0] = one_of(group) / 8
    accumulate(chain.wiring[DENSITY_3_2_ADD_IDENTITY], total, group)


@kernel
def density_3_1(chain, p1, p2, p3, total, work):
    """total = the terms of ρ(p1, p2, p3) whose pairs hold p3."""
    other_total, rest, group, other_group, work = work, work[10:], work[11:], work[21:], work[31:]

    # The pair (p1, p3), added to the identity on p2.
    rest[0] = one_of(rest) / 2
    add_pair_3_a(chain, DENSITY_3_1_PAIR_1_3, p3, p1, p2, rest, total, work)

    # The pair (p2, p3), added to the identity on p1.
    rest[0] = one_of(rest) / 2
    add_pair_3_a(chain, DENSITY_3_1_PAIR_2_3, p3, p2, p1, rest, other_group, work)
    exchange_a(chain, DENSITY_3_1_PAIR_2_3_MOVE_2_PAST_1, p1, p2, other_group, group, work)
    accumulate(chain.wiring[DENSITY_3_1_ADD_PAIR_2_3], total, group)

    # The terms in `total` all have p3 in one place, so it moves once for all of them.
    exchange_a(chain, DENSITY_3_1_PAIRS_TO_3_MOVE_3_PAST_1, p1, p3, total, other_total, work)
    exchange_a(chain, DENSITY_3_1_PAIRS_TO_3_MOVE_3_PAST_2, p2, p3, other_total, total, work)

    # The term without a pair.
    group[0] = one_of(group) / 8
    accumulate(chain.wiring[DENSITY_3_1_ADD_IDENTITY], total, group)


@kernel
def density_1_1(chain, p1, total, work):
    """total = ρ(p1)."""
    total[0] = one_of(total) / 2


@kernel
def add_pair_3_a(chain, first_gate, i, j, p1, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    first_recipe = first_gate + 2
    functions, entries, a, work = work, work[69:], work[95:], work[99:]

    # Thread p1.
    thread_a(chain, i, j, p1, functions)
    apply_recipe(chain.wiring[first_recipe + 0], chain.wiring[first_gate + 0], functions, chain.multiples, entries)
    apply(chain.wiring[first_gate + 0], entries, rest, a)

    # Close the pair on a singlet, and divide by its share of the denominator.
    close_a(chain, i, j, functions)
    scale(functions, 29, -chain.s / (chain.sinh[i, p1] * chain.sinh[j, p1]))
    apply_recipe(chain.wiring[first_recipe + 1], chain.wiring[first_gate + 1], functions, chain.multiples, entries)
    apply(chain.wiring[first_gate + 1], entries, a, total)


@kernel
def add_pair_5_a(chain, first_gate, i, j, p1, p2, p3, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    first_recipe = first_gate + 4
    functions, entries, a, b, work = work, work[256:], work[800:], work[958:], work[1068:]

    # Thread p3.
    thread_b(chain, i, j, p3, functions)
    apply_recipe(chain.wiring[first_recipe + 0], chain.wiring[first_gate + 0], functions, chain.multiples, entries)
    apply(chain.wiring[first_gate + 0], entries, rest, a)

    # Thread p2.
    thread_c(chain, i, j, p2, functions)
    apply_recipe(chain.wiring[first_recipe + 1], chain.wiring[first_gate + 1], functions, chain.multiples, entries)
    apply(chain.wiring[first_gate + 1], entries, a, b)

    # Thread p1.
    thread_c(chain, i, j, p1, functions)
    apply_recipe(chain.wiring[first_recipe + 2], chain.wiring[first_gate + 2], functions, chain.multiples, entries)
    apply(chain.wiring[first_gate + 2], entries, b, a)

    # Close the pair on a singlet, and divide by its share of the denominator.
    close_b(chain, i, j, functions)
    scale(functions, 81, -chain.s / (chain.sinh[i, p1] * chain.sinh[i, p2] * chain.sinh[i, p3] * chain.sinh[j, p1] * chain.sinh[j, p2] * chain.sinh[j, p3]))
    apply_recipe(chain.wiring[first_recipe + 3], chain.wiring[first_gate + 3], functions, chain.multiples, entries)
    apply(chain.wiring[first_gate + 3], entries, a, total)


@kernel
def add_pair_5_b(chain, first_gate, i, j, p1, p2, p3, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    first_recipe = first_gate + 4
    functions, entries, a, b, work = work, work[256:], work[401:], work[534:], work[559:]

    # Thread p3.
    thread_a(chain, i, j, p3, functions)
    apply_recipe(chain.wiring[first_recipe + 0], chain.wiring[first_gate + 0], functions, chain.multiples, entries)
    apply(chain.wiring[first_gate + 0], entries, rest, a)

    # Thread p2.
    thread_d(chain, i, j, p2, functions)
    apply_recipe(chain.wiring[first_recipe + 1], chain.wiring[first_gate + 1], functions, chain.multiples, entries)
    apply(chain.wiring[first_gate + 1], entries, a, b)

    # Thread p1.
    thread_d(chain, i, j, p1, functions)
    apply_recipe(chain.wiring[first_recipe + 2], chain.wiring[first_gate + 2], functions, chain.multiples, entries)
    apply(chain.wiring[first_gate + 2], entries, b, a)

    # Close the pair on a singlet, and divide by its share of the denominator.
    close_b(chain, i, j, functions)
    scale(functions, 81, -chain.s / (chain.sinh[i, p1] * chain.sinh[i, p2] * chain.sinh[i, p3] * chain.sinh[j, p1] * chain.sinh[j, p2] * chain.sinh[j, p3]))
    apply_recipe(chain.wiring[first_recipe + 3], chain.wiring[first_gate + 3], functions, chain.multiples, entries)
    apply(chain.wiring[first_gate + 3], entries, a, total)


@kernel
def exchange_a(chain, gate, i, j, source, target, work):
    """target = source, with the neighbours (j, i) turned into (i, j) by an R-matrix."""
    s = chain.s
    sinh_x = chain.sinh[i, j]
    functions, entries, work = work, work[15:], work[41:]
    turn_a(chain, i, j, functions)
    scale(functions, 7, 1 / (1 - s * sinh_x * sinh_x))
    apply_recipe(chain.wiring[gate + 1], chain.wiring[gate], functions, chain.multiples, entries)
    apply(chain.wiring[gate], entries, source, target)


@kernel
def exchange_b(chain, gate, i, j, source, target, work):
    """target = source, with the neighbours (j, i) turned into (i, j) by an R-matrix."""
    s = chain.s
    sinh_x = chain.sinh[i, j]
    functions, entries, work = work, work[15:], work[44:]
    turn_a(chain, i, j, functions)
    scale(functions, 7, 1 / (1 - s * sinh_x * sinh_x))
    apply_recipe(chain.wiring[gate + 1], chain.wiring[gate], functions, chain.multiples, entries)
    apply(chain.wiring[gate], entries, source, target)


@kernel
def exchange_c(chain, gate, i, j, source, target, work):
    """target = source, with the neighbours (j, i) turned into (i, j) by an R-matrix."""
    s = chain.s
    sinh_x = chain.sinh[i, j]
    functions, entries, work = work, work[15:], work[48:]
    turn_a(chain, i, j, functions)
    scale(functions, 7, 1 / (1 - s * sinh_x * sinh_x))
    apply_recipe(chain.wiring[gate + 1], chain.wiring[gate], functions, chain.multiples, entries)
    apply(chain.wiring[gate], entries, source, target)


@kernel
def exchange_d(chain, gate, i, j, source, target, work):
    """target = source, with the neighbours (j, i) turned into (i, j) by an R-matrix."""
    s = chain.s
    sinh_x = chain.sinh[i, j]
    functions, entries, work = work, work[15:], work[47:]
    turn_a(chain, i, j, functions)
    scale(functions, 7, 1 / (1 - s * sinh_x * sinh_x))
    apply_recipe(chain.wiring[gate + 1], chain.wiring[gate], functions, chain.multiples, entries)
    apply(chain.wiring[gate], entries, source, target)


@kernel
def close_a(chain, i, j, functions):
    """Each entry of this gate is a sum of these functions, times multiples of η and weights from its recipe."""
    s = chain.s
    inverse_sigma = chain.sigmas[1]
    sinh_x = chain.sinh[i, j]
    cosh_x = chain.cosh[i, j]
    sinh_half_x = chain.half_sinh[i, j]
    cosh_half_x = chain.half_cosh[i, j]
    omega = chain.omega[i, j]
    omega_prime = chain.omega_prime[i, j]
    trace_0 = -2 * omega_prime / sinh_x
    trace_1 = 2 * omega
    trace_2 = 4 * chain.inverse_brackets[2] * cosh_x * omega
    functions[0] = cosh_half_x * inverse_sigma * inverse_sigma * trace_0
    functions[1] = inverse_sigma * trace_0
    functions[2] = inverse_sigma * s * trace_0
    functions[3] = cosh_half_x * inverse_sigma * trace_0
    functions[4] = inverse_sigma * sinh_half_x * trace_0
    functions[5] = inverse_sigma * s * sinh_half_x * trace_0
    functions[6] = cosh_half_x * inverse_sigma * s * sinh_half_x * trace_0
    functions[7] = cosh_half_x * inverse_sigma * s * sinh_half_x * sinh_half_x * trace_0
    functions[8] = sinh_half_x * sinh_half_x * trace_0
    functions[9] = cosh_half_x * s * sinh_half_x * sinh_half_x * trace_0
    functions[10] = sinh_half_x * sinh_half_x * sinh_half_x * trace_0
    functions[11] = s * sinh_half_x * sinh_half_x * sinh_half_x * trace_0
    functions[12] = cosh_half_x * inverse_sigma * inverse_sigma * trace_1
    functions[13] = inverse_sigma * trace_1
    functions[14] = inverse_sigma * s * trace_1
    functions[15] = cosh_half_x * inverse_sigma * trace_1
    functions[16] = inverse_sigma * s * sinh_half_x * trace_1
    functions[17] = cosh_half_x * inverse_sigma * s * sinh_half_x * sinh_half_x * trace_1
    functions[18] = sinh_half_x * trace_1
    functions[19] = s * sinh_half_x * sinh_half_x * trace_1
    functions[20] = cosh_half_x * s * sinh_half_x * sinh_half_x * trace_1
    functions[21] = sinh_half_x * sinh_half_x * sinh_half_x * trace_1
    functions[22] = s * sinh_half_x * sinh_half_x * sinh_half_x * trace_1
    functions[23] = cosh_half_x * inverse_sigma * inverse_sigma * trace_2
    functions[24] = inverse_sigma * trace_2
    functions[25] = cosh_half_x * inverse_sigma * trace_2
    functions[26] = inverse_sigma * sinh_half_x * trace_2
    functions[27] = inverse_sigma * s * sinh_half_x * trace_2
    functions[28] = cosh_half_x * inverse_sigma * s * sinh_half_x * trace_2


@kernel
def close_b(chain, i, j, functions):
    """Each entry of this gate is a sum of these functions, times multiples of η and weights from its recipe."""
    s = chain.s
    sigma = chain.sigmas[0]
    inverse_sigma = chain.sigmas[1]
    sinh_x = chain.sinh[i, j]
    cosh_x = chain.cosh[i, j]
    sinh_half_x = chain.half_sinh[i, j]
    cosh_half_x = chain.half_cosh[i, j]
    omega = chain.omega[i, j]
    omega_prime = chain.omega_prime[i, j]
    trace_0 = -2 * omega_prime / sinh_x
    trace_1 = 2 * omega
    trace_2 = 4 * chain.inverse_brackets[2] * cosh_x * omega
    trace_3 = 2 * chain.inverse_brackets[3] * omega * (2 * cosh_x - 1) * (2 * cosh_x + 1)
    trace_4 = 8 * chain.inverse_brackets[4] * cosh_x * omega * (2 * cosh_x * cosh_x - 1)
    functions[0] = inverse_sigma * inverse_sigma * trace_0
    functions[1] = cosh_half_x * inverse_sigma * inverse_sigma * trace_0
    functions[2] = inverse_sigma * trace_0
    functions[3] = inverse_sigma * s * trace_0
    functions[4] = cosh_half_x * inverse_sigma * trace_0
    functions[5] = inverse_sigma * sinh_half_x * trace_0
    functions[6] = inverse_sigma * s * sinh_half_x * trace_0
    functions[7] = cosh_half_x * inverse_sigma * s * sinh_half_x * trace_0
    functions[8] = inverse_sigma * s * sinh_half_x * sinh_half_x * trace_0
    functions[9] = cosh_half_x * inverse_sigma * s * sinh_half_x * sinh_half_x * trace_0
    functions[10] = sinh_half_x * sinh_half_x * trace_0
    functions[11] = s * sinh_half_x * sinh_half_x * trace_0
    functions[12] = cosh_half_x * s * sinh_half_x * sinh_half_x * trace_0
    functions[13] = sinh_half_x * sinh_half_x * sinh_half_x * trace_0
    functions[14] = s * sinh_half_x * sinh_half_x * sinh_half_x * trace_0
    functions[15] = sinh_half_x * sinh_half_x * sinh_half_x * sinh_half_x * trace_0
    functions[16] = inverse_sigma * inverse_sigma * trace_1
    functions[17] = cosh_half_x * inverse_sigma * inverse_sigma * trace_1
    functions[18] = inverse_sigma * trace_1
    functions[19] = inverse_sigma * s * trace_1
    functions[20] = cosh_half_x * inverse_sigma * trace_1
    functions[21] = inverse_sigma * sinh_half_x * trace_1
    functions[22] = inverse_sigma * s * sinh_half_x * trace_1
    functions[23] = cosh_half_x * inverse_sigma * s * sinh_half_x * trace_1
    functions[24] = inverse_sigma * s * sinh_half_x * sinh_half_x * trace_1
    functions[25] = cosh_half_x * inverse_sigma * s * sinh_half_x * sinh_half_x * trace_1
    functions[26] = trace_1
    functions[27] = sinh_half_x * trace_1
    functions[28] = sinh_half_x * sinh_half_x * trace_1
    functions[29] = s * sinh_half_x * sinh_half_x * trace_1
    functions[30] = cosh_half_x * s * sinh_half_x * sinh_half_x * trace_1
    functions[31] = sinh_half_x * sinh_half_x * sinh_half_x * trace_1
    functions[32] = s * sinh_half_x * sinh_half_x * sinh_half_x * trace_1
    functions[33] = sinh_half_x * sinh_half_x * sinh_half_x * sinh_half_x * trace_1
    functions[34] = s * sigma * sinh_half_x * sinh_half_x * trace_1
    functions[35] = inverse_sigma * inverse_sigma * trace_2
    functions[36] = cosh_half_x * inverse_sigma * inverse_sigma * trace_2
    functions[37] = inverse_sigma * trace_2
    functions[38] = inverse_sigma * s * trace_2
    functions[39] = cosh_half_x * inverse_sigma * trace_2
    functions[40] = inverse_sigma * sinh_half_x * trace_2
    functions[41] = inverse_sigma * s * sinh_half_x * trace_2
    functions[42] = cosh_half_x * inverse_sigma * s * sinh_half_x * trace_2
    functions[43] = inverse_sigma * s * sinh_half_x * sinh_half_x * trace_2
    functions[44] = cosh_half_x * inverse_sigma * s * sinh_half_x * sinh_half_x * trace_2
    functions[45] = trace_2
    functions[46] = sinh_half_x * sinh_half_x * trace_2
    functions[47] = s * sinh_half_x * sinh_half_x * trace_2
    functions[48] = cosh_half_x * s * sinh_half_x * sinh_half_x * trace_2
    functions[49] = sinh_half_x * sinh_half_x * sinh_half_x * trace_2
    functions[50] = s * sinh_half_x * sinh_half_x * sinh_half_x * trace_2
    functions[51] = sinh_half_x * sinh_half_x * sinh_half_x * sinh_half_x * trace_2
    functions[52] = s * sigma * sinh_half_x * sinh_half_x * trace_2
    functions[53] = inverse_sigma * inverse_sigma * trace_3
    functions[54] = cosh_half_x * inverse_sigma * inverse_sigma * trace_3
    functions[55] = inverse_sigma * trace_3
    functions[56] = inverse_sigma * s * trace_3
    functions[57] = cosh_half_x * inverse_sigma * trace_3
    functions[58] = inverse_sigma * sinh_half_x * trace_3
    functions[59] = inverse_sigma * s * sinh_half_x * trace_3
    functions[60] = cosh_half_x * inverse_sigma * s * sinh_half_x * trace_3
    functions[61] = inverse_sigma * s * sinh_half_x * sinh_half_x * trace_3
    functions[62] = cosh_half_x * inverse_sigma * s * sinh_half_x * sinh_half_x * trace_3
    functions[63] = trace_3
    functions[64] = s * sinh_half_x * trace_3
    functions[65] = sinh_half_x * sinh_half_x * trace_3
    functions[66] = s * sinh_half_x * sinh_half_x * trace_3
    functions[67] = cosh_half_x * s * sinh_half_x * sinh_half_x * trace_3
    functions[68] = sinh_half_x * sinh_half_x * sinh_half_x * trace_3
    functions[69] = s * sinh_half_x * sinh_half_x * sinh_half_x * trace_3
    functions[70] = s * sigma * sinh_half_x * sinh_half_x * trace_3
    functions[71] = inverse_sigma * inverse_sigma * trace_4
    functions[72] = cosh_half_x * inverse_sigma * inverse_sigma * trace_4
    functions[73] = inverse_sigma * trace_4
    functions[74] = inverse_sigma * s * trace_4
    functions[75] = cosh_half_x * inverse_sigma * trace_4
    functions[76] = inverse_sigma * sinh_half_x * trace_4
    functions[77] = inverse_sigma * s * sinh_half_x * trace_4
    functions[78] = cosh_half_x * inverse_sigma * s * sinh_half_x * trace_4
    functions[79] = trace_4
    functions[80] = s * sinh_half_x * sinh_half_x * trace_4


@kernel
def thread_a(chain, i, j, p, functions):
    """Each entry of this gate is a sum of these functions, times multiples of η and weights from its recipe."""
    one = one_of(functions)
    s = chain.s
    sigma = chain.sigmas[0]
    sinh_half_x = chain.half_sinh[i, j]
    # y = (λ_p − λ_i)/2 + (λ_p − λ_j)/2
    sinh_y = chain.half_sinh[p, i] * chain.half_cosh[p, j] + chain.half_cosh[p, i] * chain.half_sinh[p, j]
    cosh_y = chain.half_cosh[p, i] * chain.half_cosh[p, j] + s * sigma * chain.half_sinh[p, i] * chain.half_sinh[p, j]
    # Both cancel if p lies between i and j. Products of their large low limbs would be lost.
    sinh_y, cosh_y = settle(sinh_y), settle(cosh_y)
    functions[0] = one * s
    functions[1] = cosh_y
    functions[2] = s * sinh_y * sinh_y
    functions[3] = s * sinh_half_x * sinh_half_x
    functions[4] = sigma * sinh_y


@kernel
def thread_b(chain, i, j, p, functions):
    """Each entry of this gate is a sum of these functions, times multiples of η and weights from its recipe."""
    one = one_of(functions)
    s = chain.s
    sigma = chain.sigmas[0]
    inverse_sigma = chain.sigmas[1]
    sinh_half_x = chain.half_sinh[i, j]
    # y = (λ_p − λ_i)/2 + (λ_p − λ_j)/2
    sinh_y = chain.half_sinh[p, i] * chain.half_cosh[p, j] + chain.half_cosh[p, i] * chain.half_sinh[p, j]
    cosh_y = chain.half_cosh[p, i] * chain.half_cosh[p, j] + s * sigma * chain.half_sinh[p, i] * chain.half_sinh[p, j]
    # Both cancel if p lies between i and j. Products of their large low limbs would be lost.
    sinh_y, cosh_y = settle(sinh_y), settle(cosh_y)
    functions[0] = inverse_sigma
    functions[1] = one
    functions[2] = one * s
    functions[3] = cosh_y
    functions[4] = cosh_y * s
    functions[5] = sinh_y
    functions[6] = s * sinh_y
    functions[7] = cosh_y * sinh_y
    functions[8] = s * sinh_y * sinh_y
    functions[9] = s * sinh_half_x * sinh_half_x
    functions[10] = sigma * sinh_y


@kernel
def thread_c(chain, i, j, p, functions):
    """Each entry of this gate is a sum of these functions, times multiples of η and weights from its recipe."""
    one = one_of(functions)
    s = chain.s
    sigma = chain.sigmas[0]
    inverse_sigma = chain.sigmas[1]
    sinh_half_x = chain.half_sinh[i, j]
    # y = (λ_p − λ_i)/2 + (λ_p − λ_j)/2
    sinh_y = chain.half_sinh[p, i] * chain.half_cosh[p, j] + chain.half_cosh[p, i] * chain.half_sinh[p, j]
    cosh_y = chain.half_cosh[p, i] * chain.half_cosh[p, j] + s * sigma * chain.half_sinh[p, i] * chain.half_sinh[p, j]
    # Both cancel if p lies between i and j. Products of their large low limbs would be lost.
    sinh_y, cosh_y = settle(sinh_y), settle(cosh_y)
    functions[0] = inverse_sigma * inverse_sigma
    functions[1] = cosh_y * inverse_sigma * inverse_sigma
    functions[2] = cosh_y * inverse_sigma * inverse_sigma * s
    functions[3] = inverse_sigma
    functions[4] = inverse_sigma * s
    functions[5] = cosh_y * inverse_sigma
    functions[6] = cosh_y * inverse_sigma * s
    functions[7] = inverse_sigma * sinh_y
    functions[8] = inverse_sigma * s * sinh_y
    functions[9] = cosh_y * inverse_sigma * s * sinh_y
    functions[10] = inverse_sigma * s * sinh_half_x * sinh_half_x
    functions[11] = cosh_y * inverse_sigma * sinh_half_x * sinh_half_x
    functions[12] = cosh_y * inverse_sigma * s * sinh_half_x * sinh_half_x
    functions[13] = one
    functions[14] = one * s
    functions[15] = cosh_y
    functions[16] = cosh_y * s
    functions[17] = sinh_y
    functions[18] = s * sinh_y
    functions[19] = cosh_y * sinh_y
    functions[20] = cosh_y * s * sinh_y
    functions[21] = s * sinh_y * sinh_y
    functions[22] = sinh_half_x * sinh_half_x
    functions[23] = s * sinh_half_x * sinh_half_x
    functions[24] = cosh_y * sinh_half_x * sinh_half_x
    functions[25] = cosh_y * s * sinh_half_x * sinh_half_x
    functions[26] = sinh_half_x * sinh_half_x * sinh_y
    functions[27] = s * sinh_half_x * sinh_half_x * sinh_y
    functions[28] = sinh_half_x * sinh_half_x * sinh_half_x * sinh_half_x
    functions[29] = sigma * sinh_y
    functions[30] = sigma * sinh_half_x * sinh_half_x
    functions[31] = s * sigma * sinh_half_x * sinh_half_x
    functions[32] = s * sigma * sinh_half_x * sinh_half_x * sinh_y


@kernel
def thread_d(chain, i, j, p, functions):
    """Each entry of this gate is a sum of these functions, times multiples of η and weights from its recipe."""
    one = one_of(functions)
    s = chain.s
    sigma = chain.sigmas[0]
    inverse_sigma = chain.sigmas[1]
    sinh_half_x = chain.half_sinh[i, j]
    # y = (λ_p − λ_i)/2 + (λ_p − λ_j)/2
    sinh_y = chain.half_sinh[p, i] * chain.half_cosh[p, j] + chain.half_cosh[p, i] * chain.half_sinh[p, j]
    cosh_y = chain.half_cosh[p, i] * chain.half_cosh[p, j] + s * sigma * chain.half_sinh[p, i] * chain.half_sinh[p, j]
    # Both cancel if p lies between i and j. Products of their large low limbs would be lost.
    sinh_y, cosh_y = settle(sinh_y), settle(cosh_y)
    functions[0] = inverse_sigma
    functions[1] = cosh_y * inverse_sigma
    functions[2] = inverse_sigma * s * sinh_y
    functions[3] = one
    functions[4] = one * s
    functions[5] = cosh_y
    functions[6] = sinh_y
    functions[7] = s * sinh_y
    functions[8] = cosh_y * sinh_y
    functions[9] = s * sinh_y * sinh_y
    functions[10] = s * sinh_half_x * sinh_half_x
    functions[11] = cosh_y * s * sinh_half_x * sinh_half_x
    functions[12] = sinh_half_x * sinh_half_x * sinh_y
    functions[13] = sigma * sinh_y
    functions[14] = sigma * sinh_half_x * sinh_half_x
    functions[15] = s * sigma * sinh_half_x * sinh_half_x * sinh_y


@kernel
def turn_a(chain, i, j, functions):
    """Each entry of this gate is a sum of these functions, times multiples of η and weights from its recipe."""
    one = one_of(functions)
    s = chain.s
    sinh_x = chain.sinh[i, j]
    cosh_x = chain.cosh[i, j]
    functions[0] = one
    functions[1] = cosh_x
    functions[2] = sinh_x
    functions[3] = s * sinh_x
    functions[4] = cosh_x * sinh_x
    functions[5] = cosh_x * s * sinh_x
    functions[6] = s * sinh_x * sinh_x


# The kernels end.


# The runtime integrates ω and ω′. The generator has compared them with those of the formulas.


EVALUATOR = v2.Evaluator(circuit, TABLES, cells=1708, ball_omega=None)


def components(lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None, delta: float | None = None) -> np.ndarray:
    """The coefficients of ρ in BASIS, of shape (..., 126), for `lam` of shape (..., 5)."""
    return EVALUATOR.components(lam, tol=tol, threads=threads, delta=delta)


def basis_matrices() -> np.ndarray:
    """The integer matrices B_k, of shape (126, 32, 32)."""
    return EVALUATOR.basis_matrices()


def density_matrix(
    lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None, delta: float | None = None
) -> np.ndarray:
    """ρ, of shape (..., 32, 32). Up is 0, and site 1 is the leading bit."""
    return EVALUATOR.density_matrix(lam, tol=tol, threads=threads, delta=delta)


def element(
    upper: str, lower: str, lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None, delta: float | None = None
) -> np.ndarray:
    """P^upper_lower = ρ[lower, upper], for strings of + and -."""
    return EVALUATOR.element(upper, lower, lam, tol=tol, threads=threads, delta=delta)


_fill, _fill_many = v2.fillers(EVALUATOR)
_components = v2.compiled_components(EVALUATOR)


@v2.entry
def fill(lam, out, tol=1e-12, delta=np.nan):
    """Write ρ into `out` and return a status, also inside numba code. Every parameter needs a value."""
    return _fill(lam, out, tol, (1.0 * delta,))


@v2.entry
def fill_many(lam, out, tol=1e-12, delta=np.nan):
    """`fill` for each row of `lam` and each matrix of `out`."""
    return _fill_many(lam, out, tol, (1.0 * delta,))


@v2.in_place_of(components)
def _components_in_numba(lam, tol=1e-12, delta=np.nan):
    return _components(lam, tol, (1.0 * delta,))
