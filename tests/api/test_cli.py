"""`heisenrho eval`, `exact` and `paper`."""

import json

import numpy as np
import pytest
from support import DATA, ROOT, python

import heisenrho as hr
from heisenrho.cli import main


def test_eval_prints_what_the_calls_give(capsys):
    names = ["-z1 z3", "p1 m2 z3", "entropy", "entropy(3, 1, order=inf, base=4)", "negativity([1], [2, 3])"]
    assert main(["eval", *names, "--lam", "-0.3j,0,0.8j", "--json"]) == 0
    lam, found = [-0.3j, 0, 0.8j], json.loads(capsys.readouterr().out)
    found["p1 m2 z3"] = complex(**found["p1 m2 z3"])
    expected = [*hr.expect(names[:2], lam), hr.entropy(lam), hr.entropy(lam, sites=[1, 3], order=np.inf, base=4)]
    assert [found[name] for name in names] == pytest.approx(
        [*expected, hr.negativity(1, [2, 3], lam)], abs=1e-14, rel=0
    )


def test_eval_with_digits(capsys):
    assert main(["eval", "entropy", "concurrence(1, 2)", "--n", "6", "--digits", "21"]) == 0
    assert capsys.readouterr().out == "entropy = 1.92235883381933366462\nconcurrence(1, 2) = 0.386294361119890618834\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["eval", "z1 q2"], "character 4"),
        (["eval", "entropy"], "--n"),
        (["eval", "entropy", "--lam", "0,0.5"], "real part"),
        (["eval", "entropy(1, 1)"], "twice"),
        (["eval", "entropy(1, size=2)"], "size"),
        (["eval", "entropy(1) + 1"], "the end"),
        (["eval", "negativity(1)"], "two parts"),
        (["eval", "z1 z2", "--lam", "0,2"], "sites 1 and 2"),
        (["eval", "z1 z2", "--lam", "0,,1"], "number"),
        (["eval", "z1 z2", "--lam", "0,nan"], "nan"),
        (["eval", "z1 z2", "--lam", "[0. +0.1j 0.5+0.2j]"], "one number or two"),
        (["eval", "1e308 z1 z2", "--lam", "0,1.9999999", "--json"], "too large"),
        (["eval", "z1 z2", "--lam", "0,1e999"], "too large"),
        (["eval", "z1 z2", "--digits", "999999999"], "limit"),
        (["eval", "z1 z2", "--digits", "many"], "--digits"),
        (["exact", "z1 z12"], "not available"),
        (["exact", "z1 z2", "--format", "c"], "--format"),
        (["paper", "--out", "/dev/null/paper"], "/dev/null"),
        ([], "COMMAND"),
    ],
)
def test_a_mistake_is_one_line_and_status_2(arguments, message, capsys):
    try:
        status = main(arguments)
    except SystemExit as stop:
        status = stop.code
    printed = capsys.readouterr()
    assert (status, printed.out, len(printed.err.splitlines())) == (2, "", 1) and message in printed.err


def test_the_paper_report(tmp_path, capsys):
    assert main(["paper", "--out", str(tmp_path)]) == 0
    assert capsys.readouterr().out.startswith("115 of 115")
    report = (tmp_path / "report.md").read_text()
    assert "**NO**" not in report and "`1.06209` | `1.0620869`" in report and "`0.323904`" in report
    assert all((tmp_path / name).read_bytes().startswith(b"\x89PNG") for name in ("eigenvalues.png", "entropy.png"))
    assert (ROOT / "api/paper/published.json").read_text() == (DATA / "published.json").read_text()


def test_the_report_notices_a_disagreement(tmp_path, monkeypatch):
    from heisenrho.paper.comparisons import PUBLISHED

    misprinted = next(entry for entry in PUBLISHED["named"] if "printed" in entry)
    monkeypatch.setitem(misprinted, "exact", misprinted["printed"])
    assert main(["paper", "--out", str(tmp_path)]) == 1
    assert (tmp_path / "report.md").read_text().count("**NO**") == 1


@pytest.mark.parametrize(
    ("text", "lam"),
    [
        ("[0.1j -0.3j]", [0.1j, -0.3j]),
        ("0 0.1 -0.3j", [0, 0.1, -0.3j]),
        ("[0.1 - 0.3j  1/2 I]", [0.1 - 0.3j, 0.5j]),
        ("0, 0.1 -0.3j", [0, 0.1 - 0.3j]),
    ],
)
def test_a_list_without_commas_is_split_as_in_a_file(text, lam, capsys):
    assert main(["eval", "z1 z2", "--lam", text, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)["z1 z2"]
    assert (complex(**found) if isinstance(found, dict) else found) == pytest.approx(
        hr.expect("z1 z2", lam), abs=1e-12, rel=0
    )


@pytest.mark.parametrize(
    ("arguments", "notice"),
    [
        (["eval", "z1 z2 + 1/4 I"], "identity or √−1"),
        (
            ["sweep", "--lam", "0, i*a", "--grid", "a=0,1", "--observe", "z1 z2 + I/4", "--out", "a.csv"],
            "identity or √−1",
        ),
        (["sweep", "--lam", "[i*a -i*a]", "--grid", "a=0:0.1:1", "--observe", "z1 z2", "--out", "a.csv"], "one point"),
    ],
)
def test_a_likely_slip_is_refused(arguments, notice, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(arguments) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert notice in line


def test_extreme_orders_and_the_base_e(capsys):
    assert main(["eval", "entropy(1, order=1e400)"]) == main(["eval", "entropy(1, base=e)", "--digits", "25"]) == 0
    assert [line.split()[-1] for line in capsys.readouterr().out.splitlines()] == ["1.0", "0.6931471805599453094172321"]


@pytest.mark.parametrize("command", ["eval", "exact", "sweep", "table", "paper", "generate"])
def test_help_in_an_encoding_without_greek(command):
    assert "usage" in python("-m", "heisenrho", command, "--help", PYTHONIOENCODING="cp1252:strict").stdout


def test_running_out_of_memory_or_disk_is_one_line(tmp_path):
    sweep = ["sweep", "--lam", "0, i*a", "--observe", "z1 z2", "--out", "a.nc", "--grid"]
    for limit, size, grid, message in (
        ("AS", 4e9, "a=0:1:9e8", "memory"),
        ("FSIZE", 1e6, "a=0:1:2e5", "not be written"),
    ):
        script = f"""
import resource, sys, heisenrho as hr, heisenrho.cli
hr.sweep([[0, 1j], [0, 1e-30j]], observe="z1 z2")
resource.setrlimit(resource.RLIMIT_{limit}, ({int(size)},) * 2)
sys.exit(heisenrho.cli.main({[*sweep, grid]}))
"""
        done = python("-c", script, cwd=tmp_path, check=False)
        assert (done.returncode, len(done.stderr.splitlines())) == (2, 1) and message in done.stderr, done.stderr
        assert not list(tmp_path.iterdir())
