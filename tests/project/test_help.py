"""What `help` and a type checker show of the public names."""

import doctest
import inspect
import pydoc

import pytest
from support import copy_package, python

import heisenrho as hr

CALLS = [value for name in hr.__all__ if callable(value := getattr(hr, name)) and not name.endswith("Warning")]
CALLS += [hr.exact.expect, hr.precise.expect]


def name_of(call):
    return f"{getattr(call, '__module__', '')}.{call.__name__}"


@pytest.mark.parametrize("call", CALLS, ids=name_of)
def test_help_has_a_short_signature_and_every_argument(call):
    assert len(str(inspect.signature(call))) < 300
    for name in inspect.signature(call).parameters:
        assert f"{name}: " in call.__doc__.partition("Args:")[2]


@pytest.mark.parametrize("documented", [hr, *CALLS], ids=name_of)
def test_the_example_in_help_runs(documented, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert ">>> " in pydoc.render_doc(documented)
    test, report = doctest.DocTestParser().get_doctest(documented.__doc__, {"hr": hr}, "help", None, 0), []
    failed, attempted = doctest.DocTestRunner().run(test, out=report.append)
    assert attempted and not failed, "".join(report)


@pytest.mark.slow
def test_mypy_knows_a_sweep_and_catches_a_misspelt_name(tmp_path):
    copy_package(tmp_path)
    script = (
        "import heisenrho as hr\nreveal_type(hr.sweep([[0, 0]], observe='z1 z2'))\nhr.entorpy(n=2)\nhr.entropy(n=2)"
    )
    arguments = ["--follow-imports=silent", "--no-error-summary", "-c", script]
    revealed, refused = python("-m", "mypy", *arguments, cwd=tmp_path, check=False).stdout.splitlines()
    assert "xarray.core.dataset.Dataset" in revealed and 'no attribute "entorpy"' in refused
