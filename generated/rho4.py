# Built from a formulas file and heisenrho's templates.
# Change a formula and run `heisenrho generate`; edits here are lost.
"""The reduced density matrix of 4 neighbouring sites of the Heisenberg chain.

ρ = Σ_k components[k] · B_k, where B_k is the SU(2)-invariant operator of the coupling path BASIS[k].
Each component is written out: a sum over sets of disjoint pairs of Q/D · ∏ω, with dij = λ_i − λ_j.

Kernels use only + − * / and integers, so they run compiled on SIMD lanes, and as they stand on
rationals and balls. With s = −1 the differences stand for i times themselves, and a component with
m factors σ is i^m times the number computed; with s = 1 nothing is implied.
"""

import numpy as np
from numpy.typing import ArrayLike

from heisenrho.runtime import v2
from heisenrho.runtime.v2 import kernel, one_of

FORMAT = 3
SITES = 4
FORMULAS_DIGEST = 'ccd344cb0221439230fb'
VERIFIED = True  # whether the formulas passed the certificate

TABLES = v2.load_tables(__file__, "rho4.json", digest="31c4f95b9c3a543629bb")
BASIS = TABLES.basis


# The kernels begin. Modules whose kernels are the same share their compiled code.


@kernel
def circuit(s, difference, omega, wiring, components, work):
    """Each weight w is ∏ω/D for the pairs in its name, and multiplies their polynomial Q."""
    one = one_of(components)
    d12 = difference[1, 2]
    d13 = difference[1, 3]
    d14 = difference[1, 4]
    d23 = difference[2, 3]
    d24 = difference[2, 4]
    d34 = difference[3, 4]
    w12 = omega[1, 2] / (d13 * d14 * d23 * d24)
    w12_34 = omega[1, 2] * omega[3, 4] / (d13 * d14 * d23 * d24)
    w13 = -omega[1, 3] / (d12 * d14 * d23 * d34)
    w13_24 = -omega[1, 3] * omega[2, 4] / (d12 * d14 * d23 * d34)
    w14 = omega[1, 4] / (d12 * d13 * d24 * d34)
    w14_23 = omega[1, 4] * omega[2, 3] / (d12 * d13 * d24 * d34)
    w23 = omega[2, 3] / (d12 * d13 * d24 * d34)
    w24 = -omega[2, 4] / (d12 * d14 * d23 * d34)
    w34 = omega[3, 4] / (d13 * d14 * d23 * d24)

    t0 = d23 + d34
    t1 = d13 * d23
    t2 = w34 * (d13 + d34)
    t3 = w23 * (d12 + d23)
    t4 = d12 * t3
    t5 = d34 * d34
    t6 = s - d24 * d34
    t7 = t5 + t6
    t8 = d12 + d24
    t9 = d12 * t8
    t10 = d34 * t0
    t11 = d12 * d23
    t12 = -d34
    t13 = d14 * d34
    t14 = 2 * d34
    t15 = w24 * (d24 - t14)
    t16 = 3 * one * s
    t17 = t16 * w23
    t18 = d23 * d23
    t19 = s + t18
    t20 = 3 * w12 * (t11 + t19)
    t21 = 3 * w13 * (t19 - t1)
    t22 = 3 * w24
    t23 = d24 * d24
    t24 = 3 * w34
    t25 = 2 * one * s
    t26 = d12 * d24
    t27 = 2 * d23
    t28 = w12_34 * (d24 * t27 + t11 + t25 + t26)
    t29 = 2 * t28
    t30 = -t25
    t31 = d13 * d34 - d23 * t14 - t1 - t30
    t32 = 2 * w14_23
    t33 = -d12 * d14
    t34 = d12 * d12
    t35 = s + t34
    t36 = -t33 - t35
    t37 = d13 * d13
    t38 = -d13 * d14
    t39 = -s - t37 - t38
    t40 = t16 * w14
    t41 = t8 * w12
    t42 = -d14
    t43 = d13 + t42
    t44 = d14 * t43 * w13
    t45 = d23 * t17
    t46 = t16 * w12 * (d12 + t27)
    t47 = -2 * d13 - t42
    t48 = 3 * w14
    t49 = -d24
    t50 = d23 + t49
    t51 = d12 * d13
    t52 = -t25 - t33 - t38 - 2 * t51
    t53 = -t43 * t52
    t54 = -d13
    t55 = d13 * d14
    t56 = s * t55
    t57 = -one * s
    t58 = (t34 + t57) * (t5 + t57)
    t59 = s * t34
    t60 = s * t37
    t61 = d14 * d14
    t62 = s * t61
    t63 = t34 * t55
    t64 = t34 * t37
    t65 = t34 * t61
    t66 = t51 * t61
    t67 = 3 * t66
    t68 = d12 * d14
    t69 = t37 * t68
    t70 = 3 * t69
    t71 = t37 * t61
    t72 = t16 * w13 * (d13 - t27)
    t73 = t16 * w34
    t74 = 2 * d12
    t75 = t28 * t74
    t76 = t74 * w13_24 * (t30 + t51 + t55 - 2 * t68)
    t77 = t74 * w14_23
    t78 = -t42 - t74
    t79 = -4 * one * s
    t80 = t34 + t79
    t81 = 9 * one * s
    t82 = t37 + t79
    t83 = 18 * one * s
    t84 = 6 * t71 + 16 - 10 * t56 - 4 * t59 - 4 * t60 - 4 * t62 - 5 * t63

    # the identity
    components[0] = one / 16

    # σ3·σ4
    components[1] = s * t0 * t1 * t2 / 24

    # σ2·σ4
    components[2] = (d13 * t2 + s * t7 * t9 * w24 + t4) / 24

    # σ2·σ3
    components[3] = s * t10 * t4 / 24

    # −i σ2·(σ3 × σ4)
    components[4] = (t11 * t3 + t13 * w34 * (-d14 - t12) + t15 * t9) / 48

    # σ1·σ4
    components[5] = (
        t17
        + t20
        + t21
        + t22 * t7
        + t24 * (t23 + t6)
        + t29
        + 2 * t31 * w13_24
        + t32 * (2 * d24 * d34 - d14 * d24 - t13 - t30)
        + t36 * t39 * t40
    ) / 72

    # σ1·σ3
    components[6] = (d24 * t41 + s * t44 * (d12 * d13 - t35) + t10 * w23) / 24

    # −i σ1·(σ3 × σ4)
    components[7] = (
        d13 * t21
        + d34 * t24 * (-d23 * d34 - t19)
        + t15 * t16
        + t29 * t50
        + t32 * t53
        + t36 * t47 * t48
        + t45
        + t46
        - t14 * t31 * w13_24
    ) / 144

    # σ1·σ2
    components[8] = t56 * w12 * (d12 + t42) * (d12 + t54) / 24

    # σ1 σ2 σ3 σ4, coupled through spin 0
    components[9] = (
        t58 * w13_24
        + t58 * w14_23
        + w12_34 * (t25 * t55 + t63 + t64 + t65 + 3 * t71 + 1 - t59 - t60 - t62 - t67 - t70)
    ) / 108

    # −i σ1·(σ2 × σ4)
    components[10] = (
        d12 * t20
        + d24 * t22 * (d23 * d24 - t19)
        + t39 * t48 * t78
        + t72
        + t73 * (-2 * d24 - t12)
        + t75
        - t45
        - t52 * t77
        - t76
    ) / 144

    # −i σ1·(σ2 × σ3)
    components[11] = (d23 * d24 * t50 * w23 + t26 * t41 + t44 * (-t54 - t74)) / 48

    # σ1 σ2 σ3 σ4, coupled through spin 1
    components[12] = (
        d12 * t46
        + d13 * t72
        + d24 * t16 * w24 * (-t27 - t49)
        + d34 * t73 * (d34 + t27)
        + t40 * t47 * t78
        + t50 * t75
        + t53 * t77
        - t17 * t18
        - t43 * t76
    ) / 288

    # σ1 σ2 σ3 σ4, coupled through spin 2
    components[13] = (
        2 * t80 * w12_34 * (t61 + t82 - 2 * t55)
        + 2 * w13_24 * (t64 + 10 * t65 + t68 * t83 + t70 + t84 - 15 * t66)
        + 2 * w14_23 * (t51 * t83 + 10 * t64 + t65 + t67 + t84 - 15 * t69)
        - t80 * t81 * w12
        - t81 * t82 * w13
        - t81 * w14 * (t61 + t79)
        - t81 * w23 * (t18 + t79)
        - t81 * w24 * (t23 + t79)
        - t81 * w34 * (t5 + t79)
    ) / 4320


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
    """The coefficients of ρ in BASIS, of shape (..., 14), for `lam` of shape (..., 4)."""
    return EVALUATOR.components(lam, tol=tol, threads=threads)


def basis_matrices() -> np.ndarray:
    """The integer matrices B_k, of shape (14, 16, 16)."""
    return EVALUATOR.basis_matrices()


def density_matrix(
    lam: ArrayLike | None = None, *, tol: float = 1e-12, threads: int | None = None
) -> np.ndarray:
    """ρ, of shape (..., 16, 16). Up is 0, and site 1 is the leading bit."""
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
