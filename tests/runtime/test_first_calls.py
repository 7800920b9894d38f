"""With an empty cache: small calls are interpreted, larger ones compile, and `heisenrho warm` does it all ahead."""

from collections import defaultdict
from types import SimpleNamespace

import pytest
from support import ROOT, python

import heisenrho as hr
from heisenrho.cli import main
from heisenrho.runtime.evaluation import leftovers
from heisenrho.runtime.jit import ahead

START = """
import os, numpy as np, heisenrho as hr
from support import reference_points, scaled_error
def compiled():
    return sorted({name.rpartition("_")[0] for name in os.listdir(os.environ["HEISENRHO_CACHE_DIR"]) if ".bin" in name})
rng = np.random.default_rng(0)
"""


def cold(script, cache):
    done = python(
        "-W", "error", "-c", START + script, HEISENRHO_CACHE_DIR=cache, HEISENRHO_ALWAYS_COMPILE="", cwd=ROOT / "tests"
    )
    assert not done.stderr
    return done.stdout.split()


def test_small_calls_compile_nothing_and_are_right(tmp_path):
    script = """
for n in (1, 2, 4, 6):
    lam, rho, _ = (each[:: 12 if n == 6 else 1] for each in reference_points(n))
    assert scaled_error(hr.density_matrix(lam), rho).max() < 1e-14
real = hr.density_matrix([0, 0.3, 0.3, 1])
assert real.dtype == float and abs(hr.element("+-+-", "-+-+", [0, 0.3, 0.3, 1]) - real[10, 5]) < 1e-15
impurity = [0, 0, 0.5j, 0, 0]
assert abs(hr.spectrum(impurity) - np.linalg.eigvalsh(hr.density_matrix(impurity))[::-1]).max() < 1e-14
assert abs(hr.expect("x1 y2 z3", impurity) - complex(hr.precise.expect("x1 y2 z3", impurity))) < 1e-15
assert abs(hr.entropy(n=6) - 1.9223588338193337) < 1e-13 and abs(hr.omega(1) + 1.5) < 1e-15
assert abs(hr.entropy(n=2, state=hr.Ring(2))) < 1e-12 and 1 < hr.entropy(n=2, state=hr.Thermal(1)) < 2
assert abs(hr.expect("4 z1 z4", state=hr.Ground(delta=0.5)) + 401 / 2**12) < 1e-15
ring = hr.Ring(4, continuation=True)
for lam in ([0, 0.25], [0.1j, 0.25]):
    assert abs(hr.expect("z1 z2", lam, state=ring) - complex(hr.precise.expect("z1 z2", lam, state=ring))) < 1e-13
import pytest
with pytest.warns(hr.PoleWarning, match="1 of 2"):
    assert np.isnan(hr.expect("z1 z2", [[0, 2], [0, 0]])).tolist() == [True, False]
with pytest.raises(ValueError, match="too large"):
    hr.expect("1e308 z1 z2", [0, 1.9999999])
print(*compiled())
"""
    assert cold(script, tmp_path) == []


@pytest.mark.parametrize("state", [None, hr.Ring(8, continuation=True), hr.Ground(delta=0.3)], ids=repr)
@pytest.mark.parametrize("lam", [[0, 0.4j, 1.1j], [0, 0, 0.5j], [[0, 0.4j, 1.1j]] * 20], ids=["one", "equal", "many"])
def test_a_call_whose_routines_are_compiled_runs_them(lam, state, monkeypatch):
    expected = hr.density_matrix(lam, state=state)
    monkeypatch.setenv("HEISENRHO_ALWAYS_COMPILE", "")
    monkeypatch.setattr(leftovers, "components_on_balls", lambda *_: pytest.fail("it took balls"))
    assert (hr.density_matrix(lam, state=state) == expected).all()


