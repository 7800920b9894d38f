"""What `formulas.json` keeps of a user's formulas, in each of its formats."""

import json
import os
import shutil
from dataclasses import replace

import pytest
import sympy
from models import EDITS, edited_formulas
from own_formulas import CASES, written
from support import DATA

import heisenrho as hr
from heisenrho.cli import main
from heisenrho.generator.derive.omega import omega_of
from heisenrho.generator.emit.program import recursion_code
from heisenrho.generator.formula_files import read_formulas
from heisenrho.generator.stored_models import restored_model, stored_model
from heisenrho.runtime.support.files import import_file

LAM = [0, 0.5j, -0.25j]
CUSTOM = hr.Custom(CASES["parameter"].omega)


def stored_and_restored(model):
    return restored_model(json.loads(json.dumps(stored_model(model, 8))), model.family)


def edit_snapshot(folder, edit):
    data = json.loads((folder / "formulas.json").read_text())
    edit(data["snapshot"])
    (folder / "formulas.json").write_text(json.dumps(data))


def assert_every_kind_of_call_works(state):
    expected = hr.expect("z1 z3", LAM, state=CUSTOM)
    exact = hr.exact.expect("z1 z3", [0, sympy.I / 2, -sympy.I / 4], state=state)
    found = hr.expect("z1 z3", LAM, state=state), complex(exact), hr.compile({"zz": "z1 z3"}, state=state).zz(LAM)
    assert found == pytest.approx([expected] * 3, abs=1e-12, rel=0)


def test_a_folder_has_nothing_of_the_files_but_the_formulas(tmp_path):
    (tmp_path / "settings.py").write_text("depth = 3\nPASSWORD = 'swordfish'")
    text = "from settings import *\n# unpublished\nTOKEN = 918273645\ndef omega(x): return -depth / (2 + x**2)"
    hr.generate(written(text, tmp_path), sites=2, verify=False)
    stored = "".join(path.read_text("utf-8") for path in (tmp_path / "mine").glob("*.*"))
    assert [word for word in ("swordfish", "PASSWORD", "unpublished", "918273645", "depth") if word in stored] == []


@pytest.mark.parametrize("name", EDITS)
def test_the_stored_model_gives_the_same_code(name, tmp_path):
    model = edited_formulas(name, tmp_path).model
    restored = stored_and_restored(model)
    assert replace(restored, omega=model.omega, density=model.density, density_matrix=model.density_matrix) == model
    assert omega_of(restored) == omega_of(model) and recursion_code(restored, 5) == recursion_code(model, 5)


@pytest.mark.parametrize(
    "text",
    [
        *(case.text for case in CASES.values()),
        "def omega(x): return pi * E * EulerGamma * Catalan * GoldenRatio * Symbol('x') * Symbol('pi', integer=True)",
        "def omega(x): return rf(x**2, pi) + harmonic(x**2) + beta(x**2, 3) + factorial(x**2) + loggamma(x**2)",
        "def omega(x): return Sum(fibonacci(Symbol('j')) * x**2, (Symbol('j'), 1, 4))",
        "def omega(x): return Sum(1 / (Symbol('j')**2 + x**2), (Symbol('j'), 1, oo))",
    ],
)
def test_any_omega_comes_back(text, tmp_path):
    model = read_formulas(written(text, tmp_path)).model
    assert omega_of(stored_and_restored(model)) == omega_of(model)


OWN_RECURSION = """
from heisenrho.generator import formulas as ours
S_z, S_plus, S_minus = symbols("A B C", commutative=False, cls=Dummy)
def density_matrix(sites):
    assert len(sites) < 5
    return ours.density_matrix(sites)
"""


def test_a_folder_works_without_its_formulas_even_at_sizes_that_it_lacks(tmp_path):
    path = written(OWN_RECURSION + CASES["parameter"].text, tmp_path)
    hr.generate(path, sites=3, verify=False)
    path.unlink()
    state = hr.load(shutil.move(tmp_path / "mine", tmp_path / "moved"), g=2.5)
    assert_every_kind_of_call_works(state)
    expected = hr.expect("z1 z4", state=CUSTOM)
    assert float(hr.exact.expect("z1 z4", state=state)) == pytest.approx(expected, abs=1e-12, rel=0)
    with pytest.raises(ValueError, match="does not work for 5 sites"):
        hr.exact.expect("z1 z5", state=state)


@pytest.mark.parametrize("folder", ["release_0_3", "manifest3"])
def test_a_stored_folder_still_works(folder):
    assert_every_kind_of_call_works(hr.load(DATA / folder, g=2.5))


