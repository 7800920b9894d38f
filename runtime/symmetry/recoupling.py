"""The coefficients that turn an invariant operator from coupled site operators to coupled states, a site at a time.

Spins of states are doubled, N = 2S, and those of operators are not. A multiplet of states is
e_k = (S⁻)^k e_0/k!, so that ‖e_k‖² = C(N, k) ‖e_0‖²; multiplets of operators are lowered likewise, by commutators.
"""

from fractions import Fraction
from functools import cache
from math import comb

import numpy as np

from heisenrho.runtime.symmetry.paths import Steps

Tensor = tuple[int, int, int]  # the doubled spins of the ket and the bra, and the spin of the operator


def _lowering(twice_spin: int) -> np.ndarray:
    return np.diag(np.arange(1, twice_spin + 1), -1).astype(object)


@cache
def _tensor(ket: int, bra: int, spin: int, weight: int) -> np.ndarray:
    """The one operator of this spin and weight from the multiplet `bra` to the multiplet `ket`.

    At the highest weight it commutes with S⁺, and has a 1 in its first row.
    """
    if weight < spin:
        above = _tensor(ket, bra, spin, weight + 1)
        return (_lowering(ket) @ above - above @ _lowering(bra)) / Fraction(spin - weight)
    matrix, first, value = np.zeros((ket + 1, bra + 1), object), _column_of_one(ket, bra, spin), Fraction(1)
    for row in range(bra - first + 1):
        value *= Fraction(bra - first - row + 1, ket - row + 1) if row else 1
        matrix[row, first + row] = value
    return matrix


def _column_of_one(ket: int, bra: int, spin: int) -> int:
    return (bra - ket) // 2 + spin


@cache
def _coupled(before: int, after: int, k: int) -> np.ndarray:
    """[k of the multiplet `before`, the new site]: the state e_k of the multiplet `after`, with one site more."""
    if k:
        above = _coupled(before, after, k - 1)
        return (_lowering(before) @ above + above @ _lowering(1).T) // k
    highest = np.zeros((before + 1, 2), object)
    if after > before:
        highest[0, 0] = 1
    else:
        highest[0, 1], highest[1, 0] = before, -1
    return highest


def _norm_growth(before: int, after: int) -> int:
    """Of ‖e_0‖²."""
    return 1 if after > before else before * (before + 1)


def has_tensor(ket: int, bra: int, spin: int) -> bool:
    return abs(ket - bra) <= 2 * spin <= ket + bra


@cache
def coefficient(steps: Steps, a: int, before: Tensor, after: Tensor) -> tuple[Fraction, int]:
    """(r, m): the tensor `before`, coupled with a site operator of spin a, holds r·√m times the tensor `after`.

    The root accounts for normalising each multiplet.
    """
    (ket, bra, spin), (new_ket, new_bra, new_spin) = before, after
    metric = np.array([[comb(ket, k)] for k in range(ket + 1)], object)
    left, right = metric * _coupled(ket, new_ket, 0), _coupled(bra, new_bra, _column_of_one(*after))
    total = Fraction(0)
    for weight in range(max(-spin, new_spin - a), min(spin, new_spin + a) + 1):
        # Of the site operators in the leg, only the one that completes the weight connects these two states.
        leg = steps.legs[a, spin, new_spin, weight].astype(object)
        total += (left * (_tensor(ket, bra, spin, weight) @ right @ leg.T)).sum()
    growth = _norm_growth(ket, new_ket) * _norm_growth(bra, new_bra)
    return total / growth, growth
