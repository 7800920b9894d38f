# Built from a formulas file and heisenrho's templates.
# Change a formula and run `heisenrho generate`; edits here are lost.
"""The reduced density matrix of 4 neighbouring sites of the XXZ chain.

ρ = Σ_k components[k] · B_k, where B_k is the string BASIS[k] of 1, σ^z and σ^±, plus any image of it under the spin flip,
or minus that image if σ⁻ comes first.
The components come from a recursion that adds one pair of sites (i, j) at a time: an auxiliary spin
of dimension x = λ_i − λ_j is threaded through the other sites and closed on a singlet, and
R-matrices move the two sites to their places. With Δ = cosh η, a name with "sinh" stands for the
bracket [x] = sinh ηx / sinh η, one with "cosh" for cosh ηx, and `sigma` for sinh²η. Each gate takes two
tables: a recipe for its entries, and their places. Functions whose names differ in the last letter
do the same thing, and skip different zeros. Δ is above −1 and at most 100, and the differences of the
λ must be imaginary.

The term without pairs holds φ = ⟨σ^z⟩ of each site, and UNPAIRED_k is the first of its tables for k
sites. The functions below give the ground state in the field h, which adds −h Σ S^z to the Hamiltonian.

Kernels use only + − * / and integers, so they run compiled on SIMD lanes, and as they stand on
rationals and balls. With s = −1 the differences stand for i times themselves, and a component with
m factors σ^z, counting one less if the flip negates it, is i^m times the number computed; with s = 1 nothing is implied.
"""

import numpy as np
from numpy.typing import ArrayLike

from heisenrho.runtime import v2
from heisenrho.runtime.v2 import accumulate, apply, apply_recipe, kernel, one_of, scale, settle

FORMAT = 3
SITES = 4
FORMULAS_DIGEST = 'b669b6b4fd56ec7346c8'
VERIFIED = True  # whether the formulas passed the certificate

TABLES = v2.load_tables(__file__, "field4.json", digest="80be73cb781e584b3416")
BASIS = TABLES.basis


# The kernels begin. Modules whose kernels are the same share their compiled code.


# The steps of the recursion, each with the number of its table in `chain.wiring`.
#
#   PAIR_1_3              adds the pair (p1, p3) in front. It has a table for each of its gates, from this number on.
#   ..._MOVE_3_PAST_2     exchanges p3 with its right neighbour p2, by an R-matrix.
#   ADD_...               adds a finished term to its sum. PAIRS_TO_3 is the sum over the pairs (p1, p3) and (p2, p3).
DENSITY_2_1_PAIR_1_2 = 0
DENSITY_2_1_PAIR_1_2_MOVE_2_PAST_1 = 2
UNPAIRED_2 = 4
DENSITY_2_1_ADD_IDENTITY = 14
PAIR_1_2 = 15
PAIR_1_2_MOVE_2_PAST_1 = 21
PAIR_1_3 = 23
PAIR_2_3 = 29
PAIR_2_3_MOVE_2_PAST_1 = 35
ADD_PAIR_2_3 = 37
PAIRS_TO_3_MOVE_3_PAST_1 = 38
PAIRS_TO_3_MOVE_3_PAST_2 = 40
ADD_PAIRS_TO_3 = 42
PAIR_1_4 = 43
PAIR_2_4 = 49
PAIR_2_4_MOVE_2_PAST_1 = 55
ADD_PAIR_2_4 = 57
PAIR_3_4 = 58
PAIR_3_4_MOVE_3_PAST_1 = 64
PAIR_3_4_MOVE_3_PAST_2 = 66
ADD_PAIR_3_4 = 68
PAIRS_TO_4_MOVE_4_PAST_1 = 69
PAIRS_TO_4_MOVE_4_PAST_2 = 71
PAIRS_TO_4_MOVE_4_PAST_3 = 73
ADD_PAIRS_TO_4 = 75
UNPAIRED_4 = 76
ADD_IDENTITY = 112


