"""Stores that survive crashes, and sweeps on a dask cluster."""

import errno
import fcntl
import json
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import zarr
from distributed import Client, LocalCluster
from own_formulas import state_of
from support import DATA, assert_close, copy_package, python

import heisenrho as hr
from heisenrho.cli import main
from heisenrho.sweeps.store import Store

POINTS = 1j * np.random.default_rng(0).uniform(-1, 1, (3000, 4))
OBSERVE = {"zz": "z1 z4", "hop": "p1 m2 z3", "S": "entropy"}


def snapshot(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and not path.name.endswith(".lock"))
    return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in files}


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
    assert_close(result["z1 z2"], [np.nan] * 10 + [hr.omega(0.5) / 6] * 30, atol=1e-12, rtol=0)


@pytest.mark.parametrize("kills", [1, pytest.param(20, marks=pytest.mark.slow)])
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
        has_begun = (store / "progress" / "chunks" / "0.0").exists()  # the kill may come before the first file
        for path in (store / "entropy" / str(number) for number in (finished(store) if has_begun else [])):
            kept.setdefault(path, path.stat().st_mtime_ns)
    python("-c", script, store)
    python("-c", script, tmp_path / "unbroken.zarr")
    xr.testing.assert_identical(xr.open_zarr(store), xr.open_zarr(tmp_path / "unbroken.zarr"))
    assert kept == {path: path.stat().st_mtime_ns for path in kept} and not list(store.rglob("*.partial"))


SAMPLE = lambda a, b: [0, 1j * a, 1j * b], {"a": [0.0, 0.5, 1.0], "b": [0.25, 2.0]}
SAMPLE_OBSERVABLES = {"hop": "p1 m2 z3", "S": "entropy"}


@pytest.fixture(params=["format1", "format2", "format3"])
def sample(request, tmp_path):
    """A store as a release left it, with two of its three chunks done."""
    return shutil.copytree(DATA / request.param / "unfinished.zarr", tmp_path / "run.zarr")


def assert_resumes(store, function=SAMPLE[0], grid=SAMPLE[1]):
    resumed = hr.sweep(function, grid, observe=SAMPLE_OBSERVABLES, store=store)
    assert_close(resumed, hr.sweep(*SAMPLE, observe=SAMPLE_OBSERVABLES), atol=1e-12, rtol=0)


def test_a_released_store_opens_and_resumes(sample):
    assert list(finished(sample)) == [0, 1]
    before = snapshot(sample / "S")
    assert_resumes(sample)
    assert before.items() <= snapshot(sample / "S").items()
    assert xr.open_zarr(sample).heisenrho_format == 3 and list(finished(sample)) == [0, 1, 2]


DAMAGE = {
    "missing": Path.unlink,
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:-3]),
    "zeroed": lambda path: path.write_bytes(bytes(path.stat().st_size)),
    "partly zeroed": lambda path: path.write_bytes(path.read_bytes()[:-16] + bytes(16)),
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize(
    "file", ["S/1.0", "hop/0.0", "lam/1.0.0", "a/0", "progress/chunks/0.0", "S/.zarray", ".zmetadata"]
)
def test_a_damaged_file_is_written_again(sample, file, damage):
    DAMAGE[damage](sample / file)
    assert_resumes(sample)


def test_one_flipped_bit_costs_one_chunk(tmp_path):
    store = tmp_path / "run.zarr"
    expected = hr.sweep(POINTS, observe=OBSERVE, store=store, chunk=1000).load()
    data = bytearray((store / "zz/1").read_bytes())
    data[4000] ^= 1
    (store / "zz/1").write_bytes(data)
    before = snapshot(store / "zz")
    xr.testing.assert_identical(hr.sweep(POINTS, observe=OBSERVE, store=store), expected)
    assert [path.name for path, _ in before.items() - snapshot(store / "zz").items()] == ["1"]


def test_a_resume_with_other_last_bits_is_accepted_and_other_points_are_not(sample):
    with pytest.raises(ValueError, match="points"):
        assert_resumes(sample, lambda a, b: [0, 1j * a, 1j * b * (1 + 1e-11)])
    assert_resumes(sample, lambda a, b: [0, 1j * a, 1j * np.nextafter(b, 0)], {**SAMPLE[1], "b": [0.25, 2 + 4e-16]})


