"""Sectors, twists and excited states of rings, and the open chain, against diagonalisation."""

import json
import pickle
from fractions import Fraction
from itertools import combinations
from math import comb

import mpmath
import numpy as np
import pytest
from oracles import field as oracles
from oracles.xxz import wootters_concurrence
from scipy.sparse.linalg import eigsh
from support import assert_close, product_matrix, scaled_error

import heisenrho as hr
from heisenrho.cli import main
from heisenrho.runtime.tiers.taken import Tier, tiers_taken

slow = pytest.mark.slow
DELTAS = [-0.9, -0.5, 0.3, 1, 2.5]


def check_lowest(length, delta, down, twist, n):
    state, (energy, vectors) = (
        hr.Ring(length, delta=delta, down=down, twist=twist),
        oracles.lowest_level(length, delta, down, twist),
    )
    assert state.is_mixture == (vectors.shape[1] == 2), state
    assert_close(state.energy, energy, atol=1e-12, rtol=1e-14)
    expected = oracles.on_sites(vectors, length, down, range(1, n + 1))
    assert scaled_error(hr.density_matrix(n=n, state=state), expected) <= 1e-12, state


@pytest.mark.parametrize("length", [7, 8, *(pytest.param(length, marks=slow) for length in range(9, 13))])
@pytest.mark.parametrize("delta", DELTAS)
def test_every_sector(length, delta):
    for down in range(length + 1):
        for twist in (0, 0.7 if down % 2 else -2.9):
            check_lowest(length, delta, down, twist, n=3 if length < 9 else 4)


@pytest.mark.parametrize(
    ("length", "delta", "down", "twist", "n"),
    [
        (6, 0, 3, np.pi, 4),  # a root is at infinity, as in the next
        (5, -0.5, 2, 0, 4),
        (5, -0.5 + 1e-13, 2, 0, 4),
        (6, -0.5, 3, 2 * np.pi / 3, 4),
        (7, 0.5, 3, -np.pi, 4),
        (8, -0.99, 4, 3, 3),
        (7, -1 + 1e-8, 3, 1, 2),
        (8, 1, 4, 2 * np.pi + 0.3, 3),
        (2, 0.3, 1, 1, 2),
        (3, 1, 1, 0, 3),
        (6, 30, 2, 1, 3),
        *(pytest.param(10, delta, 3, 0.7, 6, marks=slow) for delta in (-0.5, 0, 0.3, 1, 2)),
        *(pytest.param(9, delta, 4, 0, 6, marks=slow) for delta in (-0.8, -0.5, 1)),
    ],
)
def test_the_edges_of_the_range(length, delta, down, twist, n):
    check_lowest(length, delta, down, twist, n)


@pytest.mark.parametrize("delta", DELTAS)
@pytest.mark.parametrize(("down", "twist"), [(3, 0.7), (2, 0), (6, -2.5), (4, 2)])
def test_with_theta_the_state_is_followed_from_the_homogeneous_one(delta, down, twist):
    theta, vector = (
        np.random.default_rng(down).uniform(-0.4, 0.4, 8),
        oracles.lowest_level(8, delta, down, twist)[1][:, 0],
    )
    for share in np.linspace(0, 1, 9):
        vectors = np.linalg.eig(oracles.twisted_transfer_matrix(share * theta, delta, down, twist, 0.37))[1]
        vector = vectors[:, np.abs(vector.conj() @ vectors).argmax()]
    state = hr.Ring(theta=theta, delta=delta, down=down, twist=twist)
    for sites in ([2, 3, 4], [1, 7, 8]):
        expected = oracles.on_sites(vector[:, None], 8, down, sites)
        assert scaled_error(hr.density_matrix(sites=sites, state=state), expected) <= 1e-12


def check_eigenstate(state, n=3):
    """The Bethe vector of its roots, which a tight string makes rough, picks an eigenvector of the transfer matrix."""
    rough = oracles.bethe_vector(state.length, state.delta, state.roots)
    transfer = oracles.twisted_transfer_matrix(state.theta, state.delta, state.down, state.twist, 0.37)
    values, vectors = np.linalg.eig(transfer)
    level = np.linalg.qr(vectors[:, abs(values / (rough.conj().T @ transfer @ rough).item() - 1) < 1e-5])[0]
    vector = level @ (level.conj().T @ rough)
    assert abs(np.linalg.norm(vector) - 1) < 1e-10
    H = oracles.hamiltonian(state.length, state.delta, state.down, state.twist)
    assert np.linalg.norm(H @ vector - state.energy * vector) < 1e-10, state
    expected = oracles.on_sites(vector, state.length, state.down, range(1, n + 1))
    assert scaled_error(hr.density_matrix(n=n, state=state), expected) <= 1e-12, state
    return vector