@kernel
def circuit(chain, components, work):
    """components = ρ on the sites p1 to p4, a pair at a time.

    The pairs with the same second site are summed in `group`, each by way of `term`. The groups are summed in `total`.
    """
    p1, p2, p3, p4, total = 1, 2, 3, 4, components
    other_total, rest, group, other_group, term, other_term, work = work, work[70:], work[76:], work[146:], work[216:], work[286:], work[356:]

    # The pair (p1, p2), added to the terms of ρ(p3, p4) whose pairs hold p4.
    density_2_1(chain, p3, p4, rest, work)
    add_pair_4_a(chain, PAIR_1_2, p2, p1, p3, p4, rest, other_total, work)
    exchange_b(chain, PAIR_1_2_MOVE_2_PAST_1, p1, p2, other_total, total, work)

    # The pair (p1, p3), added to ρ(p2, p4).
    density_2_1(chain, p2, p4, rest, work)
    add_pair_4_a(chain, PAIR_1_3, p3, p1, p2, p4, rest, group, work)

    # The pair (p2, p3), added to ρ(p1, p4).
    density_2_1(chain, p1, p4, rest, work)
    add_pair_4_a(chain, PAIR_2_3, p3, p2, p1, p4, rest, other_term, work)
    exchange_c(chain, PAIR_2_3_MOVE_2_PAST_1, p1, p2, other_term, term, work)
    accumulate(chain.wiring[ADD_PAIR_2_3], group, term)

    # The terms in `group` all have p3 in one place, so it moves once for all of them.
    exchange_b(chain, PAIRS_TO_3_MOVE_3_PAST_1, p1, p3, group, other_group, work)
    exchange_c(chain, PAIRS_TO_3_MOVE_3_PAST_2, p2, p3, other_group, group, work)
    accumulate(chain.wiring[ADD_PAIRS_TO_3], total, group)

    # The pair (p1, p4), added to the term without pairs on p2, p3.
    unpaired_2_a(chain, UNPAIRED_2, p2, p3, rest, work)
    add_pair_4_b(chain, PAIR_1_4, p4, p1, p2, p3, rest, other_group, work)

    # The pair (p2, p4), added to the term without pairs on p1, p3.
    unpaired_2_a(chain, UNPAIRED_2, p1, p3, rest, work)
    add_pair_4_b(chain, PAIR_2_4, p4, p2, p1, p3, rest, other_term, work)
    exchange_c(chain, PAIR_2_4_MOVE_2_PAST_1, p1, p2, other_term, term, work)
    accumulate(chain.wiring[ADD_PAIR_2_4], other_group, term)

    # The pair (p3, p4), added to the term without pairs on p1, p2.
    unpaired_2_a(chain, UNPAIRED_2, p1, p2, rest, work)
    add_pair_4_b(chain, PAIR_3_4, p4, p3, p1, p2, rest, term, work)
    exchange_c(chain, PAIR_3_4_MOVE_3_PAST_1, p1, p3, term, other_term, work)
    exchange_c(chain, PAIR_3_4_MOVE_3_PAST_2, p2, p3, other_term, term, work)
    accumulate(chain.wiring[ADD_PAIR_3_4], other_group, term)

    # The terms in `other_group` all have p4 in one place, so it moves once for all of them.
    exchange_b(chain, PAIRS_TO_4_MOVE_4_PAST_1, p1, p4, other_group, group, work)
    exchange_c(chain, PAIRS_TO_4_MOVE_4_PAST_2, p2, p4, group, other_group, work)
    exchange_c(chain, PAIRS_TO_4_MOVE_4_PAST_3, p3, p4, other_group, group, work)
    accumulate(chain.wiring[ADD_PAIRS_TO_4], total, group)

    # The term without a pair.
    unpaired_4_a(chain, UNPAIRED_4, p1, p2, p3, p4, group, work)
    accumulate(chain.wiring[ADD_IDENTITY], total, group)


@kernel
def density_2_1(chain, p1, p2, total, work):
    """total = the terms of ρ(p1, p2) whose pairs hold p2."""
    other_total, rest, group, work = work, work[6:], work[7:], work[13:]

    # The pair (p1, p2), added to nothing.
    rest[0] = one_of(rest) / 1
    add_pair_2_a(chain, DENSITY_2_1_PAIR_1_2, p2, p1, rest, other_total, work)
    exchange_a(chain, DENSITY_2_1_PAIR_1_2_MOVE_2_PAST_1, p1, p2, other_total, total, work)

    # The term without a pair.
    unpaired_2_a(chain, UNPAIRED_2, p1, p2, group, work)
    accumulate(chain.wiring[DENSITY_2_1_ADD_IDENTITY], total, group)


