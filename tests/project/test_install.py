"""What pip installs."""

import re
import shlex
import shutil
import subprocess
import tarfile

import pytest
from own_formulas import CASES, written
from support import EXPECTED, FIRST_RESULT, FOLDERS, ROOT, python

import heisenrho as hr

pytestmark = pytest.mark.release
NOT_SOURCE = shutil.ignore_patterns(".git", ".venv", ".*_cache", ".hypothesis", "build", "*.egg-info", "__pycache__")
SHIPPED = {*FOLDERS, "benchmarks", "docs", "examples", "tests", "CONTRIBUTING.md", "LICENSE", "Makefile", "mkdocs.yml"}


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_adds_one_name_and_runs_outside_the_checkout(source, tmp_path):
    checkout, site = tmp_path / "checkout", tmp_path / "site"
    shutil.copytree(ROOT, checkout, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__"))
    pip = ["--quiet", "--no-deps", "--no-build-isolation", "--no-index"]
    if source == "wheel":
        python("-m", "pip", "wheel", *pip, "--wheel-dir", tmp_path, checkout)
        target = next(tmp_path.glob("*.whl"))
    else:
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for command in (["init", "-q"], ["add", "."], [*identity, "commit", "-qm", "Test"]):
            subprocess.run(["git", *command], cwd=checkout, check=True)
        target = f"git+{checkout.as_uri()}"
    python("-m", "pip", "install", *pip, "--target", site, target)

    assert {path.name for path in site.iterdir() if path.suffix != ".dist-info"} == {"heisenrho", "bin"}
    sources = [p for f in FOLDERS for p in (ROOT / f).rglob("*.*")]
    installed = list((site / "heisenrho").rglob("*.*"))
    assert sorted(p.name for p in installed if p.suffix != ".pyc") == sorted(
        p.name for p in sources if p.suffix != ".pyc"
    )
    done = python("-c", f"{FIRST_RESULT}; print(hr.__file__)", cwd=tmp_path, PYTHONPATH=site)
    assert done.stdout.split() == [EXPECTED, str(site / "heisenrho" / "__init__.py")]
    python(site / "bin" / "heisenrho", "generate", "--check", "--sites", "3", cwd=tmp_path, PYTHONPATH=site)

    if source == "git":  # the README's first command, and the job of `make run`
        command = re.search(
            r"^\$ heisenrho (.*)", (ROOT / "README.md").read_text("utf-8").replace("\\\n", ""), re.MULTILINE
        )
        python(site / "bin" / "heisenrho", *shlex.split(command[1]), cwd=tmp_path, PYTHONPATH=site)
        assert (tmp_path / "phases.png").exists()
    assert python(shutil.copy(ROOT / "examples" / "impurity_sweep.py", tmp_path), cwd=tmp_path, PYTHONPATH=site).stdout

    written(CASES["digamma"].text, tmp_path)
    command = ["generate", "--formulas", "mine.py", "--out", "mine", "--sites", "2"]
    python(site / "bin" / "heisenrho", *command, cwd=tmp_path, PYTHONPATH=site)
    own_result = FIRST_RESULT.replace("0.5j]", "0.5j], state=hr.load('mine')")
    assert python("-c", own_result, cwd=tmp_path, PYTHONPATH=site).stdout.split() == [EXPECTED]


def test_the_sdist_has_its_metadata_and_all_that_its_tests_need(tmp_path):
    checkout = shutil.copytree(ROOT, tmp_path / "checkout", ignore=NOT_SOURCE)
    expected = {path.relative_to(checkout) for path in checkout.rglob("*") if path.is_file()}
    python("-c", f"from setuptools import build_meta; build_meta.build_sdist({str(tmp_path)!r})", cwd=checkout)
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as archive:
        archive.extractall(tmp_path, filter="data")
    unpacked = tmp_path / f"heisenrho-{hr.__version__}"
    assert [path for path in expected if path.parts[0] in SHIPPED and not (unpacked / path).exists()] == []
    assert "License-Expression: MIT" in (unpacked / "PKG-INFO").read_text("utf-8")
    assert f"version: {hr.__version__}\n" in (unpacked / "CITATION.cff").read_text("utf-8")
    python("-m", "pytest", "-q", "tests/api/test_exact.py", "-k", "named_quantities", cwd=unpacked)
