"""A sweep answers the question that was asked, or is refused. It never costs a user a file or a result."""

import json
import os
import shutil
import stat
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pandas
import pytest
import xarray as xr
from support import DATA, assert_close

import heisenrho as hr
from heisenrho.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """`heisenrho sweep` in a new folder: its status, and its standard error."""
    monkeypatch.chdir(tmp_path)
    return lambda text, *more: (main(["sweep", *text.split(), *more]), capsys.readouterr().err)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("grid", "state"),
    [({"beta": [4]}, hr.Thermal), ({"B": [0.5], "temperature": [1]}, lambda T, h: hr.Thermal(T, field=h))],
)
def test_a_state_takes_axes_by_name_only(grid, state):
    with pytest.raises(ValueError, match="'T' is none of the grid's axes"):
        hr.sweep(grid=grid, observe="energy", state=state)


def test_a_class_takes_an_axis_that_an_observable_has_too():
    fields = [0, 1, 3]
    found = hr.sweep(grid={"field": fields}, observe={"e": "S1.S2 - field*z1"}, state=hr.Ground).e
    assert_close(found, hr.thermodynamics(hr.Ground(1, fields)).energy, atol=1e-11, rtol=0)
    with pytest.raises(ValueError, match="does not change along the axis field"):
        hr.sweep(grid={"field": fields}, observe={"e": "S1.S2 - field*z1"})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--lam 0,i*t --grid t=0,1 --grid h=0,1,3 --observe z1", "axis 'h'"),
        ("--lam 0,i*t --grid t=0,1 --observe energy", "λ other than 0"),
        ("--lam 0,i*t --grid t=0:5:1 --observe z1", "COUNT"),
        ("--lam 0,2J --grid J=1,2 --observe z1", "√−1"),
        ("--lam 0,i*t --grid t=0,1 --ring 6 --observe z1", "--theta"),
    ],
)
def test_refusals_on_the_command_line(run, options, message):
    status, error = run(options + " --out o.csv")
    assert status == 2 and message in error


def test_thermodynamics_refuses_lam_in_eval(capsys):
    assert main(["eval", "energy", "--lam", "0,3j"]) == 2 and "λ other than 0" in capsys.readouterr().err


@pytest.mark.parametrize("repeats", [1, 20])
def test_integer_axes_do_not_overflow(repeats):
    powers = np.tile([-2, 3, 20], repeats)
    found = hr.sweep(lambda k: [0, 1j * 10**k], {"k": powers}, observe={"a": "z1 z2", "b": "10^k"})
    assert_close(found.lam[:, 1], 1j * 10.0**powers, atol=0, rtol=1e-15)
    assert_close(found.b, 10.0**powers, atol=0, rtol=1e-14)


def test_a_grid_through_zero_has_it(run):
    assert run("--grid h=-0.1:0.2:4 --field h --observe z1 --out o.csv") == (0, "")
    assert pandas.read_csv("o.csv").iloc[1][["h", "field", "z1"]].tolist() == [0, 0, 0]


def test_a_state_function_is_called_with_columns_and_once():
    calls = []

    def state(beta, h):
        calls.append(beta)
        return hr.Thermal(1 / beta, field=h)

    grid = {"beta": np.linspace(0.1, 1, 10), "h": np.linspace(0, 1, 10), "t": [0, 0.5]}
    found = hr.sweep(lambda t: [1j * t], grid, observe="z1", state=state, chunk=200)
    expected = hr.expect("z1", [[0], [0.5j]], state=hr.Thermal(1 / grid["beta"][:, None, None], 1, grid["h"][:, None]))
    assert_close(found.z1, expected, atol=1e-12, rtol=0)
    assert len(calls) <= 100


@pytest.mark.parametrize(
    ("text", "lam", "state"),
    [
        ("theta1,theta2\n0,0.7\n0,1.1", [[0, 0.7j], [0, 1.1j]], None),
        ("Rapidity 2;Rapidity 1\n0,7;0\n1,1;0", [[0, 0.7j], [0, 1.1j]], None),
        ("lam1_im,lam2_im,T,field\n0,0.5,0.3,0.8\n0,0.5,0.6,0.8", [0, 0.5j], hr.Thermal([0.3, 0.6], 1, 0.8)),
        ("Δ,θ1,θ2\n0.5,0,0.5\n2,0,0.5", [0, 0.5j], hr.Ground([0.5, 2])),
        (
            json.dumps([{"name": name, "lam1_im": 0, "lam2_im": t} for name, t in [("run [1]", 0.5), ("#a;b", 0.9)]]),
            [[0, 0.5j], [0, 0.9j]],
            None,
        ),
    ],
)
def test_a_table_means_what_its_headings_say(run, tmp_path, text, lam, state):
    (tmp_path / "p.txt").write_text(text)
    assert run("--points p.txt --out o.csv --observe", "zz=z1 z2")[0] == 0
    assert_close(pandas.read_csv("o.csv").zz, hr.expect("z1 z2", lam, state=state), atol=1e-12, rtol=0)


