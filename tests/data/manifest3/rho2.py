# Built from a formulas file and heisenrho's templates.
# Change a formula and run `heisenrho generate`; edits here are lost.
"""The reduced density matrix of 2 neighbouring sites of the Heisenberg chain.

ρ = Σ_k components[k] · B_k, where B_k is the SU(2)-invariant operator of the coupling path BASIS[k].
Each component is written out: a sum over sets of disjoint pairs of Q/D · ∏ω, with dij = λ_i − λ_j.
Together they give, for example,

    element('-+', '+-') = ω(d12) · (2/3)

Kernels use only + − * / and integers, so they run compiled on SIMD lanes, and as they stand on
rationals and balls. With s = −1 the differences stand for i times themselves, and a component with
m factors σ is i^m times the number computed; with s = 1 nothing is implied.
"""

import numpy as np
from numpy.typing import ArrayLike

from heisenrho.runtime import v2
from heisenrho.runtime.v2 import kernel, one_of

FORMAT = 3
SITES = 2
FORMULAS_DIGEST = '9106e0d2b6b55bc4e1d3'
VERIFIED = False  # whether the formulas passed the certificate

TABLES = v2.load_tables(__file__, "rho2.json", digest="8b2433cc0345f7054a6f")
BASIS = TABLES.basis


# The kernels begin. Modules whose kernels are the same share their compiled code.


@kernel
def circuit(s, difference, omega, wiring, components, work):
    """Each weight w is ∏ω/D for the pairs in its name, and multiplies their polynomial Q."""
    one = one_of(components)
    w12 = omega[1, 2]

    # the identity
    components[0] = one / 4

    # σ1·σ2
    components[1] = s * w12 / 3


# The kernels end.


def ball_omega(x, parameter0):
    """ω on complex balls, with any series summed in closed form. parameter0 is g."""
    one = x ** 0
    t0 = (x / 3).cos()
    return -parameter0 * t0 / 2 / (5 * one - x ** 2)


EVALUATOR = v2.Evaluator(circuit, TABLES, cells=0, ball_omega=ball_omega)


def components(lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None, g: float | None = None) -> np.ndarray:
    """The coefficients of ρ in BASIS, of shape (..., 2), for `lam` of shape (..., 2)."""
    return EVALUATOR.components(lam, tol=tol, threads=threads, g=g)


def basis_matrices() -> np.ndarray:
    """The integer matrices B_k, of shape (2, 4, 4)."""
    return EVALUATOR.basis_matrices()


def density_matrix(
    lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None, g: float | None = None
) -> np.ndarray:
    """ρ, of shape (..., 4, 4). Up is 0, and site 1 is the leading bit."""
    return EVALUATOR.density_matrix(lam, tol=tol, threads=threads, g=g)


def element(
    upper: str, lower: str, lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None, g: float | None = None
) -> np.ndarray:
    """P^upper_lower = ρ[lower, upper], for strings of + and -."""
    return EVALUATOR.element(upper, lower, lam, tol=tol, threads=threads, g=g)


_fill, _fill_many = v2.fillers(EVALUATOR)
_components = v2.compiled_components(EVALUATOR)


@v2.entry
def fill(lam, out, tol=1e-12, g=np.nan):
    """Write ρ into `out` and return a status, also inside numba code. Every parameter needs a value."""
    return _fill(lam, out, tol, (1.0 * g,))


@v2.entry
def fill_many(lam, out, tol=1e-12, g=np.nan):
    """`fill` for each row of `lam` and each matrix of `out`."""
    return _fill_many(lam, out, tol, (1.0 * g,))


@v2.in_place_of(components)
def _components_in_numba(lam, tol=1e-12, g=np.nan):
    return _components(lam, tol, (1.0 * g,))
