"""Rings, temperatures and users' own ω, against brute force."""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import mpmath
import numpy as np
import pytest
import xarray as xr
from oracles.brute_force import hamiltonian, leading_sites, transfer_ground_state
from oracles.by_balls import WithOmega
from scipy.sparse.linalg import eigsh
from support import SIZES, adversarial_points, assert_close, module, mp_omega, reference_points, scaled_error

import heisenrho as hr
from heisenrho.cli import main
from heisenrho.runtime.states.ring import real_equations as bethe_equations


@pytest.mark.parametrize("length", range(6, 17, 2))
def test_homogeneous_rings_against_diagonalisation(length):
    vector = eigsh(hamiltonian(length), 1, which="SA", v0=np.random.default_rng(0).normal(size=2**length), tol=0)[1]
    rho = hr.density_matrix(n=6, state=hr.Ring(length))
    assert rho.dtype == float and np.abs(rho - leading_sites(vector, 6)).max() < 1e-12


@pytest.mark.parametrize("gap", [0.3, 1e-3, 1e-9, 0])
def test_inhomogeneous_rings_against_the_transfer_matrix(gap):
    theta = np.random.default_rng(1).uniform(-0.7, 0.7, 12)
    theta[[2, 4]], theta[5] = theta[1] + np.array([gap, -gap / 2]), theta[0] + gap
    ring, expected = hr.Ring(theta=theta), leading_sites(transfer_ground_state(theta), 6)
    assert np.abs(hr.density_matrix(n=6, state=ring) - expected).max() < 1e-12
    assert np.abs(hr.precise.density_matrix(n=6, state=ring, digits=20).astype(complex) - expected).max() < 1e-12
    assert hr.entropy(1j * theta[[11, 0, 1]], state=ring) == pytest.approx(
        float(hr.precise.entropy(n=3, state=hr.Ring(theta=np.roll(theta, 1)))), abs=1e-12, rel=0
    )


def test_precise_rings_have_their_closed_forms():
    with mpmath.workdps(70):
        assert abs(6 * hr.precise.expect("S1.S2", state=hr.Ring(6), digits=60) + 1 + mpmath.sqrt(13) / 2) < 1e-58
    assert hr.precise.entropy(n=4, state=hr.Ring(4), digits=15) == 0


@pytest.mark.parametrize("length", [128, 512, pytest.param(2048, marks=pytest.mark.slow)])
def test_long_rings_tend_to_the_infinite_chain(length):
    ring = hr.Ring(length)
    assert length * hr.expect("S1.S2", state=ring) == pytest.approx(
        hr.bethe.ground_state(length).energy, abs=1e-10, rel=0
    )
    assert np.abs(hr.density_matrix(n=6, state=ring) - hr.density_matrix(n=6)).max() < 3 / length**2


@pytest.mark.parametrize("seed", range(12))
def test_the_solver_converges_for_wide_rapidities_and_any_offset(seed):
    rng = np.random.default_rng(seed)
    size = rng.choice([4, 10, 40])
    theta = (
        np.round(
            [rng.uniform(-3, 3, size), rng.choice([-3, 3], size), rng.choice([-3, 3, 3, 3, 3], size)][seed % 3] * 1024
        )
        / 1024
    )
    rho, shifted = (hr.density_matrix(n=4, state=hr.Ring(theta=theta + offset)) for offset in (0, 1e9))
    assert np.abs(rho - shifted).max() < 2e-12 and np.linalg.eigvalsh(rho).min() > -1e-12


STATES = [
    hr.Ring(8, continuation=True),
    hr.Ring(64, continuation=True),
    hr.Ring(theta=np.sin(np.arange(20)) * 2, continuation=True),
    hr.Thermal(0.01),
    hr.Thermal(30),
]


@pytest.mark.parametrize("count", [10, pytest.param(150, marks=pytest.mark.slow)])
@pytest.mark.parametrize("state", STATES, ids=lambda state: repr(state)[:12])
def test_the_compiled_tiers_against_balls(state, count):
    t = adversarial_points(6, 4 * count, seed=count, axes=[1j]).imag
    t = t - t[:, :1] + np.random.default_rng(0).uniform(-2, 2, (len(t), 1))
    lam = 1j * t[np.abs(t).max(axis=1) <= 1e4][:count]
    line = 1j * np.linspace(-1, 1.9, 2000)[:, None] * [0, 0, 1, 0, 0, 0] + 0.1j
    on_balls = WithOmega(lambda ground: state._rows.omega_forms(module(6).EVALUATOR)._replace(lanes=None))
    expected = hr.density_matrix([*lam, *line[::999]], state=on_balls)
    for tol in (1e-12, 1e-7):
        found = [*hr.density_matrix(lam, state=state, tol=tol), *hr.density_matrix(line, state=state, tol=tol)[::999]]
        assert scaled_error(np.array(found), expected).max() <= tol


@cache
def ring_of_twelve():
    """The energies and states of each sector of S_z."""
    matrix, down = hamiltonian(12).tocsr(), np.bitwise_count(np.arange(4096))
    return [
        (rows, *np.linalg.eigh(matrix[rows][:, rows].toarray()))
        for rows in (np.flatnonzero(down == k) for k in range(13))
    ]


@pytest.mark.parametrize(("n", "temperature"), [(6, 10), (6, 1000), pytest.param(8, 1000, marks=pytest.mark.slow)])
def test_high_temperatures_against_diagonalisation(n, temperature):
    expected = np.zeros((2**n, 2**n))
    for rows, energies, vectors in ring_of_twelve():
        weighted = np.zeros((4096, len(rows)))
        weighted[rows] = vectors * np.exp(-energies / temperature / 2)
        expected += weighted.reshape(2**n, -1) @ weighted.reshape(2**n, -1).T
    assert np.abs(hr.density_matrix(n=n, state=hr.Thermal(temperature)) - expected / expected.trace()).max() < 1e-10


