"""Formulas in `--lam`, `--theta` and `--grid`."""

import json

import mpmath
import numpy as np
import pytest
import sympy
from oracles.brute_force import leading_sites, transfer_ground_state
from support import assert_close, mp_omega, product_matrix

import heisenrho as hr
from heisenrho.cli import main

A = np.array([0.5, 2])


@pytest.fixture
def sweep(tmp_path):
    def run(*arguments):
        assert main(["sweep", *arguments, "--out", str(tmp_path / "out.npz"), "--force"]) == 0
        with np.load(tmp_path / "out.npz") as arrays:
            return dict(arrays)

    return run


@pytest.mark.parametrize(
    ("text", "second"),
    [
        ("0, i*10^a", 1j * 10**A),
        ("(0, i*a^-0.5)", 1j * A**-0.5),
        ("{0, i*pi/4*a}", 0.25j * np.pi * A),
        ("{0 i*10^{-a}}", 1j * 10**-A),
        ("(0), (i*2^a^2)", 1j * 2 ** (A**2)),
        ("[0, -a**2*i]", -1j * A**2),
        ("(a - a)*2, i*a^1/2", 0.5j * A),
    ],
)
def test_formulas_in_a_sweep(text, second, sweep):
    lam = sweep("--lam", text, "--grid", "a=0.5,2", "--observe", "z1 z2")["lam"]
    assert_close(lam, np.stack([0 * A, second], 1), rtol=1e-15, atol=0)


@pytest.mark.parametrize("text", ["0, i*pi/4", "(0, i*pi*2^-2)", "{sqrt(2), 2^0.5 + I*pi/4}", "(0 i*pi/4)"])
def test_formulas_at_one_point(text, capsys):
    with mpmath.workdps(50):
        expected = mp_omega(0.25j * mpmath.pi).real / 6
    assert main(["eval", "z1 z2", "--lam", text, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["z1 z2"] == pytest.approx(float(expected), abs=1e-14, rel=0)
    assert main(["eval", "z1 z2", "--lam", text, "--digits", "40"]) == 0
    assert capsys.readouterr().out == f"z1 z2 = {mpmath.nstr(expected, 40, strip_zeros=False)}\n"


def test_an_exact_formula(capsys):
    assert main(["exact", "z1 z3", "--lam", "{0, i*t, 0}", "--format", "sympy"]) == 0
    formula = sympy.sympify(capsys.readouterr().out)
    assert complex(formula.subs("t", 0.75)) == pytest.approx(hr.expect("z1 z3", [0, 0.75j, 0]), abs=1e-13, rel=0)


def test_log_grids(sweep):
    found = sweep("--ring", "L", "--grid", "L=log:4:32:4", "--grid", "g=log:0.01:100:5", "--observe", "h=g*S1.S2")
    assert found["L"].tolist() == [4, 8, 16, 32]
    assert found["h"][0] == pytest.approx([-0.005, -0.05, -0.5, -5, -50], rel=1e-12, abs=0)


def with_impurity(t):
    rho = leading_sites(transfer_ground_state(np.array([0, t, 0, 0, 0, 0])), 2)
    return np.trace(rho @ product_matrix("z1 z2", 2)).real


def test_theta_gives_the_ring_with_an_impurity(capsys, sweep):
    assert main(["eval", "z1 z2", "--ring", "6", "--theta", "0,0.7", "--json"]) == 0
    printed = capsys.readouterr()
    assert (
        json.loads(printed.out)["z1 z2"] == pytest.approx(with_impurity(0.7), abs=1e-12, rel=0)
        and "warn" not in printed.err
    )
    for lam in ([], ["--lam", "0, i*a/2"]):
        found = sweep("--ring", "6", "--theta", "0, a/2", "--grid", "a=0.5,2", "--observe", "z1 z2", *lam)["z1 z2"]
        assert found.dtype == float and found == pytest.approx([with_impurity(a / 2) for a in A], abs=1e-12, rel=0)
        assert "warn" not in capsys.readouterr().err


SWEEP = ["sweep", "--observe", "z1 z2", "--out", "out.csv"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["eval", "z1 z2", "--theta", "0,1"], "needs --ring"),
        (["eval", "z1 z2", "--ring", "4", "--theta", "0,0.7j"], "real rapidities"),
        (["eval", "z1 z2", "--ring", "2", "--theta", "0,1,2"], "only 2 sites"),
        (["eval", "z1 z2", "--lam", "(0, 1}"], "character"),
        (["eval", "z1 z2", "--lam", "0, t"], "unknown name 't'"),
        (["eval", "z1 z2", "--lam", "0, 10^10^10"], "too large"),
        (["eval", "z1 z2", "--lam", "0, exp(exp(100))"], "too large"),
        (["eval", "z1 z2", "--lam", "0, " + "1^" * 5000 + "1"], "nested"),
        (["eval", "z1 z2", "--lam", "0, log(0)"], "not finite"),
        (["eval", "z1 z2", "--lam", "pi - 3, pi", "--digits", "10"], "pole"),
        (["exact", "z1 z2", "--lam", "0, f(t)"], "unknown function"),
        (["exact", "z1 z2", "--lam", "0, (a + b)^9999"], "too large"),
        (["exact", "z1 z2", "--lam", "t, t + 2"], "pole"),
        (["exact", "z1 z3", "--lam", "0, t"], "site 3"),
        ([*SWEEP, "--grid", "T=log:0:1:5"], "logarithmic"),
        ([*SWEEP, "--grid", "T=log:-1:1:5"], "logarithmic"),
        ([*SWEEP, "--grid", "T=log:1:2"], "COUNT"),
        ([*SWEEP, "--grid", "a=1,2"], "axis 'a'"),
        ([*SWEEP, "--grid", "a=-1,2", "--lam", "0, a^0.5"], "a = -1"),
        ([*SWEEP, "--grid", "L=4,6", "--ring", "L", "--observe", "entropy"], "name its sites"),
        (SWEEP, "--points"),
    ],
)
def test_a_mistake_is_one_line(arguments, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(arguments) == 2
    printed = capsys.readouterr()
    assert len(printed.err.splitlines()) == 1 and message in printed.err


def test_leaving_the_rapidities_of_a_ring_must_be_asked_for(capsys, sweep):
    for lam in (["--lam", "0,0.7j"], ["--lam", "0,1e310j", "--digits", "5"]):
        assert main(["eval", "z1 z2", "--ring", "6", *lam]) == 2 and "--theta" in capsys.readouterr().err
    assert main(["eval", "z1 z2", "--ring", "6", "--lam", "0,0.7j", "--continuation"]) == 0
    assert capsys.readouterr().out.startswith("z1 z2 = -0.1210")
    sweep("--ring", "6", "--continuation", "--lam", "0, i*a", "--grid", "a=0,1", "--observe", "z1 z2")
    assert main(["eval", "z1 z2", "--ring", "6", "--lam", "0,0"]) == 0 and not capsys.readouterr().err
