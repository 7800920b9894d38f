"""Linear algebra modulo a prime, on arrays of residues, and the way back to the rationals."""

from math import isqrt

import numpy as np
from flint import nmod_mat

# Residues have 26 bits, so that 2¹⁴ products of a residue and half a residue add up exactly in a float64.
HALF_BITS = 13
PRIME_BITS = 2 * HALF_BITS
LONGEST_SUM = 2**14
# A residue counts as a small integer if it is this many bits shorter than the modulus.
SPARE_BITS = 8


def multiply(left: np.ndarray, right: np.ndarray, prime: int) -> np.ndarray:
    """The matrix product. numpy does it, as copying these arrays into flint takes longer than multiplying them."""
    assert len(right) <= LONGEST_SUM
    floats = left.astype(float)
    high, low = ((floats @ half.astype(float)).astype(np.int64) for half in np.divmod(right, 2**HALF_BITS))
    return (high % prime * 2**HALF_BITS + low) % prime


def nullspace(matrix: np.ndarray, prime: int) -> np.ndarray:
    """A basis of the solutions, as columns. It is the identity on the free unknowns, which come as late as they can."""
    height, width = matrix.shape
    echelon, rank = nmod_mat(height, width, matrix.ravel().tolist(), prime).rref()
    pivots: list[int] = []
    for column in range(width):
        if len(pivots) < rank and echelon[len(pivots), column] != 0:
            pivots.append(column)
    free = sorted(set(range(width)) - set(pivots))
    basis = np.zeros((width, len(free)), np.int64)
    for at, column in enumerate(free):
        basis[pivots, at] = [-int(echelon[row, column]) % prime for row in range(rank)]
        basis[column, at] = 1
    return basis


def _denominator(value: int, modulus: int) -> int:
    """The q of the fraction p/q ≡ value with |p| ≤ √(modulus/2), by Euclid's algorithm."""
    (before, remainder), (q_before, q), bound = (modulus, value), (0, 1), isqrt(modulus // 2)
    while remainder > bound:
        quotient = before // remainder
        before, remainder, q_before, q = remainder, before - quotient * remainder, q, q_before - quotient * q
    return abs(q)


def reconstruct(residues: np.ndarray, modulus: int) -> tuple[np.ndarray, int] | None:
    """Small integers and a common denominator with these residues, or None if the modulus is too small.

    The result is a candidate, which the caller must check.
    """
    bound, common = modulus >> SPARE_BITS, 1
    while common <= bound:
        integers = (residues * common + modulus // 2) % modulus - modulus // 2
        large = integers[abs(integers) > bound]
        if not large.size:
            return integers, common
        # The entry that asks for the least is the likeliest to be within reach of Euclid's algorithm.
        common *= min(_denominator(value % modulus, modulus) for value in large[:: 1 + large.size // 100])
    return None
