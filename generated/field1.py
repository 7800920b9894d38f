# Built from a formulas file and heisenrho's templates.
# Change a formula and run `heisenrho generate`; edits here are lost.
"""The reduced density matrix of 1 site of the XXZ chain.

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
from heisenrho.runtime.v2 import accumulate, apply, apply_recipe, kernel, one_of

FORMAT = 3
SITES = 1
FORMULAS_DIGEST = 'b669b6b4fd56ec7346c8'
VERIFIED = True  # whether the formulas passed the certificate

TABLES = v2.load_tables(__file__, "field1.json", digest="ee8e2c95aa6c70c702d2")
BASIS = TABLES.basis


# The kernels begin. Modules whose kernels are the same share their compiled code.


# The steps of the recursion, each with the number of its table in `chain.wiring`.
#
#   PAIR_1_3              adds the pair (p1, p3) in front. It has a table for each of its gates, from this number on.
#   ..._MOVE_3_PAST_2     exchanges p3 with its right neighbour p2, by an R-matrix.
#   ADD_...               adds a finished term to its sum. PAIRS_TO_3 is the sum over the pairs (p1, p3) and (p2, p3).
UNPAIRED_1 = 0


@kernel
def circuit(chain, components, work):
    """components = ρ on the sites p1 to p1, a pair at a time.

    The pairs with the same second site are summed in `group`, each by way of `term`. The groups are summed in `total`.
    """
    p1, total = 1, components
    unpaired_1_a(chain, UNPAIRED_1, p1, total, work)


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
def append_a(chain, i, j, functions):
    """Each entry of this gate is a sum of these functions, times multiples of η and weights from its recipe."""
    one = one_of(functions)
    functions[0] = one


# The kernels end.


# The runtime has ω, ω′ and φ of the ground state in a field.


EVALUATOR = v2.Evaluator(circuit, TABLES, cells=8, ball_omega=None)


def components(lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None, delta: float | None = None, field: float | None = None) -> np.ndarray:
    """The coefficients of ρ in BASIS, of shape (..., 2), for `lam` of shape (..., 1)."""
    return EVALUATOR.components(lam, tol=tol, threads=threads, delta=delta, field=field)


def basis_matrices() -> np.ndarray:
    """The integer matrices B_k, of shape (2, 2, 2)."""
    return EVALUATOR.basis_matrices()


def density_matrix(
    lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None, delta: float | None = None, field: float | None = None
) -> np.ndarray:
    """ρ, of shape (..., 2, 2). Up is 0, and site 1 is the leading bit."""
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
