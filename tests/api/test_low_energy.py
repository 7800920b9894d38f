"""`hr.low_energy`, `hr.critical_fields` and open chains, against rings, diagonalisation and special functions."""

import json
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from oracles.field import hamiltonian
from support import assert_close

import heisenrho as hr
from heisenrho.cli import main

slow = pytest.mark.slow


@pytest.mark.parametrize(("delta", "down"), [(0.5, 100), (-0.6, 150), (0.2, 200), (3, 120), (1, 60)])
def test_k_and_v_against_the_twist_and_the_sectors_of_a_ring(delta, down):
    """A twist Φ costs vKΦ²/2πL, and one more spin costs πv/2KL beside the field's work."""
    length, twist = 400, 0.3
    low = hr.low_energy(hr.Ground(delta, magnetisation=0.5 - down / length))
    below, here, above = (hr.Ring(length, delta=delta, down=down + k).energy for k in (-1, 0, 1))
    stiffness = (hr.Ring(length, delta=delta, down=down, twist=twist).energy - here) * 2 * np.pi * length / twist**2
    assert_close(stiffness, low.velocity * low.luttinger, atol=0, rtol=3e-4)
    assert_close((below - 2 * here + above) * length / np.pi, low.velocity / low.luttinger, atol=0, rtol=3e-4)
    assert_close((below - above) / 2, low.field, atol=1e-4, rtol=0)
    assert (low.gap, low.correlation_length, low.staggered_magnetisation) == (0, np.inf, 0)


def test_free_fermions_through_saturation():
    field = np.array([0, 1e-8, -0.3, 0.9, 1 - 1e-12])
    low = hr.low_energy(hr.Ground(0, field))
    assert_close([low.luttinger, low.velocity], [np.ones(5), np.sqrt((1 - field) * (1 + field))], atol=0, rtol=1e-10)
    beyond = hr.low_energy(hr.Ground([0, 0, -2, -2], [1, -1.5, 0, 0.1]))
    assert_close(beyond.gap, [0, 0.5, 1, 1.1], atol=1e-15, rtol=0)
    assert np.isnan(beyond[2:4]).all() and not np.any(beyond[4:])


def test_k_at_both_critical_fields():
    lower, upper = hr.critical_fields(2)
    assert_close(hr.low_energy(hr.Ground(2, [lower + 1e-12, upper - 1e-12])).luttinger, [0.25, 1], atol=1e-5, rtol=0)
    at_ends = hr.low_energy(hr.Ground(2, magnetisation=[0, -0.5]))
    assert_close([at_ends.field, at_ends.gap], [[0, -3], [lower, 0]], atol=1e-15, rtol=0)


