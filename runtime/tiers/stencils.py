"""Stencils: a few numbers z around zero, and the weights that take a polynomial's values there to its value at zero.

    LINE        −1, 1, −2^p, 2^p, −3^p, ..., scaled to a geometric mean just below 1. Real z keep the arithmetic real.
                A dense spacing p stays further from zero, where the circuit rounds worst, but magnifies other errors.
    CIRCLE      The odd roots exp(iπ(2k + 1)/N). Their weights are 1/N, and magnify nothing. A complex sample costs
                three or four real ones, but only a circle gets past poles of the highest orders, as of eight close λ.
    MIRRORED    Its upper half, for a function whose values on the lower half are the conjugates.
    CLEARED     A circle, for samples that are first multiplied by factors that cancel the true poles nearby.
                Only that serves five equal λ with a sixth beside a pole.

Two more sets of weights give the last two terms of the series, which tell whether it has converged.
"""

import math
from typing import NamedTuple

import numpy as np

from heisenrho.runtime.jit.kernels import kernel

LINE, MIRRORED, CIRCLE, CLEARED = SHAPES = range(4)
# By shape, the orders N: such a stencil is exact for the powers of z below N.
ORDERS = (
    np.array([2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 14, 16, 18, 20, 24]),
    np.array([2, 4, 8, 12, 16, 20, 24, 32, 48]),
    np.array([2, 4, 8, 12, 16, 32]),
    np.array([32]),
)
SPACINGS = (0.5, 0.75, 1.0)
VALUE, LAST_TERM, TERM_BEFORE = range(3)
SHORT_BITS = 12


class Stencil(NamedTuple):
    order: int
    z: np.ndarray
    weights: np.ndarray  # for each z: those of the VALUE, the LAST_TERM and the TERM_BEFORE
    magnification: float  # of an error that all samples may have


@kernel
def shortened(size: float) -> float:
    """Rounded down to a few bits. A shift along a line is a product of such numbers, so equal gaps stay equal."""
    mantissa, exponent = math.frexp(size)
    return math.ldexp(np.floor(mantissa * 2**SHORT_BITS), exponent - SHORT_BITS)


def _lagrange(z: np.ndarray, used: int) -> np.ndarray:
    """w_k = ∏_{j≠k} z_j/(z_j − z_k) among the first `used`, and zero for the rest."""
    others, first = ~np.eye(used, dtype=bool), z[:used]
    factors = np.divide(first, first - first[:, None], out=np.ones(others.shape), where=others)
    return np.concatenate([factors.prod(axis=1), np.zeros(len(z) - used)])


def _line(order: int, spacing: float) -> np.ndarray:
    """A row for each z, with its weights. A term is what one more sample adds to the value."""
    k = np.arange(order)
    sizes = np.array([shortened(size) for size in (1 + k // 2) ** spacing])
    z = np.where(k % 2, sizes, -sizes) * shortened(sizes.prod() ** (-1 / order))
    of_all, without_one, without_two = (_lagrange(z, order - left_out) for left_out in range(3))
    return np.column_stack([z, of_all, of_all - without_one, without_one - without_two])


def _circle(order: int, samples: int) -> np.ndarray:
    """Likewise. A term is a Fourier coefficient: that of z^(N − m) is minus the mean of z^m times the samples."""
    z = np.exp(1j * np.pi * (2 * np.arange(samples) + 1) / order)
    return np.column_stack([z, *(z**power / samples for power in range(3))])


def _tables() -> tuple[np.ndarray, np.ndarray]:
    """The rows of all stencils; and where those of each begin and end, by shape, order and spacing."""
    rows: list[np.ndarray] = []
    ranges = np.zeros((len(SHAPES), 1 + max(map(max, ORDERS)), len(SPACINGS), 2), np.intp)
    for shape in SHAPES:
        for order in ORDERS[shape]:
            for number, spacing in enumerate(SPACINGS if shape == LINE else SPACINGS[:1]):
                samples = order // 2 if shape == MIRRORED else order
                ranges[shape, order, number:] = len(rows), len(rows) + samples
                rows.extend(_line(order, spacing) if shape == LINE else _circle(order, samples))
    return np.array(rows), ranges


_ROWS, _RANGES = _tables()


@kernel
def stencil_of(shape: int, order: int, radius: float, most_magnification: float) -> Stencil:
    """With this geometric mean of |z|. A line has the densest spacing that magnifies no more than that, if any does."""
    for spacing in range(len(SPACINGS)):
        rows, magnification = _ROWS[_RANGES[shape, order, spacing, 0] : _RANGES[shape, order, spacing, 1]], 0.0
        for k in range(len(rows)):
            magnification += abs(rows[k, 1 + VALUE])
        if magnification <= most_magnification:
            break
    z = np.empty(len(rows), np.complex128)
    for k in range(len(rows)):
        z[k] = shortened(radius) * rows[k, 0]
    return Stencil(order, z, rows[:, 1:], magnification)
