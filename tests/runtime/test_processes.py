"""The compile cache, threads, forks and Ctrl-C."""

import errno
import fcntl
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest
from support import EXPECTED, FIRST_RESULT, adversarial_points, on_terminal, python

import heisenrho as hr
from heisenrho.runtime.jit import ahead
from heisenrho.runtime.support import cache
from heisenrho.runtime.support.threads import for_each


def test_a_first_result_imports_neither_the_generator_nor_other_sizes():
    python(
        "-c", FIRST_RESULT + "; import sys; assert not {'sympy', 'jinja2', 'heisenrho.generated.rho6'} & {*sys.modules}"
    )


def test_compiling_is_announced_and_cached_for_each_of_numbas_settings(tmp_path):
    script = "from heisenrho.generated import rho2; rho2.EVALUATOR.contexts.circuits[0].compiled()"

    def compiles(**settings):
        return "compiling the n = 2 circuit" in on_terminal(script, HEISENRHO_CACHE_DIR=str(tmp_path), **settings)

    assert compiles() and not compiles(NUMBA_NUM_THREADS="1")
    (damaged,) = tmp_path.glob("run_circuit*")
    damaged.write_bytes(damaged.read_bytes()[:-100])
    assert compiles() and compiles(NUMBA_OPT="0") and compiles(NUMBA_BOUNDSCHECK="1")


def test_a_first_result_with_nothing_writable_and_numba_switched_off():
    script = f"import tempfile; tempfile.tempdir = '/dev/null/tmp'; {FIRST_RESULT}"
    blocked = dict.fromkeys(["HOME", "HEISENRHO_CACHE_DIR"], "/dev/null/home")
    done = python("-B", "-c", script, NUMBA_DISABLE_JIT="1", **blocked)
    assert (done.stdout.strip(), done.stderr) == (EXPECTED, "")


