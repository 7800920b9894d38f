"""The XXZ chain against what is known of it by other means."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
from oracles import xxz
from oracles.brute_force import leading_sites
from support import scaled_error

import heisenrho as hr

HALF = hr.Ground(delta=Fraction(1, 2))
# Kitanine, Maillet, Slavnov and Terras: P(n) counts alternating sign matrices, and ⟨σ^z_1 σ^z_n⟩ is rational.
ALTERNATING_SIGN_MATRICES = {2: 2, 3: 7, 4: 42, 5: 429, 6: 7436}
CORRELATORS = {2: (-1, 1), 3: (7, 6), 4: (-401, 12), 5: (184453, 22), 6: (-95214949, 31)}
slow = pytest.mark.slow


def test_free_fermions():
    assert scaled_error(hr.density_matrix(n=6, state=hr.Ground(delta=0)), xxz.free_fermion_matrix(6)) <= 1e-12


@pytest.mark.parametrize(
    ("n", "digits"), [(4, 100), pytest.param(6, 100, marks=slow), pytest.param(3, 300, marks=slow)]
)
def test_free_fermions_to_many_digits(n, digits):
    found = hr.precise.entropy(n=n, digits=digits, state=hr.Ground(delta=0))
    with mpmath.workdps(digits + 20):
        assert abs(found - xxz.free_fermion_entropy(n)) < mpmath.mpf(10) ** -digits


def test_a_correlator_of_free_fermions_is_exactly_zero():
    assert hr.precise.expect("z1 z3", state=hr.Ground(delta=0)) == 0


@pytest.mark.parametrize("n", range(2, 7))
def test_the_rationals_at_one_half(n):
    emptiness, correlator = hr.expect([f"emptiness({n})", f"4 z1 z{n}"], state=HALF)
    assert emptiness == pytest.approx(ALTERNATING_SIGN_MATRICES[n] / 2 ** (n * n), abs=1e-12, rel=0)
    assert correlator == pytest.approx(CORRELATORS[n][0] / 2 ** CORRELATORS[n][1], abs=1e-12, rel=0)


@pytest.mark.parametrize("n", [4, pytest.param(6, marks=slow)])
def test_the_rationals_to_a_hundred_digits(n):
    emptiness, correlator = hr.precise.expect([f"emptiness({n})", f"4 z1 z{n}"], digits=100, state=HALF)
    with mpmath.workdps(120):
        assert abs(emptiness * 2 ** (n * n) / ALTERNATING_SIGN_MATRICES[n] - 1) < 1e-100
        assert abs(correlator * 2 ** CORRELATORS[n][1] / CORRELATORS[n][0] - 1) < 1e-100


@pytest.mark.parametrize("delta", [-0.9, -0.5, -0.25, 0, 0.3, 0.5, 0.999, 1.01, 2, 10, 100])
def test_the_energy(delta):
    operators, state = ["x1 x2 + y1 y2", "z1 z2"], hr.Ground(delta=delta)
    with mpmath.workdps(40):
        expected = xxz.energy_per_site(delta)
        assert abs(hr.precise.expect(operators, state=state) @ [1, mpmath.mpf(delta)] - expected) < 1e-28 * abs(
            expected
        )
    assert hr.expect(operators, state=state) @ [1, delta] == pytest.approx(
        float(expected), abs=1e-12 * (2 + abs(delta)), rel=0
    )


@pytest.mark.parametrize(
    ("length", "n", "delta"),
    [
        *[(2, 2, 0.3), (4, 4, 0), (8, 4, -0.95), (8, 4, 1 + 1e-9), (8, 4, 5)],
        *(pytest.param(*case, marks=slow) for case in [(6, 5, -0.5), (12, 6, 0.5), (14, 5, 2)]),
    ],
)
def test_rings_by_diagonalisation(length, n, delta):
    found = hr.density_matrix(n=n, state=hr.Ring(length, delta=delta))
    assert found.dtype == float
    assert scaled_error(found, leading_sites(xxz.ring_ground_state(length, delta), n)) <= 1e-12


@pytest.mark.parametrize(
    ("n", "delta"),
    [(4, 1.7), (4, -0.8), (4, 0), *(pytest.param(*case, marks=slow) for case in [(5, 0.5), (6, 0.3), (6, 1.7)])],
)
def test_inhomogeneous_rings_by_brute_force(n, delta):
    theta = np.random.default_rng(n).uniform(-0.4, 0.4, 10)
    theta[2] = theta[0]
    found = hr.density_matrix(n=n, state=hr.Ring(theta=theta + 7, delta=delta))
    assert scaled_error(found, leading_sites(xxz.six_vertex_states(theta, delta)[0], n)) <= 1e-12


def test_a_period_of_one_theta_leads_the_same_numbers_to_the_other_ordered_state():
    period, delta = np.pi / np.arccosh(3), 3
    state = hr.Ring(theta=[0] * 7 + [period], delta=delta, numbers=[-1.5, -0.5, 0.5, 1.5])
    found = hr.density_matrix(n=4, state=state)
    # The period also turns that site about z, which the first four do not see.
    assert scaled_error(found, leading_sites(xxz.six_vertex_states(np.zeros(8), delta)[1], 4)) <= 1e-12


@pytest.mark.parametrize(("length", "delta"), [(256, -0.5), (256, 2), pytest.param(512, 0.3, marks=slow)])
def test_long_rings_have_the_energy_of_the_bethe_ansatz(length, delta):
    energy = hr.expect(f"x1 x2 + y1 y2 + ({delta}) z1 z2", state=hr.Ring(length, delta=delta))
    assert energy == pytest.approx(hr.bethe.ground_state(length, delta).energy / length, abs=1e-13, rel=0)


def test_a_long_gapped_ring_is_the_infinite_chain():
    theta = np.resize([0.3, -0.2, 0.1, 0.5], 128)
    ring = hr.density_matrix(n=4, state=hr.Ring(theta=theta, delta=4))
    assert scaled_error(ring, hr.density_matrix(1j * theta[:4], state=hr.Ground(delta=4))) <= 1e-12
