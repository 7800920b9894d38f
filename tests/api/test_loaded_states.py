"""A folder from a user's formulas is a state that every call takes, and is refused once it is stale."""

import pickle
import shlex
import shutil
import warnings

import mpmath
import numba
import numpy as np
import pytest
import sympy
from own_formulas import CASES, state_of, written
from support import DATA, assert_close, copy_package, python

import heisenrho as hr
from heisenrho.cli import main
from heisenrho.runtime.support.files import import_file

CUSTOM = hr.Custom(CASES["parameter"].omega)
LAM = [0, 0.5j, 0, -0.25j]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    parent = tmp_path_factory.mktemp("project")
    assert hr.generate(written(CASES["parameter"].text, parent), sites=[1, 2, 3, 4], verify=False) is None
    return parent / "mine"


@pytest.fixture(scope="module")
def state(folder):
    return hr.load(folder, g=2.5)


def omega(x, g):
    return -g * np.cos(x / 3) / (5 - x**2)


@pytest.mark.parametrize("calls", [hr, hr.precise], ids=["compiled", "precise"])
@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("density_matrix", ()),
        ("element", ("+-+", "-++")),
        ("expect", ("x2 y3 z4",)),
        ("generating_function", (0.3,)),
        ("spectrum", ()),
        ("entropy", ()),
        ("mutual_information", ([1], [3])),
        ("negativity", ([1], [2])),
        ("concurrence", (1, 2)),
    ],
)
def test_every_call_takes_it(calls, name, arguments, folder):
    # With a weak ω, ρ is near the identity, and so is positive.
    weak = hr.Custom(lambda a, b: CASES["parameter"].omega(a, b) / 20)
    found = getattr(calls, name)(*arguments, LAM, state=hr.load(folder, g=0.125))
    assert_close(np.array(found, complex), getattr(hr, name)(*arguments, LAM, state=weak), atol=1e-11, rtol=0)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({}, "g of these formulas needs a value"),
        ({"g": 1, "h": 2}, "no parameter 'h'"),
        *(({"g": value}, "one finite real number") for value in (np.nan, 1j, "1", [1, 2], True)),
    ],
)
def test_bad_parameters_are_refused(parameters, message, folder):
    with pytest.raises(ValueError, match=message):
        hr.load(folder, **parameters)


def test_a_parameter_must_be_what_its_symbol_assumes(tmp_path):
    hr.generate(written("def omega(x): return sqrt(Symbol('g', positive=True)**2)", tmp_path), sites=2, verify=False)
    with pytest.raises(ValueError, match="declared positive"):
        hr.load(tmp_path / "mine", g=-1)


def test_a_missing_size_is_refused_with_a_command_that_adds_it(tmp_path):
    with pytest.raises(ValueError, match="lacks; run `heisenrho") as caught:
        hr.expect("z1 z3", state=state_of("constant", [2], tmp_path))
    mend(caught)
    assert hr.expect("z1 z3", state=hr.load(tmp_path / "mine")) == pytest.approx(
        hr.expect("z1 z3", state=hr.Custom(CASES["constant"].omega)), abs=1e-12, rel=0
    )


def test_its_modules_import_by_themselves(folder):
    script = (
        "from mine import rho2; print(6 * rho2.components([0.5, 0], g=2)[1]); import sys; print('sympy' in sys.modules)"
    )
    value, has_sympy = python("-W", "error", "-c", script, cwd=folder.parent).stdout.split()
    assert float(value) == pytest.approx(omega(0.5, 2), abs=1e-12, rel=0) and has_sympy == "False"


def test_its_modules_work_inside_numba(folder):
    fill = import_file(folder / "rho4.py").fill

    @numba.njit
    def matrix(lam, g):
        out = np.empty((16, 16), np.complex128)
        return fill(lam, out, g=g), out

    for g in (1.0, 2.5):
        status, rho = matrix(np.array(LAM), g)
        assert status == 0 and np.abs(rho - hr.density_matrix(LAM, state=hr.load(folder, g=g))).max() < 1e-12
    with pytest.raises(ValueError, match="parameter"):
        matrix(np.array(LAM), np.nan)
    with pytest.raises(ValueError, match="parameter g"):
        fill(LAM, rho)
    components = import_file(folder / "rho2.py").components
    found = numba.njit(lambda g: components((0.5, 0.0), g=g))(2.0)
    assert 6 * found[1] == pytest.approx(omega(0.5, 2), abs=1e-12, rel=0)


def test_compile_and_specs_take_it(state, folder, tmp_path):
    expected = hr.expect("z1 z3", LAM, state=CUSTOM)
    compiled = hr.compile({"zz": "z1 z3"}, n=4, state=state).zz
    assert numba.njit(lambda lam: compiled(lam))(np.array(LAM)) == pytest.approx(expected, abs=1e-12, rel=0)
    assert pickle.loads(pickle.dumps(compiled))(LAM) == pytest.approx(expected, abs=1e-12, rel=0)
    (tmp_path / "own.toml").write_text('sites = 4\n[observables]\nzz = "z1 z3"')
    for source in (["--modules", str(folder)], ["--formulas", f"{folder}.py", "--no-verify"]):
        assert main(["generate", "--spec", str(tmp_path / "own.toml"), *source, "--set", "g=2.5"]) == 0
        assert import_file(tmp_path / "own.py").zz(LAM) == pytest.approx(expected, abs=1e-12, rel=0)


