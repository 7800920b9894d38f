"""What pip installs."""

import shutil
import subprocess

import pytest
from own_formulas import CASES, written
from support import EXPECTED, FIRST_RESULT, FOLDERS, ROOT, python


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

    written(CASES["digamma"].text, tmp_path)
    command = ["generate", "--formulas", "mine.py", "--out", "mine", "--sites", "2"]
    python(site / "bin" / "heisenrho", *command, cwd=tmp_path, PYTHONPATH=site)
    own_result = FIRST_RESULT.replace("0.5j]", "0.5j], state=hr.load('mine')")
    assert python("-c", own_result, cwd=tmp_path, PYTHONPATH=site).stdout.split() == [EXPECTED]