@pytest.mark.parametrize("heading", ["h", "B (T)", "beta", "T/J", "Jz", "L"])
def test_a_column_that_may_belong_to_the_state_is_refused(run, tmp_path, heading):
    (tmp_path / "p.csv").write_text(f"lam1_im,lam2_im,{heading}\n0,0.5,0.8\n0,0.6,0.8")
    status, error = run("--points p.csv --observe z1 --out o.csv")
    assert status == 2 and repr(heading) in error
    assert heading != "h" or run("--points p.csv --observe z1 --out o.csv --field h")[0] == 0


@pytest.mark.parametrize(
    ("options", "state"),
    [
        ("--field h --delta 0.5 --temperature 0.3", hr.Thermal(0.3, 0.5, [0.5, 1.5])),
        ("--delta h/2", hr.Thermal(0, [0.25, 0.75])),
        ("--temperature 1/h", hr.Thermal([2, 2 / 3])),
    ],
)
def test_an_export_reads_back_in_its_state(run, options, state):
    for suffix in (".csv", ".npz"):
        assert run(f"--lam 0,0.5i --grid h=0.5,1.5 {options} --observe a=x1*x2 --out a{suffix} --store a.zarr")[0] == 0
    assert run("--points a.csv --observe a=x1*x2 --out b.csv")[0] == 0
    for table in map(pandas.read_csv, ("a.csv", "b.csv")):
        assert_close(table.a, hr.expect("x1 x2", [0, 0.5j], state=state), atol=1e-12, rtol=0)
        for name in ("delta", "field", "T"):
            assert_close(table[name], getattr(state, name), atol=0, rtol=1e-15)
    status, error = run("--points a.npz --observe z1 --out c.csv")
    assert status == 2 and "of the state" in error


@pytest.mark.parametrize(
    ("options", "state"),
    [("--field h --temperature 0.5", hr.Thermal(0.5, 1, [0.5, 1.5])), ("--delta h", hr.Ground([0.5, 1.5]))],
)
def test_the_plain_chain_is_exported_without_lam_and_reads_back(run, options, state):
    assert run(f"--grid h=0.5,1.5 {options} --observe z1 --observe a=z1*z2 --out a.csv")[0] == 0
    status, notice = run("--points a.csv --observe b=x8*x10 --out b.csv")
    assert status == 0 and "the plain chain" in notice and "λ" not in notice
    first, second = map(pandas.read_csv, ("a.csv", "b.csv"))
    assert list(first) == ["h", "delta", "field", "T", "z1", "a"] and not second.filter(like="lam").size
    assert_close(second.b, hr.expect("x1 x3", state=state), atol=1e-12, rtol=0)


@pytest.mark.parametrize("text", ["T,field\n0.5,0.3", "H,DELTA,FIELD,T,A\n0.3,1,0.3,0.5,0.77"])
def test_a_table_of_states_alone(run, tmp_path, text):
    (tmp_path / "p.csv").write_text(text)
    assert run("--points p.csv --observe z1 --out a.csv")[0] == 0
    assert_close(pandas.read_csv("a.csv").z1, hr.expect("z1", state=hr.Thermal(0.5, 1, 0.3)), atol=1e-12, rtol=0)


def test_what_may_be_a_lam_beside_a_whole_state(run, tmp_path):
    (tmp_path / "p.csv").write_text("T,delta,field,x1,x2\n0.5,1,0.3,0,0.7j")
    assert run("--points p.csv --observe a=z1*z2 --out a.csv")[0] == 0
    assert pandas.read_csv("a.csv").lam2_imag[0] == 0.7
    (tmp_path / "p.csv").write_text("T,delta,field,x1_im,x2_im\n0.5,1,0.3,0,0.7")
    status, error = run("--points p.csv --observe a=z1*z2 --out b.csv")
    assert status == 2 and "may be a part of a λ" in error