@kernel
def add_pair_2_a(chain, first_gate, i, j, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    first_recipe = first_gate + 1
    functions, entries, work = work, work[12:], work[16:]

    # Close the pair on a singlet, and divide by its share of the denominator.
    close_a(chain, i, j, functions)
    apply_recipe(chain.wiring[first_recipe + 0], chain.wiring[first_gate + 0], functions, chain.multiples, entries)
    apply(chain.wiring[first_gate + 0], entries, rest, total)


@kernel
def add_pair_4_a(chain, first_gate, i, j, p1, p2, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    first_recipe = first_gate + 3
    functions, entries, a, b, work = work, work[172:], work[384:], work[412:], work[468:]

    # Thread p2.
    thread_a(chain, i, j, p2, functions)
    apply_recipe(chain.wiring[first_recipe + 0], chain.wiring[first_gate + 0], functions, chain.multiples, entries)
    apply(chain.wiring[first_gate + 0], entries, rest, a)

    # Thread p1.
    thread_b(chain, i, j, p1, functions)
    apply_recipe(chain.wiring[first_recipe + 1], chain.wiring[first_gate + 1], functions, chain.multiples, entries)
    apply(chain.wiring[first_gate + 1], entries, a, b)

    # Close the pair on a singlet, and divide by its share of the denominator.
    close_b(chain, i, j, functions)
    scale(functions, 62, 1 / (chain.sinh[i, p1] * chain.sinh[i, p2] * chain.sinh[j, p1] * chain.sinh[j, p2]))
    apply_recipe(chain.wiring[first_recipe + 2], chain.wiring[first_gate + 2], functions, chain.multiples, entries)
    apply(chain.wiring[first_gate + 2], entries, b, total)


@kernel
def add_pair_4_b(chain, first_gate, i, j, p1, p2, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    first_recipe = first_gate + 3
    functions, entries, a, b, work = work, work[172:], work[348:], work[366:], work[418:]

    # Thread p2.
    thread_a(chain, i, j, p2, functions)
    apply_recipe(chain.wiring[first_recipe + 0], chain.wiring[first_gate + 0], functions, chain.multiples, entries)
    apply(chain.wiring[first_gate + 0], entries, rest, a)

    # Thread p1.
    thread_c(chain, i, j, p1, functions)
    apply_recipe(chain.wiring[first_recipe + 1], chain.wiring[first_gate + 1], functions, chain.multiples, entries)
    apply(chain.wiring[first_gate + 1], entries, a, b)

    # Close the pair on a singlet, and divide by its share of the denominator.
    close_b(chain, i, j, functions)
    scale(functions, 62, 1 / (chain.sinh[i, p1] * chain.sinh[i, p2] * chain.sinh[j, p1] * chain.sinh[j, p2]))
    apply_recipe(chain.wiring[first_recipe + 2], chain.wiring[first_gate + 2], functions, chain.multiples, entries)
    apply(chain.wiring[first_gate + 2], entries, b, total)


@kernel
def exchange_a(chain, gate, i, j, source, target, work):
    """target = source, with the neighbours (j, i) turned into (i, j) by an R-matrix."""
    s = chain.s
    sinh_x = chain.sinh[i, j]
    functions, entries, work = work, work[4:], work[6:]
    turn_a(chain, i, j, functions)
    scale(functions, 2, 1 / (1 - s * sinh_x * sinh_x))
    apply_recipe(chain.wiring[gate + 1], chain.wiring[gate], functions, chain.multiples, entries)
    apply(chain.wiring[gate], entries, source, target)


@kernel
def exchange_b(chain, gate, i, j, source, target, work):
    """target = source, with the neighbours (j, i) turned into (i, j) by an R-matrix."""
    s = chain.s
    sinh_x = chain.sinh[i, j]
    functions, entries, work = work, work[15:], work[48:]
    turn_b(chain, i, j, functions)
    scale(functions, 7, 1 / (1 - s * sinh_x * sinh_x))
    apply_recipe(chain.wiring[gate + 1], chain.wiring[gate], functions, chain.multiples, entries)
    apply(chain.wiring[gate], entries, source, target)


@kernel
def exchange_c(chain, gate, i, j, source, target, work):
    """target = source, with the neighbours (j, i) turned into (i, j) by an R-matrix."""
    s = chain.s
    sinh_x = chain.sinh[i, j]
    functions, entries, work = work, work[15:], work[47:]
    turn_b(chain, i, j, functions)
    scale(functions, 7, 1 / (1 - s * sinh_x * sinh_x))
    apply_recipe(chain.wiring[gate + 1], chain.wiring[gate], functions, chain.multiples, entries)
    apply(chain.wiring[gate], entries, source, target)


@kernel
def unpaired_2_a(chain, first_table, p1, p2, total, work):
    """total = 1/4 + Σ_j φ(λ_j) h_j, the term without pairs."""
    functions, entries, a, b, work = work, work[4:], work[8:], work[14:], work[20:]
    total[0] = one_of(total) / 4

    # φ(p1) times its h, a site at a time.
    a[0] = chain.phi[p1] / chain.sinh[p2, p1]
    append_a(chain, p1, p1, functions)
    apply_recipe(chain.wiring[first_table + 1], chain.wiring[first_table + 0], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 0], entries, a, b)
    append_b(chain, p2, p1, functions)
    apply_recipe(chain.wiring[first_table + 3], chain.wiring[first_table + 2], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 2], entries, b, a)
    accumulate(chain.wiring[first_table + 4], total, a)

    # φ(p2) times its h, a site at a time.
    a[0] = chain.phi[p2] / chain.sinh[p1, p2]
    append_b(chain, p1, p2, functions)
    apply_recipe(chain.wiring[first_table + 6], chain.wiring[first_table + 5], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 5], entries, a, b)
    append_a(chain, p2, p2, functions)
    apply_recipe(chain.wiring[first_table + 8], chain.wiring[first_table + 7], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 7], entries, b, a)
    accumulate(chain.wiring[first_table + 9], total, a)


