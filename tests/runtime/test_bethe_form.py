"""Rings in compiled code: against brute force, and against balls where brute force does not reach."""

import numpy as np
import pytest
from oracles import xxz
from oracles.brute_force import leading_sites
from oracles.by_balls import left_to_balls
from support import scaled_error

import heisenrho as hr

slow = pytest.mark.slow
# The circuit of four sites divides by zero at Δ = 0, ±1/2 and 1.
DELTAS = [-0.8, -0.5, 0, 1e-9, 0.3, 0.5, 1 - 1e-7, 1.7, 4]


def compiled(lam, state, **keywords):
    with left_to_balls() as left:
        rho = hr.density_matrix(lam, state=state, **keywords)
    assert left == []
    return rho


def by_balls(lam, state):
    return hr.precise.density_matrix(lam, state=state, digits=16).astype(complex)


@pytest.mark.parametrize("delta", DELTAS)
def test_physical_points_by_brute_force(delta):
    theta = np.random.default_rng(1).uniform(-0.4, 0.4, 8)
    theta[2] = theta[0]
    expected = leading_sites(xxz.six_vertex_states(theta, delta)[0], 4)
    assert scaled_error(compiled(1j * theta[:4], hr.Ring(theta=theta, delta=delta)), expected) <= 1e-12
    expected = leading_sites(xxz.ring_ground_state(10, delta), 4)
    assert scaled_error(compiled(np.zeros(4), hr.Ring(10, delta=delta)), expected) <= 1e-12


@pytest.mark.parametrize(("count", "sizes"), [(40, [2, 3, 4]), pytest.param(150, [2, 3, 4, 5], marks=slow)])
def test_continuations_against_balls(count, sizes):
    rng, on_balls = np.random.default_rng(count), 0
    for _ in range(count):
        delta, n = rng.choice([*DELTAS, rng.uniform(-0.95, 1), 10 ** rng.uniform(0, 1)]), rng.choice(sizes)
        theta = rng.normal(size=2 * rng.integers(3, 12)) * rng.choice([0, 0.01, 0.5, 2])
        lam = rng.choice([*theta[:n], *rng.normal(size=2)], n) + rng.normal(size=n) * rng.choice([0, 1e-9, 1e-3, 1], n)
        state, tol = hr.Ring(theta=theta, delta=delta, continuation=True), rng.choice([1e-14, 1e-12, 1e-6])
        with left_to_balls() as left:
            found = hr.density_matrix(1j * lam, state=state, tol=tol)
        assert scaled_error(found, by_balls(1j * lam, state)) <= tol, (state, lam.tolist(), tol)
        on_balls += len(left)
    assert on_balls <= count // 5


@pytest.mark.parametrize(("length", "delta"), [(300, 1), (300, 0.3), pytest.param(1024, 1, marks=slow)])
def test_long_rings_against_balls_and_the_infinite_chain(length, delta):
    lam, state = 1j * np.array([[0, 0, 0], [0.3, -0.2, 0.31]]), hr.Ring(length, delta=delta, continuation=True)
    found = compiled(lam, state)
    assert scaled_error(found, by_balls(lam, state)).max() <= 1e-12
    assert scaled_error(found, hr.density_matrix(lam, state=hr.Ground(delta))).max() <= 2 / length**2


@pytest.mark.parametrize(("theta", "delta"), [([-10.6, -19, -9.3, 0.6], -0.99), ([-14, 2, 9, -3, 11, 0.5], -0.9)])
def test_thetas_far_apart_near_the_ferromagnet(theta, delta):
    found = hr.density_matrix(n=3, state=hr.Ring(theta=theta, delta=delta))
    assert scaled_error(found, leading_sites(xxz.leading_state_in_mpmath(theta, delta), 3)) <= 1e-12