def test_a_small_t_beside_a_field_is_refused(run, tmp_path):
    (tmp_path / "p.csv").write_text("lam1_im,t,field\n0.5,0.3,0.8")
    assert run("--points p.csv --observe z1 --out o.csv")[0] == 2
    assert run("--points p.csv --observe z1 --out o.csv --temperature t")[0] == 0


def test_an_export_of_a_ring_does_not_read_back_as_the_infinite_chain(run):
    assert run("--grid L=4,6 --ring L --observe z1*z2 --out a.csv")[0] == 0
    status, error = run("--points a.csv --observe z1*z2 --out b.csv")
    assert status == 2 and "--ring" in error


def test_a_peak_is_no_pole():
    curve = hr.sweep(
        grid={"field": np.linspace(1, 3, 21)}, observe="susceptibility", state=lambda field: hr.Thermal(0.02, 1, field)
    )
    (panel,) = hr.plot(curve).axes
    assert np.isfinite(panel.lines[0].get_ydata()).all() and panel.get_ylim()[1] > curve.susceptibility.max()


def test_a_measure_resumes_within_its_own_promise(tmp_path, monkeypatch):
    """Near saturation the concurrence has the root of ρ's error, which differs from run to run."""
    grid, observe = {"delta": [-0.9, 0.3], "field": [3, 3.5, 4]}, ["concurrence(1, 2)", "magnetisation"]

    def sweep():
        return hr.sweep(
            grid=grid, observe=observe, state=lambda delta, field: hr.Thermal(0.1, delta, field), store=tmp_path
        )

    expected, concurrence = sweep().load(), hr.runtime.symmetry.strings.StringBasis.concurrence
    monkeypatch.setattr(hr.runtime.symmetry.strings.StringBasis, "concurrence", lambda *a: concurrence(*a) + 3e-7)
    xr.testing.assert_identical(sweep(), expected)


def test_a_state_function_whose_threshold_moves_is_refused(tmp_path):
    def sweep(threshold):
        grid = {"x": np.linspace(0, 1, 1001)}
        return hr.sweep(grid=grid, observe="z1 z2", state=lambda x: hr.Ground(0.5 * (x > threshold)), store=tmp_path)

    sweep(0.3)
    before = contents(tmp_path)
    with pytest.raises(ValueError, match="state"):
        sweep(0.301)
    assert contents(tmp_path) == before


class Threshold:
    def __init__(self, most):
        self.most = most

    def __call__(self, rho):
        return np.minimum(np.round(1e5 * rho[:, 1, 1].real), self.most)


def test_any_change_to_a_function_is_noticed(tmp_path):
    lam = 1j * np.linspace(0, 2, 50_000)[:, None] * [0, 1]
    top = int(np.round(1e5 * hr.element("+-", "+-", lam).real.max()))

    def sweep(function):
        return hr.sweep(lam[::-1], observe={"f": function}, store=tmp_path)

    expected = sweep(Threshold(top)).load()
    for function in (Threshold(top - 1), lambda rho: Threshold(top)(rho) * (rho[:, 1, 1] != rho[2, 1, 1])):
        with pytest.raises(ValueError, match="values of 'f'"):
            sweep(function)
    xr.testing.assert_equal(sweep(Threshold(top + 5)), expected)  # another function, with the same values


@pytest.mark.parametrize("with_store", [False, True])
@pytest.mark.parametrize("state", [hr.Ground, lambda delta: hr.Ground(float(delta))])
def test_a_state_that_cannot_be_solved_is_nan(state, with_store, tmp_path):
    observe = {"e": "energy", "zz": "z1 z2", "S": "entropy(1, 2, order=0.5)"}
    for _ in range(2):
        with pytest.warns(hr.UnsolvedWarning, match="2 of 4 points.*at delta = -1.0, .*can point anywhere") as caught:
            found = hr.sweep(
                grid={"delta": [0, -1, 0.5, 101]}, observe=observe, state=state, store=tmp_path if with_store else None
            )
        assert len(caught) == 1 and np.isnan(found.to_dataarray()).values.tolist() == [[False, True] * 2] * 3
        assert_close(found.zz[::2], [-1 / np.pi**2, -0.125], atol=1e-12, rtol=0)


