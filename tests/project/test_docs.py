"""Every example in the README, docs/ and examples/ runs, and prints what it shows."""

import doctest
import re
import shlex

import pytest
from support import ROOT, python

from heisenrho.cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: title=(\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)
RUNNABLE = re.compile(r"^```(pycon|console)", re.MULTILINE)


def run_session(text, capsys):
    """Lines that start with `$` are commands; what follows each must be its output."""
    for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n|\n)*)", text, re.MULTILINE):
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


def test_the_impurity_example():
    ours, paper = (
        float(line.split()[-1]) for line in python(ROOT / "examples/impurity_sweep.py").stdout.splitlines()[-2:]
    )
    assert ours == pytest.approx(paper, abs=1e-15)