def test_low_temperatures_and_arrays_of_them():
    temperatures = np.array([[1e-3], [4e-3]])
    energy = hr.expect("S1.S2", np.zeros((3, 2)), state=hr.Thermal(temperatures))
    assert_close((energy - (0.25 - math.log(2))) / temperatures**2, np.full((2, 3), 1 / 3), rtol=3e-3, atol=0)
    assert np.abs(hr.density_matrix(n=6, state=hr.Thermal(1e-3)) - hr.density_matrix(n=6)).max() < 1e-5
    assert hr.generating_function([0, 1, 2], n=3, state=hr.Thermal(temperatures)).shape == (2, 3)
    assert hr.spectrum(n=2, state=hr.Thermal(temperatures)).shape == (2, 1, 4)


@pytest.mark.parametrize("n", [pytest.param(n, marks=[pytest.mark.slow] * (n > 3)) for n in SIZES])
def test_custom_with_the_ground_states_omega(n):
    lam, rho, _ = reference_points(n)
    assert scaled_error(hr.density_matrix(lam, state=hr.Custom(lambda a, b: mp_omega(a - b))), rho).max() <= 1e-12


def test_each_state_has_its_own_poles():
    assert np.isfinite(hr.density_matrix([0, 2, 0.5j], state=hr.Ring(8, continuation=True))).all()
    with pytest.warns(hr.PoleWarning, match="1 of 2"):
        values = hr.expect("z1 z2", [[0.25, 0.75], [0, 2]], state=hr.Custom(lambda a, b: 1 / (1 - a - b)))
    assert_close(values, [np.nan, -1 / 6], atol=1e-12, rtol=0)


def test_states_as_axes_of_a_sweep_and_on_the_command_line(tmp_path, capsys):
    grid, lam = {"t": [0, 0.5], "T": [0.5, 2]}, [[0, 0, 0], [0, 0.5j, 0]]
    result = hr.sweep(lambda t: [0, 1j * t, 0], grid, observe="entropy", state=hr.Thermal, store=tmp_path / "a.zarr")
    assert_close(result.entropy.transpose(), hr.entropy(lam, state=hr.Thermal([[0.5], [2]])), atol=1e-12, rtol=0)
    assert_close(
        result.entropy.transpose(),
        hr.sweep(lam, observe="entropy", state=hr.Thermal([0.5, 2])).entropy.values,
        atol=1e-12,
        rtol=0,
    )
    with pytest.raises(ValueError, match="state"):
        hr.sweep(
            lambda t: [0, 1j * t, 0],
            grid,
            observe="entropy",
            state=lambda T: hr.Thermal(2 * T),
            store=tmp_path / "a.zarr",
        )
    rings = [
        "--lam",
        "0, 0",
        "--grid",
        "L=2:4:2",
        "--ring",
        "L",
        "--observe",
        "e=S1.S2",
        "--out",
        str(tmp_path / "b.zarr"),
    ]
    assert main(["sweep", *rings]) == main(["eval", "S1.S2", "--ring", "4", "--digits", "5"]) == 0
    assert_close(xr.open_zarr(tmp_path / "b.zarr").e, [-0.75, -0.5], atol=1e-12, rtol=0)
    assert capsys.readouterr().out.endswith("S1.S2 = -0.50000\n") and main(["eval", "z1", "--temperature", "-1"]) == 2


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: hr.Ring(7, down=8), ValueError, "at most"),
        (lambda: hr.Ring(10**9), ValueError, "at most"),
        (lambda: hr.Ring(theta=[0, 1j]), ValueError, "real"),
        (lambda: hr.expect("z1 z6", state=hr.Ring(4)), ValueError, "too short"),
        (lambda: hr.entropy([0, 0.1j], state=hr.Ring(8)), ValueError, "consecutive"),
        (lambda: hr.Thermal(-0.1), ValueError, "positive"),
        (lambda: hr.Thermal([1, np.nan]), ValueError, "nan"),
        (lambda: hr.expect("z1 z2", [0, 0.1], state=hr.Thermal(1)), ValueError, "imaginary"),
        (lambda: hr.expect("z1", state="ring"), ValueError, "state must"),
        (lambda: hr.Custom(lambda a, b: a - 2 * b), ValueError, "symmetric"),
        (lambda: hr.Custom(lambda a, b: complex(a * b)), TypeError, "mpmath"),
        (lambda: hr.Custom(lambda a, b: mpmath.mpc(complex(mpmath.exp(a * b)))), TypeError, "float"),
        (lambda: hr.expect("z1 z2", [1, 1.5], state=hr.Custom(lambda a, b: 1j * a * b)), ValueError, "complex"),
        (lambda: hr.entropy([0, 1j], state=hr.Custom(lambda a, b: a + b)), ValueError, "not real"),
    ],
)
def test_bad_states(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_a_solver_that_does_not_converge_gives_no_number(monkeypatch):
    monkeypatch.setattr(bethe_equations, "MOST_CORRECTIONS", 1)
    with pytest.raises(ValueError, match="did not converge"):
        hr.expect("z1 z2", state=hr.Ring(theta=[0.123, 2, -1, 0.4]))


def test_custom_states_can_be_built_on_several_threads():
    def omega(a, b):
        time.sleep(1e-4)  # lets the threads take turns
        return mpmath.cos(a - b) / 3

    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(lambda _: hr.expect("S1.S2", [0, 0.5], state=hr.Custom(omega)), range(16)))
    assert values == pytest.approx([np.cos(0.5) / 6] * 16, abs=1e-12, rel=0) and mpmath.mp.prec == 53