@pytest.mark.parametrize("name", ["sector", "field"])
def test_an_old_store_whose_meaning_has_changed_is_read_but_not_resumed(name, tmp_path):
    store = shutil.copytree(DATA / "format2" / f"{name}.zarr", tmp_path / "run.zarr")
    arguments, stored, cause = {
        "sector": (
            {"observe": {"e": "energy"}, "state": lambda field: hr.Ground(0, magnetisation=field / 4)},
            -0.4019,
            "−hm",
        ),
        "field": ({"observe": {"e": "S1.S2 - field*z1"}, "state": hr.Ground}, -0.4431, "left them"),
    }[name]
    before = contents(store)
    with pytest.raises(ValueError, match=cause):
        hr.sweep(grid={"field": [0.5, 1]}, store=store, **arguments)
    assert contents(store) == before
    assert_close(xr.open_zarr(store).e[1], stored, atol=1e-4, rtol=0)


def test_an_old_store_of_many_states_resumes(tmp_path):
    store = shutil.copytree(DATA / "format2" / "thermal.zarr", tmp_path / "run.zarr")
    arguments = {
        "grid": {"T": [0.5, 1], "field": [0, 0.7]},
        "observe": ["energy", "concurrence(1, 2)"],
        "state": hr.Thermal,
    }
    before = contents(store / "energy")
    for _ in range(2):
        assert_close(hr.sweep(**arguments, store=store), hr.sweep(**arguments), atol=1e-10, rtol=0)
    assert before.items() < contents(store / "energy").items()


def test_a_sweep_that_has_returned_is_on_the_disk(tmp_path, monkeypatch):
    flushed = set()
    monkeypatch.setattr(os, "fsync", lambda descriptor: flushed.add(os.fstat(descriptor).st_ino))
    hr.sweep([[0, 1j]] * 3, observe="z1 z2", store=tmp_path / "run", chunk=1)
    assert {path.stat().st_ino for path in (tmp_path, *tmp_path.rglob("*"))} <= flushed


def test_a_users_function_stays_on_the_calling_thread():
    threads = set()

    def note(value):
        threads.add(threading.get_ident())
        return value

    lam = 1j * np.random.default_rng(0).uniform(-1, 1, (20_000, 3))
    hr.sweep(lam, observe={"f": lambda rho: note(rho[:, 0, 0])})
    hr.expect("z1 z2", np.tile(lam[:1, :2], (12, 1)), state=hr.Custom(lambda a, b: note(mpmath.mpf(-1))))
    assert threads == {threading.get_ident()}


def test_stores_leave_the_filters_of_warnings_alone(tmp_path):
    hr.sweep([[0, 1j]], observe="z1 z2", store=tmp_path / "first")
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda k: hr.sweep([[0, 1j]], observe="z1 z2", store=tmp_path / str(k)), range(12)))
    assert warnings.filters == before


def test_folders_and_files_keep_their_place_and_their_mode(tmp_path, monkeypatch):
    (folder := tmp_path / "private").mkdir(0o700)
    monkeypatch.chdir(folder)
    result = hr.sweep([[0, 1j]], observe="z1 z2", store=".")
    assert ".zattrs" in os.listdir() and stat.S_IMODE(folder.stat().st_mode) == 0o700
    (export := tmp_path / "out.csv").touch(0o600)
    hr.export(result, export, force=True)
    assert export.read_text() and stat.S_IMODE(export.stat().st_mode) == 0o600


@pytest.mark.parametrize("suffix", [".png", ".pdf", ".svg"])
def test_a_figure_replaces_only_one_of_ours(run, tmp_path, suffix):
    curve, figure = hr.sweep(lambda t: [0, 1j * t], {"t": [0, 1]}, observe="z1 z2"), tmp_path / f"p{suffix}"
    command = f"--lam 0,i*t --grid t=0,1 --observe z1 --store s.zarr --plot {figure.name}"
    assert run(command)[0] == run(command)[0] == 0
    hr.plot(curve, figure)
    figure.write_text("mine")
    with pytest.raises(ValueError, match="force=True"):
        hr.plot(curve, figure)
    assert run(command)[0] == 2 and figure.read_text() == "mine"
    hr.plot(curve, figure, force=True)
    assert figure.stat().st_size > 1000


@pytest.mark.parametrize("name", ["report.md", "entropy.png"])
def test_so_does_the_report(name, tmp_path):
    (tmp_path / name).write_text("mine")
    assert main(["paper", "--out", str(tmp_path)]) == 2 and contents(tmp_path) == {tmp_path / name: b"mine"}
