"""Users' formulas files: what is accepted, what the certificate says, and how a mistake is reported."""

import mpmath
import numpy as np
import pytest
import sympy
from own_formulas import CASES, written
from support import ROOT, assert_close, mp_omega

import heisenrho as hr
from heisenrho._modules.specs import read_spec
from heisenrho.cli import main
from heisenrho.generator.algebra.sums import with_sums_closed
from heisenrho.runtime.support.files import import_file

OURS = "from heisenrho.generator import formulas as ours\n"
K = "j = Symbol('j', integer=True)\n"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def kernels(path):
    source = path.read_text("utf-8")
    return source[source.index("# The kernels begin") : source.index("# The kernels end")]


@pytest.mark.parametrize(
    "formula",
    [
        "Rational(1, 2) + Sum((-1)**j * 2 * j * (x**2 - 1) / (x**2 - j**2), (j, 1, oo))",
        "Rational(1, 2) - 2 * (x**2 - 1) * Sum((-1)**j * (j + 1) / (x**2 - (j + 1)**2), (j, 0, oo))",
        "-Rational(3, 2) + (x**2 - 1) * Sum((-1)**j * 2 * j / (x**2 - j**2), (j, 2, oo))",
        "Rational(1, 2) + (x**2 - 1) * (Sum((-1)**j / (x - j), (j, 1, oo)) - Sum((-1)**j / (x + j), (j, 1, oo)))",
        "Rational(1, 2) + (x**2 - 1) * Sum(4*j / (x**2 - 4*j**2) - (4*j - 2) / (x**2 - (2*j - 1)**2), (j, 1, oo))",
        "Rational(1, 2) + (x**2 - 1) * Sum((-1)**j * -2 * j / (x**2 - j**2), (j, -oo, -1))",
        "ours.omega(-x)",
    ],
)
def test_the_papers_series_passes_however_it_is_indexed(formula, tmp_path):
    state = hr.generate(written(f"{OURS}{K}def omega(x): return {formula}", tmp_path), sites=2)
    with mpmath.workdps(40):
        assert abs(hr.precise.omega("0.3+0.2j", state=state) - mp_omega(mpmath.mpc("0.3", "0.2"))) < 1e-29


@pytest.mark.parametrize(
    "term", ["1/(k**2 + x**2)", "(-1)**k/(k + x)**3", "(-1)**(k + 1)*k/(k**2 + x)**2", "x/(k*(k + x))"]
)
def test_other_series_are_summed_as_mpmath_sums_them(term):
    k, x = sympy.symbols("k x")
    closed = with_sums_closed(sympy.Sum(sympy.sympify(term), (k, 2, sympy.oo)))
    expected = mpmath.nsum(sympy.lambdify(k, sympy.sympify(term).subs(x, 0.375), "mpmath"), [2, mpmath.inf])
    assert complex(closed.subs(x, sympy.Rational(3, 8)).evalf(20)) == pytest.approx(complex(expected), rel=1e-12, abs=0)


@pytest.mark.parametrize("factor", ["3", "(x + 1)", "I * gamma(1 + x / 2) / gamma(1 - x / 2)", "Symbol('c')"])
def test_a_scalar_factor_in_r_changes_nothing(factor, tmp_path):
    hr.generate(written(f"{OURS}def R(x): return {factor} * ours.R(x)", tmp_path), sites=5)
    assert kernels(tmp_path / "mine" / "rho5.py") == kernels(ROOT / "generated" / "rho5.py")


def test_our_formulas_call_the_ones_that_a_file_redefines(tmp_path):
    text = f"from heisenrho.generator.formulas import *\n{OURS}def L(u): return 2 * ours.L(u)\n"
    with pytest.raises(ValueError, match="structure is broken"):
        hr.generate(written(text, tmp_path), sites=3)


def test_the_certificate_tells_another_state_from_a_broken_structure(tmp_path):
    with pytest.raises(ValueError, match=r"line 2, in omega: R, L and the threading are sound.*--no-verify"):
        hr.generate(written(CASES["poles"].text, tmp_path), sites=2)
    broken = "def R(x): return ours.R(2 * x)\n"
    for omega in ("", CASES["poles"].text, CASES["digamma"].text):
        with pytest.raises(ValueError, match=r"in R: the structure is broken.*intertwining") as caught:
            hr.generate(written(OURS + broken + omega, tmp_path), sites=2)
        assert "--no-verify" not in str(caught.value)
    assert not (tmp_path / "mine").exists()


