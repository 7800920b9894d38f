"""The direction v in which extrapolation shifts the λ. Any direction is right, but a good one needs fewer samples."""

import cmath
import math

import numpy as np

from heisenrho.runtime.jit.kernels import kernel

# Imaginary neighbours part more slowly from this gap on.
CLOSE = 0.02
# Real neighbours must also get away from a difference of 1. Past this gap, none need to part at all.
APART = 1.5
GOLDEN = (math.sqrt(5) - 1) / 2


@kernel
def _sorted_sites(lam: np.ndarray, axis: complex) -> np.ndarray:
    sites, along = np.empty(len(lam), np.intp), lam.imag if axis == 1j else lam.real
    for p in range(len(lam)):
        rank = 0
        for other in range(len(lam)):
            rank += along[other] < along[p] or (along[other] == along[p] and other < p)
        sites[rank] = p
    return sites


@kernel
def part_in_order(lam: np.ndarray, axis: complex, parts_all: bool, direction: np.ndarray) -> None:
    """For a line. Close sites part fast, and the others slowly, since it is their differences that run into poles.

    Sorted along the axis, 1 or i, the sites fall into runs that must part. Each run is centred on zero.
    With `parts_all` all neighbours part alike. That suits trigonometric brackets, which have periodic zeros.
    """
    sites = _sorted_sites(lam, axis)
    first, speed = 0, 0.0  # where the run begins, and v of the current site
    for rank in range(len(sites)):
        direction[sites[rank]] = speed * axis
        is_last = rank + 1 == len(sites)
        gap = math.inf if is_last else abs(lam[sites[rank + 1]] - lam[sites[rank]])
        if parts_all and not is_last:
            speed += 1.0
        elif gap <= APART:
            speed += CLOSE / gap if axis == 1j and gap > CLOSE else 1.0
        else:
            for member in range(first, rank + 1):
                direction[sites[member]] -= speed / 2 * axis
            first, speed = rank + 1, 0.0


@kernel
def part_shuffled(lam: np.ndarray, axis: complex, direction: np.ndarray) -> None:
    """For a mirrored circle: evenly spaced along the axis of the λ, which keeps the symmetry.

    In the order of the λ, some z would make all of them nearly meet. So the site of rank k gets the rank that
    k · GOLDEN has among such multiples, modulo 1, which also parts neighbours fastest.
    """
    for rank, site in enumerate(_sorted_sites(lam, axis)):
        new_rank = 0
        for k in range(len(lam)):
            new_rank += k * GOLDEN % 1 < rank * GOLDEN % 1
        direction[site] = (new_rank - (len(lam) - 1) / 2) * axis


@kernel
def part_all_round(lam: np.ndarray, direction: np.ndarray) -> None:
    """For a whole circle: spread over the unit circle, and off both axes. That suits any λ."""
    for p in range(len(lam)):
        direction[p] = cmath.rect(1.0, 0.3 + 2 * math.pi * p / len(lam))
