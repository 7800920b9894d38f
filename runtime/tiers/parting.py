"""The direction v in which extrapolation shifts the λ. Any direction is right, but a good one needs fewer nodes.

Close sites must part fast, and the others slowly, since it is their differences that run into poles.
"""

import math

import numpy as np

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.numbers.kinds import IMAGINARY

# Imaginary neighbours part more slowly from this gap on.
CLOSE = 0.02
# Real neighbours must also get away from a difference of 1. Past this gap, none need to part at all.
APART = 1.5


@kernel
def parting_direction(kind: int, lam: np.ndarray, parts_all: bool, direction: np.ndarray) -> None:
    """Sorted along their axis, the sites fall into runs that must part. Each run is centred on zero.

    With `parts_all` all neighbours part alike. That suits brackets, which may vanish at large differences too.
    """
    sites, axis = len(lam), 1j if kind == IMAGINARY else 1 + 0j
    order, along = np.empty(sites, np.intp), np.empty(sites)
    for p in range(sites):
        along[p] = lam[p].imag if kind == IMAGINARY else lam[p].real
    for p in range(sites):
        rank = 0
        for other in range(sites):
            rank += along[other] < along[p] or (along[other] == along[p] and other < p)
        order[rank] = p

    first, speed = 0, 0.0  # where the run begins, and v of the current site
    for rank in range(sites):
        direction[order[rank]] = speed * axis
        gap = along[order[rank + 1]] - along[order[rank]] if rank + 1 < sites else math.inf
        if parts_all and rank + 1 < sites:
            speed += 1.0
        elif gap <= APART:
            speed += CLOSE / gap if kind == IMAGINARY and gap > CLOSE else 1.0
        else:
            for member in range(first, rank + 1):
                direction[order[member]] -= speed / 2 * axis
            first, speed = rank + 1, 0.0