@pytest.mark.parametrize(
    "broken",
    [
        "def R(x): return ours.R(2 * x)",
        "def R(x): return ours.R(-x)\n" + CASES["poles"].text,
        "def L(u): return 2 * ours.L(u)",
        "def normalisation(x): return 4 / (x**2 - 1)",
        "def normalisation(x): return 2 + 0 * x\n" + CASES["poles"].text,
    ],
)
def test_a_broken_structure_cannot_be_waived(broken, tmp_path):
    with pytest.raises(ValueError, match="structure is broken"):
        hr.generate(written(OURS + broken, tmp_path), sites=2, verify=False)
    assert not (tmp_path / "mine").exists()


OTHER_UNITS = """
def R(x): return ours.R(c * x)
def casimir(x): return ours.casimir(c * x)
def offset(p, i, j): return ours.offset(c * p, c * i, c * j)
def denominator(p, i, j): return ours.denominator(c * p, c * i, c * j)
def normalisation(x): return 5 * ours.normalisation(c * x)
def omega(x): return -1 / (3 - (c * x)**2) / 5
"""


@pytest.mark.parametrize("c", [1, 2, -3])
def test_other_conventions_for_lam_and_omega_are_a_sound_structure(c, tmp_path):
    state = hr.generate(written(f"{OURS}c = {c}{OTHER_UNITS}", tmp_path), sites=3, verify=False)
    lam = np.array([0, 0.25j, -0.5j])
    expected = hr.density_matrix(c * lam, state=hr.Custom(lambda a, b: -1 / (3 - (a - b) ** 2)))
    assert_close(hr.density_matrix(lam, state=state), expected, atol=1e-12, rtol=0)


@pytest.mark.parametrize("addition", ["Rational(1, 10**30)", "(x**2 - 1) / (x**4 + 9) / 10**20", "sin(pi * x)**2"])
def test_the_certificate_notices_a_small_change_of_omega(addition, tmp_path):
    with pytest.raises(ValueError, match="recurrent relations"):
        hr.generate(written(f"{CASES['digamma'].text.rstrip()} + {addition}", tmp_path), sites=2)


