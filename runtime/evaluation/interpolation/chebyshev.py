"""Chebyshev series on [−1, 1], as matrices that act along an axis of an array."""

from functools import cache

import numpy as np

LEBESGUE = 3.3  # how much interpolation at up to 36 nodes can magnify the samples' errors


@cache
def nodes(count: int) -> np.ndarray:
    return np.cos(np.pi * (np.arange(count) + 0.5) / count)


@cache
def transform(count: int) -> np.ndarray:
    """From the values at the nodes to coefficients."""
    turns = np.outer(np.arange(count), 2 * np.arange(count) + 1) % (4 * count)
    matrix = np.cos(np.pi * turns / (2 * count)) * 2 / count
    matrix[0] /= 2
    return matrix


@cache
def halving(count: int, side: int) -> np.ndarray:
    """From the coefficients on [−1, 1] to those on its lower (side −1) or upper (side 1) half."""
    return np.triu(transform(count) @ np.polynomial.chebyshev.chebvander((nodes(count) + side) / 2, count - 1))


def along(matrix: np.ndarray, array: np.ndarray, axis: int) -> np.ndarray:
    """The matrix applied to the first or second of three axes."""
    # Many small products, since BLAS would start threads of its own for a large one.
    return (matrix @ array.swapaxes(0, 1 - axis)).swapaxes(0, 1 - axis)
