"""The Hamiltonians of docs/hamiltonians.md, against diagonalisation."""

import numpy as np
import pytest
from oracles.brute_force import leading_sites
from support import assert_close, partial_trace, product_matrix

import heisenrho as hr

LENGTH = 8


def spins(letters, *sites):
    return product_matrix(" ".join(f"{letter}{(j - 1) % LENGTH + 1}" for letter, j in zip(letters, sites)), LENGTH)


def dot(i, j):
    return sum(spins(2 * letter, i, j) for letter in "xyz")


def triple(j):
    """S_j·(S_{j+1} × S_{j+2})."""
    signs = {"xyz": 1, "yzx": 1, "zxy": 1, "zyx": -1, "xzy": -1, "yxz": -1}
    return sum(sign * spins(letters, j, j + 1, j + 2) for letters, sign in signs.items())


def with_impurity(t):
    around = (dot(1, 2) + dot(2, 3) + t**2 * dot(1, 3) + 2 * t * triple(1)) / (1 + t**2)
    return around + sum(dot(j, j + 1) for j in range(3, LENGTH + 1))


def staggered(t):
    terms = (dot(j, j + 1) + t**2 / 2 * dot(j, j + 2) - (-1) ** j * t * triple(j) for j in range(1, LENGTH + 1))
    return sum(terms) / (1 + t**2)


CHAINS = [
    (with_impurity, lambda t, length: [0, t] + [0] * (length - 2)),
    (staggered, lambda t, length: [0, t] * (length // 2)),
]


@pytest.mark.parametrize(("hamiltonian", "theta"), CHAINS)
@pytest.mark.parametrize("t", [0.3, -0.7, 2.5])
def test_the_ground_state_of_a_ring(hamiltonian, theta, t):
    vector = np.linalg.eigh(hamiltonian(t))[1][:, 0]
    found = hr.density_matrix(n=4, state=hr.Ring(theta=theta(t, LENGTH)))
    assert_close(found, leading_sites(vector, 4), rtol=0, atol=1e-12)


@pytest.mark.parametrize("theta", [theta for _, theta in CHAINS])
def test_longer_rings_approach_the_infinite_chain_at_the_same_lam(theta):
    infinite = hr.density_matrix(1j * np.array(theta(0.7, 4)))
    gaps = [abs(hr.density_matrix(n=4, state=hr.Ring(theta=theta(0.7, n))) - infinite).max() for n in (64, 128)]
    assert gaps[1] < 1e-3 and gaps[0] / gaps[1] == pytest.approx(4, rel=0.1, abs=0)


def test_an_impurity_at_a_temperature():
    # At this temperature a ring of eight sites is as good as infinite.
    energies, vectors = np.linalg.eigh(with_impurity(0.7))
    weights = np.exp(-energies / 5)
    rho = (vectors * weights / weights.sum()) @ vectors.conj().T
    found = hr.density_matrix([0, 0.7j, 0], state=hr.Thermal(5))
    assert_close(found, partial_trace(rho, [1, 2, 3]), rtol=0, atol=1e-8)
