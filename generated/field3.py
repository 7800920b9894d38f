# Built from a formulas file and heisenrho's templates.
# Change a formula and run `heisenrho generate`; edits here are lost.
"""The reduced density matrix of 3 neighbouring sites of the XXZ chain.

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
SITES = 3
FORMULAS_DIGEST = 'b669b6b4fd56ec7346c8'
VERIFIED = True  # whether the formulas passed the certificate

TABLES = v2.load_tables(__file__, "field3.json", digest="e5381eb9bd974654fbb3")
BASIS = TABLES.basis


# The kernels begin. Modules whose kernels are the same share their compiled code.


# The steps of the recursion, each with the number of its table in `chain.wiring`.
#
#   PAIR_1_3              adds the pair (p1, p3) in front. It has a table for each of its gates, from this number on.
#   ..._MOVE_3_PAST_2     exchanges p3 with its right neighbour p2, by an R-matrix.
#   ADD_...               adds a finished term to its sum. PAIRS_TO_3 is the sum over the pairs (p1, p3) and (p2, p3).
UNPAIRED_1 = 0
PAIR_1_2 = 3
PAIR_1_2_MOVE_2_PAST_1 = 7
PAIR_1_3 = 9
PAIR_2_3 = 13
PAIR_2_3_MOVE_2_PAST_1 = 17
ADD_PAIR_2_3 = 19
PAIRS_TO_3_MOVE_3_PAST_1 = 20
PAIRS_TO_3_MOVE_3_PAST_2 = 22
ADD_PAIRS_TO_3 = 24
UNPAIRED_3 = 25
ADD_IDENTITY = 46


@kernel
def circuit(chain, components, work):
    """components = ρ on the sites p1 to p3, a pair at a time.

    The pairs with the same second site are summed in `group`, each by way of `term`. The groups are summed in `total`.
    """
    p1, p2, p3, total = 1, 2, 3, components
    other_total, rest, group, other_group, term, other_term, work = work, work[20:], work[22:], work[42:], work[62:], work[82:], work[102:]

    # The pair (p1, p2), added to ρ(p3).
    density_1_1(chain, p3, rest, work)
    add_pair_3_a(chain, PAIR_1_2, p2, p1, p3, rest, other_total, work)
    exchange_a(chain, PAIR_1_2_MOVE_2_PAST_1, p1, p2, other_total, total, work)

    # The pair (p1, p3), added to the term without pairs on p2.
    unpaired_1_a(chain, UNPAIRED_1, p2, rest, work)
    add_pair_3_a(chain, PAIR_1_3, p3, p1, p2, rest, group, work)

    # The pair (p2, p3), added to the term without pairs on p1.
    unpaired_1_a(chain, UNPAIRED_1, p1, rest, work)
    add_pair_3_a(chain, PAIR_2_3, p3, p2, p1, rest, other_term, work)
    exchange_a(chain, PAIR_2_3_MOVE_2_PAST_1, p1, p2, other_term, term, work)
    accumulate(chain.wiring[ADD_PAIR_2_3], group, term)

    # The terms in `group` all have p3 in one place, so it moves once for all of them.
    exchange_a(chain, PAIRS_TO_3_MOVE_3_PAST_1, p1, p3, group, other_group, work)
    exchange_a(chain, PAIRS_TO_3_MOVE_3_PAST_2, p2, p3, other_group, group, work)
    accumulate(chain.wiring[ADD_PAIRS_TO_3], total, group)

    # The term without a pair.
    unpaired_3_a(chain, UNPAIRED_3, p1, p2, p3, group, work)
    accumulate(chain.wiring[ADD_IDENTITY], total, group)


@kernel
def density_1_1(chain, p1, total, work):
    """total = ρ(p1)."""
    unpaired_1_a(chain, UNPAIRED_1, p1, total, work)


@kernel
def add_pair_3_a(chain, first_gate, i, j, p1, rest, total, work):
    """total = the operator `rest`, with the pair (i, j) added in front."""
    first_recipe = first_gate + 2
    functions, entries, a, work = work, work[83:], work[119:], work[127:]

    # Thread p1.
    thread_a(chain, i, j, p1, functions)
    apply_recipe(chain.wiring[first_recipe + 0], chain.wiring[first_gate + 0], functions, chain.multiples, entries)
    apply(chain.wiring[first_gate + 0], entries, rest, a)

    # Close the pair on a singlet, and divide by its share of the denominator.
    close_a(chain, i, j, functions)
    scale(functions, 36, -chain.s / (chain.sinh[i, p1] * chain.sinh[j, p1]))
    apply_recipe(chain.wiring[first_recipe + 1], chain.wiring[first_gate + 1], functions, chain.multiples, entries)
    apply(chain.wiring[first_gate + 1], entries, a, total)


@kernel
def exchange_a(chain, gate, i, j, source, target, work):
    """target = source, with the neighbours (j, i) turned into (i, j) by an R-matrix."""
    s = chain.s
    sinh_x = chain.sinh[i, j]
    functions, entries, work = work, work[15:], work[45:]
    turn_a(chain, i, j, functions)
    scale(functions, 7, 1 / (1 - s * sinh_x * sinh_x))
    apply_recipe(chain.wiring[gate + 1], chain.wiring[gate], functions, chain.multiples, entries)
    apply(chain.wiring[gate], entries, source, target)


@kernel
def unpaired_1_a(chain, first_table, p1, total, work):
    """total = 1/2 + Σ_j φ(λ_j) h_j, the term without pairs."""
    functions, entries, a, b, work = work, work[2:], work[4:], work[6:], work[8:]
    total[0] = one_of(total) / 2

    # φ(p1) times its h, a site at a time.
    a[0] = chain.phi[p1]
    append_a(chain, p1, p1, functions)
    apply_recipe(chain.wiring[first_table + 1], chain.wiring[first_table + 0], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 0], entries, a, b)
    accumulate(chain.wiring[first_table + 2], total, b)


@kernel
def unpaired_3_a(chain, first_table, p1, p2, p3, total, work):
    """total = 1/8 + Σ_j φ(λ_j) h_j, the term without pairs."""
    functions, entries, a, b, work = work, work[6:], work[14:], work[33:], work[52:]
    total[0] = one_of(total) / 8

    # φ(p1) times its h, a site at a time.
    a[0] = chain.phi[p1] / (chain.sinh[p2, p1] * chain.sinh[p3, p1])
    append_a(chain, p1, p1, functions)
    apply_recipe(chain.wiring[first_table + 1], chain.wiring[first_table + 0], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 0], entries, a, b)
    append_b(chain, p2, p1, functions)
    apply_recipe(chain.wiring[first_table + 3], chain.wiring[first_table + 2], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 2], entries, b, a)
    append_c(chain, p3, p1, functions)
    apply_recipe(chain.wiring[first_table + 5], chain.wiring[first_table + 4], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 4], entries, a, b)
    accumulate(chain.wiring[first_table + 6], total, b)

    # φ(p2) times its h, a site at a time.
    a[0] = chain.phi[p2] / (chain.sinh[p1, p2] * chain.sinh[p3, p2])
    append_d(chain, p1, p2, functions)
    apply_recipe(chain.wiring[first_table + 8], chain.wiring[first_table + 7], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 7], entries, a, b)
    append_a(chain, p2, p2, functions)
    apply_recipe(chain.wiring[first_table + 10], chain.wiring[first_table + 9], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 9], entries, b, a)
    append_c(chain, p3, p2, functions)
    apply_recipe(chain.wiring[first_table + 12], chain.wiring[first_table + 11], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 11], entries, a, b)
    accumulate(chain.wiring[first_table + 13], total, b)

    # φ(p3) times its h, a site at a time.
    a[0] = chain.phi[p3] / (chain.sinh[p1, p3] * chain.sinh[p2, p3])
    append_d(chain, p1, p3, functions)
    apply_recipe(chain.wiring[first_table + 15], chain.wiring[first_table + 14], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 14], entries, a, b)
    append_b(chain, p2, p3, functions)
    apply_recipe(chain.wiring[first_table + 17], chain.wiring[first_table + 16], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 16], entries, b, a)
    append_e(chain, p3, p3, functions)
    apply_recipe(chain.wiring[first_table + 19], chain.wiring[first_table + 18], functions, chain.multiples, entries)
    apply(chain.wiring[first_table + 18], entries, a, b)
    accumulate(chain.wiring[first_table + 20], total, b)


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
    cosh_x = chain.cosh[i, j]
    functions[0] = one
    functions[1] = cosh_x
    functions[2] = sinh_x


@kernel
def append_c(chain, i, j, functions):
    """Each entry of this gate is a sum of these functions, times multiples of η and weights from its recipe."""
    one = one_of(functions)
    s = chain.s
    sinh_x = chain.sinh[i, j]
    functions[0] = one
    functions[1] = one * s
    functions[2] = sinh_x


@kernel
def append_d(chain, i, j, functions):
    """Each entry of this gate is a sum of these functions, times multiples of η and weights from its recipe."""
    one = one_of(functions)
    sinh_x = chain.sinh[i, j]
    functions[0] = one
    functions[1] = sinh_x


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
    functions[0] = cosh_half_x * inverse_sigma * inverse_sigma * trace_0
    functions[1] = inverse_sigma * trace_0
    functions[2] = inverse_sigma * s * trace_0
    functions[3] = cosh_half_x * inverse_sigma * trace_0
    functions[4] = inverse_sigma * sinh_half_x * trace_0
    functions[5] = inverse_sigma * s * sinh_half_x * trace_0
    functions[6] = cosh_half_x * inverse_sigma * s * sinh_half_x * trace_0
    functions[7] = cosh_half_x * inverse_sigma * s * sinh_half_x * sinh_half_x * trace_0
    functions[8] = sinh_half_x * sinh_half_x * trace_0
    functions[9] = s * sinh_half_x * sinh_half_x * trace_0
    functions[10] = cosh_half_x * s * sinh_half_x * sinh_half_x * trace_0
    functions[11] = sinh_half_x * sinh_half_x * sinh_half_x * trace_0
    functions[12] = s * sinh_half_x * sinh_half_x * sinh_half_x * trace_0
    functions[13] = cosh_half_x * inverse_sigma * inverse_sigma * trace_1
    functions[14] = inverse_sigma * trace_1
    functions[15] = inverse_sigma * s * trace_1
    functions[16] = cosh_half_x * inverse_sigma * trace_1
    functions[17] = inverse_sigma * s * sinh_half_x * trace_1
    functions[18] = cosh_half_x * inverse_sigma * s * sinh_half_x * sinh_half_x * trace_1
    functions[19] = trace_1
    functions[20] = sinh_half_x * trace_1
    functions[21] = sinh_half_x * sinh_half_x * trace_1
    functions[22] = s * sinh_half_x * sinh_half_x * trace_1
    functions[23] = cosh_half_x * s * sinh_half_x * sinh_half_x * trace_1
    functions[24] = sinh_half_x * sinh_half_x * sinh_half_x * trace_1
    functions[25] = s * sinh_half_x * sinh_half_x * sinh_half_x * trace_1
    functions[26] = s * sigma * sinh_half_x * sinh_half_x * trace_1
    functions[27] = cosh_half_x * inverse_sigma * inverse_sigma * trace_2
    functions[28] = inverse_sigma * trace_2
    functions[29] = inverse_sigma * s * trace_2
    functions[30] = cosh_half_x * inverse_sigma * trace_2
    functions[31] = inverse_sigma * sinh_half_x * trace_2
    functions[32] = inverse_sigma * s * sinh_half_x * trace_2
    functions[33] = cosh_half_x * inverse_sigma * s * sinh_half_x * trace_2
    functions[34] = trace_2
    functions[35] = s * sinh_half_x * sinh_half_x * trace_2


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
    functions[1] = one * s
    functions[2] = cosh_y
    functions[3] = s * sinh_y
    functions[4] = s * sinh_y * sinh_y
    functions[5] = s * sinh_half_x * sinh_half_x
    functions[6] = sigma * sinh_y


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


# The runtime has ω, ω′ and φ of the ground state in a field.


EVALUATOR = v2.Evaluator(circuit, TABLES, cells=229, ball_omega=None)


def components(lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None, delta: float | None = None, field: float | None = None) -> np.ndarray:
    """The coefficients of ρ in BASIS, of shape (..., 20), for `lam` of shape (..., 3)."""
    return EVALUATOR.components(lam, tol=tol, threads=threads, delta=delta, field=field)


def basis_matrices() -> np.ndarray:
    """The integer matrices B_k, of shape (20, 8, 8)."""
    return EVALUATOR.basis_matrices()


def density_matrix(
    lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None, delta: float | None = None, field: float | None = None
) -> np.ndarray:
    """ρ, of shape (..., 8, 8). Up is 0, and site 1 is the leading bit."""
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