def test_last_bits_of_states_and_operators_do_not_matter_either(tmp_path):
    def run(name, scale):
        states = {
            "thermal": hr.Thermal([0.5 * scale]),
            "ring": hr.Ring(theta=scale * np.sin(np.arange(66)), continuation=True),
        }
        observe = {"matrix": np.diag([scale, 0, 0, 0.3]), "scaled": 0.3 * scale * hr.ops.dot(1, 2)}
        return hr.sweep([[0, 0.5j]], observe=observe, state=states[name], store=tmp_path / name)

    for name in ("thermal", "ring"):
        xr.testing.assert_identical(run(name, 1.0), run(name, 1 + 2.0**-52))
        with pytest.raises(ValueError, match="observables"):
            run(name, 1 + 1e-9)


@pytest.mark.parametrize("change", [0.01, 1e-6])
def test_a_function_that_changes_at_few_points_is_noticed(change, tmp_path):
    def above(threshold):
        return {"above": lambda rho: rho[:, 1, 1].real > threshold}

    lam = 1j * np.linspace(1, 2, 50_000)[:, None] * [0, 1]
    threshold = float(hr.element("+-", "+-", [0, 1.7j]).real)
    hr.sweep(lam, observe=above(threshold), store=tmp_path / "run.zarr")
    before = snapshot(tmp_path)
    with pytest.raises(ValueError, match="observable"):
        hr.sweep(lam, observe=above(threshold + change), store=tmp_path / "run.zarr")
    assert snapshot(tmp_path) == before


@pytest.mark.slow
def test_a_store_never_mixes_two_formulas(tmp_path):
    package = copy_package(tmp_path / "edited")
    formulas = package / "generator" / "formulas.py"
    formulas.write_text(
        formulas.read_text().replace("return Rational(1, 2) + Sum", "return Rational(500001, 10**6) + Sum")
    )
    python("-m", "heisenrho", "generate", "--sites", "2", "--no-verify", cwd=package.parent)

    script = "import heisenrho as hr; hr.sweep([[0, 1j], [0, 2j]], observe='z1 z2', store='../run.zarr', chunk=1)"
    hr.sweep([[0, 1j], [0, 2j]], observe="z1 z2", store=tmp_path / "run.zarr", chunk=1)
    (tmp_path / "run.zarr/progress/chunks/1.0").unlink()
    assert "the generated modules have changed" in python("-c", script, cwd=package.parent, check=False).stderr
    assert list(finished(tmp_path / "run.zarr")) == [0]


def test_zarrs_settings_do_not_transpose_a_store(tmp_path):
    with zarr.config.set({"array.order": "F"}):
        assert_resumes(tmp_path / "new.zarr")
    # Format 1 followed that setting in its metadata, but not in its chunks.
    old = shutil.copytree(DATA / "format1" / "unfinished.zarr", tmp_path / "old.zarr")
    for path in (old / "lam/.zarray", old / ".zmetadata"):
        path.write_text(path.read_text().replace('"C"', '"F"'))
    assert_resumes(old)


@pytest.mark.parametrize("name", ["run#2", "run?2", "run%32", "a::b", "run[1]"])
def test_a_stores_name_is_not_read_as_a_url(name, tmp_path):
    hr.sweep([[0, 1j]], observe="z1 z2", store=tmp_path / "run")
    assert_resumes(tmp_path / name)
    assert {path.name for path in tmp_path.iterdir()} == {"run", name}


