"""The bilinear form on balls.

The nodes and the matrices are exact numbers, fixed to the accuracy of the result. Their errors change ω and ω′ by
analytic functions of the right symmetry, which is harmless. Only the evaluation needs the far higher working precision.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np
from flint import acb, acb_mat, arb_mat

from heisenrho.runtime.numbers.balls import GUARD_BITS, Exact, working_precision
from heisenrho.runtime.states.anisotropic.brackets import Brackets
from heisenrho.runtime.states.bethe.form import Steps, fill_site, local_terms
from heisenrho.runtime.states.bethe.roots import MOST_INVERTED, Roots, inverse_of
from heisenrho.runtime.states.forms import OfPoint

# What each use of the inverse in float64 is taken to gain.
INVERSE_BITS = 40


def _solver(roots: Roots, gaudin: arb_mat, bits: int) -> Callable[[acb_mat], acb_mat]:
    """Multiplication by one fixed, symmetric approximation of the inverse Gaudin matrix."""
    if gaudin.nrows() <= MOST_INVERTED or roots.delta != 1:
        inverse = acb_mat(inverse_of(gaudin))
        return lambda vectors: inverse * vectors
    exact, rough = acb_mat(gaudin), acb_mat(roots.rough_inverse.tolist())

    def solve(vectors: acb_mat) -> acb_mat:
        solution = rough * vectors
        for _ in range((bits - 1) // INVERSE_BITS):
            solution += rough * (vectors - exact * solution)
        return solution

    return solve


def form_on_balls(roots: Roots, delta: Fraction, bits: int) -> OfPoint:
    """At a Δ close to that of the roots. At Δ = 1 it gives the paper's ω, and otherwise ω and ω′."""
    u = roots.refined(bits + GUARD_BITS)
    with working_precision(bits + roots.spare_bits):
        solve = _solver(roots, roots.gaudin(delta, u), bits)
        twist = None if delta == 1 else acb_mat(roots.twist(delta, u)) * acb(0, 1)

    def of_point(lam: Sequence[Exact]) -> Callable[[int, int], acb | tuple[acb, acb]]:
        brackets, fillings, vectors = Brackets(delta), [], []
        steps = Steps(brackets.sigma, brackets.delta, *brackets(acb(0.5)))
        for value in lam:
            place = value.ball() - acb(0, roots.centre)
            gaps = [*(acb(0, root) - place for root in u), *(place - acb(0, theta) for theta in roots.theta)]
            cells = np.array(list(map(brackets, gaps))).T
            fillings.append(fill_site(steps, len(u), roots.counts.tolist(), len(roots.theta), *cells))
            vectors.append(cells[:, : len(u)])
        l, t = (acb_mat(each.tolist()) for each in np.swapaxes(vectors, 0, 1))  # noqa: E741
        g = solve(l.transpose())
        even, mixed = l * g, None if twist is None else (t - (twist * g).transpose()) * g

        def of_pair(i: int, j: int) -> acb | tuple[acb, acb]:
            x = lam[i].less(lam[j]).ball()
            local, local_prime = local_terms(steps, brackets(x), fillings[i], fillings[j])
            if mixed is None:
                return 0.5 - (1 - x * x) * (even[i, j] + local)
            return brackets.with_r_matrix_terms(x, even[i, j] + local, mixed[i, j] - mixed[j, i] + local_prime)

        return of_pair

    return of_point
