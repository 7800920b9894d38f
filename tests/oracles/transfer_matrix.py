"""The quantum transfer matrix of the Heisenberg chain, as a dense matrix with a few equal slices."""

import numpy as np


def trotter_swap(temperature, mu1, mu2, slices):
    """⟨P₁₂⟩ in the leading state of the quantum transfer matrix with an even number of slices."""
    u = 1 / (2 * temperature * slices)
    unit = np.eye(2)
    identity = np.einsum("ab,ij->abij", unit, unit)
    permutation, transposed = np.einsum("aj,bi->abij", unit, unit), np.einsum("ai,bj->abij", unit, unit)

    def monodromy(lam):
        product = unit.reshape(2, 2, 1, 1)
        for factor in [permutation + (lam - u) * identity, transposed - (lam + u) * identity] * (slices // 2):
            size = 2 * product.shape[-1]
            product = np.einsum("abij,bckl->acikjl", product, factor, optimize=True).reshape(2, 2, size, size)
        return product

    transfer = np.trace(monodromy(0.0))
    left = right = np.random.default_rng(0).random(2**slices)
    for _ in range(60):
        left, right = left @ transfer, transfer @ right
    bras, kets = left @ monodromy(1j * mu1), monodromy(1j * mu2) @ right
    return np.einsum("abi,bai", bras, kets) / np.einsum("aai,bbi", bras, kets)