@kernel
def unpaired_4_a(chain, first_table, p1, p2, p3, p4, total, work):
    """total = 1/16 + Σ_j φ(λ_j) h_j, the term without pairs."""
    functions, entries, a, b, work = work, work[8:], work[18:], work[88:], work[158:]
    total[0] = one_of(total) / 16

    # φ(p1) times its h, a site at a time.
    a[0] = chain.phi[p1] / (chain.sinh[p2, p1] * chain.sinh[p3, p1] * chain.sinh[p4, p1])
    append_a(chain, p1, p1, functions)
    apply_recipe(chain.wiring[first_table + 1], chain.wiring[first_table + 0], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 0], entries, a, b)
    append_c(chain, p2, p1, functions)
    apply_recipe(chain.wiring[first_table + 3], chain.wiring[first_table + 2], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 2], entries, b, a)
    append_c(chain, p3, p1, functions)
    apply_recipe(chain.wiring[first_table + 5], chain.wiring[first_table + 4], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 4], entries, a, b)
    append_d(chain, p4, p1, functions)
    apply_recipe(chain.wiring[first_table + 7], chain.wiring[first_table + 6], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 6], entries, b, a)
    accumulate(chain.wiring[first_table + 8], total, a)

    # φ(p2) times its h, a site at a time.
    a[0] = chain.phi[p2] / (chain.sinh[p1, p2] * chain.sinh[p3, p2] * chain.sinh[p4, p2])
    append_b(chain, p1, p2, functions)
    apply_recipe(chain.wiring[first_table + 10], chain.wiring[first_table + 9], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 9], entries, a, b)
    append_a(chain, p2, p2, functions)
    apply_recipe(chain.wiring[first_table + 12], chain.wiring[first_table + 11], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 11], entries, b, a)
    append_c(chain, p3, p2, functions)
    apply_recipe(chain.wiring[first_table + 14], chain.wiring[first_table + 13], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 13], entries, a, b)
    append_d(chain, p4, p2, functions)
    apply_recipe(chain.wiring[first_table + 16], chain.wiring[first_table + 15], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 15], entries, b, a)
    accumulate(chain.wiring[first_table + 17], total, a)

    # φ(p3) times its h, a site at a time.
    a[0] = chain.phi[p3] / (chain.sinh[p1, p3] * chain.sinh[p2, p3] * chain.sinh[p4, p3])
    append_b(chain, p1, p3, functions)
    apply_recipe(chain.wiring[first_table + 19], chain.wiring[first_table + 18], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 18], entries, a, b)
    append_c(chain, p2, p3, functions)
    apply_recipe(chain.wiring[first_table + 21], chain.wiring[first_table + 20], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 20], entries, b, a)
    append_a(chain, p3, p3, functions)
    apply_recipe(chain.wiring[first_table + 23], chain.wiring[first_table + 22], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 22], entries, a, b)
    append_d(chain, p4, p3, functions)
    apply_recipe(chain.wiring[first_table + 25], chain.wiring[first_table + 24], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 24], entries, b, a)
    accumulate(chain.wiring[first_table + 26], total, a)

    # φ(p4) times its h, a site at a time.
    a[0] = chain.phi[p4] / (chain.sinh[p1, p4] * chain.sinh[p2, p4] * chain.sinh[p3, p4])
    append_b(chain, p1, p4, functions)
    apply_recipe(chain.wiring[first_table + 28], chain.wiring[first_table + 27], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 27], entries, a, b)
    append_c(chain, p2, p4, functions)
    apply_recipe(chain.wiring[first_table + 30], chain.wiring[first_table + 29], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 29], entries, b, a)
    append_c(chain, p3, p4, functions)
    apply_recipe(chain.wiring[first_table + 32], chain.wiring[first_table + 31], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 31], entries, a, b)
    append_e(chain, p4, p4, functions)
    apply_recipe(chain.wiring[first_table + 34], chain.wiring[first_table + 33], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 33], entries, b, a)
    accumulate(chain.wiring[first_table + 35], total, a)


