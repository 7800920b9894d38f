"""Proved eigenvalues of a Hermitian matrix of balls, also where they repeat or span many orders of magnitude.

Eigenvectors from float64 are refined by matrix products, in the manner of Ogita and Aishima.
flint's own solvers fail on repeated eigenvalues, and mpmath's is too slow for hundreds of rows.
"""

from itertools import pairwise, product

import numpy as np
from flint import acb_mat, arb, ctx

# Diagonal entries form a cluster unless their gap is this many times all that is off the diagonal.
SEPARATION = 2**20


def _frobenius(matrix: acb_mat) -> arb:
    return sum((abs(entry).upper() ** 2 for entry in matrix.entries()), arb(0)).sqrt().upper()


def _adjoint_times(q: acb_mat, right: acb_mat) -> acb_mat:
    return q.transpose().conjugate() * right


def _less_diagonal(matrix: acb_mat, diagonal: list[arb] | list[int]) -> acb_mat:
    result = acb_mat(matrix)
    for k, value in enumerate(diagonal):
        result[k, k] -= value
    return result


def _defect(q: acb_mat) -> acb_mat:
    """Q†Q − 1."""
    return _less_diagonal(_adjoint_times(q, q), [1] * q.nrows())


def _made_unitary(q: acb_mat) -> acb_mat:
    """By the Newton–Schulz iteration, each step of which squares the defect."""
    while True:
        defect = _defect(q).mid()
        q = (q - q * defect / 2).mid()
        if not _frobenius(defect) ** 2 > arb(2) ** -ctx.prec:
            return q


def _rotated(matrix: acb_mat, q: acb_mat) -> tuple[list[arb], acb_mat]:
    """Q†HQ, as exact numbers for its diagonal and balls for the rest."""
    rotated = _adjoint_times(q, matrix * q)
    diagonal = [rotated[k, k].real.mid() for k in range(q.nrows())]
    return diagonal, _less_diagonal(rotated, diagonal)


def _improvement(diagonal: list[arb], rest: acb_mat, size_of_rest: arb) -> acb_mat:
    """A nearly unitary step: perturbation theory between clusters, and float64 eigenvectors within each."""
    size, order = len(diagonal), sorted(range(len(diagonal)), key=diagonal.__getitem__)
    is_apart = [diagonal[b] - diagonal[a] > SEPARATION * size_of_rest for a, b in pairwise(order)]
    between, within = acb_mat(size, size), acb_mat(size, size)
    for cluster in map(np.ndarray.tolist, np.split(np.array(order), np.flatnonzero(is_apart) + 1)):
        lowest, others = diagonal[cluster[0]], set(order).difference(cluster)
        scale = diagonal[cluster[-1]] - lowest + size_of_rest
        block = np.array(
            [[complex((rest[i, j] if i != j else diagonal[i] - lowest) / scale) for j in cluster] for i in cluster]
        )
        vectors = np.linalg.eigh(block if block.imag.any() else block.real)[1]
        for (i, j), value in zip(product(cluster, repeat=2), vectors.ravel().tolist()):
            between[i, j], within[i, j] = int(i == j), value
        for i, j in product(others, cluster):
            between[i, j] = rest[i, j] / (diagonal[j] - diagonal[i])
    return between.mid() * within


def _eigenvectors(matrix: acb_mat) -> acb_mat:
    size = matrix.nrows()
    q, before = acb_mat(np.eye(size, dtype=int).tolist()), arb("inf")
    rounding = _frobenius(matrix) * size**2 * arb(2) ** -ctx.prec
    while True:
        diagonal, rest = _rotated(matrix, q)
        size_of_rest = _frobenius(rest := rest.mid())
        if not rounding < size_of_rest < before / 2:
            return q
        q, before = _made_unitary((q * _improvement(diagonal, rest, size_of_rest)).mid()), size_of_rest


def hermitian_eigenvalues(matrix: acb_mat) -> list[arb]:
    """Descending balls.

    Weyl's inequality bounds the effect of what Q†HQ has off its diagonal, and Ostrowski's that of Q†Q − 1.
    """
    centre = matrix.mid()
    q = _eigenvectors(((centre + centre.transpose().conjugate()) / 2).mid())
    diagonal, rest = _rotated(matrix, q)
    error, stretch = arb(0, _frobenius(rest)), arb(1, _frobenius(_defect(q)))
    return [(value + error) / stretch for value in sorted(diagonal, reverse=True)]