@pytest.mark.parametrize("has_modules", [True, False])
@pytest.mark.parametrize("sample", ["format2/folder", "manifest2", "release_0_3", "manifest3"])
def test_one_command_rebuilds_a_folder_whose_formulas_have_gone(sample, has_modules, tmp_path):
    """The samples have formulas.json in the formats 1, 2, 2 and 3."""
    folder = shutil.copytree(DATA / sample, tmp_path / "mine")
    for path in folder.glob("*.*") if not has_modules else ():
        if path.name != "formulas.json":
            path.unlink()
    command = ["generate", "--out", str(folder), "--no-verify", "--sites", "2" if has_modules else "3"]
    assert main(command) == 0 and main([*command, "--check"]) == 0
    assert json.loads((folder / "formulas.json").read_text())["format"] == 3
    if sample == "manifest2":
        assert hr.omega(1, state=hr.load(folder)) == pytest.approx(-1, abs=1e-12, rel=0)
    else:
        assert_every_kind_of_call_works(hr.load(folder, g=2.5))


def test_it_takes_the_formulas_file_if_that_is_there(tmp_path):
    folder = shutil.copytree(DATA / "manifest2", tmp_path / "mine")
    written("def omega(x): return -1 - x**2", tmp_path)
    assert main(["generate", "--out", str(folder), "--no-verify", "--sites", "2"]) == 0
    assert hr.omega(2, state=hr.load(folder)) == pytest.approx(-5, abs=1e-12, rel=0)


@pytest.mark.parametrize("stored", ["open('ran', 'w')", ["exp", "open('ran', 'w')"], ["sympify", "x"], 0.5, None])
def test_stored_text_is_not_run(stored, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = shutil.copytree(DATA / "manifest3", tmp_path / "mine")
    edit_snapshot(folder, lambda snapshot: snapshot["model"].update(casimir=stored))
    with pytest.raises(ValueError, match="damaged"):
        hr.exact.expect("z1 z2", state=hr.load(folder, g=1))
    assert not (tmp_path / "ran").exists()


def saved_files(folder):
    (place,) = folder.glob("earlier_formulas_*")
    return place, {path.relative_to(place).as_posix(): path.read_text() for path in place.rglob("*.py")}


@pytest.mark.parametrize("sample", ["format2/folder", "manifest2", "release_0_3"])
def test_the_only_copy_of_a_source_is_saved_before_it_is_replaced(sample, tmp_path, capsys):
    folder = shutil.copytree(DATA / sample, tmp_path / "mine")
    old = json.loads((folder / "formulas.json").read_text())
    path = written(CASES["constant"].text, tmp_path)
    command = ["generate", "--formulas", str(path), "--sites", "2", "--no-verify"]
    assert main([*command, "--check"]) == 1 and not list(folder.glob("earlier*"))
    assert main(command) == main(command) == 0
    place, files = saved_files(folder)
    assert files == {old["source"][3:]: old["snapshot"]["own"], **old["snapshot"].get("neighbours", {})}
    assert str(place) in capsys.readouterr().err and path.read_text().endswith(CASES["constant"].text)


def restore_sources(folder):
    old = json.loads((folder / "formulas.json").read_text())["snapshot"]
    for file, text in {"mine.py": old["own"], **old["neighbours"]}.items():
        (folder.parent / file).write_text(text)


def test_files_that_are_still_there_are_not_copied_again(tmp_path):
    folder = shutil.copytree(DATA / "release_0_3", tmp_path / "mine")
    restore_sources(folder)
    hr.load(folder, g=1)
    hr.generate(written(CASES["constant"].text, tmp_path), sites=2, verify=False)
    assert list(saved_files(folder)[1]) == ["mine.py"] and "PASSWORD" not in (folder / "formulas.json").read_text()


def test_an_older_folder_notices_an_edit_when_a_neighbour_has_gone(tmp_path):
    folder = shutil.copytree(DATA / "release_0_3", tmp_path / "mine")
    written(CASES["constant"].text, tmp_path)
    with pytest.raises(hr.StaleWarning, match=r"mine\.py"):
        import_file(folder / "rho2.py")


def test_copies_stay_in_their_folder_whatever_their_paths(tmp_path):
    folder = shutil.copytree(DATA / "manifest2", tmp_path / "project" / "mine")
    paths = ["../../up.py", "../rho2.py", str(tmp_path / "absolute.py"), "."]
    edit_snapshot(folder, lambda snapshot: snapshot.update(neighbours=dict.fromkeys(paths, "# kept")))
    hr.generate(written(CASES["constant"].text, folder.parent), sites=2, verify=False)
    place, files = saved_files(folder)
    assert list(files.values()).count("# kept") == len(paths)
    assert {path.parent for path in tmp_path.rglob("*.py") if path.read_text("utf-8") == "# kept"} == {place}


def test_the_formulas_may_be_on_another_drive(tmp_path, monkeypatch):
    def across_drives(path, start):
        raise ValueError("path is on mount 'C:', start on mount 'D:'")

    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", across_drives)
        state = hr.generate(written(CASES["constant"].text, tmp_path), sites=2, verify=False)
    assert hr.omega(0, state=state) == pytest.approx(-1.5, abs=1e-12, rel=0)
    written("def omega(x): return -1", tmp_path)
    with pytest.raises(hr.StaleWarning):
        hr.load(tmp_path / "mine")
