"""Rings with impurities, with twists at a crossing of levels, at roots of unity and with exact θ."""

import math
import random
from fractions import Fraction
from functools import cache
from itertools import product

import mpmath
import numpy as np
import pytest
from flint import fmpq
from oracles import field as oracles
from support import assert_close, product_matrix

import heisenrho as hr
from heisenrho.runtime.numbers.balls import Exact, working_precision
from heisenrho.runtime.states.ring import choosing
from heisenrho.runtime.states.ring.lattice import Lattice, Twist

slow = pytest.mark.slow


def check_matrix(state, vectors, n=3, tol=1e-12):
    expected = oracles.on_sites(vectors, state.length, state.down, range(1, min(n, state.length) + 1))
    found = hr.density_matrix(n=min(n, state.length), state=state, tol=tol)
    assert_close(found, expected, atol=tol, rtol=0, err_msg=repr(state))
    assert state.is_mixture == (vectors.shape[1] == 2), state


def check_plain_ring(length, delta, down, twist, **options):
    state = hr.Ring(length, delta=delta, down=down, twist=twist)
    energy, vectors = oracles.lowest_level(length, float(delta), down, twist)
    assert_close(state.energy, energy, atol=1e-12, rtol=0, err_msg=repr(state))
    check_matrix(state, vectors, **options)


@cache
def spins(text, length, down):
    return product_matrix(text, length)[np.ix_(*[oracles.sector(length, down)] * 2)]


def impurity_terms(site, t, delta, length, down):
    """What an impurity adds to the plain Hamiltonian, after docs/hamiltonians.md."""
    eta = np.arccosh(complex(delta)) if delta != 1 else 1e-30
    s, c = (np.sin(eta * t) / np.sinh(eta)).real, np.cos(eta * t).real

    def terms(*texts):
        return sum(spins(text.format(site - 1, site, site + 1), length, down) for text in texts)

    hops, zz = terms("x{0} x{1}", "y{0} y{1}", "x{1} x{2}", "y{1} y{2}"), terms("z{0} z{1}", "z{1} z{2}")
    across = terms("x{0} x{2}", "y{0} y{2}", "z{0} z{2}")
    chiral = delta * (terms("z{0} x{1} y{2}", "z{2} x{0} y{1}") - terms("z{0} y{1} x{2}", "z{2} y{0} x{1}"))
    chiral += c * (terms("z{1} x{2} y{0}") - terms("z{1} y{2} x{0}"))
    return (c * hops + delta * zz + delta * s**2 * across + 2 * s * chiral) / (1 + s**2) - hops - delta * zz


def levels_with(impurities, length, delta, down, twist=0.0):
    """The impurities are on the sites 2, 4, ..."""
    terms = (impurity_terms(2 * k + 2, t, delta, length, down) for k, t in enumerate(impurities))
    return np.linalg.eigh(oracles.hamiltonian(length, delta, down, twist) + sum(terms))


def check_impurities(impurities, length, delta, down, twist=0.0, offset=0.0):
    energies, vectors = levels_with(impurities, length, delta, down, twist)
    theta = np.full(length, offset)
    theta[1 : 2 * len(impurities) : 2] += impurities
    state = hr.Ring(theta=theta, delta=delta, down=down, twist=twist)
    check_matrix(state, vectors[:, energies < energies[0] + 1e-11])


@pytest.mark.parametrize("offset", [0.0, 1.25, -1024.0])
@pytest.mark.parametrize("t", [1.125, 1.25, 1.5, -1.5, 3, 3.75, 1000.5])
def test_an_impurity_in_any_period_gives_the_lowest_state(t, offset):
    check_impurities([t], 6, 2, 3, offset=offset)


@pytest.mark.parametrize("length", [5, 6, 7])
@pytest.mark.parametrize(("delta", "t"), [(-0.8, 0.4), (-0.5, -1.1), (0.3, 0.7), (1, -1.8), (1.3, 2.5), (2, 1.5)])
def test_an_impurity_splits_a_pair_and_moves_the_crossing_of_levels(delta, t, length):
    for down in range(1, length):
        for twist in (0, np.pi, 3.0, -0.2):
            check_impurities([t], length, delta, down, twist)


