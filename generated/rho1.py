# Built from a formulas file and heisenrho's templates.
# Change a formula and run `heisenrho generate`; edits here are lost.
"""The reduced density matrix of 1 site of the Heisenberg chain.

ρ = Σ_k components[k] · B_k, where B_k is the SU(2)-invariant operator of the coupling path BASIS[k].
Each component is written out: a sum over sets of disjoint pairs of Q/D · ∏ω, with dij = λ_i − λ_j.
Together they give, for example,

    element('-', '-') = 1/2

Kernels use only + − * / and integers, so they run compiled on SIMD lanes, and as they stand on
rationals and balls. With s = −1 the differences stand for i times themselves, and a component with
m factors σ is i^m times the number computed; with s = 1 nothing is implied.
"""

import numpy as np
from numpy.typing import ArrayLike

from heisenrho.runtime import v2
from heisenrho.runtime.v2 import kernel, one_of

FORMAT = 3
SITES = 1
FORMULAS_DIGEST = 'ccd344cb0221439230fb'
VERIFIED = True  # whether the formulas passed the certificate

TABLES = v2.load_tables(__file__, "rho1.json", digest="3c958a166e7c8c7b3f04")
BASIS = TABLES.basis


# The kernels begin. Modules whose kernels are the same share their compiled code.


@kernel
def circuit(s, difference, omega, wiring, components, work):
    """Each weight w is ∏ω/D for the pairs in its name, and multiplies their polynomial Q."""
    one = one_of(components)

    # the identity
    components[0] = one / 2


# The kernels end.


def ball_omega(x):
    """ω on complex balls, with any series summed in closed form."""
    one = x ** 0
    t0 = (one - x / 2).digamma()
    t1 = (3 * one / 2 - x / 2).digamma()
    t2 = (x / 2 + one).digamma()
    t3 = (x / 2 + 3 * one / 2).digamma()
    return (one / 2 - x ** 2 / 2) * (-t0 + t1 - t2 + t3) - 3 * one / 2


EVALUATOR = v2.Evaluator(circuit, TABLES, cells=0, ball_omega=ball_omega)


def components(lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None) -> np.ndarray:
    """The coefficients of ρ in BASIS, of shape (..., 1), for `lam` of shape (..., 1)."""
    return EVALUATOR.components(lam, tol=tol, threads=threads)


def basis_matrices() -> np.ndarray:
    """The integer matrices B_k, of shape (1, 2, 2)."""
    return EVALUATOR.basis_matrices()


def density_matrix(
    lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None
) -> np.ndarray:
    """ρ, of shape (..., 2, 2). Up is 0, and site 1 is the leading bit."""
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
