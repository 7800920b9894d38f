# Built from a formulas file and heisenrho's templates.
# Change a formula and run `heisenrho generate`; edits here are lost.
"""The reduced density matrix of 1 site of the XXZ chain.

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
from heisenrho.runtime.v2 import kernel, one_of

FORMAT = 3
SITES = 1
FORMULAS_DIGEST = 'e577fef5133171c8c970'
VERIFIED = True  # whether the formulas passed the certificate

TABLES = v2.load_tables(__file__, "xxz1.json", digest="20c6e8f22d1a040ca292")
BASIS = TABLES.basis


# The kernels begin. Modules whose kernels are the same share their compiled code.


# The steps of the recursion, each with the number of its table in `chain.wiring`.
#
#   PAIR_1_3              adds the pair (p1, p3) in front. It has a table for each of its gates, from this number on.
#   ..._MOVE_3_PAST_2     exchanges p3 with its right neighbour p2, by an R-matrix.
#   ADD_...               adds a finished term to its sum. PAIRS_TO_3 is the sum over the pairs (p1, p3) and (p2, p3).



@kernel
def circuit(chain, components, work):
    """components = ρ on the sites p1 to p1, a pair at a time.

    The pairs with the same second site are summed in `group`, each by way of `term`. The groups are summed in `total`.
    """
    total = components
    total[0] = one_of(total) / 2


# The kernels end.


# The runtime integrates ω and ω′. The generator has compared them with those of the formulas.


EVALUATOR = v2.Evaluator(circuit, TABLES, cells=0, ball_omega=None)


def components(lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None, delta: float | None = None) -> np.ndarray:
    """The coefficients of ρ in BASIS, of shape (..., 1), for `lam` of shape (..., 1)."""
    return EVALUATOR.components(lam, tol=tol, threads=threads, delta=delta)


def basis_matrices() -> np.ndarray:
    """The integer matrices B_k, of shape (1, 2, 2)."""
    return EVALUATOR.basis_matrices()


def density_matrix(
    lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None, delta: float | None = None
) -> np.ndarray:
    """ρ, of shape (..., 2, 2). Up is 0, and site 1 is the leading bit."""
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
