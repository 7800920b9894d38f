# Built from a formulas file and heisenrho's templates.
# Change a formula and run `heisenrho generate`; edits here are lost.
"""The reduced density matrix of 3 neighbouring sites of the Heisenberg chain.

ρ = Σ_k components[k] · B_k, where B_k is the SU(2)-invariant operator of the coupling path BASIS[k].
Each component is written out: a sum over sets of disjoint pairs of Q/D · ∏ω, with dij = λ_i − λ_j.
Together they give, for example,

    element('-++', '++-') = ω(d12) · (-(d12 - 2)/(6*d13*d23))
                          + ω(d13) · ((2*d12*d23 + d12 - d23 - 2)/(6*d12*d23))
                          + ω(d23) · ((d23 + 2)/(6*d12*d13))

Kernels use only + − * / and integers, so they run compiled on SIMD lanes, and as they stand on
rationals and balls. With s = −1 the differences stand for i times themselves, and a component with
m factors σ is i^m times the number computed; with s = 1 nothing is implied.
"""

import numpy as np
from numpy.typing import ArrayLike

from heisenrho.runtime import v2
from heisenrho.runtime.v2 import kernel, one_of

FORMAT = 3
SITES = 3
FORMULAS_DIGEST = '9106e0d2b6b55bc4e1d3'
VERIFIED = False  # whether the formulas passed the certificate

TABLES = v2.load_tables(__file__, "rho3.json", digest="492d12aea5bb83f9d3d3")
BASIS = TABLES.basis


# The kernels begin. Modules whose kernels are the same share their compiled code.


@kernel
def circuit(s, difference, omega, wiring, components, work):
    """Each weight w is ∏ω/D for the pairs in its name, and multiplies their polynomial Q."""
    one = one_of(components)
    d12 = difference[1, 2]
    d13 = difference[1, 3]
    d23 = difference[2, 3]
    w12 = omega[1, 2] / (d13 * d23)
    w13 = -omega[1, 3] / (d12 * d23)
    w23 = omega[2, 3] / (d12 * d13)

    # the identity
    components[0] = one / 8

    # σ2·σ3
    components[1] = d12 * d13 * s * w23 / 6

    # σ1·σ3
    components[2] = (s * w13 * (s - d12 * d23) + w12 + w23) / 6

    # σ1·σ2
    components[3] = d13 * d23 * s * w12 / 6

    # −i σ1·(σ2 × σ3)
    components[4] = (d12 * w12 + w13 * (d12 - d23) - d23 * w23) / 12


# The kernels end.


def ball_omega(x, parameter0):
    """ω on complex balls, with any series summed in closed form. parameter0 is g."""
    one = x ** 0
    t0 = (x / 3).cos()
    return -parameter0 * t0 / 2 / (5 * one - x ** 2)


EVALUATOR = v2.Evaluator(circuit, TABLES, cells=0, ball_omega=ball_omega)


def components(lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None, g: float | None = None) -> np.ndarray:
    """The coefficients of ρ in BASIS, of shape (..., 5), for `lam` of shape (..., 3)."""
    return EVALUATOR.components(lam, tol=tol, threads=threads, g=g)


def basis_matrices() -> np.ndarray:
    """The integer matrices B_k, of shape (5, 8, 8)."""
    return EVALUATOR.basis_matrices()


def density_matrix(
    lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None, g: float | None = None
) -> np.ndarray:
    """ρ, of shape (..., 8, 8). Up is 0, and site 1 is the leading bit."""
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
