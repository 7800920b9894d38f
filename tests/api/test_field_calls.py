"""Every call, sweeps and the command line, for states without the spin flip."""

import json

import numba
import numpy as np
import pytest
from oracles import field as oracles
from oracles.xxz import wootters_concurrence
from support import assert_close, module, on_terminal, partial_trace, product_matrix

import heisenrho as hr
from heisenrho.cli import main
from heisenrho.observables.spectra import IN_FLOATS
from heisenrho.runtime.symmetry.discord import discord

STATES = [hr.Thermal(0.2, field=1.1), hr.Thermal(0.6, -1.5, -0.1), hr.Ground(0.3, magnetisation=-0.3)]
GRID = {"field": [0, 0.7, 2.5], "T": [0.2, 1]}


def entropy(rho):
    values = np.linalg.eigvalsh(rho)
    return -(values * np.log2(values)).sum()


@pytest.mark.parametrize("calls", [hr, hr.precise], ids=["compiled", "precise"])
@pytest.mark.parametrize("state", STATES, ids=repr)
def test_no_call_assumes_the_flip(state, calls):
    lam = np.array([0, 0.4j, -0.1j, 0]) * (state.delta > -1)
    rho = hr.density_matrix(lam, state=state)
    assert abs(rho - rho[::-1, ::-1]).max() > 0.01

    def check(call, *arguments, expected, **keywords):
        assert_close(np.array(call(*arguments, lam, state=state, **keywords), complex), expected, atol=1e-10, rtol=0)

    pair, first, second = (partial_trace(rho, sites) for sites in ([1, 2], [1], [2]))
    transposed = partial_trace(rho, [1, 2, 3]).reshape(2, 4, 2, 4).transpose(2, 1, 0, 3).reshape(8, 8)
    check(calls.density_matrix, sites=[4, 2], expected=partial_trace(rho, [4, 2]))
    check(calls.element, "+-++", "++-+", expected=rho[0b0010, 0b0100])
    for text in ("z2", "z1 z2 z4", "p1 m3", "x1 y2", "u1 d2 d3", "x1 x2 z3", "x1"):
        check(calls.expect, text, expected=np.trace(rho @ product_matrix(text, 4)))
    check(calls.generating_function, 0.3, expected=rho.diagonal() @ 0.3 ** np.bitwise_count(np.arange(16)))
    check(calls.spectrum, expected=np.linalg.eigvalsh(rho)[::-1])
    check(calls.entropy, sites=[1], expected=entropy(first))
    check(calls.entropy, sites=[1, 2], order=2, expected=-np.log2(np.trace(pair @ pair)))
    check(
        calls.entropy,
        sites=[1, 2, 3],
        order=np.inf,
        expected=-np.log2(np.linalg.eigvalsh(partial_trace(rho, [1, 2, 3]))[-1]),
    )
    check(calls.mutual_information, [1], [2], expected=entropy(first) + entropy(second) - entropy(pair))
    check(calls.negativity, [1], [2, 3], expected=(np.abs(np.linalg.eigvalsh(transposed)).sum() - 1) / 2)
    check(calls.concurrence, 1, 2, expected=wootters_concurrence(pair))
    check(calls.discord, 1, 2, expected=oracles.discord(pair))
    check(calls.discord, 2, 1, expected=oracles.discord(partial_trace(rho, [2, 1])))


@pytest.mark.parametrize(
    "state", [hr.Ground(), hr.Ground(2), hr.Ring(6), hr.Thermal(0.5, 0.4), hr.Ground(field=3)], ids=repr
)
def test_the_discord_of_other_states(state):
    expected = oracles.discord(hr.density_matrix(n=3, sites=[1, 3], state=state))
    assert_close(hr.discord(1, 3, state=state), expected, atol=1e-10, rtol=0)


def test_the_discord_where_the_best_axis_lies_between_z_and_the_plane():
    """The example of Lu, Ma, Xi and Wang, arXiv:1009.1476."""
    rho = np.diag([0.0783, 0.125, 0.125, 0.6717])
    rho[1, 2] = rho[2, 1] = 0.1
    found = discord(rho.diagonal()[:, None], np.array([0.1]), 53, 1.0, IN_FLOATS) / np.log(2)
    assert_close(found, oracles.discord(rho), atol=1e-12, rtol=0)