@pytest.mark.parametrize(("delta", "t"), [(0.5, 4), (0, 5), (-0.5, 3), (-0.9, 2)])
def test_an_impurity_that_has_nearly_come_loose(delta, t):
    for length, down in ((6, 3), (6, 2), (5, 1)):
        check_impurities([t], length, delta, down)


@pytest.mark.parametrize(
    ("impurities", "length", "delta", "down"),
    [
        ([0.875, 1.0], 8, 2, 4),  # each is in its first period, but together they bring the other state down
        ([1.5, -4.0], 8, 2, 4),
        ([1.5, 1.5, 1.5], 8, 2, 3),
        ([0.5, 0.625, 0.75], 8, 1, 1),
        ([0.5, 0.625, 0.75], 8, 0.3, 6),
        ([0.5, -0.5], 7, 1, 3),  # their fluxes cancel, so the pair stays
        ([1.5, -1.5], 7, 2, 2),
    ],
)
def test_several_impurities(impurities, length, delta, down):
    for twist in (0, 2.0, np.pi):
        check_impurities(impurities, length, delta, down, twist, offset=0.5)


@pytest.mark.parametrize("theta", [[0, 0.3] * 3, [0.1, -0.2, 0, 0.3, 0.2, -0.1]])
def test_a_period_only_turns_its_site_about_z(theta):
    moved = theta + np.pi / np.arccosh(2) * np.array([0, 1, 0, -2, 0, 4])
    found, unmoved = (hr.density_matrix(n=3, state=hr.Ring(theta=each, delta=2)) for each in (moved, theta))
    turn = 2 * product_matrix("z2", 3)
    assert_close(found, turn @ unmoved @ turn, atol=1e-12, rtol=0)


def test_numbers_and_roots_belong_to_theta_as_it_is_given():
    theta, vectors = [0, 1.5, 0, 0, 0, 0], levels_with([1.5], 6, 2, 3)[1]
    check_matrix(hr.Ring(theta=theta, delta=2, numbers=[-1, 0, 1]), vectors[:, [1]])
    check_matrix(hr.Ring(theta=theta, delta=2, numbers=[-2, -1, 0]), vectors[:, [0]])
    check_matrix(hr.Ring(theta=theta, delta=2, roots=hr.Ring(theta=theta, delta=2).roots), vectors[:, [0]])


def test_many_impurities_in_a_long_ring_leave_the_roots_centred():
    roots = hr.Ring(theta=[0.5, 0, 0, 0] * 50, down=20).roots
    assert abs(roots[0] + roots[-1]) < 1.1 * np.diff(roots).max()