@kernel
def append_a(chain, i, j, functions):
    """Each entry of this gate is a sum of these functions, times multiples of η and weights from its recipe."""
    one = one_of(functions)
    functions[0] = one


@kernel
def append_b(chain, i, j, functions):
    """Each entry of this gate is a sum of these functions, times multiples of η and weights from its recipe."""
    one = one_of(functions)
    sinh_x = chain.sinh[i, j]
    functions[0] = one
    functions[1] = sinh_x


@kernel
def append_c(chain, i, j, functions):
    """Each entry of this gate is a sum of these functions, times multiples of η and weights from its recipe."""
    one = one_of(functions)
    sinh_x = chain.sinh[i, j]
    cosh_x = chain.cosh[i, j]
    functions[0] = one
    functions[1] = cosh_x
    functions[2] = sinh_x


@kernel
def append_d(chain, i, j, functions):
    """Each entry of this gate is a sum of these functions, times multiples of η and weights from its recipe."""
    one = one_of(functions)
    s = chain.s
    sinh_x = chain.sinh[i, j]
    functions[0] = one
    functions[1] = one * s
    functions[2] = sinh_x
    functions[3] = s * sinh_x


@kernel
def append_e(chain, i, j, functions):
    """Each entry of this gate is a sum of these functions, times multiples of η and weights from its recipe."""
    one = one_of(functions)
    s = chain.s
    functions[0] = one
    functions[1] = one * s


@kernel
def close_a(chain, i, j, functions):
    """Each entry of this gate is a sum of these functions, times multiples of η and weights from its recipe."""
    s = chain.s
    inverse_sigma = chain.sigmas[1]
    sinh_x = chain.sinh[i, j]
    sinh_half_x = chain.half_sinh[i, j]
    omega = chain.omega[i, j]
    omega_prime = chain.omega_prime[i, j]
    trace_0 = -2 * omega_prime / sinh_x
    trace_1 = 2 * omega
    functions[0] = inverse_sigma * trace_0
    functions[1] = inverse_sigma * s * trace_0
    functions[2] = sinh_half_x * sinh_half_x * trace_0
    functions[3] = inverse_sigma * trace_1
    functions[4] = inverse_sigma * s * trace_1
    functions[5] = s * sinh_half_x * sinh_half_x * trace_1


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
    functions[51] = s * sigma * sinh_half_x * sinh_half_x * trace_2
    functions[52] = inverse_sigma * inverse_sigma * trace_3
    functions[53] = cosh_half_x * inverse_sigma * inverse_sigma * trace_3
    functions[54] = inverse_sigma * trace_3
    functions[55] = inverse_sigma * s * trace_3
    functions[56] = cosh_half_x * inverse_sigma * trace_3
    functions[57] = inverse_sigma * sinh_half_x * trace_3
    functions[58] = inverse_sigma * s * sinh_half_x * trace_3
    functions[59] = cosh_half_x * inverse_sigma * s * sinh_half_x * trace_3
    functions[60] = trace_3
    functions[61] = s * sinh_half_x * sinh_half_x * trace_3


