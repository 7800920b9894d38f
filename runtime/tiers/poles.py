"""The true poles of ρ, where two λ differ by an integer of at least `first_pole`.

They are found from the exact differences of floats.
"""

from itertools import combinations
from typing import Any

import numpy as np

from heisenrho.runtime.circuit.tables import Singularities
from heisenrho.runtime.jit.kernels import kernel


@kernel
def from_nearest_pole(a: complex, b: complex, first_pole: float) -> complex:
    """a − b, less the pole that is nearest to it."""
    high = a.real - b.real
    absorbed = high - a.real
    low = (a.real - (high - absorbed)) - (b.real + absorbed)
    if abs(high) < first_pole:
        return complex((high - np.copysign(first_pole, high)) + low, a.imag - b.imag)
    return complex((high - np.rint(high)) + (low - np.rint(low)), a.imag - b.imag)


@kernel
def is_pole(a: complex, b: complex, first_pole: float) -> bool:
    gap = abs(a.real - b.real)  # if this overflows, both are integers
    return a.imag == b.imag and gap >= first_pole and (gap == np.inf or from_nearest_pole(a, b, first_pole).real == 0)


@kernel
def is_on_pole(lam: np.ndarray, point: int, first_pole: float) -> bool:
    for i in range(lam.shape[1]):
        for j in range(i):
            if is_pole(lam[point, i], lam[point, j], first_pole):
                return True
    return False


@kernel
def may_be_large(context: Any, lam: np.ndarray, point: int) -> bool:
    """ρ is of order 1 until real parts differ by enough to approach a true pole, if its poles are known."""
    if context.hides_poles:
        return True
    lowest = highest = lam[point, 0].real
    for site in range(lam.shape[1]):
        lowest, highest = min(lowest, lam[point, site].real), max(highest, lam[point, site].real)
    return highest - lowest > context.first_pole - 1


def pole_sites(lam: np.ndarray, singularities: Singularities, first_site: int = 1) -> list[tuple[int, int]]:
    """The pairs of sites that put this point on a pole."""
    if singularities.first_pole is None:
        return []
    pairs = combinations(enumerate(map(complex, lam), first_site), 2)
    return [(i, j) for (i, a), (j, b) in pairs if is_pole(a, b, singularities.first_pole)]


def pole_cause(pairs: list[tuple[int, int]], singularities: Singularities) -> str:
    """In words, for a point that has no value. If no pair of sites is to blame, the state is."""
    if not pairs or singularities.first_pole is None:
        return "state's ω is singular"
    sites, first = ", ".join(f"sites {i} and {j}" for i, j in pairs), singularities.first_pole
    return f"λ of {sites} differ by ±{first}, ±{first + 1}, …"