def test_routines_are_compiled_once_the_time_lost_would_have_paid_for_them(monkeypatch):
    together = []
    monkeypatch.setenv("HEISENRHO_ALWAYS_COMPILE", "")
    monkeypatch.setattr(ahead, "_seconds_lost", defaultdict(float))
    monkeypatch.setattr(ahead, "compile_together", lambda routines, *_: together.append(routines))
    ready, first, second, third = (SimpleNamespace(name=name, is_ready=name == "ready") for name in ("ready", *"abc"))
    unit = ahead.SECONDS_A_ROUTINE
    assert ahead.compile_if_it_pays([ready], 0) and not together
    assert [ahead.compile_if_it_pays([ready, first, second], 0.9 * unit) for _ in range(3)] == [False, False, True]
    assert not ahead.compile_if_it_pays([first, third], 0.9 * unit) and ahead.compile_if_it_pays([third], 10 * unit)
    assert together == [[first, second], [third]]


def test_a_large_batch_compiles_with_a_helper_and_leaves_its_stragglers_to_balls(tmp_path):
    script = """
import subprocess
from heisenrho.runtime.jit import ahead, compiling
helpers, own, start = [], [], subprocess.Popen
ahead.available_cores, compiling.announce = lambda: 2, own.append
subprocess.Popen = lambda *arguments, **keywords: helpers.append(start(*arguments, **keywords)) or helpers[-1]
lam, rho, _ = reference_points(3)
lam, rho = (each[~lam.real.any(axis=1)] for each in (lam, rho))
stragglers = [[0, 0, 0.5j], [0, 1e-12j, 2e-12j]]
found = hr.density_matrix(np.concatenate([lam, stragglers, 1j * rng.uniform(-3, 3, (20000, 3))]))
expected = np.concatenate([rho, hr.precise.density_matrix(stragglers).astype(complex)])
assert scaled_error(found[: len(expected)], expected).max() <= 1e-12
entries = sorted(name.rpartition("_")[0] for name in os.listdir(os.environ["HEISENRHO_CACHE_DIR"]) if ".bin" in name)
assert len(own) < len(entries) and all(helper.poll() is not None for helper in helpers)
print(*entries)
"""
    entries = cold(script, tmp_path)
    assert "dispatch" in entries and "extrapolate" not in entries and entries.count("survey_points") == 1


def test_a_helper_compiles_any_routine_that_the_runtime_names(tmp_path):
    script = """
import pickle
from heisenrho.runtime.jit import ahead
from heisenrho.runtime.tiers.direct import LANES
names = {routine.name.rpartition("_")[0] for routine in ahead.named_routines()}
assert {"dispatch", "read_chunk", "block_eigenvalues"} < names
ahead.work_as_helper(pickle.dumps(tuple).hex(), LANES[0].name)
print(*compiled())
"""
    assert cold(script, tmp_path) == ["fill_lanes"]


@pytest.mark.slow
def test_a_loop_ends_up_compiled_and_stragglers_wait_until_their_tier_pays(tmp_path):
    script = """
from heisenrho.runtime.jit import ahead
ahead.SECONDS_A_ROUTINE = 0.01  # five of them are a hundred points of three sites
generic, impurity = [0, 0.4j, 1.1j], [0, 0, 0.5j]
first = hr.density_matrix(generic)
assert not compiled()
assert max(abs(hr.density_matrix(generic) - first).max() for _ in range(500)) < 1e-12
assert {"dispatch", "run_circuit", "read_out"} <= set(compiled())

batch = np.concatenate([[impurity] * 3, 1j * rng.uniform(-3, 3, (5000, 3))])
ahead.SECONDS_A_ROUTINE = 1
first = hr.density_matrix(batch)
assert "extrapolate" not in compiled()
ahead.SECONDS_A_ROUTINE = 0.01
assert max(abs(hr.density_matrix(batch) - first).max() for _ in range(100)) < 1e-12
assert "extrapolate" in compiled()
"""
    cold(script, tmp_path)