def test_a_parameter_is_an_axis_of_a_sweep_that_resumes(folder, tmp_path):
    grid = {"t": np.linspace(0, 1, 7), "g": [0.5, 1, 2]}
    for _ in range(2):
        found = hr.sweep(
            lambda t: [0, 1j * t], grid, observe="2 S1.S2", state=lambda g: hr.load(folder, g=g), store=tmp_path / "s"
        )["2 S1.S2"]
        assert_close(found, omega(1j * grid["t"][:, None], np.array(grid["g"])), atol=1e-12, rtol=0)


def test_a_store_refuses_other_formulas_and_other_values(tmp_path):
    def sweep(state):
        return hr.sweep([[0, 0.5j]], observe="z1 z2", state=state, store=tmp_path / "run.zarr")

    sweep(state_of("parameter", [2], tmp_path))
    for other in (lambda: hr.load(tmp_path / "mine", g=2.500001), lambda: state_of("poles", [2], tmp_path)):
        with pytest.raises(ValueError, match=r"run\.zarr"):
            sweep(other())


def test_the_command_line_takes_it(folder, tmp_path, capsys):
    modules = ["--modules", str(folder)]
    assert main(["eval", "2 S1.S2", "--lam", "0,0", *modules, "--set", "g=1/3", "--digits", "20"]) == 0
    assert main(["exact", "2 S1.S2", *modules, "--set", "g=2.5", "--format", "sympy"]) == 0
    assert capsys.readouterr().out.splitlines() == ["2 S1.S2 = -0.066666666666666666667", "S(-1)/2"]
    out = tmp_path / "out.npz"
    assert (
        main(["sweep", "--lam", "0, 0.5", "--grid", "g=1:2:3", "--observe", "w=2 S1.S2", *modules, "--out", str(out)])
        == 0
    )
    assert_close(np.load(out)["w"], omega(0.5, np.array([1, 1.5, 2])), atol=1e-12, rtol=0)
    for wrong in ([], ["--set", "g"], ["--set", "g=1j"], ["--set", "g=1", "--set", "g=2"]):
        capsys.readouterr()
        assert main(["eval", "z1 z2", *modules, *wrong]) == 2 and len(capsys.readouterr().err.splitlines()) == 1


@pytest.mark.parametrize("name", ["parameter", "removable", "digamma", "rational pair", "other pair"])
@pytest.mark.parametrize(
    "lam",
    [["0"] * 4, ["1/5"] * 4, ["0", "1/3", "-1/2", "1/7"], ["1/7", "1/3", "1/7", "1/3"]],
    ids=["zero", "equal", "distinct", "staggered"],
)
def test_exact_results_are_in_its_omega_and_agree_with_precise_ones(name, lam, tmp_path):
    state = state_of(name, [4], tmp_path)
    found = hr.exact.expect("z1 z4", [sympy.Rational(value) for value in lam], state=state)
    assert "omega" in str(found) and r"\omega" in hr.exact.format(found, "latex")
    expected = hr.precise.expect("z1 z4", lam, state=hr.Custom(CASES[name].omega))
    with mpmath.workdps(30):
        assert abs(mpmath.mpf(found.evalf(30)) / expected - 1) < 1e-27


def test_exact_results_export_and_lambdify(state):
    t = sympy.Symbol("t")
    found = hr.exact.expect("z1 z3", [0, t, -t], state=state)
    expected = hr.expect("z1 z3", [0, 0.3, -0.3], state=CUSTOM)
    assert sympy.lambdify(t, found)(0.3) == pytest.approx(expected, abs=1e-12, rel=0)
    assert float(sympy.sympify(hr.exact.format(found, "sympy")).subs(t, 0.3)) == pytest.approx(
        expected, abs=1e-12, rel=0
    )
    assert (
        hr.exact.expect("z1 z3", state=state).doit()
        == sympy.Rational(hr.expect("z1 z3", state=CUSTOM)).limit_denominator()
    )


def mend(refusal):
    assert main(shlex.split(str(refusal.value).split("`")[1])[1:]) == 0