def test_modules_record_their_formulas_and_whether_they_were_verified(tmp_path):
    stamps = []
    for name, verify in (("digamma", True), ("poles", False)):
        hr.generate(written(CASES[name].text, tmp_path), sites=2, verify=verify)
        module = import_file(tmp_path / "mine" / "rho2.py")
        assert verify == module.VERIFIED
        stamps.append(module.FORMULAS_DIGEST)
    assert len(set(stamps)) == 2


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    """A folder that a refused file must leave as it is."""
    folder = tmp_path_factory.mktemp("earlier")
    hr.generate(written(CASES["constant"].text, folder), sites=[2, 3], verify=False)
    return folder / "mine"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("def omega(x)\n    return 1", "line 2: this is not valid Python"),
        ("import no_such_package", "line 2: ModuleNotFoundError"),
        ("def omega(x):\n    y = x**2\n    return yy", "line 4, in omega: NameError"),
        ("def omega(x):\n    raise SystemExit(0)", "line 3, in omega: SystemExit"),
        ("def omega(x):\n    y = x**2\n    return 0.5 * y", "line 4, in omega: 0.5 is a float"),
        ("half = 1 / 2\ndef omega(x):\n    return half * x**2", "line 2, in omega: 0.5 is a float"),
        ("import math\ndef omega(x):\n    return math.cos(x)", "line 4, in omega: TypeError"),
        ("def omega(x):\n    x**2", "line 2, in omega: it must give a sympy expression"),
        ("def omega(x): return x**2 + x**3 / 10**20", "line 2, in omega: ω must be even"),
        ("def omega(a, b): return a * b**2", "line 2, in omega: ω must be symmetric"),
        ("def omega(a, b, c): return a", "line 2, in omega: it takes a difference, or two λ"),
        ("def omega(x): return Abs(x)", "line 2, in omega: Abs cannot be compiled"),
        ("def omega(x): return Function('f')(x**2)", "line 2, in omega: f cannot be compiled"),
        ("def omega(x): return 1 / (x - x)", "line 2, in omega: it divides by zero"),
        ("def omega(x): return Symbol('tol') * x**2", "line 2, in omega: the parameter 'tol'"),
        ("def omega(x): return Symbol('a\"); import os') * x**2", "line 2, in omega: the parameter"),
        (K + "def omega(x): return Sum(x**2 / j, (j, 1, oo))", "diverges"),
        ("\ndef omgea(x): return x**2", "line 3, in omgea: no formula has this name; did you mean omega?"),
        ("def Omega(x): return x**2", "line 2, in Omega: no formula has this name; did you mean omega?"),
        ("def w(x): return x**2", "line 2, in w: this file redefines no formula"),
        (OURS + "def R(x): return ours.R(x * Symbol('eta'))", "line 3, in R: the symbol eta is free"),
        (OURS + "def R(x): return ours.R(I * x)", "line 3, in R: it holds I, but it must be real"),
        (OURS + "def R(x): return ours.R(sin(x))", "line 3, in R: it holds sin(x)"),
        ("def R(x): return eye(3)", "line 2, in R: it must give a sympy Matrix of 4 × 4"),
        (OURS + "def L(u): return ours.L(u + Rational(1, 3))", "line 3, in L: the ansatz fails"),
        ("def denominator(p, i, j): return p - i", "line 2, in denominator: the ansatz needs"),
        ("def density_matrix(sites): return 1", "line 2, in density_matrix"),
    ],
)
def test_a_mistake_is_one_line_with_its_place_and_nothing_is_written(text, message, earlier, tmp_path, capsys):
    before, path = contents(earlier), written(text + "\n", tmp_path)
    assert main(["generate", "--formulas", str(path), "--out", str(earlier), "--sites", "2", "3", "--no-verify"]) == 2
    last = capsys.readouterr().err.splitlines()[-1]
    assert last.startswith(f"heisenrho: error: {path}, line ") and message in last
    assert contents(earlier) == before


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-8", "\r")])
def test_a_file_reads_as_editors_save_it(encoding, newline, tmp_path):
    path = tmp_path / "my ω.py"
    path.write_text("# ω of singlets\ndef omega(λ):\n    return λ**2 - 1\n", encoding, newline=newline)
    assert hr.omega(3, state=hr.generate(path, sites=2, verify=False)) == pytest.approx(8, abs=1e-12, rel=0)


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_an_encoding_that_python_does_not_read_is_named(encoding, tmp_path):
    (tmp_path / "mine.py").write_text("def omega(x):\n    return -1\n# Göhmann\n", encoding)
    (tmp_path / "mine.toml").write_text('[observables]\nzz = "z1 z2"  # Göhmann\n', encoding)
    with pytest.raises(ValueError, match="save it as UTF-8"):
        hr.generate(tmp_path / "mine.py", sites=2, verify=False)
    with pytest.raises(ValueError, match="save it as UTF-8"):
        read_spec(tmp_path / "mine.toml")


@pytest.mark.parametrize("has_formulas", [True, False])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("rho2.py", "from heisenrho.generated import rho2\nEVALUATOR = rho2.EVALUATOR"),
        ("rho2.json", '{"format": 1, "results": [0.5]}'),
        ("rho2.json", "[1, 2]"),
        ("formulas.json", "my notes"),
        ("formulas.json", '{"energy": "1/4 - log(2)"}'),
    ],
)
def test_a_file_that_is_not_ours_is_never_replaced(name, text, has_formulas, tmp_path, capsys):
    (tmp_path / name).write_text(text)
    options = ["--formulas", str(written(CASES["digamma"].text, tmp_path))] if has_formulas else []
    before = contents(tmp_path)
    assert main(["generate", *options, "--out", str(tmp_path), "--sites", "1", "2"]) == 2
    assert f"{name} was not generated" in capsys.readouterr().err and contents(tmp_path) == before


def test_nor_is_it_replaced_by_a_spec(tmp_path):
    (tmp_path / "own.toml").write_text('[observables]\nzz = "z1 z2"')
    (tmp_path / "own.py").write_text("# my work\nSOURCE_HASH = 1")
    before = contents(tmp_path)
    assert main(["generate", "--spec", str(tmp_path / "own.toml")]) == 2 and contents(tmp_path) == before


def test_nor_is_it_run(tmp_path):
    (tmp_path / "rho2.py").write_text("raise SystemExit('this ran')\nEVALUATOR = None")
    with pytest.raises(ValueError, match="left alone"):
        hr.generate(written(CASES["constant"].text, tmp_path), sites=2, out=tmp_path, verify=False)
    with pytest.raises(ValueError, match="not run"):
        hr.load(tmp_path)


def test_our_formulas_do_not_go_among_the_modules_of_a_users(earlier):
    before = contents(earlier)
    assert main(["generate", "--out", str(earlier), "--sites", "2", "--no-verify"]) == 0
    assert contents(earlier) == before
