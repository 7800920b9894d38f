"""The Bethe ansatz against diagonalisation, the paper's formulas as printed, and known values."""

import itertools
import math

import mpmath
import numpy as np
import pytest

from heisenrho.bethe import energy_density, ground_state
from heisenrho.runtime.states.ring import real_equations as equations

DELTAS = [-1 + 1e-15, -1 + 1e-8, -0.99, -0.5, 0, 0.5, 1 - 1e-12, 1, 1 + 1e-12, 1.1, 2, 50]


def apply_hamiltonian(vector, length, delta):
    states, result = np.arange(2**length), np.zeros_like(vector)
    for site in range(length):
        bond = 1 << site | 1 << (site + 1) % length
        unlike = np.bitwise_count(states & bond) == 1
        result += np.where(unlike, vector[states ^ bond] / 2 - delta / 4 * vector, delta / 4 * vector)
    return result


def hamiltonian(length, delta):
    """From Kronecker products, with SxSx + SySy = (S+S- + S-S+)/2."""
    plus, z = np.array([[0.0, 1], [0, 0]]), np.diag([0.5, -0.5])
    total = 0
    for site in range(length):
        for left, right in [(plus / 2, plus.T), (plus.T / 2, plus), (delta * z, z)]:
            term = np.ones((1, 1))
            for j in range(length):
                term = np.kron({site: left, (site + 1) % length: right}.get(length - 1 - j, np.eye(2)), term)
            total = total + term
    return total


@pytest.mark.parametrize(
    ("length", "delta"), [*itertools.product([2, 4, 6, 8], DELTAS), *itertools.product([10], [-0.5, 0, 0.5, 1, 2])]
)
def test_vector_is_the_lowest_eigenvector(length, delta):
    state, matrix = ground_state(length, delta), hamiltonian(length, delta)
    vector = state.vector()
    assert np.linalg.norm(vector) == pytest.approx(1, abs=1e-14, rel=0)
    assert np.linalg.norm(matrix @ vector - state.energy * vector) < 1e-11
    assert state.energy == pytest.approx(np.linalg.eigvalsh(matrix)[0], abs=1e-11, rel=0)


@pytest.mark.parametrize("delta", DELTAS)
def test_sixteen_sites(delta):
    state = ground_state(16, delta)
    vector = state.vector()
    assert np.linalg.norm(apply_hamiltonian(vector, 16, delta) - state.energy * vector) < 1e-11
    # By Perron-Frobenius, only the ground state has Marshall's signs.
    signs = (-1.0) ** np.bitwise_count(np.arange(2**16) & 0xAAAA)
    assert (signs * vector).min() > -1e-14


@pytest.mark.parametrize("delta", [-0.5, 0, 0.5, 1, 2])
def test_momenta_satisfy_the_printed_equations(delta):
    state = ground_state(30, delta)
    z = np.exp(1j * state.momenta)
    s = np.outer(z, z) + 1 - 2 * delta * z[:, None]
    assert np.abs(z**30 + (-s / s.T).prod(axis=1)).max() < 1e-11
    assert state.energy == pytest.approx(30 * delta / 4 + (z.real - delta).sum(), abs=1e-12, rel=0)


@pytest.mark.parametrize("delta", [*DELTAS, 1e6, 1e300])
def test_long_rings_approach_the_infinite_chain(delta):
    # The leading correction is −πv/(6N²), with v the spin-wave velocity; a gap removes it.
    angle = math.acos(min(delta, 1))
    velocity = math.pi / 2 * np.sinc(angle / math.pi) if delta < 1.01 else 0
    expected = energy_density(delta) - math.pi * velocity / (6 * 2048**2)
    tolerance = 2e-7 if delta == 1.1 else 2e-10
    assert ground_state(2048, delta).energy / 2048 == pytest.approx(expected, abs=tolerance, rel=1e-14)


def test_momenta_are_continuous_at_the_isotropic_point():
    for delta in (1 - 1e-13, 1 + 1e-13):
        assert np.abs(ground_state(202, delta).momenta - ground_state(202).momenta).max() < 1e-12


@pytest.mark.parametrize(
    ("delta", "expected"),
    [(-1, -0.25), (0, -1 / math.pi), (0.5, -0.375), *[(1 + d, 0.25 - math.log(2)) for d in (-2e-16, 0, 2e-16)]],
)
def test_known_energy_densities(delta, expected):
    assert energy_density(delta) == pytest.approx(expected, abs=1e-15, rel=0)


@pytest.mark.parametrize("delta", [-1 + 1e-12, -0.9, 0.3, 0.999, 1 - 1e-10, 1.00004, 1.00006, 1.5, 10])
def test_energy_density_against_high_precision(delta):
    with mpmath.workdps(25):
        if delta < 1:
            nu = mpmath.acos(delta) / mpmath.pi
            points = [0, *(10**n for n in range(9))]
            integral = mpmath.quad(lambda t: 1 - mpmath.tanh(nu * t) / mpmath.tanh(t), points)
            expected = delta / 4 - mpmath.sinpi(nu) / mpmath.pi * integral
        else:
            eta = mpmath.acosh(delta)
            series = mpmath.fsum(1 / (1 + mpmath.exp(2 * n * eta)) for n in range(1, int(30 / eta)))
            expected = delta / 4 - mpmath.sinh(eta) * (0.5 + 2 * series)
    assert energy_density(delta) == pytest.approx(float(expected), abs=2e-15, rel=0)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ground_state(7), "even"),
        (lambda: ground_state(0), "at least 2"),
        (lambda: ground_state(4.5), "whole number"),
        (lambda: ground_state(10**6), "at most 8192"),
        (lambda: ground_state(4, -1), "above -1"),
        (lambda: ground_state(4, math.nan), "finite"),
        (lambda: ground_state(4, 1j), "real"),
        (lambda: ground_state(16, 1e308), "overflows"),
        (lambda: ground_state(26).vector(), "at most 24"),
        (lambda: energy_density(-1.5), "at least -1"),
        (lambda: energy_density(math.nan), "finite"),
        (lambda: energy_density(math.inf), "finite"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_an_unconverged_solution_is_refused(monkeypatch):
    monkeypatch.setattr(equations, "MOST_CORRECTIONS", 1)
    with pytest.raises(ValueError, match="did not converge"):
        ground_state(64, 1)
