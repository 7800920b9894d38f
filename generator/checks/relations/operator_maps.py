"""The two maps on operators that the relations need, in the basis of paths.

Each is written on plain 2ⁿ × 2ⁿ matrices, as in the paper, and then projected on the basis.
"""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache

import numpy as np
import sympy
from flint import fmpq, fmpq_poly

from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.planes import SWAP
from heisenrho.generator.algebra.polynomials import Polynomial, to_fmpq
from heisenrho.generator.algebra.su2 import Components, coupling_table, paths
from heisenrho.generator.model import Model, x
from heisenrho.runtime.symmetry.basis import Basis
from heisenrho.runtime.symmetry.paths import CouplingPath

# {path: {path of the image: entry}}
LinearMap = Mapping[CouplingPath, Mapping[CouplingPath, Polynomial]]


def apply(linear_map: LinearMap, operator: Components) -> Components:
    result: Components = defaultdict(int)
    for path, value in operator.items():
        for target, entry in linear_map[path].items():
            result[target] += entry * value
    return {path: value for path, value in result.items() if value != 0}


@cache
def _matrices(sites: int) -> np.ndarray:
    return Basis(paths(sites), coupling_table(sites)).matrices()


def _components(operator: np.ndarray, sites: int) -> dict[CouplingPath, fmpq]:
    """The basis is orthogonal, so a component is ⟨B, operator⟩/⟨B, B⟩."""
    basis = _matrices(sites).reshape(len(paths(sites)), -1)
    overlaps, norms = (basis @ operator.ravel()).tolist(), (basis**2).sum(axis=1).tolist()
    scale = np.lcm.reduce(norms)
    if not np.array_equal(np.array(overlaps) * (scale // norms) @ basis, scale * operator.ravel()):
        raise FormulaError("R must commute with SU(2)")
    return {path: fmpq(overlap, norm) for path, overlap, norm in zip(paths(sites), overlaps, norms) if overlap}


def _cleared(matrix: sympy.Matrix) -> tuple[list[np.ndarray], fmpq_poly]:
    """The integer matrices M_k and the polynomial d with matrix = Σ M_k x^k/d(x)."""
    bottom = sympy.lcm([sympy.denom(sympy.cancel(entry)) for entry in matrix])
    entries = [sympy.Poly(sympy.cancel(entry * bottom), x, domain="ZZ") for entry in matrix]
    degree = max(entry.degree() for entry in entries)
    tops = [np.array([int(entry.nth(k)) for entry in entries]).reshape(4, 4) for k in range(degree + 1)]
    return tops, fmpq_poly([to_fmpq(c) for c in reversed(sympy.Poly(bottom, x).all_coeffs())])


@cache
def intertwiner(model: Model, sites: int, position: int) -> tuple[LinearMap, fmpq_poly]:
    """ρ -> Ř(x)⁻¹ ρ Ř(x) on the sites at `position` and the next (from 0), as polynomials in x over a denominator.

    It takes ρ(..., μ, λ, ...) to ρ(..., λ, μ, ...), for x = λ − μ.
    """
    braid = SWAP * model.R
    (lefts, left_bottom), (rights, right_bottom) = _cleared(braid.inv()), _cleared(braid)
    before, after = (np.eye(2**count, dtype=int) for count in (position, sites - position - 2))
    lefts, rights = ([np.kron(np.kron(before, m), after) for m in side] for side in (lefts, rights))
    entries: dict[CouplingPath, dict[CouplingPath, fmpq_poly]] = {path: defaultdict(fmpq_poly) for path in paths(sites)}
    for path, matrix in zip(paths(sites), _matrices(sites)):
        for a, left in enumerate(lefts):
            for b, right in enumerate(rights):
                for target, c in _components(left @ matrix @ right, sites).items():
                    entries[path][target] += c * fmpq_poly([0, 1]) ** (a + b)
    return entries, left_bottom * right_bottom


@cache
def first_recurrence(sites: int) -> LinearMap:
    """The map from ρ(λ, λ_3, ...) to ρ(λ + 1, λ, λ_3, ...), which has this many sites.

    The paper's P^{ε'}_{ε} is ρ[ε, ε'], and the relation reads
    ρ[ε_1 ε_2 ..., ε'_1 ε'_2 ...] = −δ(ε_1, −ε_2) ε'_1 ε_2 ρ[−ε'_1 ..., ε'_2 ...].
    """
    singlet, rest = np.array([[0, -1], [1, 0]]), 2 ** (sites - 2)
    return {
        path: _components(np.einsum("ab,cf,frds->abrcds", singlet, singlet, matrix.reshape(2, rest, 2, rest)), sites)
        for path, matrix in zip(paths(sites - 1), _matrices(sites - 1))
    }
