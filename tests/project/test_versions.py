"""The lowest and the newest versions that pyproject.toml allows, and the newest Python. These need a package index."""

import os
import shutil
import subprocess
import sys
import tomllib

import pytest
from support import ROOT

pytestmark = pytest.mark.release
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = [line for extra in ("plot", "sweep", "cluster", "xlsx") for line in PROJECT["optional-dependencies"][extra]]
LOWEST = [line.replace(">=", "==") for line in PROJECT["dependencies"] + EXTRAS if not line.startswith("heisenrho")]
NEWEST_PYTHON = "3.14"
# The tests that lean on other packages.
API_TESTS = ["calls", "cli", "exact", "export", "own_observables", "point_files", "precise", "stores", "sweeps"]
API_TESTS += ["cli_formulas", "exact_equal_lam", "plots"]
TESTS = ["tests/runtime/test_fill.py", *(f"tests/api/test_{name}.py" for name in API_TESTS)]
WITHOUT_EXTRAS = """
import importlib.util, heisenrho as hr
assert importlib.util.find_spec("scipy") is None
for state in (None, hr.Ring(8), hr.Thermal(1)):
    assert 1 < hr.entropy(n=3, state=state) < 3
assert abs(hr.precise.expect("z1 z3", [0, 0.5j, 0]) - hr.expect("z1 z3", [0, 0.5j, 0])) < 1e-12
assert abs(float(hr.exact.expect("z1 z3")) - hr.expect("z1 z3")) < 1e-12
"""


def newest_python(folder):
    if found := shutil.which(f"python{NEWEST_PYTHON}"):
        return found
    if not shutil.which("micromamba"):
        pytest.skip(f"needs python{NEWEST_PYTHON} or micromamba")
    subprocess.run(
        ["micromamba", "create", "-qy", "-p", folder, "-c", "conda-forge", f"python={NEWEST_PYTHON}"], check=True
    )
    return folder / "bin" / "python"


@pytest.mark.parametrize("versions", ["lowest", "newest", "newest Python"])
def test_an_install_from_nothing(versions, tmp_path):
    def run(*command):
        environment = os.environ | {"HEISENRHO_CACHE_DIR": str(tmp_path / "cache")}
        done = subprocess.run(command, cwd=checkout, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-5000:] + done.stderr[-5000:]

    checkout, python = tmp_path / "checkout", tmp_path / "venv" / "bin" / "python"
    shutil.copytree(
        ROOT, checkout, ignore=shutil.ignore_patterns(".git", ".venv", "build", "*.egg-info", "__pycache__")
    )
    (tmp_path / "pins.txt").write_text("\n".join(LOWEST if versions == "lowest" else []))
    install = [python, "-m", "pip", "install", "--quiet", "--constraint", tmp_path / "pins.txt"]

    run(
        newest_python(tmp_path / "python") if versions == "newest Python" else sys.executable,
        "-m",
        "venv",
        python.parents[1],
    )
    run(*install, ".")
    run(python, "-c", WITHOUT_EXTRAS)
    run(python, "-m", "heisenrho", "generate", "--check")
    run(*install, ".[all]", "hypothesis", "pytest", "scipy")
    # Old packages use what their own dependencies have since deprecated, and examples run with -W error.
    quiet = ["-W", "ignore::DeprecationWarning", "-k", "not test_examples"] if versions == "lowest" else []
    run(python, "-m", "pytest", "-q", *quiet, *TESTS)