@pytest.mark.skipif(sys.platform != "linux", reason="each system has its own folder")
def test_the_cache_is_the_users_unless_another_is_chosen(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    for chosen, expected in (("", tmp_path / "heisenrho"), (tmp_path / "own", tmp_path / "own")):
        monkeypatch.setenv("HEISENRHO_CACHE_DIR", str(chosen))
        cache.save("entry", b"data")
        assert (expected / "entry").exists() and cache.load("entry") == b"data"


def test_a_read_only_cache_is_still_read(tmp_path, monkeypatch):
    monkeypatch.setenv("HEISENRHO_CACHE_DIR", str(tmp_path))
    cache.save("old", b"kept")
    monkeypatch.setattr(os, "access", lambda path, mode: False)  # permissions would not stop root
    assert [cache.remembered(name, "work", lambda: b"made") for name in ("old", "new")] == [b"kept", b"made"]
    assert [path.name for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("most_threads", [0, 1, 3])
def test_each_piece_is_done_once_however_few_threads_can_start(most_threads, monkeypatch):
    started, done, start = [], [], threading.Thread.start

    def start_if_possible(thread):
        if len(started) == most_threads:
            raise RuntimeError("can't start new thread")
        started.append(thread)
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", start_if_possible)
    for_each(lambda piece: iter([time.sleep(0.002), done.append(piece)]), range(50), 3)
    assert sorted(done) == list(range(50)) and not any(thread.is_alive() for thread in started)


def test_an_error_in_one_piece_stops_the_others():
    is_stopped, is_running = threading.Event(), threading.Event()

    def work(piece):
        if piece:
            is_running.wait()
            raise ZeroDivisionError
        try:
            while True:
                yield is_running.set()
        finally:
            is_stopped.set()

    with pytest.raises(ZeroDivisionError):
        for_each(work, range(2), 2)
    assert is_stopped.wait(60)


def test_threads_change_nothing():
    lam = 1j * np.random.default_rng(0).uniform(-1, 1, (12_000, 5))
    lam[::1000] = adversarial_points(5, 12, seed=1)
    lam[5] = [0, 0, 1, 1.9999, 1e30j]
    expected = hr.element("+-+-+", "-+++-", lam, threads=1)
    with ThreadPoolExecutor(4) as pool:
        for found in pool.map(lambda threads: hr.element("+-+-+", "-+++-", lam, threads=threads), [1, 2, 3, None] * 2):
            np.testing.assert_array_equal(found, expected)


def test_a_forked_pool_after_use_in_the_parent():
    script = """
import multiprocessing, numpy as np, heisenrho as hr
lam = 1j * np.random.default_rng(0).uniform(-1, 1, (40_000, 4))
lam[0, 0] = 1e200j
def work(_):
    return hr.element("+-+-", "-+-+", lam, threads=2)
expected = work(0)
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(all(np.array_equal(found, expected) for found in pool.map(work, range(4))))
"""
    assert python("-c", script).stdout.strip() == "True"


@pytest.mark.parametrize(
    ("centre", "tier"),
    [("[0, 0, 0, 0.4 + 0.7j, 0.4 + 0.7j, 0.4 + 0.7j]", "CIRCLE"), ("[0, 0, 1, 1, 1.9999, 1.9999]", "BALLS")],
)
def test_ctrl_c_stops_a_batch_that_would_take_minutes(centre, tier):
    script = f"""
import signal, sys, numpy as np, heisenrho as hr
from heisenrho.runtime.tiers.taken import Tier, tiers_taken
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
lam = np.array({centre}) + 1e-9j * np.random.default_rng(0).random((4_000_000, 6))
with tiers_taken() as taken:
    hr.element("+-+-+-", "-+-+-+", lam[:2])
print(Tier(taken.tiers[0]).name, flush=True)
try:
    hr.element("+-+-+-", "-+-+-+", lam)
except KeyboardInterrupt:
    print("stopped")
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == f"{tier}\n"
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(1)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=20)[0] == "stopped\n" and process.returncode == 0
        finally:
            process.kill()


def test_the_cache_does_without_flock(tmp_path, monkeypatch):
    def missing(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setenv("HEISENRHO_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(fcntl, "flock", missing)
    (tmp_path / ".entry.lock").write_text("1\nanother-host\n")  # as a killed job would leave it
    assert not cache.is_being_made("entry") and cache.remembered("entry", "work", lambda: b"made") == b"made"


def test_a_compiling_helper_ends_with_its_parent(tmp_path):
    script = """
import subprocess, time
from heisenrho.runtime.jit import ahead
start = subprocess.Popen
def announced(*arguments, **keywords):
    helper = start(*arguments, **keywords)
    print(helper.pid, flush=True)
    time.sleep(100)
subprocess.Popen = announced
ahead.compile_together(ahead.named_routines(), 2, tuple)
"""
    environment = os.environ | {"HEISENRHO_CACHE_DIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, env=environment) as parent:
        helper = psutil.Process(int(parent.stdout.readline()))
        parent.terminate()
    for _ in range(100):
        if has_ended := not helper.is_running() or helper.status() == psutil.STATUS_ZOMBIE:
            break
        time.sleep(0.1)
    else:
        helper.kill()
    assert has_ended


def test_a_compiling_helper_imports_numpy_before_it_waits_for_input():
    """On Windows the other order hangs."""
    script = """
import sys, threading
threading.Thread.start = lambda thread: print("numpy" in sys.modules)
"""
    assert python("-c", script + ahead._HELPER, pickle.dumps(tuple).hex()).stdout.split() == ["True"]


def test_a_progress_bar_leaves_the_start_method_open():
    script = """
import multiprocessing, threading, time
from heisenrho.runtime.support import progress
progress.NOTICEABLE_SECONDS = 0
with progress.waiting("working"):
    time.sleep(0.5)
multiprocessing.set_start_method("spawn")
assert threading.active_count() == 1
"""
    assert "working" in on_terminal(script)


def test_long_modules_are_keyed_by_the_runtime_that_calibrates_them(monkeypatch):
    from heisenrho._modules import cached

    before = cached.generator_digest()
    monkeypatch.setattr(cached, "source_digest", lambda: "edited")
    assert cached.generator_digest.__wrapped__() != before


@pytest.mark.parametrize("n", [3, 5])
def test_a_circuit_is_traced_and_not_analysed_by_numba(n, tmp_path):
    script = f"""
from numba.core import event
from heisenrho.generated import rho{n}
with event.install_recorder("numba:compile") as recorder:
    rho{n}.EVALUATOR.contexts.circuits[1].compiled()
functions = [each.data["dispatcher"].py_func for _, each in recorder.buffer]
print(*{{function.__name__ for function in functions if function.__module__ == rho{n}.__name__}})
"""
    assert python("-c", script, HEISENRHO_CACHE_DIR=tmp_path).stdout.split() == ["tabulate"] * (n > 4)
