"""Regenerating: current files, edited formulas, and the certificate."""

import re
import shutil

import numpy as np
import pytest
from support import DATA, ROOT, assert_close, copy_package, python, reference_points, scaled_error

import heisenrho as hr
from heisenrho.cli import main
from heisenrho.generator import pipeline
from heisenrho.generator.formula_files import OUR_FORMULAS, our_formulas
from heisenrho.runtime.support.files import import_file


@pytest.fixture
def copy(tmp_path):
    return copy_package(tmp_path)


def edit(package, old, new):
    path = package / "generator" / "formulas.py"
    assert path.read_text().count(old) == 1
    path.write_text(path.read_text().replace(old, new))


def generate(package, *options):
    return python("-m", "heisenrho", "generate", *options, cwd=package.parent, check=False)


def snapshot(package):
    return {path.name: path.read_bytes() for path in (package / "generated").glob("rho*")}


def test_generated_files_are_current_and_small():
    done = python("-m", "heisenrho", "generate", "--check", PYTHONHASHSEED="random", check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "n = 6: checking the functional relations" in done.stderr
    assert sum(map(len, snapshot(ROOT).values())) < 2.5e6 + 4e6  # the modules, and the limit tables


@pytest.mark.parametrize("sites", [["2", "3", "4"], pytest.param(["5"], marks=pytest.mark.slow)])
def test_the_papers_method_gives_the_same_files(sites, capsys):
    assert main(["generate", "--method", "relations", "--check", "--sites", *sites]) == 0
    assert "solving the ansatz" in capsys.readouterr().err


@pytest.mark.slow
def test_an_edited_formula_shows_in_a_new_process(copy):
    def values():
        script = "import heisenrho as hr; print(*hr.element('+-', '-+', [[0, 0], [0.5, 0], [1e-9, 0]]))"
        return np.array(python("-c", script, cwd=copy.parent).stdout.split(), float)

    before = values()
    edit(copy, "return Rational(1, 2) + Sum(", "return Rational(1, 4) + Sum(")
    assert "recurrent relation" in generate(copy, "--sites", "2").stderr
    assert generate(copy, "--sites", "2", "--no-verify", "--check").returncode == 1
    assert generate(copy, "--sites", "2", "--no-verify").returncode == 0
    assert_close(values(), before - 1 / 12, atol=1e-14, rtol=0)

    # This edit changes the kernel itself, whose earlier version is in the compile cache.
    edit(copy, "return 2 / (x**2 - 1)", "return 4 / (x**2 - 1)")
    assert generate(copy, "--sites", "2", "--no-verify").returncode == 0
    assert_close(values(), 2 * (before - 1 / 12), atol=1e-14, rtol=0)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("b, c = x / (x + 1), 1 / (x + 1)", "b, c = x / (x + 2), 2 / (x + 2)", "intertwining relation"),
        ("b, c = x / (x + 1), 1 / (x + 1)", "b, c = x / (x - 1), -1 / (x - 1)", "intertwining relation"),
        ("[0, c, b, 0]", "[0, -c, b, 0]", "intertwining relation"),
        ("return 2 / (x**2 - 1)", "return 3 / (x**2 - 1)", "first recurrent relation"),
        ("for first in range(last)", "for first in range(min(last, 1))", "reverse order relation"),
        ("(u + Rational(1, 2))", "(u + Rational(1, 3))", "ansatz"),
        ("(u + Rational(1, 2))", "(u + 0.5)", "Rational(p, q)"),
        ("lam_p - (lam_i + lam_j) / 2", "lam_p - (lam_i + lam_j) / 3", "translation"),
        ("(x**2 - k**2), (k", "(x**2 + k**2), (k", "does not satisfy the recurrent relations"),
    ],
)
def test_a_wrong_formula_is_refused(old, new, message):
    text = OUR_FORMULAS.read_text("utf-8")
    assert text.count(old) == 1
    with pytest.raises(ValueError, match=re.escape(message)):
        pipeline.generate([2, 3, 4], our_formulas(text.replace(old, new).encode()))


def test_the_command_then_writes_nothing(copy):
    before = snapshot(copy)
    edit(copy, "[0, c, b, 0]", "[0, -c, b, 0]")
    done = generate(copy)
    assert done.returncode == 2 and "intertwining" in done.stderr.splitlines()[-1] and "Traceback" not in done.stderr
    assert snapshot(copy) == before


def test_modules_work_from_another_folder_and_notice_foreign_tables(tmp_path):
    assert main(["generate", "--sites", "2", "3", "--out", str(tmp_path / "new")]) == 0
    lam, rho, _ = reference_points(3)
    assert scaled_error(import_file(tmp_path / "new/rho3.py").density_matrix(lam), rho).max() <= 1e-12
    shutil.copy(tmp_path / "new/rho2.json", tmp_path / "new/rho3.json")
    with pytest.raises(ImportError, match="does not belong"):
        import_file(tmp_path / "new/rho3.py")


@pytest.mark.parametrize("n", [3, 5])
def test_stored_modules_of_format_3_still_run(n):
    lam, rho, _ = reference_points(n)
    stored = import_file(DATA / "format3" / f"rho{n}.py")
    assert stored.FORMAT == 3 and scaled_error(stored.density_matrix(lam), rho).max() <= 1e-12
    # Differences this large are left to balls.
    far = np.array([0, 0, 1e70j, 0.5j, 0.5j][:n])
    assert scaled_error(stored.density_matrix(far), hr.density_matrix(far)) <= 1e-14


@pytest.mark.parametrize("version", [1, 2])
def test_older_modules_name_the_command_that_renews_them(version, tmp_path):
    for name in ("rho3.py", "rho3.json", "mine.py"):
        shutil.copy(DATA / f"format{version}" / name, tmp_path)
    for name in ("rho3.py", "mine.py"):
        with pytest.raises(ImportError, match=f"format {version}.*generate --out FOLDER.*generate --spec FILE"):
            import_file(tmp_path / name)
    assert main(["generate", "--out", str(tmp_path), "--sites", "2"]) == 0
    assert main(["generate", "--spec", shutil.copy(DATA / "format1" / "mine.toml", tmp_path)]) == 0
    lam, rho, _ = reference_points(3)
    assert scaled_error(hr.density_matrix(lam, state=hr.load(tmp_path)), rho).max() <= 1e-12
    assert import_file(tmp_path / "mine.py").FORMAT == 3


@pytest.mark.parametrize("options", [["--sites", "0"], ["--sites", "99"], ["--method", "relations", "--sites", "6"]])
def test_sizes_out_of_range_are_one_line(options, capsys):
    assert main(["generate", *options]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1