@kernel
def thread_a(chain, i, j, p, functions):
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
    functions[1] = cosh_y * inverse_sigma * inverse_sigma * s
    functions[2] = inverse_sigma
    functions[3] = inverse_sigma * s
    functions[4] = cosh_y * inverse_sigma
    functions[5] = cosh_y * inverse_sigma * s
    functions[6] = inverse_sigma * sinh_y
    functions[7] = inverse_sigma * s * sinh_y
    functions[8] = cosh_y * inverse_sigma * s * sinh_y
    functions[9] = inverse_sigma * s * sinh_half_x * sinh_half_x
    functions[10] = cosh_y * inverse_sigma * sinh_half_x * sinh_half_x
    functions[11] = one
    functions[12] = one * s
    functions[13] = cosh_y
    functions[14] = cosh_y * s
    functions[15] = sinh_y
    functions[16] = s * sinh_y
    functions[17] = cosh_y * sinh_y
    functions[18] = cosh_y * s * sinh_y
    functions[19] = s * sinh_y * sinh_y
    functions[20] = sinh_half_x * sinh_half_x
    functions[21] = s * sinh_half_x * sinh_half_x
    functions[22] = cosh_y * sinh_half_x * sinh_half_x
    functions[23] = cosh_y * s * sinh_half_x * sinh_half_x
    functions[24] = sinh_half_x * sinh_half_x * sinh_y
    functions[25] = s * sinh_half_x * sinh_half_x * sinh_y
    functions[26] = sinh_half_x * sinh_half_x * sinh_half_x * sinh_half_x
    functions[27] = sigma * sinh_y
    functions[28] = sigma * sinh_half_x * sinh_half_x
    functions[29] = s * sigma * sinh_half_x * sinh_half_x
    functions[30] = s * sigma * sinh_half_x * sinh_half_x * sinh_y


@kernel
def turn_a(chain, i, j, functions):
    """Each entry of this gate is a sum of these functions, times multiples of η and weights from its recipe."""
    one = one_of(functions)
    s = chain.s
    sinh_x = chain.sinh[i, j]
    functions[0] = one
    functions[1] = s * sinh_x * sinh_x


@kernel
def turn_b(chain, i, j, functions):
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


# The runtime has ω, ω′ and φ of the ground state in a field.


EVALUATOR = v2.Evaluator(circuit, TABLES, cells=824, ball_omega=None)


def components(lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None, delta: float | None = None, field: float | None = None) -> np.ndarray:
    """The coefficients of ρ in BASIS, of shape (..., 70), for `lam` of shape (..., 4)."""
    return EVALUATOR.components(lam, tol=tol, threads=threads, delta=delta, field=field)


def basis_matrices() -> np.ndarray:
    """The integer matrices B_k, of shape (70, 16, 16)."""
    return EVALUATOR.basis_matrices()


def density_matrix(
    lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None, delta: float | None = None, field: float | None = None
) -> np.ndarray:
    """ρ, of shape (..., 16, 16). Up is 0, and site 1 is the leading bit."""
    return EVALUATOR.density_matrix(lam, tol=tol, threads=threads, delta=delta, field=field)


def element(
    upper: str, lower: str, lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None, delta: float | None = None, field: float | None = None
) -> np.ndarray:
    """P^upper_lower = ρ[lower, upper], for strings of + and -."""
    return EVALUATOR.element(upper, lower, lam, tol=tol, threads=threads, delta=delta, field=field)


_fill, _fill_many = v2.fillers(EVALUATOR)
_components = v2.compiled_components(EVALUATOR)


@v2.entry
def fill(lam, out, tol=1e-12, delta=np.nan, field=np.nan):
    """Write ρ into `out` and return a status, also inside numba code. Every parameter needs a value."""
    return _fill(lam, out, tol, (1.0 * delta, 1.0 * field,))


@v2.entry
def fill_many(lam, out, tol=1e-12, delta=np.nan, field=np.nan):
    """`fill` for each row of `lam` and each matrix of `out`."""
    return _fill_many(lam, out, tol, (1.0 * delta, 1.0 * field,))


@v2.in_place_of(components)
def _components_in_numba(lam, tol=1e-12, delta=np.nan, field=np.nan):
    return _components(lam, tol, (1.0 * delta, 1.0 * field,))