def test_an_edited_file_makes_every_call_refuse_until_its_command_is_run(tmp_path, capsys):
    state = state_of("constant", [2, 3], tmp_path)
    rho2 = import_file(tmp_path / "mine" / "rho2.py")
    written("def omega(x): return -1", tmp_path)
    for call in (
        lambda: hr.load(tmp_path / "mine"),
        lambda: import_file(tmp_path / "mine" / "rho3.py"),
        lambda: hr.expect("z1 z2", state=state),
        lambda: hr.entropy(n=2, state=state),
        lambda: hr.precise.expect("z1 z2", state=state),
        lambda: hr.precise.omega(0, state=state),
        lambda: hr.exact.expect("z1 z2", state=state),
        lambda: hr.omega(0, state=state),
        lambda: hr.compile({"zz": "z1 z2"}, state=state),
        lambda: hr.sweep([[0, 0]], observe="z1 z2", state=state),
        lambda: rho2.fill([0, 0], np.empty((4, 4))),
        lambda: numba.njit(lambda: rho2.components((0.0, 0.5)))(),
        rho2.density_matrix,
    ):
        with pytest.raises(hr.StaleWarning, match=r"mine\.py") as refusal:
            call()
    assert main(["eval", "z1 z2", "--modules", str(tmp_path / "mine")]) == 2
    assert "error: rho2 is older" in capsys.readouterr().err
    mend(refusal)
    assert hr.omega(0, state=hr.load(tmp_path / "mine")) == pytest.approx(-1, abs=1e-12, rel=0)
    with pytest.raises(ValueError, match="load the modules again"):
        hr.omega(0, state=state)


def assert_both_sizes_have(omega, folder):
    for sites in (2, 3):
        found = import_file(folder / f"rho{sites}.py").element("++", "++")
        assert found == pytest.approx(1 / 4 + omega / 6, abs=1e-12, rel=0)


def test_sizes_that_were_left_out_are_renewed_too(tmp_path):
    state_of("constant", [2, 3], tmp_path)
    hr.generate(written("def omega(x): return -1", tmp_path), sites=[2], verify=False)
    assert_both_sizes_have(-1, tmp_path / "mine")


def test_so_they_are_if_only_data_has_changed(tmp_path, monkeypatch):
    path = written("import os\ndef omega(x): return -int(os.environ['DEPTH'])", tmp_path)
    for depth, sites in (("2", [2, 3]), ("1", [2])):
        monkeypatch.setenv("DEPTH", depth)
        hr.generate(path, sites=sites, verify=False)
    assert_both_sizes_have(-1, tmp_path / "mine")


def test_a_new_size_leaves_current_ones_alone(tmp_path, capsys):
    state_of("parameter", [4], tmp_path)
    assert main(["generate", "--formulas", str(tmp_path / "mine.py"), "--sites", "2", "--no-verify"]) == 0
    printed = capsys.readouterr()
    assert printed.out.startswith("wrote rho2.py, rho2.json to") and "n = 4" not in printed.err


@pytest.mark.parametrize("has_manifest", [True, False])
def test_a_folder_of_two_sets_of_formulas_is_refused(has_manifest, tmp_path):
    state_of("constant", [2], tmp_path)
    for name in ("rho3.py", "rho3.json"):
        shutil.copy(DATA / "format3" / name, tmp_path / "mine")
    if not has_manifest:
        (tmp_path / "mine" / "formulas.json").unlink()
    with pytest.raises(hr.StaleWarning, match=r"(other|different) formulas") as refusal:
        hr.load(tmp_path / "mine")
    mend(refusal)
    assert_both_sizes_have(-1.5 if has_manifest else hr.omega(0), tmp_path / "mine")


OUR_CALLS = """
import heisenrho as hr
for call in (hr.expect, hr.precise.expect, hr.exact.expect):
    for text in ("z1 z2", "z1 z4"):
        try:
            call(text)
        except hr.StaleWarning as error:
            print(text, "run `heisenrho generate" in str(error))
"""


@pytest.mark.slow
def test_an_edit_of_our_own_formulas_is_refused_too_and_generating_still_works(tmp_path):
    formulas = copy_package(tmp_path) / "generator" / "formulas.py"
    formulas.write_text(formulas.read_text("utf-8").replace("Rational(1, 2) + Sum(", "Rational(1, 4) + Sum("), "utf-8")
    assert python("-c", OUR_CALLS, cwd=tmp_path).stdout.splitlines() == ["z1 z2 True", "z1 z4 True"] * 3
    compiling = python("-c", "import heisenrho as hr; hr.compile({'zz': 'z1 z2'})", cwd=tmp_path, check=False)
    assert "StaleWarning" in compiling.stderr

    written(CASES["constant"].text, tmp_path)
    python("-c", "import heisenrho as hr; hr.generate('mine.py', sites=2, verify=False)", cwd=tmp_path)
    (tmp_path / "own.toml").write_text('[observables]\nzz = "z1 z2"')
    spec = ["--spec", "own.toml"]
    for options in ([*spec, "--formulas", "mine.py"], [*spec, "--modules", "mine"], spec, ["--sites", "2", "3"]):
        python("-m", "heisenrho", "generate", *options, "--no-verify", cwd=tmp_path)
    assert import_file(tmp_path / "own.py").zz() == pytest.approx(hr.expect("z1 z2") - 1 / 24, abs=1e-12, rel=0)
    assert python("-c", OUR_CALLS, cwd=tmp_path).stdout.splitlines() == ["z1 z4 True"] * 3


def test_a_folder_travels_without_its_formulas(folder, tmp_path):
    moved = shutil.copytree(folder, tmp_path / "elsewhere" / "modules")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert hr.exact.expect("2 S1.S2", state=hr.load(moved, g=5)).doit() == -1
