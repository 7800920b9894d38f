"""Sweeps written as CSV, NetCDF and .npz."""

import csv
import json
import os
from importlib import import_module

import numpy as np
import pandas
import pytest
import xarray as xr
from support import assert_close

import heisenrho as hr
from heisenrho.io.point_files import read_table

xarray = pytest.importorskip("xarray")
module = import_module("heisenrho.io.export")
# NumPy itself silences this warning, which compiled packages raise on import.
pytestmark = pytest.mark.filterwarnings("error", "ignore:numpy.ndarray size changed")


@pytest.fixture
def grid():
    values = np.arange(6).reshape(2, 3) / -7
    lam = np.stack([values, 1j * values], axis=-1)
    return xarray.Dataset(
        {"=1+1": (("a", "b"), values), "file": (("a", "b", "k"), lam)},
        {"a": [1j, 2j], "b": [4, 5, 6], "site": [1, 2], "lam": (("a", "b", "site"), lam)},
        {"n": 2},
    )


@pytest.mark.parametrize("slab", [2, 3, 100])
def test_csv(grid, tmp_path, monkeypatch, slab):
    monkeypatch.setattr(module, "_SLAB_POINTS", slab)
    module.export(grid, tmp_path / "r.csv")
    header, *rows = csv.reader((tmp_path / "r.csv").read_text().splitlines())
    assert header[:9] == [
        "a_real",
        "a_imag",
        "b",
        "lam1_real",
        "lam1_imag",
        "lam2_real",
        "lam2_imag",
        "'=1+1",
        "file[0]_real",
    ]
    assert [(row[1], row[2]) for row in rows] == [(a, b) for a in ("1.0", "2.0") for b in "456"]
    assert [float(row[7]) for row in rows] == [k / -7 for k in range(6)]
    np.testing.assert_array_equal(read_table(tmp_path / "r.csv").lam, grid.lam.values.reshape(6, 2))


def test_netcdf(grid, tmp_path):
    pytest.importorskip("netCDF4")
    module.export(grid, tmp_path / "r.nc")
    with xarray.open_dataset(tmp_path / "r.nc") as saved:
        assert saved["v_=1+1"].attrs["original_name"] == "=1+1"
        assert saved.a_imag.values.tolist() == [1, 2] and saved.attrs["n"] == 2
        np.testing.assert_array_equal(saved.file_real + 1j * saved.file_imag, grid.file)


def test_exports_read_back_as_points_whatever_the_other_names(grid, tmp_path):
    for name in ("r.csv", "r.npz"):
        module.export(grid.rename({"b": "lam0", "=1+1": "Lam3"}), tmp_path / name)
        np.testing.assert_array_equal(read_table(tmp_path / name).lam, grid.lam.values.reshape(6, 2))


def test_npz(grid, tmp_path):
    module.export(grid, tmp_path / "r.npz")
    with np.load(tmp_path / "r.npz") as saved:
        np.testing.assert_array_equal(saved["file"], grid.file)
        assert json.loads(saved["attrs"].item()) == {"n": 2}


@pytest.mark.parametrize("links", [True, False])
def test_a_file_that_appears_meanwhile_survives(grid, tmp_path, monkeypatch, links):
    def unsupported(*_):
        raise PermissionError

    if not links:
        monkeypatch.setattr(os, "link", unsupported)
    module.export(grid, tmp_path / "r.csv")
    monkeypatch.setattr(module, "check_target", lambda *_: None)
    (tmp_path / "r.csv").write_text("old")
    with pytest.raises(ValueError, match="--force"):
        module.export(grid, tmp_path / "r.csv")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_force_replaces_only_on_success(grid, tmp_path):
    (tmp_path / "r.npz").write_text("old")
    with pytest.raises(AttributeError):
        module.export(grid.assign_attrs(bad=object()), tmp_path / "r.npz", force=True)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
    module.export(grid, tmp_path / "r.npz", force=True)
    assert (tmp_path / "r.npz").read_bytes().startswith(b"PK")


@pytest.mark.parametrize(("name", "message"), [("r.txt", "format"), ("no/r.csv", "folder"), ("r.csv", "--force")])
def test_bad_targets(tmp_path, name, message):
    (tmp_path / "r.csv").touch()
    with pytest.raises(ValueError, match=message):
        module.check_target(tmp_path / name, False)


def test_missing_package(tmp_path, monkeypatch):
    monkeypatch.setattr("heisenrho._support.extras.find_spec", lambda _: None)
    with pytest.raises(ImportError, match="pip install netCDF4"):
        module.check_target(tmp_path / "r.nc", False)


def test_export_and_a_table_from_python(tmp_path):
    result = hr.sweep(lambda a: [0, 1j * a], {"a": [0, 0.5, 1], "g": [1, 2]}, observe={"h": "g*S1.S2", "c": "i*z1 z2"})
    hr.export(result, str(tmp_path / "result.nc"))
    with xarray.open_dataset(tmp_path / "result.nc") as read:
        assert np.array_equal(read.lam_real + 1j * read.lam_imag, result.lam) and np.array_equal(read.h, result.h)
    with pytest.raises(ValueError, match="force=True"):
        hr.export(result, tmp_path / "result.nc")

    table = hr.as_table(result)
    assert list(table) == ["a", "g", "lam1_real", "lam1_imag", "lam2_real", "lam2_imag", "h", "c_real", "c_imag"]
    assert len(table) == 6 and table.query("a == 0 and g == 2").h.item() == pytest.approx(
        0.5 - 2 * np.log(2), abs=1e-12, rel=0
    )
    assert hr.as_table(result.transpose("site", "g", "a").sel(g=2, site=[2])).lam2_imag.tolist() == [0, 0.5, 1]
    with pytest.raises(ValueError, match="keeps lam"):
        hr.as_table(result.mean("a"))


@pytest.mark.parametrize(
    ("axis", "expected"),
    [
        (xr.DataArray([4, 6], dims="L"), [4, 4, 6, 6]),
        ("L", [0, 0, 1, 1]),
        (xr.DataArray(["=short", 'long, "6"'], dims="L"), ["=short", "=short", 'long, "6"', 'long, "6"']),
    ],
)
def test_an_axis_from_concat_and_one_fixed_by_sel_are_columns(axis, expected, tmp_path):
    def of_ring(length):
        observe = {"e": "g*S1.S2", "diagonal": lambda rho: rho[:, [0, 1], [0, 1]].real}
        return hr.sweep(
            lambda t: [0, t], {"t": [0, 0.5], "g": [1, 2]}, observe=observe, state=hr.Ring(length, continuation=True)
        )

    both = xr.concat([of_ring(4), of_ring(6)], axis, coords="minimal", compat="override").sel(g=2)
    hr.export(both, tmp_path / "both.csv")
    table, written = hr.as_table(both), pandas.read_csv(tmp_path / "both.csv")
    assert list(table)[:3] == ["L", "t", "g"] and list(table)[-3:] == ["e", "diagonal[0]", "diagonal[1]"]
    assert table.L.tolist() == expected and table.g.tolist() == [2] * 4
    assert table.e.tolist() == both.e.values.ravel().tolist() and table.lam2.tolist() == [0, 0.5] * 2
    assert written.L.tolist() == ["'" + each if each == "=short" else each for each in expected]
    assert_close(written.drop(columns="L"), table.drop(columns="L"), atol=1e-15, rtol=0)