def states_with_real_roots(length, delta, down):
    """All numbers of the right parity are tried, also those that have no solution."""
    for numbers in combinations(np.arange(length - 1) - (length - 2) // 2 + (length - down - 1) % 2 / 2, down):
        try:
            yield hr.Ring(length, delta=delta, numbers=numbers)
        except ValueError as error:
            assert "no solution" in str(error)


@pytest.mark.parametrize("length", [6, pytest.param(10, marks=slow)])
@pytest.mark.parametrize("delta", [1, 0.3, 0, 2])
def test_every_state_with_real_rapidities(length, delta):
    for down in range(1, length // 2 + 1):
        vectors = np.hstack([check_eigenstate(state) for state in states_with_real_roots(length, delta, down)])
        if delta == 1:
            assert vectors.shape[1] == comb(length - down, down)
        if delta <= 1:  # otherwise numbers that differ by a period give the same state
            assert_close(vectors.conj().T @ vectors, np.eye(vectors.shape[1]), atol=1e-10, rtol=0)


STRINGS = [
    (8, 1, 0, [0.95 + 0.54j, 0.95 - 0.54j]),
    (10, 1, 0, [0.73 + 0.5j, 0.73 - 0.5j]),
    (10, 1, 0, [0.13 + 0.5j, 0.13 - 0.5j, -0.47]),
    (10, 1, 0, [0.48 + 1j, 0.48 - 1j, 0.49]),
    (10, 1, 0, [1j, -1j, 0]),
    (10, 0.4, 0.3, [0.2 + 0.5j, 0.2 - 0.5j, -0.51]),
    (10, 0.5, 0, [0.6 + 0.5j, 0.6 - 0.5j]),
    (10, 2, 0, [0.92 + 0.5j, 0.92 - 0.5j]),
    (6, 1, 0, [0.24 + 0.5j, 0.24 - 0.5j, -0.47]),
]


@pytest.mark.parametrize(("length", "delta", "twist", "rough"), STRINGS)
def test_states_with_strings(length, delta, twist, rough):
    state = hr.Ring(length, delta=delta, twist=twist, roots=rough)
    check_eigenstate(state, n=4)
    assert_close(hr.Ring(length, delta=delta, twist=twist, roots=state.roots).roots, state.roots, atol=1e-13, rtol=0)


@pytest.mark.parametrize("steps", [20, 26])
def test_a_string_that_float64_cannot_tell_from_an_exact_one(steps):
    """A bound pair with the momentum P has the energy (1 − cos P)/2 below that of all spins up."""
    momentum = 2 * np.pi * steps / 60
    centre = 1 / np.tan(momentum / 2)
    state = hr.Ring(60, roots=[centre + 0.001 + 0.5j, centre + 0.001 - 0.5j])
    assert_close([state.momentum, state.energy], [momentum, 15 - (1 - np.cos(momentum)) / 2], atol=1e-12, rtol=0)
    assert_close(hr.expect(["S1.S2", "z1"], state=state), [state.energy / 60, 0.5 - 2 / 60], atol=1e-12, rtol=0)


def test_an_open_string_leads_to_the_state_at_its_centre():
    """Neighbouring states are only 0.05 apart."""
    state = hr.Ring(60, delta=1.3, twist=0.3, roots=[-0.043 - 0.506j, -0.044 + 0.505j])
    assert_close(state.roots, [-0.04 - 0.5j, -0.04 + 0.5j], atol=1e-3, rtol=0)


@pytest.mark.parametrize("tol", [1e-12, 1e-4])
@pytest.mark.parametrize("twist", [-0.3, -1e-2, -5e-4])
def test_a_magnon_that_a_small_twist_keeps_from_infinity(twist, tol):
    by_number = hr.Ring(8, numbers=[4], twist=twist)
    for state in (by_number, hr.Ring(8, roots=by_number.roots, twist=twist)):
        assert_close(
            hr.expect(["z1", "p1 m2"], state=state, tol=tol), [3 / 8, np.exp(1j * twist / 8) / 8], atol=2 * tol, rtol=0
        )


def test_rough_roots_with_theta():
    theta, rough = np.array([0, 0.3, 0, -0.2, 0.1, 0, 0.5, 0]) + 1, STRINGS[0][3]
    state = hr.Ring(theta=theta, roots=rough)
    assert_close(hr.Ring(theta=theta, roots=state.roots.round(2)).roots, state.roots, atol=1e-13, rtol=0)
    vectors = np.linalg.eig(oracles.twisted_transfer_matrix(theta, 1, 2, 0, 0.37))[1]
    vector = vectors[:, np.abs(oracles.bethe_vector(8, 1, hr.Ring(8, roots=rough).roots).conj().T @ vectors).argmax()]
    assert (
        scaled_error(hr.density_matrix(n=3, state=state), oracles.on_sites(vector[:, None], 8, 2, [1, 2, 3])) <= 1e-12
    )


def test_the_momentum_is_that_of_the_wave_function():
    state = hr.Ring(9, numbers=[-1.5, 0.5, 2.5])
    whole = np.zeros(2**9, complex)
    whole[oracles.sector(9, 3)] = check_eigenstate(state)[:, 0]
    moved = np.moveaxis(whole.reshape([2] * 9), 0, -1).ravel()  # ψ(n + 1)
    assert_close(moved, np.exp(1j * state.momentum) * whole, atol=1e-12, rtol=0)


@pytest.mark.parametrize("n", [4, pytest.param(7, marks=slow)])
def test_a_singlet_keeps_the_modules_with_all_rotations(n):
    singlet = hr.Ring(8, roots=[-0.35 + 0.5j, -0.35 - 0.5j, 0.15, 0.56])
    assert singlet._rows.family.name == hr.Ring(12, down=6, twist=0)._rows.family.name == "rho"
    check_eigenstate(singlet, n=n)


@pytest.mark.parametrize(
    "state", [hr.Ring(64, down=20), hr.Ring(33, delta=0.3), hr.Ring(20, delta=2, twist=1)], ids=repr
)
def test_sectors_run_in_compiled_code(state):
    with tiers_taken() as taken:
        z, bond = hr.expect(["z1", f"x2 x3 + y2 y3 + {state.delta}*z2 z3"], state=state)
    assert taken.share(Tier.BALLS) == 0
    if not state.twist:
        assert_close([z, bond], [0.5 - state.down / state.length, state.energy / state.length], atol=1e-12, rtol=0)


@pytest.mark.parametrize(
    ("delta", "longest"), [(1, 256), (-0.7, 256), pytest.param(1, 1024, marks=slow), pytest.param(3, 1024, marks=slow)]
)
def test_long_rings_approach_the_infinite_chain(delta, longest):
    """As 1/L²."""
    short, long = (hr.density_matrix(n=3, state=hr.Ring(L, delta=delta, down=L // 4)) for L in (longest // 2, longest))
    infinite = hr.density_matrix(n=3, state=hr.Ground(delta, magnetisation=0.25))
    assert scaled_error(long, infinite) < 2 / longest**2
    assert scaled_error((4 * long - short) / 3, infinite) < scaled_error(long, infinite) / 10


@pytest.mark.parametrize("length", [41, pytest.param(1023, marks=slow)])
def test_the_odd_ring_of_razumov_and_stroganov(length):
    """Its energy is −3L/8 at Δ = 1/2 with the twist π, and its roots pass through infinity at Δ = −1/2."""
    assert_close(hr.Ring(length, delta=0.5, twist=np.pi).energy, -3 * length / 8, atol=0, rtol=1e-13)
    state = hr.Ring(length, delta=-0.6)
    assert_close(hr.expect("2*x1 x2 - 0.6*z1 z2", state=state), state.energy / length, atol=1e-12, rtol=0)
    assert 0 < state.energy / length - hr.bethe.energy_density(-0.6) < 3 / length**2


@pytest.mark.parametrize("calls", [hr, hr.precise], ids=["compiled", "precise"])
@pytest.mark.parametrize(("length", "down", "twist"), [(8, 4, 0), (8, 3, 0.7), (7, 4, 0), (6, 3, np.pi)])
def test_sites_count_round_the_ring(length, down, twist, calls):
    state, vectors = hr.Ring(length, down=down, twist=twist), oracles.lowest_level(length, 1, down, twist)[1]
    rho = oracles.on_sites(vectors, length, down, [length, 2, 1])
    pair = oracles.on_sites(vectors, length, down, [1, length])

    def check(found, expected):
        assert_close(np.array(found, complex), expected, atol=1e-11, rtol=0)

    check(calls.density_matrix(sites=[length, 2, 1], state=state), rho)
    check(
        calls.expect([f"p{length} m1", f"x{length} y2"], state=state),
        [np.trace(rho @ product_matrix(text, 3)) for text in ("p1 m3", "x1 y2")],
    )
    check(calls.concurrence(1, length, state=state), wootters_concurrence(pair))
    check(calls.discord(1, length, state=state), oracles.discord(pair))
    check(calls.negativity([length], [1, 2], state=state), float(calls.negativity([1], [2, 3], state=state)))
    check(calls.mutual_information([1], [length], state=state), float(calls.mutual_information([2], [1], state=state)))


def test_far_sites_are_bonds_like_any_other():
    assert_close(hr.expect("S12.S1", state=hr.Ring(12)), hr.Ring(12).energy / 12, atol=1e-13, rtol=0)
    theta = np.random.default_rng(0).normal(size=40)
    found = hr.expect("z20 z21", state=hr.Ring(theta=theta))
    assert_close(found, hr.expect("z1 z2", state=hr.Ring(theta=np.roll(theta, -19))), atol=1e-12, rtol=0)
    assert str(hr.ops.parse("z4096 x20")) == "x20 z4096"


def test_thirty_digits_of_a_twisted_magnon():
    with mpmath.workdps(40):
        found = hr.precise.expect("p2 m3", state=hr.Ring(6, down=1, twist=Fraction(7, 10)), digits=30)
        assert abs(found + mpmath.expj(mpmath.mpf(7) / 60) / 6) < 1e-30


def test_arrays_of_rings():
    rings = hr.Ring(6, delta=[[0.3], [1]], twist=[0, 0.7])
    expected = [[hr.expect("p6 m1", state=hr.Ring(6, delta=d, twist=t)) for t in (0, 0.7)] for d in (0.3, 1)]
    assert_close(hr.expect("p6 m1", state=rings), expected, atol=1e-12, rtol=0)
    assert_close(hr.thermodynamics(rings).energy[1, 1], hr.Ring(6, twist=0.7).energy / 6, atol=1e-14, rtol=0)


def test_rings_show_and_pickle_their_arguments():
    for text in (
        "Ring(7, down=2, twist=0.5)",
        "Ring(8, numbers=[-0.5, 1.5])",
        "Ring(8, roots=[(0.95+0.54j), (0.95-0.54j)])",
    ):
        assert repr(pickle.loads(pickle.dumps(eval(f"hr.{text}")))) == text
    assert repr(hr.Ring(8, down=4, twist=0)) == "Ring(8)"


def test_down_and_twist_are_axes(tmp_path):
    grid, observe = (
        {"length": [12], "down": [2, 6], "twist": [0, 0.7]},
        {"j": "x12 y1", "z": "z6 z7", "e": "energy", "c": "concurrence(12, 1)"},
    )
    result = hr.sweep(grid=grid, observe=observe, state=hr.Ring, store=tmp_path / "run.zarr")
    for down, twist in np.ndindex(2, 2):
        state = hr.Ring(12, down=grid["down"][down], twist=grid["twist"][twist])
        expected = [
            hr.expect("x12 y1", state=state),
            hr.expect("z1 z2", state=state),
            state.energy / 12,
            hr.concurrence(1, 2, state=state),
        ]
        assert_close([result[name].values[0, down, twist] for name in observe], expected, atol=1e-11, rtol=0)


def test_the_command_line(tmp_path, capsys):
    assert main(["eval", "x7 y1", "energy", "--ring", "7", "--down", "2", "--twist", "pi/2", "--json"]) == 0
    state = hr.Ring(7, down=2, twist=np.pi / 2)
    found = list(json.loads(capsys.readouterr().out).values())
    assert_close(found, [hr.expect("x7 y1", state=state), state.energy / 7], atol=1e-12, rtol=0)
    assert main(["eval", "z1", "--ring", "7"]) == 0 and "even mixture" in capsys.readouterr().err
    flags = ["--grid", "m=0,2", "--grid", "f=0,1", "--ring", "5", "--down", "m", "--twist", "f", "--observe", "z=z5"]
    assert main(["sweep", *flags, "--out", str(tmp_path / "a.npz")]) == 0
    with np.load(tmp_path / "a.npz") as stored:
        assert_close(stored["z"], [[0.5, 0.5], [0.1, 0.1]], atol=1e-12, rtol=0)
    assert main(["eval", "z1", "--down", "2"]) == 2 and "needs --ring" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hr.Ring(10, numbers=[0.5, 0.5]), "0.5 repeats"),
        (lambda: hr.Ring(10, numbers=[0, 1]), "wrong parity"),
        (lambda: hr.Ring(10, numbers=[0.5, 4.5]), "no solution"),
        (lambda: hr.Ring(8, delta=0, numbers=[2]), "no solution"),
        (lambda: hr.Ring(10, numbers=[np.nan]), "finite"),
        (lambda: hr.Ring(4, numbers=[-1, 0, 1]), "at most 2"),
        (lambda: hr.Ring(10, numbers=[0], down=2), "disagrees"),
        (lambda: hr.Ring(10, numbers=[0], roots=[0]), "either numbers or roots"),
        (lambda: hr.Ring(8, roots=[0.5j, -0.5j]), "singular pair"),
        (lambda: hr.Ring(8, roots=[0.01 + 0.51j, 0.01 - 0.51j]), "singular pair"),
        (lambda: hr.Ring(8, roots=[0.3, 0.3]), "coincide"),
        (lambda: hr.Ring(8, roots=[3 + 2j, 1 - 1j]), "far"),
        (lambda: hr.Ring(8, down=2.5), "down"),
        (lambda: hr.Ring(8, twist=1j), "twist must be a real"),
        (lambda: hr.Ring(8, twist=1e300), "twist must be at most"),
        (lambda: hr.Ring(theta=[0, 1, 0]).energy, "theta"),
        (lambda: hr.expect("z1 z7", state=hr.Ring(12, down=3)), r"hr.bethe.ground_state\(length, delta\).vector"),
        (lambda: hr.expect("z1 z9 z17", state=hr.Ring(20)), "vector"),
        (lambda: hr.expect("z13 z1", state=hr.Ring(12)), "too short"),
        (lambda: hr.sweep(grid={"length": [30]}, observe="z1 z15", state=hr.Ring), "1 to 8 sites"),
        (lambda: hr.bethe.ground_state(10, boundary="closed"), "boundary"),
        (lambda: hr.bethe.ground_state(4098, boundary="open"), "at most 4096"),
        (lambda: hr.bethe.ground_state(4, boundary="open").vector(), "only the energy"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("delta", [-1 + 1e-12, -0.5, 0.3, 1, 1 + 1e-12, 1.05, 1.2, 2, 100])
@pytest.mark.parametrize("lengths", [[2, 4, 6, 8, 10], pytest.param([12, 14], marks=slow)])
def test_the_open_chain_by_diagonalisation(delta, lengths):
    for length in lengths:
        H = oracles.hamiltonian(length, delta, length // 2, is_open=True)
        lowest = np.linalg.eigvalsh(H)[0] if length < 14 else eigsh(H, 2, which="SA", tol=0)[0].min()
        assert_close(hr.bethe.ground_state(length, delta, boundary="open").energy, lowest, atol=1e-12, rtol=1e-14)


def test_long_open_chains():
    def energy(length, delta):
        return hr.bethe.ground_state(length, delta, boundary="open").energy

    assert_close(energy(1000, 0), -np.cos(np.pi * np.arange(1, 501) / 1001).sum(), atol=1e-12, rtol=1e-14)
    assert round(energy(100, 1), 10) == -44.1277398933
    # With a gap, two more sites add just the energy of the bulk.
    assert_close(energy(402, 3) - energy(400, 3), 2 * hr.bethe.energy_density(3), atol=1e-11, rtol=0)


@slow
@pytest.mark.parametrize("delta", [-0.99, 1.01, 100])
def test_the_longest_open_chain(delta):
    short, long = (hr.bethe.ground_state(length, delta, boundary="open").energy for length in (2048, 4096))
    assert_close((long - short) / 2048, hr.bethe.energy_density(delta), atol=1e-7, rtol=0)
