"""`hr.sweep` in memory, and `heisenrho sweep`."""

import math
import sys

import numpy as np
import pytest
import xarray as xr
from support import ROOT, assert_close, python

import heisenrho as hr
from heisenrho.cli import main

POINTS = 1j * np.random.default_rng(0).uniform(-1, 1, (500, 4))


def purity(rho):
    return np.einsum("pab,pba->p", rho, rho).real


def test_a_list_of_points():
    observe = {"zz": "z1 z4", "hop": "p2 m3 z4", "S": "entropy(1, 2, order=2)", "N": "negativity([1], [2, 3])"}
    observe |= {"purity": purity, "corner": lambda rho: rho[:, 1:3, 1:3], "matrix": np.diag([1.0, 0, 0, 0])}
    result, rho = hr.sweep(POINTS, observe=observe, chunk=64, tol=1e-13), hr.density_matrix(POINTS)
    expected = {
        "zz": hr.expect("z1 z4", POINTS).real,
        "hop": hr.expect("p2 m3 z4", POINTS),
        "S": hr.entropy(POINTS, sites=[1, 2], order=2),
        "N": hr.negativity([1], [2, 3], POINTS),
        "purity": purity(rho),
        "corner": rho[:, 1:3, 1:3],
        "matrix": hr.element("++", "++", POINTS).real,
        "lam": POINTS,
    }
    for name, values in expected.items():
        assert_close(result[name], values, atol=1e-12, strict=True, rtol=0)
    assert result.zz.dims == ("point",) and result.lam.dims == ("point", "site")
    assert (result.tol, result.state, result.version) == (1e-13, "Ground()", hr.__version__)
    assert hr.sweep(POINTS + POINTS[::-1].imag / 9, observe="z1 z3")["z1 z3"].dtype == complex
    assert hr.sweep(POINTS[:0], observe=["entropy"]).entropy.shape == (0,)


@pytest.mark.parametrize(
    "function",
    [
        lambda a, b: [0, 1j * a, 1j * np.sin(b)],
        lambda b, a: (0, 1j * a, 1j * math.sin(b)),
        lambda x, y: 1j * (x * np.array([0, 1, 0]) + np.sin(y) * np.array([0, 0, 1])),
        lambda a, b: [0, 1j * a if a else 0, 1j * np.sin(b) if b else 0],
        lambda a, b: [0, 1j * np.max(a), 1j * np.sin(b)],
    ],
)
@pytest.mark.parametrize("chunk", [3, 20, None])
def test_a_grid_whether_or_not_its_function_takes_arrays(function, chunk):
    a, b = np.linspace(0, 1, 5), np.arange(7)
    result = hr.sweep(function, {"a": a, "b": b}, observe="entropy", chunk=chunk)
    lam = 1j * np.stack(np.broadcast_arrays(0, a[:, None], np.sin(b)), axis=-1)
    assert_close(result.lam, lam, atol=1e-15, rtol=0)
    assert_close(result.entropy, xr.DataArray(hr.entropy(lam), {"a": a, "b": b}), atol=1e-11, rtol=0)


def test_poles_are_nan_and_counted_in_one_warning():
    with pytest.warns(hr.PoleWarning, match=r"3 of 17 points.*a = 2.0.*sites 1 and 2") as caught:
        result = hr.sweep(lambda a: [0, a, 0.1], {"a": np.linspace(0, 4, 17)}, observe=["z1 z3", purity], chunk=4)
    assert len(caught) == 1 and result.a[result.purity.isnull()].values.tolist() == [2, 3, 4]


@pytest.mark.parametrize(
    ("arguments", "observe", "message"),
    [
        ((POINTS[0],), "z1", r"\(N, n\)"),
        ((POINTS.imag,), "entropy", "point 0 have a real part"),
        ((POINTS,), {"far": "z5"}, "far: site 5"),
        ((POINTS,), {"../up": "z1"}, "cannot name"),
        ((POINTS,), {"lam": "z1"}, "already uses"),
        ((POINTS,), {}, "empty"),
        ((POINTS,), {"all": np.sum}, "for each matrix"),
        ((lambda a: [0, a],), "z1", "needs a grid"),
        ((lambda a, c: [0, a], {"a": [1], "b": [2]}), "z1", "'c'"),
        ((lambda a: [0, a], {"a": [1], "b": [2]}), "z1", "axis 'b'"),
        ((lambda a: [0, np.inf if a else 0], {"a": [0, 5]}), "z1", "a = 5.*site 2"),
        ((lambda a, b: [a, b], {"a": range(10**6), "b": range(10**12)}), "z1", "limit"),
    ],
)
def test_bad_input(arguments, observe, message):
    with pytest.raises(ValueError, match=message):
        hr.sweep(*arguments, observe=observe)


def test_a_missing_extra_gives_the_pip_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "xarray", None)
    with pytest.raises(ImportError, match="pip install xarray"):
        hr.sweep(POINTS, observe="z1")


