# Built from a formulas file and heisenrho's templates.
# Change a formula and run `heisenrho generate`; edits here are lost.
"""The reduced density matrix of 2 neighbouring sites of the XXZ chain.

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
from heisenrho.runtime.v2 import accumulate, apply, apply_recipe, kernel, one_of, scale

FORMAT = 3
SITES = 2
FORMULAS_DIGEST = 'e577fef5133171c8c970'
VERIFIED = True  # whether the formulas passed the certificate

TABLES = v2.load_tables(__file__, "xxz2.json", digest="05f5d406923e66d8c93d")
BASIS = TABLES.basis


# The kernels begin. Modules whose kernels are the same share their compiled code.


# The steps of the recursion, each with the number of its table in `chain.wiring`.
#
#   PAIR_1_3              adds the pair (p1, p3) in front. It has a table for each of its gates, from this number on.
#   ..._MOVE_3_PAST_2     exchanges p3 with its right neighbour p2, by an R-matrix.
#   ADD_...               adds a finished term to its sum. PAIRS_TO_3 is the sum over the pairs (p1, p3) and (p2, p3).
PAIR_1_2 = 0
PAIR_1_2_MOVE_2_PAST_1 = 2
ADD_IDENTITY = 4


@kernel
def circuit(chain, components, work):
    """components = ρ on the sites p1 to p2, a pair at a time.

    The pairs with the same second site are summed in `group`, each by way of `term`. The groups are summed in `total`.
    """
    p1, p2, total = 1, 2, components
    other_total, rest, group, work = work, work[3:], work[4:], work[7:]

    # The pair (p1, p2), added to nothing.
    rest[0] = one_of(rest) / 1
    add_pair_2_a(chain, PAIR_1_2, p2, p1, rest, other_total, work)
    exchange_a(chain, PAIR_1_2_MOVE_2_PAST_1, p1, p2, other_total, total, work)

    # The term without a pair.
    group[0] = one_of(group) / 4
    accumulate(chain.wiring[ADD_IDENTITY], total, group)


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
def turn_a(chain, i, j, functions):
    """Each entry of this gate is a sum of these functions, times multiples of η and weights from its recipe."""
    one = one_of(functions)
    s = chain.s
    sinh_x = chain.sinh[i, j]
    functions[0] = one
    functions[1] = s * sinh_x * sinh_x


# The kernels end.


# The runtime integrates ω and ω′. The generator has compared them with those of the formulas.


EVALUATOR = v2.Evaluator(circuit, TABLES, cells=23, ball_omega=None)


def components(lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None, delta: float | None = None) -> np.ndarray:
    """The coefficients of ρ in BASIS, of shape (..., 3), for `lam` of shape (..., 2)."""
    return EVALUATOR.components(lam, tol=tol, threads=threads, delta=delta)


def basis_matrices() -> np.ndarray:
    """The integer matrices B_k, of shape (3, 4, 4)."""
    return EVALUATOR.basis_matrices()


def density_matrix(
    lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None, delta: float | None = None
) -> np.ndarray:
    """ρ, of shape (..., 4, 4). Up is 0, and site 1 is the leading bit."""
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
