"""The bilinear form on balls.

The nodes and the matrices are exact numbers, fixed to the accuracy of the result. Their errors change ω, ω′ and φ by
analytic functions of the right symmetry, which is harmless. Only the evaluation needs the far higher working precision.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

import numpy as np
from flint import acb, acb_mat

from heisenrho.runtime.numbers.balls import GUARD_BITS, Exact, magnitude, working_precision
from heisenrho.runtime.states.anisotropic.brackets import Brackets
from heisenrho.runtime.states.bethe.form import (
    Bracket,
    Coupling,
    matrix_entries,
    norm,
    occupation,
    omegas,
    vector_entries,
)
from heisenrho.runtime.states.bethe.nodes import BetheState, Nodes
from heisenrho.runtime.states.bethe.thermal_filling import thermal_occupation
from heisenrho.runtime.states.forms import OfPoint

# Up to this many nodes the Gaudin matrix is inverted on balls. With more, the inverse in float64 is used over and over.
MOST_INVERTED = 128
# Each use of that gains about 40 bits; fewer than this means that it will not do.
LEAST_GAIN_BITS = 10


def coupling(delta: Fraction) -> Coupling:
    brackets = Brackets(delta)
    return Coupling(brackets.delta, brackets.sigma)


def matrices(state: BetheState, nodes: Nodes, delta: Fraction) -> tuple[acb_mat, acb_mat]:
    """G and V, with exact entries."""
    at, tangents = coupling(delta), np.array(nodes.tangents, object)
    norms, (gaudin, odd) = norm(at, tangents), np.zeros((2, state.size, state.size), object)
    for k, tangent in enumerate(tangents):
        gaudin[k, :k], odd[k, :k] = matrix_entries(at, tangent, tangents[:k], norms[k] * norms[:k])
        gaudin[k, k] = norms[k] * nodes.inverse_weights[k] / 2 + at.delta
    half_gaudin, half_odd = (acb_mat(state.size, state.size, each.ravel().tolist()) for each in (gaudin, odd))
    if state.corrections:
        half_gaudin, half_odd = (half + more / 2 for half, more in zip((half_gaudin, half_odd), state.corrections()))
    whole_gaudin, whole_odd = (
        (half_gaudin + half_gaudin.transpose()).mid(),
        (half_odd - half_odd.transpose()).mid(),
    )
    if state.is_on_line and delta == state.delta:  # real matrices multiply far faster
        return acb_mat(whole_gaudin.real), acb_mat(whole_odd.imag) * acb(0, 1)
    return whole_gaudin, whole_odd


def inverse_of(matrix: Any) -> Any:
    """Of a symmetric matrix, with exact and symmetric entries."""
    inverse = matrix.solve(matrix**0, algorithm="approx")
    return ((inverse + inverse.transpose()) / 2).mid()


def rough_inverse(gaudin: acb_mat) -> tuple[acb_mat, float] | None:
    """In float64, and the bits that each use of it gains. None if the inverse on balls is the better way."""
    if gaudin.nrows() <= MOST_INVERTED:
        return None
    with np.errstate(all="ignore"):
        rough = np.array(gaudin.tolist(), complex)
        scales = np.abs(rough.diagonal()) ** -0.5
        balanced = (rough if rough.imag.any() else rough.real) * scales * scales[:, None]
        inverse = np.linalg.inv(balanced)
        gain = 52 - np.log2(len(rough) * np.linalg.norm(balanced, 1) * np.linalg.norm(inverse, 1))
    inverse *= scales * scales[:, None]
    return (acb_mat(((inverse + inverse.T) / 2).tolist()), gain) if gain > LEAST_GAIN_BITS else None


def _solver(gaudin: acb_mat, bits: int) -> Callable[[acb_mat], acb_mat]:
    """Multiplication by one fixed, symmetric approximation of the inverse Gaudin matrix."""
    rough, gain = rough_inverse(gaudin) or (inverse_of(gaudin), bits)

    def solve(vectors: acb_mat) -> acb_mat:
        solution = rough * vectors
        for _ in range(math.ceil(bits / gain) - 1):
            solution += rough * (vectors - gaudin * solution)
        return solution

    return solve


def _fixed(state: BetheState, delta: Fraction, bits: int) -> tuple[Nodes, Callable[[acb_mat], acb_mat], acb_mat]:
    """What does not depend on the λ: the nodes, the product with G⁻¹, and V."""
    nodes = state.nodes(bits)
    with working_precision(bits + state.spare_bits):
        gaudin, odd = matrices(state, nodes, delta)
        return nodes, _solver(gaudin, bits), odd


# The matrices of a thousand nodes take 300 MB, so only those of one point's runs are kept.
_kept_if_small, _kept_if_large = lru_cache(64)(_fixed), lru_cache(3)(_fixed)


class FormOnBalls:
    """As `StateOmega.on_balls`. At Δ = 1 it gives the paper's ω, and otherwise ω, ω′ and φ."""

    def __init__(self, state: BetheState) -> None:
        self._state = state
        self._fixed = partial(_kept_if_small if state.size <= MOST_INVERTED else _kept_if_large, state)

    def __call__(self, delta: Fraction, bits: int) -> OfPoint:
        return partial(self._of_point, delta, bits)

    def _bits_lost_beside_nodes(self, lam: list[Bracket]) -> int:
        """There the poles of the filling and of l cancel only to the bits of the data, and ρ holds derivatives."""
        if self._state.is_on_line:
            return 0
        tangents = self._state.nodes(GUARD_BITS).tangents
        closeness = max((-magnitude(abs(x * cosh - sinh)) for x in tangents for sinh, cosh in lam), default=0)
        return 2 * len(lam) * 4 * max(0, closeness // 4 + 1)  # in fours, so that points share their data

    def _of_point(self, delta: Fraction, bits: int, lam: Sequence[Exact]) -> Callable[..., Any]:
        state, size, brackets, at = self._state, self._state.size, Brackets(delta), coupling(delta)
        of_lam = [brackets(value.ball() - acb(0, state.centre)) for value in lam]
        nodes, solve, odd = self._fixed(delta, bits + GUARD_BITS + self._bits_lost_beside_nodes(of_lam))

        tangents, of_filling = [*nodes.tangents, *nodes.sources], at if state.is_on_line else coupling(state.delta)
        sites = [
            thermal_occupation(of_filling, own, size, tangents)
            if state.has_rule
            else occupation(of_filling, own, nodes.phase, size, len(state.counts), tangents, state.counts)
            for own in of_lam
        ]
        entries = [vector_entries(at, own, site, x) for own, site in zip(of_lam, sites) for x in nodes.tangents]
        l, t = (acb_mat(len(lam), size, [pair[which] for pair in entries]) for which in (0, 1))  # noqa: E741
        g = solve(l.transpose())
        even, mixed = l * g, (t if delta == 1 else t - (odd * g).transpose()) * g

        def values(i: int, j: int | None = None) -> Any:
            if j is None:
                return state.spin * (sites[i][0] - sites[i][1] - 2 * sum(g[k, i] for k in range(size)))
            x = lam[i].less(lam[j]).ball()
            both = omegas(at, brackets(x), sites[i], sites[j], even[i, j], mixed[i, j] - mixed[j, i])
            return (x * x - 1) * both[0] if delta == 1 else both

        return values