@pytest.mark.parametrize(
    ("length", "half_turns", "twist"),
    [
        (3, 0, -2e-16),
        (3, 0, 2e-16),
        (5, 0, np.arange(-1, 1, 0.1)[10]),
        (5, 0, np.arange(-np.pi, np.pi, np.pi / 500)[500]),
        (4, 1, np.arange(-np.pi, 4, np.pi / 100)[200]),
        (4, -1, np.linspace(-100 * np.pi, 100 * np.pi, 601)[297]),
        (5, 2, 2 * np.pi - 1e-14),
    ],
)
def test_a_twist_within_rounding_of_a_crossing_is_on_it(length, half_turns, twist):
    assert twist != half_turns * np.pi
    check_matrix(hr.Ring(length, twist=twist), oracles.lowest_level(length, 1, length // 2, half_turns * np.pi)[1])


@pytest.mark.parametrize("side", [1, -1])
def test_other_twists_beside_a_crossing_take_their_own_side(side):
    def current(length, twist):
        return hr.expect("x1 y2", state=hr.Ring(length, twist=twist)).real

    with mpmath.workdps(60):
        pi = Fraction(int(mpmath.pi * 10**55), 10**55)
    tiny = Fraction(side, 10**40)
    found = [current(3, side * 1e-12), current(3, tiny), current(4, pi + tiny)]
    assert_close(found, [current(3, side * 1e-9)] * 2 + [current(4, np.pi + side * 1e-9)], atol=1e-9, rtol=0)


def rings_at_roots_of_unity(length, largest_order):
    """(Δ, down, twist). The other sectors, and the opposite twists, are their mirror images."""
    for m in range(2, largest_order + 1):
        for p in (p for p in range(1, m) if math.gcd(p, m) == 1):
            delta = math.cos(math.pi * p / m)
            for each in {delta, round(delta, 1)} if m < 4 else [delta]:
                for k, down in product(range(m + 1), range(1, length // 2 + 1)):
                    yield each, length - down if k % 2 else down, (-1) ** p * k * math.pi / m


@pytest.mark.parametrize("length", [4, 5, 6])
def test_roots_of_unity(length):
    for ring in rings_at_roots_of_unity(length, largest_order=6):
        check_plain_ring(length, *ring)


@slow
@pytest.mark.parametrize("length", range(2, 13))
def test_a_sample_of_higher_roots_of_unity(length):
    """Half of it has Δ < 0 and nearly half of the spins down, where most roots pass through infinity."""
    rings, rng = list(rings_at_roots_of_unity(length, largest_order=8)), random.Random(length)
    hard = [(delta, down, twist) for delta, down, twist in rings if delta < 0 and abs(2 * down - length) <= 2]
    for ring in rng.sample(rings, 40) + rng.sample(hard, 40):
        check_plain_ring(length, *ring)


@pytest.mark.parametrize("distance", [1e-6, -1e-7, 1e-10, -1e-14])
def test_beside_four_roots_at_infinity(distance):
    check_plain_ring(8, -math.cos(math.pi / 8) + distance, 4, np.pi)


@pytest.mark.parametrize("tol", [1e-12, 1e-3])
def test_two_roots_at_infinity_where_balls_shift_delta(tol):
    check_plain_ring(6, -(2**-0.5), 3, np.pi, n=5, tol=tol)


def test_forty_digits_at_a_root_of_unity():
    """With the twist π, four sites have the energy −Δ/2 − √(Δ²/4 + 1), whose slope is 4⟨z1 z2⟩."""
    with mpmath.workdps(120):
        delta = -mpmath.sqrt(0.5)
        found = hr.precise.expect("z1 z2", state=hr.Ring(4, delta=delta, twist=np.pi), digits=40)
        assert abs(4 * found + 0.5 + delta / 4 / mpmath.sqrt(delta**2 / 4 + 1)) < 1e-40


def test_a_strong_staggering_keeps_its_level_past_infinity():
    theta, vector = np.array([0, 3.5, 0, 3.5]), oracles.lowest_level(4, -0.5, 2, 3)[1][:, 0]
    for share in np.linspace(0, 1, 30):
        vectors = np.linalg.eig(oracles.twisted_transfer_matrix(share * theta, -0.5, 2, 3, 0.37))[1]
        vector = vectors[:, np.abs(vector.conj() @ vectors).argmax()]
    check_matrix(hr.Ring(theta=theta, delta=-0.5, twist=3), vector[:, None])


def test_an_impurity_at_a_root_of_unity():
    check_impurities([0.4], 6, -(2**-0.5), 3, np.pi)


@pytest.mark.parametrize("offset", [0, Fraction(1000, 3)])
@pytest.mark.parametrize("t", [Fraction(7, 10), 0.7])
def test_theta_is_exact(t, offset):
    """Two sites are a singlet, with ω = −3/2, but only where the λ are i times their θ."""
    theta = (offset + Fraction(t), offset) if offset else (t, 0.0)
    (roots,) = choosing.lowest(Lattice(Fraction(1), theta, Twist()), 1)
    lam = [Exact(fmpq(0), fmpq(*each.as_integer_ratio())) for each in theta]
    with working_precision(300):
        omega = roots.omega(is_rational=True)(2).on_balls(Fraction(1), 150)(lam)(0, 1)
        assert abs(omega + 1.5) < 1e-40


def test_thetas_that_round_to_one_float_stay_apart():
    first, second = (Lattice(Fraction(1), (0.7, t, 0, 0), Twist()) for t in (0.7, Fraction(7, 10)))
    assert first != second and (first.counts.tolist(), second.counts.tolist()) == ([2, 2], [2, 1, 1])
