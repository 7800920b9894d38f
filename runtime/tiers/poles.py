"""The true poles of ρ, where two λ differ by ±2, ±3, ... They are found from exact differences."""

from itertools import combinations

import numpy as np

from heisenrho.runtime.jit.kernels import kernel


@kernel
def from_nearest_pole(a: complex, b: complex) -> complex:
    """a − b, less the pole that is nearest to it."""
    high = a.real - b.real
    absorbed = high - a.real
    low = (a.real - (high - absorbed)) - (b.real + absorbed)
    if abs(high) < 2:
        return complex((high - np.copysign(2.0, high)) + low, a.imag - b.imag)
    return complex((high - np.rint(high)) + (low - np.rint(low)), a.imag - b.imag)


@kernel
def is_pole(a: complex, b: complex) -> bool:
    gap = abs(a.real - b.real)  # if this overflows, both are integers
    return a.imag == b.imag and gap >= 2 and (gap == np.inf or from_nearest_pole(a, b).real == 0)


@kernel
def may_be_large(lam: np.ndarray, point: int) -> bool:
    """ρ is of order 1 until real parts differ by enough to approach a true pole."""
    lowest = highest = lam[point, 0].real
    for site in range(lam.shape[1]):
        lowest, highest = min(lowest, lam[point, site].real), max(highest, lam[point, site].real)
    return highest - lowest > 1


def pole_sites(lam: np.ndarray, first_site: int = 1) -> list[tuple[int, int]]:
    """The pairs of sites that put this point on a pole."""
    return [(i, j) for (i, a), (j, b) in combinations(enumerate(map(complex, lam), first_site), 2) if is_pole(a, b)]
