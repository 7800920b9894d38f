"""All three precisions resolve sites, windows and states alike."""

import logging

import mpmath
import numpy as np
import pytest
from support import assert_close, copy_package, mp_omega, python

import heisenrho as hr
from heisenrho.cli import main

PRECISIONS = pytest.mark.parametrize("calls", [hr, hr.precise, hr.exact], ids=["compiled", "precise", "exact"])


@PRECISIONS
@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({}, "pass lam, or n="),
        ({"lam": [0, 0], "n": 3}, "n = 3 disagrees with lam, which has 2 sites"),
        ({"lam": [0, 0], "sites": [3]}, "site 3 is missing: lam has only 2 sites"),
        ({"n": 2, "sites": 3}, "site 3 is missing: the chain has only 2 sites"),
        ({"sites": [1, 1]}, "site 1 appears twice"),
        ({"sites": []}, "sites is empty"),
        ({"sites": [0]}, "they count from 1"),
        ({"n": 13}, "n = 13 is not available"),
    ],
)
def test_the_same_mistake_gets_the_same_message(calls, keywords, message):
    with pytest.raises(ValueError, match=message):
        calls.density_matrix(**keywords)


@PRECISIONS
def test_only_the_window_of_the_sites_counts(calls):
    # Site 1 is on a pole with site 2, and outside the window.
    found = calls.density_matrix([2, 0, 0.25, -0.5, 7], sites=[4, 2])
    expected = hr.density_matrix([0, 0.25, -0.5], sites=[3, 1])
    assert_close(np.array(found.tolist(), complex), expected, atol=1e-12, rtol=0)


def test_omega_does_not_depend_on_the_circuit(tmp_path):
    package = copy_package(tmp_path)
    formulas = package / "generator" / "formulas.py"
    edited = formulas.read_text("utf-8").replace("return 2 / (x**2", "return 4 / (x**2")
    formulas.write_text(edited.replace("Rational(1, 2) + Sum(", "Rational(3, 2) + Sum("), "utf-8")
    python("-m", "heisenrho", "generate", "--sites", "2", "--no-verify", cwd=tmp_path)
    script = """
import heisenrho as hr
for x in (0, 0.3):
    print(hr.omega(x), hr.precise.omega(x), hr.exact.omega(x).evalf(), hr.expect("S1.S2", [x, 0]))
"""
    found = np.array(python("-c", script, cwd=tmp_path).stdout.split(), float).reshape(2, 4)
    # With twice the normalisation, ⟨S1·S2⟩ is ω, and no longer ω/2.
    assert_close(found, [[float(mp_omega(x)) + 1] * 4 for x in (0, 0.3)], atol=1e-12, rtol=0)


def test_a_pole_of_a_users_special_function_is_told_from_a_mistake():
    def digamma(a, b):
        return mpmath.digamma(4 - (a - b) ** 2)

    def mistaken(a, b):
        if abs(a - b) > 1:
            raise ValueError("this pole vaulter is out of range")
        return a * b

    with pytest.warns(hr.PoleWarning):
        assert np.isnan(hr.expect("z1 z2", [0, 2], state=hr.Custom(digamma)))
    with pytest.raises(ValueError, match="pole vaulter"):
        hr.expect("z1 z2", [0, 2], state=hr.Custom(mistaken))


def test_the_logger_silences_progress(capsys, caplog):
    command = ["generate", "--sites", "1", "--check"]
    assert main(command) == 0 and "n = 1: deriving the gates" in capsys.readouterr().err
    with caplog.at_level(logging.WARNING, "heisenrho"):
        assert main(command) == 0 and capsys.readouterr().err == ""
