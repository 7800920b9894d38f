"""Stores that survive crashes, and sweeps on a dask cluster."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from distributed import Client, LocalCluster
from support import DATA, python

import heisenrho as hr
from heisenrho.cli import main
from heisenrho.sweeps.store import Store

POINTS = 1j * np.random.default_rng(0).uniform(-1, 1, (3000, 4))
OBSERVE = {"zz": "z1 z4", "hop": "p1 m2 z3", "S": "entropy"}


def snapshot(folder):
    return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in folder.rglob("*") if path.is_file()}


def finished(store):
    return np.flatnonzero(xr.open_zarr(store, group="progress")["chunks"].values[:, 0]) if store.exists() else []


def test_a_store_equals_the_sweep_in_memory_and_refuses_any_other(tmp_path):
    store, observe = tmp_path / "run.zarr", OBSERVE | {"corner": lambda rho: rho[:, 0, 0]}
    stored = hr.sweep(POINTS, observe=observe, store=store, chunk=700)
    xr.testing.assert_equal(stored, hr.sweep(POINTS, observe=observe, chunk=700))
    xr.testing.assert_identical(stored, xr.open_zarr(store))
    before, moved = snapshot(store), POINTS.copy()
    moved[-1, 0] += 1e-12j
    for points, keywords, what in [
        (moved, {}, "points"),
        (POINTS[:-1], {}, "points"),
        (POINTS, {"observe": observe | {"zz": "z1 z3"}}, "observables"),
        (POINTS, {"observe": observe | {"corner": lambda rho: rho[:, 1, 1]}}, "observables"),
        (POINTS, {"tol": 1e-8}, "tol"),
    ]:
        with pytest.raises(ValueError, match=what):
            hr.sweep(points, **{"observe": observe, "store": store} | keywords)
    hr.sweep(POINTS, observe=observe, store=store)
    assert snapshot(store) == before


def test_other_folders_and_stores_in_use_are_left_alone(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(ValueError, match="not a sweep"):
        hr.sweep(POINTS, observe=OBSERVE, store=tmp_path)
    hr.sweep(POINTS, observe=OBSERVE, store=tmp_path / "run.zarr")
    with Store(tmp_path / "run.zarr").claimed(), pytest.raises(ValueError, match="in use"):
        hr.sweep(POINTS, observe=OBSERVE, store=tmp_path / "run.zarr")


def test_resuming_after_a_failed_write_keeps_chunks_of_nan(tmp_path, monkeypatch):
    lam, store, write = np.tile([0, 0.5], (40, 1)), tmp_path / "run.zarr", Path.write_bytes
    lam[:10, 1] = 2

    def failing(path, data):
        write(path, bytes(data)[:10])
        if path.parent.name == "z1 z2" and ".2." in path.name:
            raise OSError("No space left on device")
        write(path, data)

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(Path, "write_bytes", failing)
        hr.sweep(lam, observe="z1 z2", store=store, chunk=10)
    assert list(finished(store)) == [0, 1]
    before = snapshot(store / "z1 z2")
    with pytest.warns(hr.PoleWarning, match="10 of 40"):
        result = hr.sweep(lam, observe="z1 z2", store=store)
    assert before.items() <= snapshot(store / "z1 z2").items()
    np.testing.assert_allclose(result["z1 z2"], [np.nan] * 10 + [hr.omega(0.5) / 6] * 30)


@pytest.mark.parametrize("kills", [3, pytest.param(20, marks=pytest.mark.slow)])
def test_killed_at_random_moments(kills, tmp_path):
    script = f"""
import sys, numpy as np, xarray, zarr, heisenrho as hr
lam = 1j * np.random.default_rng(0).uniform(-1, 1, ({kills} * 20_000, 5))
hr.sweep(lam[:500], observe=["z1 z5", "entropy"])
print(flush=True)
hr.sweep(lam, observe=["z1 z5", "entropy"], store=sys.argv[1], chunk=500)
"""
    store, rng, kept = tmp_path / "killed.zarr", np.random.default_rng(kills), {}
    for _ in range(kills):
        with subprocess.Popen([sys.executable, "-c", script, store], stdout=subprocess.PIPE) as process:
            process.stdout.readline()
            time.sleep(rng.uniform(0, 0.5))
            process.kill()
        for path in (store / "entropy" / str(number) for number in finished(store)):
            kept.setdefault(path, path.stat().st_mtime_ns)
    python("-c", script, store)
    python("-c", script, tmp_path / "unbroken.zarr")
    xr.testing.assert_identical(xr.open_zarr(store), xr.open_zarr(tmp_path / "unbroken.zarr"))
    assert kept == {path: path.stat().st_mtime_ns for path in kept} and not list(store.rglob("*.partial"))


def test_a_store_of_format_1_opens_and_resumes(tmp_path):
    store = shutil.copytree(DATA / "format1" / "unfinished.zarr", tmp_path / "run.zarr")
    arguments = lambda a, b: [0, 1j * a, 1j * b], {"a": [0.0, 0.5, 1.0], "b": [0.25, 2.0]}
    assert list(finished(store)) == [0, 1]
    resumed = hr.sweep(*arguments, observe={"hop": "p1 m2 z3", "S": "entropy"}, store=store)
    xr.testing.assert_allclose(resumed, hr.sweep(*arguments, observe={"hop": "p1 m2 z3", "S": "entropy"}), atol=1e-12)


@pytest.fixture(scope="module")
def client():
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**settings, processes=True) as cluster, Client(cluster) as client:
        yield client


def test_two_workers_give_the_same_data_as_threads(client, tmp_path):
    expected = hr.sweep(POINTS, observe=OBSERVE)
    for store in (None, tmp_path / "run.zarr"):
        xr.testing.assert_allclose(
            hr.sweep(POINTS, observe=OBSERVE, store=store, client=client, chunk=300), expected, atol=1e-12
        )
    command = [
        "sweep",
        "--lam",
        "0, 1j*a",
        "--grid",
        "a=0:1:9",
        "--observe",
        "z1 z2",
        "--out",
        str(tmp_path / "cli.zarr"),
    ]
    assert main([*command, "--scheduler", client.scheduler.address]) == 0
    np.testing.assert_allclose(
        xr.open_zarr(tmp_path / "cli.zarr")["z1 z2"], hr.omega(1j * np.linspace(0, 1, 9)).real / 6
    )


def test_a_worker_killed_part_way(client, tmp_path):
    driver, marker = os.getpid(), tmp_path / "killed"

    def corner(rho):
        if os.getpid() != driver and (tmp_path / "run.zarr/zz/3").exists() and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), 9)
        return rho[:, 0, 0]

    observe = OBSERVE | {"corner": corner}
    result = hr.sweep(POINTS, observe=observe, store=tmp_path / "run.zarr", client=client, chunk=200)
    assert marker.exists()
    xr.testing.assert_equal(result, hr.sweep(POINTS, observe=observe, chunk=200))
