"""ω and ω′ of an XXZ ring with rapidities θ and Bethe roots u, on balls.

Let c(z) = cosh ηz/[z], β_k = i u_k − 1/2 and x = p − q. With

    a(p) = ∏_j [p − iθ_j]/[p − iθ_j + 1] · ∏_k [p − β_k + 1]/[p − β_k − 1],      f_p = 1/(1 + a(p)),
    e_p(z) = c(z − 1) − c(z) − f_p (c(z − 1) − c(z + 1)),      t_p(z) = c(z − 1) − f_p (c(z − 1) + c(z + 1)),

take the vectors E_p = G⁻¹ e_p(β − p) and T_p = t_p(β − p), where G is the Gaudin matrix. Then

    ψ(p, q) = E_p·G E_q − f_p e_q(x) − f_q (c(−x − 1) − c(−x)),
    ψ′(p, q) = T_p·E_q − E_p·T_q + E_p·W E_q + f_p t_q(x) − f_q c(−x − 1),
    W_kl = −c(β_k − β_l − 1) − c(β_k − β_l + 1).

ψ′ is the derivative of ψ in a twist of the ring. The roots, G⁻¹ and W are exact numbers, fixed to the accuracy that is
asked for. Their errors change ψ and ψ′ by analytic functions of the right symmetry, which the poles do not magnify.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np
from flint import acb, acb_mat, arb

from heisenrho.runtime.numbers.balls import GUARD_BITS, Exact, working_precision
from heisenrho.runtime.states.anisotropic.brackets import Brackets
from heisenrho.runtime.states.anisotropic.roots import AnisotropicRoots
from heisenrho.runtime.states.forms import AnisotropicOmega, OmegasOfPoint


def _twist_matrix(brackets: Brackets, u: list[arb]) -> acb_mat:
    """W, exactly antisymmetric."""
    matrix = acb_mat(len(u), len(u))
    for k, root in enumerate(u):
        for other in range(k):
            sinh, cosh = brackets.on_axis(root - u[other])
            entry = acb(0, (2 * sinh * cosh / (1 + sinh * sinh)).mid())
            matrix[k, other], matrix[other, k] = entry, -entry
    return matrix


def _cotangents(brackets: Brackets, z: acb) -> tuple[acb, acb, acb]:
    """c(z − 1), c(z) and c(z + 1)."""
    below, at, above = (cosh / sinh for sinh, cosh in (brackets(z + step) for step in (-1, 0, 1)))
    return below, at, above


def _e_and_t(brackets: Brackets, filling: acb, z: acb) -> tuple[acb, acb]:
    below, at, above = _cotangents(brackets, z)
    return below - at - filling * (below - above), below - filling * (below + above)


def _filling(brackets: Brackets, roots: AnisotropicRoots, betas: list[acb], p: acb) -> acb:
    """f_p."""
    a = acb(1)
    for theta, count in zip(*roots.sources()):
        a *= (brackets(p - acb(0, theta))[0] / brackets(p - acb(0, theta) + 1)[0]) ** count
    for beta in betas:
        a *= brackets(p - beta + 1)[0] / brackets(p - beta - 1)[0]
    return 1 / (1 + a)


def _on_balls(roots: AnisotropicRoots, delta: Fraction, bits: int) -> OmegasOfPoint:
    u, inverse = roots.solved(delta, bits)
    with working_precision(bits + GUARD_BITS):
        twist = _twist_matrix(Brackets(delta), u)

    def of_point(lam: Sequence[Exact]) -> Callable[[int, int], tuple[acb, acb]]:
        brackets, betas = Brackets(delta), [acb(-0.5, root) for root in u]
        places = [value.ball() - acb(0, roots.centre) for value in lam]
        fillings = [_filling(brackets, roots, betas, p) for p in places]
        values = np.array([[_e_and_t(brackets, f, beta - p) for beta in betas] for p, f in zip(places, fillings)])
        e, t = acb_mat(values[..., 0].tolist()), acb_mat(values[..., 1].tolist())
        solved = acb_mat(inverse) * e.transpose()
        even, mixed, twisted = e * solved, t * solved, solved.transpose() * twist * solved

        def of_pair(i: int, j: int) -> tuple[acb, acb]:
            x = lam[i].less(lam[j]).ball()
            (e_of_x, t_of_x), (below, at, _) = _e_and_t(brackets, fillings[j], x), _cotangents(brackets, -x)
            psi = even[i, j] - fillings[i] * e_of_x - fillings[j] * (below - at)
            psi_prime = mixed[i, j] - mixed[j, i] + twisted[i, j] + fillings[i] * t_of_x - fillings[j] * below
            return brackets.with_r_matrix_terms(x, psi, psi_prime)

        return of_pair

    return of_point


def anisotropic_ring(delta: Fraction, theta: np.ndarray, offsets: np.ndarray) -> AnisotropicOmega:
    """`offsets` are the k − π of the homogeneous ring's ground state."""
    on_balls = lru_cache(16)(partial(_on_balls, AnisotropicRoots(delta, theta, offsets)))
    return AnisotropicOmega(delta, on_balls, is_infinite_chain=False)