def test_any_name_gets_a_folder_that_every_system_allows(tmp_path):
    names = ["2*z1 z2", "2_z1 z2", "a:b?", "dot.", "S", "s", "Lam", "con", "nul.txt"]
    keywords = {
        "observe": {name: f"{k} z1 z2" for k, name in enumerate(names)},
        "state": lambda T: hr.Ring(T, continuation=True),
    }
    arguments = lambda t: [0, 1j * t], {"t": [0.5, 1], "T": [4, 6]}
    for _ in range(2):
        stored = hr.sweep(*arguments, store=tmp_path / "run.zarr", **keywords)
        xr.testing.assert_equal(stored, hr.sweep(*arguments, **keywords))
    folders = [path.name.lower() for path in (tmp_path / "run.zarr").iterdir()]
    assert len(set(folders)) == len(folders)
    assert not any(re.search(r"[*:?]|\.$|^(con|nul)(\.|$)", folder) for folder in folders)
    assert json.loads(stored.folders)["2*z1 z2"] == "2_z1 z2_"


def test_what_a_kill_during_creation_left_is_removed(tmp_path):
    script = "import os, heisenrho as hr; hr.expect('z1', [1j]); os.replace = lambda *a: os.kill(os.getpid(), 9); "
    python("-c", script + "hr.sweep([[0, 1j]], observe='z1 z2', store='run.zarr')", cwd=tmp_path, check=False)
    assert list((tmp_path / "run.zarr").glob(".*.partial"))
    assert_resumes(tmp_path / "run.zarr")
    assert not list(tmp_path.rglob(".*.partial"))


@pytest.fixture(scope="module")
def client():
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**settings, processes=True) as cluster, Client(cluster) as client:
        yield client


def test_two_workers_give_the_same_data_as_threads(client, tmp_path):
    expected = hr.sweep(POINTS, observe=OBSERVE)
    for store in (None, tmp_path / "run.zarr"):
        assert_close(
            hr.sweep(POINTS, observe=OBSERVE, store=store, client=client, chunk=300), expected, atol=1e-12, rtol=0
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
    assert_close(
        xr.open_zarr(tmp_path / "cli.zarr")["z1 z2"], hr.omega(1j * np.linspace(0, 1, 9)).real / 6, atol=1e-12, rtol=0
    )


def test_workers_take_a_state_from_a_users_formulas(client, tmp_path):
    state = state_of("parameter", [2], tmp_path)
    found = hr.sweep(POINTS, observe="2 S1.S2", state=state, client=client, chunk=300)["2 S1.S2"]
    x = POINTS[:, 0] - POINTS[:, 1]
    assert_close(found, -2.5 * np.cos(x / 3) / (5 - x**2), atol=1e-12, rtol=0)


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


@pytest.mark.parametrize("what", ["version", "module"])
def test_a_worker_with_another_installation_is_refused(client, what):
    def swap(value):
        from heisenrho.generated import rho2
        from heisenrho.sweeps import running

        holder, name = (running, "VERSION") if what == "version" else (rho2.EVALUATOR.circuit, "digest")
        before = getattr(holder, name)
        setattr(holder, name, value)
        return before

    (before,) = set(client.run(swap, "another").values())
    try:
        with pytest.raises(ValueError, match=r"a worker has .*another"):
            hr.sweep(POINTS, observe="z1 z2", client=client)
    finally:
        client.run(swap, before)


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_or_hard_links(code, tmp_path, monkeypatch):
    def missing(*_, **__):
        raise OSError(code, os.strerror(code))

    expected = hr.sweep(*SAMPLE, observe=SAMPLE_OBSERVABLES)
    stored = shutil.copytree(DATA / "format2" / "unfinished.zarr", tmp_path / "old.zarr")  # which has a lock's file
    monkeypatch.setattr(fcntl, "flock", missing)
    monkeypatch.setattr(os, "link", missing)
    for store in (tmp_path / "new.zarr", tmp_path / "new.zarr", stored):
        assert_close(hr.sweep(*SAMPLE, observe=SAMPLE_OBSERVABLES, store=store), expected, atol=1e-12, rtol=0)
    claim = "import fcntl, os, sys; from heisenrho.sweeps.store import Store\ndef flock(*_): raise OSError(38, '')\n"
    python("-c", claim + "fcntl.flock = flock\nwith Store(sys.argv[1]).claimed(): os._exit(0)", stored)  # as if killed
    with Store(stored).claimed(), pytest.raises(ValueError, match="in use"):
        hr.sweep(*SAMPLE, observe=SAMPLE_OBSERVABLES, store=stored)
