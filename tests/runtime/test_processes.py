"""The compile cache, threads, forks and Ctrl-C."""

import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import EXPECTED, FIRST_RESULT, adversarial_points, on_terminal, python

import heisenrho as hr


def test_first_compile_is_announced_cached_and_limited_to_its_n(tmp_path):
    script = (
        FIRST_RESULT + "; import sys; assert not {'sympy', 'jinja2', 'heisenrho.generated.rho6'} & set(sys.modules)"
    )
    cache = {"HEISENRHO_CACHE_DIR": str(tmp_path)}
    first = on_terminal(script, **cache)
    assert "compiling the n = 2 circuit" in first and "n = 6" not in first
    assert "compiling" not in on_terminal(script, **cache)

    damaged = next(tmp_path.glob("run_circuit*"))
    damaged.write_bytes(damaged.read_bytes()[:-100])
    assert on_terminal(script, **cache).count("compiling") == 1


def test_nothing_needs_to_be_writable():
    script = f"import tempfile; tempfile.tempdir = '/dev/null/tmp'; {FIRST_RESULT}"
    blocked = dict.fromkeys(["HOME", "HEISENRHO_CACHE_DIR"], "/dev/null/home")
    done = python("-B", "-c", script, **blocked)
    assert (done.stdout.strip(), done.stderr) == (EXPECTED, "")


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
    "centre", ["[0, 0, 0, 0.7j, 0.7j, 0.7j]", "[0, 0, 1, 1, 1.9999, 1.9999]"], ids=["circle", "balls"]
)
def test_ctrl_c_stops_a_batch_that_would_take_minutes(centre):
    script = f"""
import signal, numpy as np, heisenrho as hr
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
lam = np.array({centre}) + 1e-9j * np.random.default_rng(0).random((4_000_000, 6))
hr.element("+-+-+-", "-+-+-+", lam[:2])
print("ready", flush=True)
try:
    hr.element("+-+-+-", "-+-+-+", lam)
except KeyboardInterrupt:
    print("stopped")
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "ready\n"
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(1)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=20)[0] == "stopped\n" and process.returncode == 0
        finally:
            process.kill()


def test_numbas_debugging_settings_have_cache_entries_of_their_own(tmp_path):
    script = "from heisenrho.runtime.symmetry.eigenvalues import BLOCK_EIGENVALUES as routine; routine.compiled()"
    settings = [{}, {"NUMBA_OPT": "0"}, {"NUMBA_BOUNDSCHECK": "1"}, {"NUMBA_NUM_THREADS": "1"}]
    compiles = ["compiling" in on_terminal(script, HEISENRHO_CACHE_DIR=str(tmp_path), **each) for each in settings]
    assert compiles == [True, True, True, False]


@pytest.mark.parametrize(
    "trouble",
    [
        "import os; os.environ['NUMBA_DISABLE_JIT'] = '1'",
        "from numba.core.compiler import CompileResult; del CompileResult._rebuild, CompileResult._reduce",
    ],
    ids=["jit disabled", "another cache interface"],
)
def test_a_first_result_in_spite_of_numba(trouble, tmp_path):
    done = python("-c", f"{trouble}; {FIRST_RESULT}", HEISENRHO_CACHE_DIR=tmp_path)
    assert (done.stdout.strip(), done.stderr) == (EXPECTED, "")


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
