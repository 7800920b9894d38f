"""A formulas file that imports files beside it, and other ways in which it could silently be another ω."""

import sys

import mpmath
import pytest
import sympy
from own_formulas import written
from support import python

import heisenrho as hr
from heisenrho.generator.emit import ball_code

MINE = "from helper import depth\ndef omega(x):\n    from parts.shape import shape\n    return depth * shape(x)\n"


def with_neighbours(folder, depth):
    (folder / "parts").mkdir(exist_ok=True)
    (folder / "helper.py").write_text(f"depth = {depth}")
    (folder / "parts" / "shape.py").write_text("from .width import width\ndef shape(x): return 1 / (width + x**2)")
    (folder / "parts" / "width.py").write_text("width = 2")
    return written(MINE, folder)


def omega_at_zero(state):
    return [float(hr.omega(0, state=state)), float(hr.exact.expect("2 S1.S2", state=state))]


def test_the_command_line_finds_them(tmp_path):
    path = with_neighbours(tmp_path, -3)
    python("-P", "-m", "heisenrho", "generate", "--formulas", path, "--sites", "2", "--no-verify")
    assert omega_at_zero(hr.load(tmp_path / "mine")) == pytest.approx([-1.5] * 2, abs=1e-12, rel=0)


def test_an_edit_is_refused_and_then_shows_in_the_same_process(tmp_path, monkeypatch):
    path = with_neighbours(tmp_path, -3)
    monkeypatch.syspath_prepend(tmp_path)
    import helper

    hr.generate(path, sites=2, verify=False)
    (tmp_path / "helper.py").write_text("depth = -1 ")
    with pytest.raises(hr.StaleWarning, match=r"helper\.py"):
        hr.load(tmp_path / "mine")
    assert omega_at_zero(hr.generate(path, sites=2, verify=False)) == pytest.approx([-0.5] * 2, abs=1e-12, rel=0)
    assert sys.modules.pop("helper") is helper and "parts" not in sys.modules


def test_an_edit_is_noticed_when_a_neighbour_has_gone(tmp_path):
    hr.generate(with_neighbours(tmp_path, -3), sites=2, verify=False)
    (tmp_path / "helper.py").unlink()
    assert omega_at_zero(hr.load(tmp_path / "mine")) == pytest.approx([-1.5] * 2, abs=1e-12, rel=0)
    written("def omega(x): return -1", tmp_path)
    with pytest.raises(hr.StaleWarning, match=r"mine\.py"):
        hr.load(tmp_path / "mine")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "redefines no formula"),
        ("# def omega(x): return -1\nfrom sympy import *", "redefines no formula"),
        ("from sympy import *\ndef omega(x): return -Rational(3/7)", "line 2.*already rounded"),
        (
            "from sympy import Rational as Q\na, b = 3, 7\nc = Q(a / b)\ndef omega(x): return c",
            "line 3.*already rounded",
        ),
        ("from fractions import Fraction\ndef omega(x): return x**2 * Fraction(0.1)", "line 2.*already rounded"),
        ("from helper import depth\ndef omega(x): return depth", "line 1.*already rounded"),
    ],
)
def test_refusals(text, message, tmp_path):
    (tmp_path / "mine.py").write_text(text)
    (tmp_path / "helper.py").write_text("import sympy\ndepth = sympy.Rational(0.1)")
    with pytest.raises(ValueError, match=message):
        hr.generate(tmp_path / "mine.py", sites=2, verify=False)
    assert not (tmp_path / "mine").exists()


def test_a_float_that_is_exact_may_become_a_fraction(tmp_path):
    state = hr.generate(written("def omega(x): return -Rational(3/8)", tmp_path), sites=2, verify=False)
    assert omega_at_zero(state) == pytest.approx([-0.375] * 2, abs=1e-15, rel=0)


RISING = "def omega(x): return rf(-Rational(1, 3), x) * rf(-Rational(1, 3), -x)"


def test_a_rising_factorial_of_a_negative_number(tmp_path):
    state = hr.generate(written(RISING, tmp_path), sites=2, verify=False)
    expected = float(abs(mpmath.rf(-1 / mpmath.mpf(3), 0.5j)) ** 2 / 2)
    assert hr.expect("S1.S2", [0, 0.5j], state=state) == pytest.approx(expected, abs=1e-12, rel=0)


def test_code_that_disagrees_with_sympy_is_refused(tmp_path, monkeypatch):
    monkeypatch.setitem(ball_code.METHODS, sympy.cosh, "cos")
    with pytest.raises(ValueError, match=r"line 2, in omega.*sympy's evalf gives"):
        hr.generate(written("def omega(x): return -cosh(x / 11)", tmp_path), sites=2, verify=False)
