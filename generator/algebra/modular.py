"""Rationals modulo primes, and the way back."""

from collections.abc import Iterator
from fractions import Fraction
from math import isqrt

import numpy as np
from flint import fmpq, fmpz

# A residue counts as a fraction only if a random one would pass with a chance below 2^−SPARE_BITS.
SPARE_BITS = 64


def primes(bits: int) -> Iterator[int]:
    """Those of this many bits or fewer, from the largest down."""
    return (p for p in range(2**bits - 1, 2, -2) if fmpz(p).is_prime())


def residue(number: fmpq | Fraction, prime: int) -> int:
    return int(number.numerator) * pow(int(number.denominator), -1, prime) % prime


def chinese_remainder(known: np.ndarray, modulus: int, residues: np.ndarray, prime: int) -> np.ndarray:
    """Python integers that are `known` modulo `modulus` and `residues` modulo `prime`."""
    return known + (residues.astype(object) - known) * pow(modulus, -1, prime) % prime * modulus


def common_denominator(residues: np.ndarray, modulus: int, largest: int) -> int | None:
    """Of the fractions of size up to `largest` that have these residues; None if the modulus is too small to tell."""
    common = 1
    for value in residues:
        room = modulus // (largest * common) >> SPARE_BITS
        if not room:
            return None
        if (value * common + largest * common) % modulus > 2 * largest * common:
            common *= Fraction(value * common, modulus).limit_denominator(isqrt(room)).denominator
            if (value * common + largest * common) % modulus > 2 * largest * common:
                return None
    return common
