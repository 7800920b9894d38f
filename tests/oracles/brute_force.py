"""Rings by exact diagonalisation. Nothing here shares code with the product."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigs


def hamiltonian(length):
    states = np.arange(2**length)
    bonds = [(1 << j) | (1 << (j + 1) % length) for j in range(length)]
    swapped = np.concatenate([np.where(np.bitwise_count(states & bond) == 1, states ^ bond, states) for bond in bonds])
    swaps = sparse.csr_array((np.ones(len(swapped)), (np.tile(states, length), swapped)))
    return swaps / 2 - length / 4 * sparse.eye_array(2**length)


def leading_sites(vector, n):
    rows = vector.reshape(2**n, -1) / np.linalg.norm(vector)
    return rows @ rows.conj().T


def transfer_ground_state(theta):
    """The leading eigenvector of tr L_1 ⋯ L_N at u = mean θ, with L_j = u − θ_j − i/2 + iP."""
    shape = (2,) * len(theta)

    def apply(vector):
        total = 0
        for spin in np.eye(2):
            state = np.multiply.outer(spin, vector.reshape(shape))
            for site in range(len(theta), 0, -1):
                state = (theta.mean() - theta[site - 1] - 0.5j) * state + 1j * state.swapaxes(0, site)
            total = total + np.tensordot(spin, state, 1)
        return total.ravel()

    start = np.random.default_rng(0).normal(size=2 ** len(theta)) + 0j
    return eigs(LinearOperator((len(start),) * 2, apply, dtype=complex), 1, v0=start, tol=0)[1]
