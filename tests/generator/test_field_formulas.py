"""The odd part: its certificate, and what becomes of an edit."""

import pytest
from support import ROOT

from heisenrho.generator.formula_files import our_formulas
from heisenrho.generator.pipeline import generate

OURS = (ROOT / "generator" / "formulas_field.py").read_text("utf-8")


@pytest.mark.parametrize("sizes", [[1, 2, 3, 4], pytest.param([5, 6], marks=pytest.mark.slow)])
def test_the_committed_modules_pass_the_certificate(sizes):
    stages = []
    files = generate(sizes, our_formulas(OURS.encode(), "field"), report=stages.append)
    assert f"n = {sizes[-1]}: checking the functional relations of the XXZ chain" in stages
    assert f"n = {sizes[-1]}: checking that the poles at equal λ cancel" in stages
    assert len(files) == 2 * len(sizes)
    assert all((ROOT / "generated" / name).read_text("utf-8") == text for name, text in files.items())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("L(u - HALF) / 2", "L(u - HALF)", "reduction relation"),
        ("L(u - HALF) / 2", "L(u + HALF) / 2", "relation"),
        ("2 * spin + 1", "4 * spin + 1", "relation"),
        ("return bracket(u)", "return bracket(u + 1)", "site_denominator"),
    ],
)
def test_a_wrong_formula_is_refused(old, new, message):
    assert OURS.count(old) == 1
    with pytest.raises(ValueError, match=message):
        generate([2, 3], our_formulas(OURS.replace(old, new).encode(), "field"))