@pytest.mark.parametrize(("points", "way"), [(3, "balls"), (60, "compiling")])
def test_time_that_is_really_lost_counts_within_a_batch(points, way, tmp_path):
    script = f"""
from heisenrho.runtime.evaluation import on_balls
from heisenrho.runtime.jit import ahead
on_balls.SECONDS_A_POINT = on_balls.SECONDS_A_PRODUCT = 0  # however wrong the estimate is
clock = iter(range(10**6))
import time; time.perf_counter = lambda: next(clock)  # so each point takes a second
def refuse(*_): raise SystemExit(print("compiling"))
ahead.compile_together = refuse
hr.expect("z1 z2", 1j * rng.random(({points}, 2)))
print("balls")
"""
    assert cold(script, tmp_path) == [way]


@pytest.mark.slow
def test_after_warm_no_call_compiles(tmp_path):
    done = python("-m", "heisenrho", "warm", "--sites", "5", HEISENRHO_CACHE_DIR=tmp_path / "cache")
    assert str(tmp_path) in done.stdout
    script = f"""
import numba
from pathlib import Path
from own_formulas import state_of
from support import adversarial_points, module
own = []
for name in ("poles", "rational pair", "complex"):
    (folder := Path({str(tmp_path)!r}, name)).mkdir()
    own.append(state_of(name, [3], folder))
from heisenrho.runtime.jit import ahead
ahead.SECONDS_A_ROUTINE = -1  # whatever is missing is compiled
entries = lambda: sorted(name for name in os.listdir(os.environ["HEISENRHO_CACHE_DIR"]) if ".bin" in name)
before = entries()
for n in range(1, 6):
    lam, line = adversarial_points(n, 150, seed=n), 0.3j * np.linspace(0, 1, 5000)[:, None] * np.arange(n)
    for tol in (1e-14, 1e-12, 1e-4):
        for points in (lam, lam[0], line, line[-1], line[-1].imag, 1e-3j * rng.random((99, n))):
            hr.density_matrix(points, tol=tol)
        hr.density_matrix(30 * rng.normal(size=(99, 2 * n)).view(complex), tol=tol)
    hr.entropy(line), hr.omega(lam[:, 0] + 0.1j), hr.omega(lam[:, 0].imag + 0.1)
    for state in (hr.Ground(delta=0.5), hr.Ground(delta=3)):
        for points in (line, line[-1], 1j * rng.normal(size=(99, n))):
            hr.density_matrix(points, state=state, tol=1e-14), hr.density_matrix(points, state=state, tol=1e-4)
    for state in (hr.Ring(8, continuation=True), hr.Thermal(1), *(own if n == 3 else [])):
        hr.density_matrix(line[::100], state=state, tol=1e-14)
    fill = module(n).fill
    numba.njit(lambda lam, out: fill(lam, out))(line[-1], np.empty((2**n, 2**n), complex))
print(*set(entries()) - set(before))
"""
    assert cold(script, tmp_path / "cache") == []


@pytest.mark.parametrize(("sites", "cache", "message"), [("9", "", "1 to 8 sites"), ("2", "/dev/null/x", "cannot be")])
def test_warm_refuses_what_it_cannot_do(sites, cache, message, monkeypatch, capsys):
    monkeypatch.setenv("HEISENRHO_CACHE_DIR", cache)
    assert main(["warm", "--sites", sites]) == 2 and message in capsys.readouterr().err


@pytest.mark.slow
def test_warm_for_one_kind_of_state(tmp_path):
    python("-m", "heisenrho", "warm", "--sites", "2", "--delta", "0.3", HEISENRHO_CACHE_DIR=tmp_path)
    assert len(list(tmp_path.glob("survey_points*.bin"))) == 3
    script = """
from heisenrho.runtime.evaluation import leftovers
leftovers.components_on_balls = None  # so a call fails if it does not find its routines
before = set(os.listdir(os.environ["HEISENRHO_CACHE_DIR"]))
hr.entropy([[0, 0], [0, 1j]], state=hr.Ground(delta=[[0.5], [20]]), tol=1e-14)
print(*set(os.listdir(os.environ["HEISENRHO_CACHE_DIR"])) - before)
"""
    assert cold(script, tmp_path) == []
