"""A long wait shows what it is doing, on a terminal and in a notebook, and a short one shows nothing."""

import numpy as np
import pytest
from jupyter_client.manager import start_new_kernel
from support import on_terminal, python

import heisenrho as hr
from heisenrho.runtime.support import progress

# ω sleeps, so that each call takes long enough on any machine.
START = """
import time, numpy as np, heisenrho as hr
from heisenrho.runtime.support import progress
slow = hr.Custom(lambda a, b: time.sleep(0.03) or -1)
lam = 1j * np.random.default_rng(0).random((12, 2))
hr.expect("z1 z2", lam[0], state=hr.Custom(lambda a, b: -1))
"""
SOONER = "progress.NOTICEABLE_SECONDS = 0.1\n"


def test_each_kind_of_wait_on_a_terminal():
    calls = """
hr.expect("z1 z2", lam, state=slow)
hr.precise.expect("z1 z2", lam, state=slow)
hr.sweep(lam, observe="z1 z2", state=slow, chunk=2)
"""
    shown = on_terminal(START + SOONER + calls)
    for work in ("12 points of 2 sites", "ball arithmetic", "heisenrho: hr.precise: ", "heisenrho: sweep: ", "%|"):
        assert work in shown


def test_a_short_wait_a_file_and_a_silenced_logger_get_nothing():
    call = 'hr.expect("z1 z2", lam[:8], state=slow)\n'
    silence = "import logging; logging.getLogger('heisenrho').setLevel('WARNING')\n"
    assert on_terminal(START + "progress.NOTICEABLE_SECONDS = 600\n" + call + silence + SOONER + call).strip() == "end"
    assert python("-c", START + SOONER + call).stderr == ""


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::ResourceWarning")
@pytest.mark.slow
def test_in_a_real_kernel(tmp_path, monkeypatch):
    for name in ("HEISENRHO_CACHE_DIR", "IPYTHONDIR", "JUPYTER_RUNTIME_DIR", "JUPYTER_DATA_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    manager, client = start_new_kernel()

    def standard_error(code):
        messages = []
        reply = client.execute_interactive(code, output_hook=messages.append, timeout=300)
        assert reply["content"]["status"] == "ok", reply["content"]
        return "".join(each["content"]["text"] for each in messages if each["content"].get("name") == "stderr")

    try:
        assert "compiling the step from components to matrices" in standard_error(START)
        assert "heisenrho: ball arithmetic: " in standard_error(
            "hr.expect('z1 z2', lam[:4], state=hr.Custom(lambda a, b: time.sleep(0.7) or -1))"
        )
        assert standard_error("hr.exact.za") == ""
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


@pytest.mark.parametrize(
    ("lam", "state", "reason"),
    [
        ([0, 0.5j], hr.Custom(lambda a, b: -1), "has no compiled form"),
        ([0, 0.25], hr.Ring(4, continuation=True), "for imaginary λ only"),
        ([0, 1e100j], None, "too far apart"),
    ],
)
def test_many_points_on_balls_are_explained_once(lam, state, reason, monkeypatch, capsys):
    monkeypatch.setattr(progress, "_remarked_at", {})
    monkeypatch.setattr("heisenrho.runtime.evaluation.on_balls.SECONDS_A_POINT", 0.5)
    hr.expect("z1 z2", np.tile(lam, (3, 1)), state=state)
    assert not capsys.readouterr().err
    for _ in range(2):
        hr.expect("z1 z2", np.tile(lam, (20, 1)), state=state)
    (line,) = capsys.readouterr().err.splitlines()
    assert "20 points so far need ball arithmetic" in line and "lam[0]" in line and reason in line
