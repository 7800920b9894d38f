"""Nodes on the real line, and the weights that give the value at zero of the polynomial through them.

The tables are indexed by a spacing p and a number of nodes. The nodes are −1, 1, −2^p, 2^p, −3^p, ..., scaled to a
geometric mean just below 1. Dense nodes stay further from zero, where the circuit rounds worst, but they magnify all
other errors.
"""

import math

import numpy as np

from heisenrho.runtime.jit.kernels import kernel

SPACINGS = (0.5, 0.75, 1.0)
NODE_COUNTS = (2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 14, 16, 18, 20, 24)
_MOST = max(NODE_COUNTS)
SHORT_BITS = 12


@kernel
def shortened(size: float) -> float:
    """Rounded down to a few bits. A shift is a product of such numbers, so it is exact, and equal steps stay equal."""
    mantissa, exponent = math.frexp(size)
    return math.ldexp(np.floor(mantissa * 2**SHORT_BITS), exponent - SHORT_BITS)


def _lagrange(nodes: np.ndarray) -> np.ndarray:
    """w_k = ∏_{j≠k} z_j/(z_j − z_k), padded with zeros."""
    others = ~np.eye(len(nodes), dtype=bool)
    factors = np.divide(nodes, nodes - nodes[:, None], out=np.ones(others.shape), where=others)
    return np.pad(factors.prod(axis=1), (0, _MOST - len(nodes)))


def _tables() -> tuple[np.ndarray, np.ndarray]:
    nodes, weights = np.zeros((2, len(SPACINGS), _MOST + 1, _MOST))
    for spacing, power in enumerate(SPACINGS):
        for count in range(1, _MOST + 1):
            k = np.arange(count)
            sizes = np.array([shortened(size) for size in (1 + k // 2) ** power])
            nodes[spacing, count, :count] = np.where(k % 2, sizes, -sizes) * shortened(sizes.prod() ** (-1 / count))
            weights[spacing, count] = _lagrange(nodes[spacing, count, :count])
    return nodes, weights


# The scale does not change the weights, so those for one node less are also those of these nodes without their last.
NODES, WEIGHTS = _tables()
MAGNIFICATION = np.abs(WEIGHTS).sum(axis=2)  # of an error that all samples may have