def test_the_command_on_a_grid_and_on_its_own_export(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    grid = ["--lam", "-0.5j, 1j*a^2, 0, i*sin(pi*b)/2", "--grid", "a=-1:2:12", "--grid", "b=0.1,0.3"]
    assert (
        main(
            [
                "sweep",
                *grid,
                "--observe",
                "S=entropy",
                "--observe",
                "1/2 p1 m3",
                "--out",
                "a.csv",
                "--store",
                "a.zarr",
                "--plot",
                "a.png",
            ]
        )
        == 0
    )
    stored = xr.open_zarr("a.zarr").load()
    assert float(stored.S[-1, 1]) == pytest.approx(
        hr.entropy([-0.5j, 4j, 0, 0.5j * np.sin(0.3 * np.pi)]), abs=1e-12, rel=0
    )
    again = ["sweep", "--points", "a.csv", "--observe", "entropy", "--out", "b.npz"]
    assert main([*again, "--plot", "b.svg"]) == 0
    assert_close(np.load("b.npz")["entropy"], stored.S.values.ravel(), atol=1e-12, rtol=0)
    assert (tmp_path / "a.png").stat().st_size > 5000 and (main(again), main([*again, "--force"])) == (2, 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--lam", "0, __import__('os')", "--grid", "a=0:1:2"], "unknown name"),
        (["--lam", "0, a.real", "--grid", "a=0:1:2"], "character 5"),
        (["--lam", "0, 1/a", "--grid", "a=0:1:2"], "a = 0.0"),
        (["--lam", "0, a", "--grid", "a=0:1:1e12"], "limit"),
        (["--lam", "0, a", "--grid", "a=0:1:0.1"], "COUNT"),
        (["--lam", "0, a"], "--grid"),
        (["--points", "missing.csv"], "missing.csv"),
    ],
)
def test_a_mistake_in_the_command_is_one_line(arguments, message, tmp_path, capsys):
    assert main(["sweep", *arguments, "--observe", "z1 z2", "--out", str(tmp_path / "out.csv")]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("script", "printed", "written"),
    [
        ("impurity_entanglement", "adds 1.00 bit", "impurity.png"),
        pytest.param("staggering_map", "1.922359", "staggering.png", marks=pytest.mark.slow),
        pytest.param("disorder_average", "± 0.0000", "disorder.zarr", marks=pytest.mark.slow),
        ("fit_rapidities", "[0.4, -0.3, 0.9]", "."),
        pytest.param(
            "four_site_ring",
            "hr.Ring(4): 0.000000000000\nenergy: -2.000000000000\n<z1 z3> = 1/12",
            "ring4",
            marks=pytest.mark.slow,
        ),
        pytest.param("anisotropy", "1.381 bits", "anisotropy.png", marks=pytest.mark.slow),
        pytest.param("thermal_entanglement", "is 0.389", "thermal_entanglement.png", marks=pytest.mark.slow),
        pytest.param(
            "thermodynamics", "Δ = 1 the specific heat reaches 0.35", "thermodynamics.png", marks=pytest.mark.slow
        ),
        pytest.param("isentropes", "at h = 2.09", "isentropes.png", marks=pytest.mark.slow),
        ("cold_susceptibility", "4.4% above", "susceptibility.png"),
        pytest.param("sectors", "at Φ = π the energy", "sectors.png", marks=pytest.mark.slow),
        pytest.param("own_observable", "homogeneous: -0.1042", ".", marks=pytest.mark.slow),
        pytest.param("rings_and_temperatures", "1.921 bits", "rings.png", marks=pytest.mark.slow),
    ],
)
def test_examples(script, printed, written, tmp_path):
    assert printed in python("-W", "error", ROOT / "examples" / f"{script}.py", cwd=tmp_path).stdout
    assert (tmp_path / written).exists()


def swallowing(a, b):
    try:
        return [0, 1j * max(a, b)]
    except Exception:
        return [0, 1j * a]


def shifting(a, b):
    a += 1
    return [1j * a, 1j * b]


@pytest.mark.parametrize(
    "function",
    [
        lambda a, b: [0, 1j * np.min([1 - a, b])],
        lambda a, b: [0, 1j * np.prod([a * (1 - a), b * (1 - b)])],
        lambda a, b: [0, 1j * np.median([a, b, 0.5])],
        lambda a, b: [0, 1j * np.linalg.norm([a, b])],
        lambda a, b: 1j * np.sort([a, b]),
        lambda a, b: 1j * (np.array([a, b]) - np.mean([a, b])),
        lambda a, b: [0, 1j * np.cumsum(a * b)[0]],
        lambda a, b: [0, 1j * np.any([a > 0.9, b > 2]) * b * (1 - b)],
        swallowing,
        shifting,
    ],
)
def test_a_function_never_mixes_the_points_of_a_grid(function):
    axis = np.linspace(0, 1, 30)
    result = hr.sweep(function, {"a": axis, "b": axis}, observe="z1 z2")
    assert_close(result.lam, [[function(a, b) for b in axis] for a in axis], rtol=0, atol=1e-15)


@pytest.mark.parametrize(
    "formula",
    [
        lambda a, b: [0, 1j * a**2, 1j * np.sin(b).real],
        lambda a, b: 1j * np.exp(np.array([a, b, a - b])),
        lambda a, b: 1j * (a * np.array([0, 1, 0]) + np.where(a > b, a, b)),
        lambda a, b: np.array([a, b]) @ np.array([[0, 1j, 0], [0, 0, 1j]]),
    ],
)
def test_an_elementwise_function_is_called_on_whole_columns(formula):
    calls, axis = [], np.linspace(0, 1, 30)
    result = hr.sweep(lambda a, b: calls.append(1) or formula(a, b), {"a": axis, "b": axis}, observe="z1 z2")
    assert_close(result.lam, [[formula(a, b) for b in axis] for a in axis], rtol=0, atol=1e-15)
    assert len(calls) < 20


@pytest.mark.parametrize("store", [None, "run.zarr"])
def test_a_complex_result_is_nan_in_both_parts_on_a_pole(store, tmp_path):
    with pytest.warns(hr.PoleWarning):
        result = hr.sweep(
            [[0, 2, 1j]], observe={"hop": "p1 m3", "rho": lambda rho: rho}, store=store and tmp_path / store
        )
    assert all(np.isnan(result[name].values.view(float)).all() for name in ("hop", "rho"))
