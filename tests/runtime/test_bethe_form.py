"""Rings in compiled code: against brute force, and against balls where brute force does not reach."""

import numpy as np
import pytest
from oracles import xxz
from oracles.brute_force import leading_sites
from oracles.by_balls import by_balls, check_against_balls, compiled
from oracles.stored_balls import check_stored
from support import RING_DELTAS, ring_cases, scaled_error

import heisenrho as hr

slow = pytest.mark.slow


@pytest.mark.parametrize("delta", RING_DELTAS)
def test_physical_points_by_brute_force(delta):
    theta = np.random.default_rng(1).uniform(-0.4, 0.4, 8)
    theta[2] = theta[0]
    expected = leading_sites(xxz.six_vertex_states(theta, delta)[0], 4)
    assert scaled_error(compiled(1j * theta[:4], state=hr.Ring(theta=theta, delta=delta)), expected) <= 1e-12
    expected = leading_sites(xxz.ring_ground_state(10, delta), 4)
    assert scaled_error(compiled(np.zeros(4), state=hr.Ring(10, delta=delta)), expected) <= 1e-12


def test_continuations_against_balls():
    cases = [(hr.Ring(**keywords), lam) for keywords, lam in ring_cases(40, sizes=[2, 3, 4])]
    check_against_balls(cases, (1e-14, 1e-12, 1e-6), least_compiled=0.9)


@slow
def test_many_continuations():
    check_stored("rings", (1e-14, 1e-12, 1e-6), least_compiled=0.97)


@pytest.mark.parametrize(("length", "delta"), [(300, 1), (300, 0.3), pytest.param(1024, 1, marks=slow)])
def test_long_rings_against_balls_and_the_infinite_chain(length, delta):
    lam, state = 1j * np.array([[0, 0, 0], [0.3, -0.2, 0.31]]), hr.Ring(length, delta=delta, continuation=True)
    found = compiled(lam, state=state)
    assert scaled_error(found, by_balls(lam, state, bits=56)).max() <= 1e-12
    assert scaled_error(found, hr.density_matrix(lam, state=hr.Ground(delta))).max() <= 2 / length**2


@pytest.mark.parametrize(("theta", "delta"), [([-10.6, -19, -9.3, 0.6], -0.99), ([-14, 2, 9, -3, 11, 0.5], -0.9)])
def test_thetas_far_apart_near_the_ferromagnet(theta, delta):
    found = hr.density_matrix(n=3, state=hr.Ring(theta=theta, delta=delta))
    assert scaled_error(found, leading_sites(xxz.leading_state_in_mpmath(theta, delta), 3)) <= 1e-12
