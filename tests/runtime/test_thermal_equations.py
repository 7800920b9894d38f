"""ω at finite temperature, against routes that share nothing with the integral equations."""

import itertools

import numpy as np
import pytest
from numpy.polynomial import chebyshev
from support import mp_omega

from heisenrho.runtime.states.thermal import equations as thermal_equations
from heisenrho.runtime.states.thermal.equations import HALF_WIDTH, LARGEST_LAM, thermal_correction


def psi(correction, mu1, mu2, derivative=0):
    series = chebyshev.chebder(correction.coefficients.T, derivative, scl=1 / HALF_WIDTH)
    first, second = (chebyshev.chebval(mu / HALF_WIDTH, series) for mu in (mu1, mu2))
    return (correction.signs * first * second).sum()


def swap(temperature, mu1=0.0, mu2=0.0):
    """⟨P₁₂⟩ = 1/2 + ω."""
    gap = mu1 - mu2
    return 0.5 + complex(mp_omega(1j * gap)) - (1 + gap**2) * psi(thermal_correction(temperature), mu1, mu2)


def ring_swap(temperature, sites=10):
    states = np.arange(2**sites).reshape((2,) * sites)
    swaps = sum(np.eye(2**sites)[states.swapaxes(j - 1, j).ravel()] for j in range(sites))
    levels = np.linalg.eigvalsh(swaps)
    return np.average(levels, weights=np.exp(-levels / (2 * temperature))) / sites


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


@pytest.mark.parametrize("temperature", [10, 1e3])
def test_high_temperature_matches_a_diagonalised_ring(temperature):
    assert abs(swap(temperature) - ring_swap(temperature)) < 1e-12


def test_energy_rises_as_a_third_of_the_temperature_squared():
    # e = ⟨P⟩/2 − 1/4, and the leading correction to the law is of order 1/ln³T.
    excess = [-psi(thermal_correction(t), 0, 0) / (2 * t**2) - 1 / 3 for t in (1e-2, 3e-3, 1e-3)]
    assert excess[0] > excess[1] > excess[2] > 0
    assert excess[2] < 5e-4


@pytest.mark.parametrize("temperature", [1e-3, 0.05, 1, 1e3])
def test_a_finer_grid_changes_neither_values_nor_derivatives(temperature):
    coarse, fine = thermal_correction(temperature), thermal_correction(temperature, refinement=2)
    assert set(coarse.signs) <= {-1.0, 1.0}
    for point in itertools.combinations_with_replacement([-LARGEST_LAM, 0, 0.7, LARGEST_LAM], 2):
        assert abs(psi(coarse, *point) - psi(fine, *point)) < 1e-13
        # The Taylor coefficient of order four in each variable.
        assert abs(psi(coarse, *point, 4) - psi(fine, *point, 4)) / 24**2 < 1e-10


@pytest.mark.parametrize(("mu1", "mu2"), [(0.4, -0.3), (1.2, 1.2), (2, -2), (0.1, 1.9), (2 + 0.2j, 0.5 - 0.1j)])
def test_inhomogeneous_pair_matches_the_quantum_transfer_matrix(mu1, mu2):
    slices = np.array([4, 6, 8, 10])
    values = [trotter_swap(2, mu1, mu2, count) for count in slices]
    limit = np.linalg.solve(np.vander(1 / slices**2), values)[-1]
    assert abs(swap(2, mu1, mu2) - limit) < 1e-9


@pytest.mark.parametrize("temperature", [0, -1, np.inf, np.nan])
def test_unphysical_temperatures_are_refused(temperature):
    with pytest.raises(ValueError, match="positive and finite"):
        thermal_correction(temperature)


def test_an_unfinished_iteration_is_reported(monkeypatch):
    monkeypatch.setattr(thermal_equations, "MAX_ITERATIONS", 3)
    with pytest.raises(ValueError, match="did not converge at T = 1"):
        thermal_correction(1)