def test_the_gap_against_rings():
    gaps = [hr.Ring(n, delta=3, down=n // 2 - 1).energy - hr.Ring(n, delta=3).energy for n in (100, 200, 400)]
    limit = np.linalg.solve(np.power.outer([1, 1 / 2, 1 / 4], [0, 2, 3]), gaps)[0]  # two spinons at the band's bottom
    assert_close(limit, hr.low_energy(hr.Ground(3)).gap, atol=2e-5, rtol=0)
    assert_close(hr.low_energy(hr.Ground(3, -0.5)).gap, hr.critical_fields(3)[0] - 0.5, atol=1e-15, rtol=0)


def test_the_correlation_length_against_the_splitting_of_a_ring():
    def scaled_splitting(n):
        other = hr.Ring(n, delta=4, numbers=np.arange(n // 2) - (n // 2 - 1) / 2 + 1)
        return (other.energy - hr.Ring(n, delta=4).energy) * np.sqrt(n)

    slope = np.log(scaled_splitting(40) / scaled_splitting(50)) / 10
    assert_close(1 / (2 * slope), hr.low_energy(hr.Ground(4)).correlation_length, atol=0, rtol=2e-3)


@pytest.mark.parametrize("delta", [1.001, Fraction(10001, 10000), 1.1, 2, 100])
def test_the_gapped_chain_to_relative_accuracy(delta):
    with mpmath.workdps(200):
        eta = mpmath.acosh(mpmath.mpf(Fraction(delta).numerator) / Fraction(delta).denominator)
        second, third, fourth = (mpmath.jtheta(k, 0, mpmath.exp(-2 * eta)) for k in (2, 3, 4))
        gap = mpmath.sinh(eta) * mpmath.jtheta(4, 0, mpmath.exp(-eta)) ** 2
        expected = [float(x) for x in (gap, gap, -1 / mpmath.log((second / third) ** 2), fourth**2 / 2)]
    low = hr.low_energy(hr.Ground(delta))
    assert_close([hr.critical_fields(delta)[0], low.gap, *low[4:]], expected, atol=0, rtol=1e-10)


def test_through_the_heisenberg_point():
    low = hr.low_energy(hr.Ground([1 - 1e-14, 1, 1 + 2e-16, 1 + 1e-9]))
    assert_close(np.array(low[2:4])[:, :3], [[np.pi / 2] * 3, [0.5] * 3], atol=1e-7, rtol=0)
    assert np.isnan(low.luttinger[3]) and not low.gap.any() and np.isinf(low.correlation_length).all()
    assert_close(hr.critical_fields([-3, 0.5]), [[0, 0], [0, 1.5]], atol=0, rtol=0)


@slow
@pytest.mark.filterwarnings("ignore")
def test_the_ordered_moment_against_tenpy():
    from tenpy.algorithms import dmrg
    from tenpy.models.xxz_chain import XXZChain
    from tenpy.networks.mps import MPS

    model = XXZChain({"L": 2, "Jxx": 1, "Jz": 2, "hz": 0, "bc_MPS": "infinite"})
    psi = MPS.from_lat_product_state(model.lat, [["up"], ["down"]])
    dmrg.run(psi, model, {"trunc_params": {"chi_max": 64, "svd_min": 1e-10}, "max_E_err": 1e-12})
    assert_close(
        abs(psi.expectation_value("Sz")), hr.low_energy(hr.Ground(2)).staggered_magnetisation, atol=1e-7, rtol=0
    )


def test_in_sweeps_and_on_the_command_line(tmp_path, capsys):
    for _ in range(2):
        grid, observe = {"delta": [0.5, 2], "magnetisation": [0, 0.25]}, ["field", "luttinger", "correlation_length"]
        found = hr.sweep(grid=grid, observe=observe, state=hr.Ground, store=tmp_path / "low.zarr")
    assert_close([found.field[0, 1], found.luttinger[0, 1]], [1.1334933, 0.8447127], atol=5e-8, rtol=0)
    assert len(hr.plot(found).axes) >= 3
    hidden = hr.sweep(grid={"gap": [2.0]}, observe={"mine": "gap"})
    assert hidden.mine[0] == 2
    assert main(["eval", "gap", "velocity", "correlation_length", "energy", "--delta", "0", "--json"]) == 0
    assert list(json.loads(capsys.readouterr().out).values())[:3] == [0, pytest.approx(1, abs=1e-15, rel=0), "inf"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hr.low_energy(hr.Thermal([0, 0.5])), "takes hr.Ground"),
        (lambda: hr.low_energy(hr.Ring(8)), "takes hr.Ground"),
        (lambda: hr.sweep(grid={"T": [0, 1]}, observe="gap", state=hr.Thermal), "takes hr.Ground"),
        (lambda: hr.critical_fields(np.nan), "delta must be"),
        (lambda: hr.expect("2 gap"), "hr.low_energy"),
        (lambda: hr.bethe.ground_state(5, boundary="open", down=6), "down must be from 0 to"),
        (lambda: hr.bethe.ground_state(6, down=2), "hr.Ring"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("lengths", [range(2, 11), pytest.param(range(11, 14), marks=slow)])
@pytest.mark.parametrize("delta", [-0.999, -0.5, 0, 0.6, 1, 1.3, 100])
def test_open_chains_in_every_sector(delta, lengths):
    for length in lengths:
        for down in range(length + 1):
            matrix = hamiltonian(length, delta, down, is_open=True)
            lowest = np.linalg.eigvalsh((matrix.toarray() if hasattr(matrix, "toarray") else matrix).real)[0]
            found = hr.bethe.ground_state(length, delta, boundary="open", down=down).energy
            assert_close(found, lowest, atol=1e-12, rtol=0)


@pytest.mark.parametrize("down", [None, 501, 137, 1])
def test_an_open_chain_of_free_fermions(down):
    expected = -np.cos(np.pi * np.arange(1, 1 + (down or 500)) / 1002).sum()
    assert_close(hr.bethe.ground_state(1001, 0, boundary="open", down=down).energy, expected, atol=1e-12, rtol=0)


@pytest.mark.parametrize("delta", [-0.9999, -0.7, 1, 1.0001, 1.5, 100])
@pytest.mark.parametrize("length", [300, 301, pytest.param(4095, marks=slow)])
def test_long_open_chains_near_the_infinite_one(length, delta):
    """The ends add an energy of the order of one bond's."""
    for down in (length // 2 - 1, length // 3, 2):
        bulk = hr.thermodynamics(hr.Ground(delta, magnetisation=0.5 - down / length)).energy
        assert (
            abs(hr.bethe.ground_state(length, delta, boundary="open", down=down).energy - length * bulk) < 1 + delta / 2
        )
