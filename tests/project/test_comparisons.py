"""Each comparison in the tests states both of its tolerances, since every library has a loose default for the other."""

import ast

import pytest
import xarray as xr
from support import ROOT, assert_close

TOLERANCES = {
    "approx": {"abs", "rel"},
    "assert_close": {"atol", "rtol"},
    "assert_allclose": {"atol", "rtol"},
    "allclose": {"atol", "rtol"},
    "isclose": {"atol", "rtol"},
}


def loose_lines(source):
    for call in (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)):
        name = ast.unparse(call.func).rpartition(".")[2]
        if "almost" in name.lower() or not TOLERANCES.get(name, set()) <= {each.arg for each in call.keywords}:
            yield call.lineno


def test_every_comparison_states_both_tolerances():
    files = sorted((ROOT / "tests").rglob("*.py"))
    assert files and [f"{file}:{line}" for file in files for line in loose_lines(file.read_text("utf-8"))] == []


@pytest.mark.parametrize(
    "line", ["np.testing.assert_allclose(a, b, atol=1e-12)", "a == approx(b, rel=1e-15)", "assert_almost_equal(a, b)"]
)
def test_a_loose_comparison_is_noticed(line):
    assert list(loose_lines(line)) == [1]


@pytest.mark.parametrize("kind", [float, xr.DataArray])
def test_the_helper_adds_no_tolerance_of_its_own(kind):
    assert_close(kind(1 + 1e-13), kind(1.0), atol=1e-12, rtol=0)
    with pytest.raises(AssertionError):
        assert_close(kind(1 + 1e-11), kind(1.0), atol=1e-12, rtol=0)