def test_arguments_broadcast_with_each_other_and_with_lam():
    temperatures, fields, lam = np.array([0.3, 2])[:, None, None], np.array([0, 1.0, -1])[:, None], [[0, 0], [0, 0.5j]]
    found = hr.expect("z1 + z1 z2", lam, state=hr.Thermal(temperatures, field=fields))
    assert found.shape == (2, 3, 2)
    for t, h, point in np.ndindex(found.shape):
        expected = hr.expect("z1 + z1 z2", lam[point], state=hr.Thermal(temperatures.flat[t], field=fields.flat[h]))
        assert_close(found[t, h, point], expected, atol=2e-12, rtol=0)
    assert hr.thermodynamics(hr.Thermal(temperatures, field=fields)).energy.shape == (2, 3, 1)


def test_modules_in_a_field():
    lam, state = np.array([0, 0.3j, 0]), hr.Ground(0.3, field=0.6)
    expected = hr.density_matrix(lam, state=state)
    assert_close(module(3, "field").density_matrix(lam, delta=0.3, field=0.6), expected, atol=2e-12, rtol=0)
    compiled = hr.compile({"z": "z2"}, n=3, state=state).z
    found = numba.njit(lambda point: compiled(point))(lam)
    assert_close(found, np.trace(expected @ product_matrix("z2", 3)), atol=2e-12, rtol=0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hr.Thermal(1, field=np.nan), "field must be.*finite"),
        (lambda: hr.Thermal(1, field=[0, np.inf]), "field must be.*finite"),
        (lambda: hr.Ground(field=1j), "field must be.*real"),
        (lambda: hr.Ground(field="1"), "field must be"),
        (lambda: hr.Thermal(1, delta=np.nan), "delta must be"),
        (lambda: hr.Ground(field=0, magnetisation=0.1), "either field or magnetisation"),
        (lambda: hr.Ground(magnetisation=[0.1, 0.6]), "from -0.5 to 0.5, not 0.6"),
        (lambda: hr.Ground(field=1e-12), "round it to 0"),
        (lambda: hr.Ground(-1), "can point anywhere"),
        (lambda: hr.expect("z1", state=hr.Thermal(1e-12, field=0.5)), "no solution could be confirmed"),
        (lambda: hr.Thermal([1, 2], field=[1, 2, 3]), "do not broadcast"),
        (lambda: hr.entropy([0, 0.1j], state=hr.Thermal(1, -2)), "each λ must be 0"),
        (lambda: hr.expect("z1", [0.1, 0], state=hr.Thermal(1, field=1)), "must be imaginary"),
        (lambda: hr.entropy(n=7, state=hr.Ground(field=1)), "1 to 6 sites"),
        (lambda: hr.spectrum(n=2, by_spin=True, state=hr.Ground(field=1)), "spin"),
        (lambda: hr.exact.expect("z1", state=hr.Ground(field=1)), "exact"),
        (lambda: hr.thermodynamics(hr.Ring(theta=[0, 1, 0, 0])), "thermodynamics"),
        (lambda: hr.thermodynamics(hr.Custom(lambda a, b: a * b)), "thermodynamics"),
        (lambda: hr.discord(1, 1), "site"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_long_solve_shows_progress():
    script = """
import heisenrho as hr
from heisenrho.runtime.support import progress
progress.NOTICEABLE_SECONDS = 0
hr.thermodynamics(hr.Thermal(0.01, field=0.5))"""
    assert "thermodynamics" in on_terminal(script)


# Sweeps


def test_a_plane_needs_no_points():
    result = hr.sweep(grid=GRID, observe=["concurrence(1, 2)", "z1", "specific_heat"], state=hr.Thermal)
    states = hr.Thermal(GRID["T"], field=np.array(GRID["field"])[:, None])
    assert result["z1"].dims == ("field", "T") and result["z1"].dtype == float
    assert_close(result["concurrence(1, 2)"].values, hr.concurrence(1, 2, state=states), atol=1e-11, rtol=0)
    assert_close(result["z1"].values, hr.thermodynamics(states).magnetisation, atol=1e-11, rtol=0)
    assert_close(result["specific_heat"].values, hr.thermodynamics(states).specific_heat, atol=1e-12, rtol=0)


def test_all_axes_together():
    grid = {"t": [0, 0.5], "delta": [0.3, 1], **GRID}
    result = hr.sweep(lambda t: [0, 1j * t], grid, observe={"a": "z1 + x1 x2"}, state=hr.Thermal)
    point, state = result.sel(t=0.5, delta=0.3, field=0.7, T=0.2), hr.Thermal(0.2, 0.3, 0.7)
    assert_close(point.a.item(), hr.expect("z1 + x1 x2", [0, 0.5j], state=state), atol=2e-12, rtol=0)


def test_a_magnetisation_is_an_axis_too():
    result = hr.sweep(grid={"magnetisation": [0, 0.2, 0.5]}, observe="z1", state=hr.Ground)
    assert_close(result["z1"].values, [0, 0.2, 0.5], atol=1e-12, rtol=0)


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ({"field": [0, np.nan], "T": [1]}, r"finite numbers, but field\[1\] is nan"),
        ({"field": [0, 1j], "T": [1]}, r"T = 1, field = 1j.*field must be.*real"),
        ({"field": [0, 0.5], "T": [1, -0.002]}, "T = -0.002.*the temperature"),
    ],
)
def test_a_bad_point_is_named_before_any_work(grid, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        hr.sweep(grid=grid, observe="z1", state=hr.Thermal, store=tmp_path / "run.zarr")
    assert not (tmp_path / "run.zarr").exists()


def test_a_plane_on_a_cluster(tmp_path):
    from distributed import Client

    keywords = {"grid": GRID, "observe": ["discord(1, 2)", "susceptibility"], "state": hr.Thermal, "chunk": 2}
    with Client(n_workers=1, threads_per_worker=2, processes=False, dashboard_address=None) as client:
        found = hr.sweep(**keywords, client=client, store=tmp_path / "run.zarr")
    assert_close(found, hr.sweep(**keywords), atol=1e-11, rtol=0)


# The command line


def test_eval_takes_the_flags(capsys):
    assert (
        main(
            [
                "eval",
                "z1",
                "magnetisation",
                "discord(1, 2)",
                "--temperature",
                "0.4",
                "--delta",
                "2",
                "--field",
                "-1.5",
                "--json",
            ]
        )
        == 0
    )
    found, state = json.loads(capsys.readouterr().out), hr.Thermal(0.4, 2, -1.5)
    assert_close(
        list(found.values()), [hr.expect("z1", state=state)] * 2 + [hr.discord(1, 2, state=state)], atol=1e-11, rtol=0
    )
    assert main(["eval", "z1", "--magnetisation", "1/3", "--digits", "25"]) == 0
    assert capsys.readouterr().out == f"z1 = 0.{'3' * 25}\n"
    assert main(["eval", "susceptibility", "--ring", "4", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"susceptibility": None}


def test_sweep_takes_axes_for_the_flags(tmp_path):
    axes = [
        "--grid",
        "h=0,1",
        "--grid",
        "t=0.5,1",
        "--grid",
        "d=0.5",
        "--field",
        "h",
        "--temperature",
        "t",
        "--delta",
        "d",
    ]
    assert (
        main(["sweep", *axes, "--observe", "C=specific_heat", "--observe", "z=z1", "--out", str(tmp_path / "a.npz")])
        == 0
    )
    expected = hr.thermodynamics(hr.Thermal([0.5, 1], 0.5, [[0], [1]]))
    with np.load(tmp_path / "a.npz") as found:
        assert_close(found["C"][..., 0], expected.specific_heat, atol=1e-12, rtol=0)
        assert_close(found["z"][..., 0], expected.magnetisation, atol=1e-11, rtol=0)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--field nan", "--field"),
        ("--field 1j", "--field"),
        ("--field 1 --magnetisation 0.1", "either field or magnetisation"),
        ("--field 1 --ring 6", "not with --ring"),
        ("--field 1 --temperature -0.001", "the temperature"),
    ],
)
def test_a_bad_flag_is_one_line(flags, message, capsys):
    assert main(["eval", "z1", *flags.split()]) == 2
    assert message in (error := capsys.readouterr().err) and error.count("\n") == 1
