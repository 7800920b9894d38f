"""Every example in the README, docs/ and examples/ runs, and prints what it shows."""

import doctest
import json
import re
import shlex
import shutil
from fractions import Fraction

import mpmath
import pytest
from support import ROOT, python

import heisenrho as hr
from heisenrho.cli import main

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
NOTEBOOK = ROOT / "examples" / "impurity.ipynb"
BLOCK = re.compile(r'^```(\w+)(?: title="(\S+)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
RUNNABLE = re.compile(r"^```(pycon|console)", re.MULTILINE)


def run_session(text, capsys):
    """Lines that start with `$` are commands; what follows each must be its output."""
    for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n|\n)*)", text.replace("\\\n", ""), re.MULTILINE):
        program, *arguments = shlex.split(command)
        assert program == "heisenrho" and main(arguments) == 0, command
        printed = capsys.readouterr().out
        assert not shown.strip() or doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed


@pytest.mark.parametrize("page", [page for page in PAGES if RUNNABLE.search(page.read_text())], ids=lambda p: p.name)
def test_examples_on_a_page(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    names, runner = {}, doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for language, title, text in BLOCK.findall(page.read_text()):
        if title:
            (tmp_path / title).write_text(text)
        elif language == "console":
            run_session(text, capsys)
        elif language == "pycon":
            test, report = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0), []
            assert runner.run(test, out=report.append, clear_globs=False).failed == 0, "".join(report)
            names = test.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_no_python_escapes_the_tests(page):
    text = page.read_text()
    assert "```python" not in text
    for link in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", text):
        assert (page.parent / link).exists(), link


def test_the_site_builds_with_a_search_and_the_docstrings(tmp_path):
    python("-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path, cwd=ROOT)
    searchable = json.loads((tmp_path / "search" / "search_index.json").read_text("utf-8"))["docs"]
    texts = {entry["location"]: entry["text"] for entry in searchable}
    assert "Rényi" in texts["api.html#heisenrho.entropy"] and "glossary.html" in texts
    assert [name for name in hr.__all__ if f"api.html#heisenrho.{name}" not in texts] == []
    assert [page.name for page in tmp_path.glob("*.html") if "```" in page.read_text("utf-8")] == []


@pytest.mark.slow
def test_the_notebook_runs_to_its_figure(tmp_path):
    python("-m", "jupyter", "execute", "--output", tmp_path / "done", shutil.copy(NOTEBOOK, tmp_path), cwd=tmp_path)
    cells = json.loads((tmp_path / "done.ipynb").read_text("utf-8"))["cells"]
    assert "".join(cells[1]["outputs"][0]["text"]).startswith("-0.443147180559")
    assert "image/png" in cells[-1]["outputs"][-1]["data"] and (tmp_path / "impurity.pdf").exists()


@pytest.mark.slow
def test_the_second_notebook_fits_its_coupling(tmp_path):
    notebook = shutil.copy(NOTEBOOK.with_name("phase_diagram.ipynb"), tmp_path)
    python("-m", "jupyter", "execute", "--output", tmp_path / "done", notebook, cwd=tmp_path)
    outputs = [
        each
        for cell in json.loads((tmp_path / "done.ipynb").read_text("utf-8"))["cells"]
        for each in cell.get("outputs", [])
    ]
    assert sum("image/png" in each.get("data", ()) for each in outputs) == 2
    (fitted,) = re.findall(r"J/k_B = ([0-9.]+)", "".join("".join(each.get("text", "")) for each in outputs))
    assert float(fitted) == pytest.approx(10.3, abs=0.1, rel=0)


def test_the_impurity_example():
    ours, paper = (
        float(line.split()[-1]) for line in python(ROOT / "examples/impurity_sweep.py").stdout.splitlines()[-2:]
    )
    assert ours == pytest.approx(paper, abs=1e-15, rel=0)


@pytest.mark.parametrize("digits", [None, pytest.param(20, marks=pytest.mark.slow)])
def test_the_table_of_the_xxz_chain(digits):
    text = (ROOT / "docs" / "states.md").read_text()
    rows = re.findall(r"^\| (?:⟨(.*)⟩|([PS])\(6\)) \| (.*) \|$", text, re.MULTILINE)
    operators = [operator or "emptiness(6)" for operator, letter, _ in rows if letter != "S"]
    assert len(operators) == 7
    for column, delta in enumerate((-0.5, 0, 0.5, 2)):
        calls, common = hr.precise if digits else hr, {"state": hr.Ground(delta=delta)}
        common |= {"digits": digits} if digits else {}
        found = [*calls.expect(operators, **common), calls.entropy(n=6, **common)]
        with mpmath.workdps(30):
            for value, (*_, cells) in zip(found, rows, strict=True):
                shown = mpmath.mpf(cells.split(" | ")[column])
                assert abs(value - shown) <= (6e-20 * abs(shown) if digits else 1e-11)


@pytest.mark.parametrize("digits", [None, pytest.param(20, marks=pytest.mark.slow)])
def test_the_table_of_fields_and_temperatures(digits):
    text = (ROOT / "docs" / "fields-and-temperatures.md").read_text()
    (_, *states), *rows = (row.split(" | ") for row in re.findall(r"^\| ((?:T, Δ|⟨|S\(4\)).*) \|$", text, re.MULTILINE))
    assert len(states) == 4 and len(rows) == 6
    for column, arguments in enumerate(states, 1):
        temperature, *others = map(Fraction, arguments.split(", "))
        state = hr.Thermal(temperature, *others) if temperature else hr.Ground(*others)
        calls, common = (hr.precise, {"state": state, "digits": digits}) if digits else (hr, {"state": state})
        found = [*calls.expect([row[0].strip("⟨⟩") for row in rows[:-1]], **common), calls.entropy(n=4, **common)]
        with mpmath.workdps(30):
            for value, shown in zip(found, (mpmath.mpf(row[column]) for row in rows)):
                assert abs(value - shown) <= (6e-20 * abs(shown) if digits else 1e-11)
