"""The stage that derives the limit tables."""

from dataclasses import replace

import pytest
from support import ROOT

from heisenrho._modules.cached import installed_formulas
from heisenrho.generator import pipeline
from heisenrho.generator.derive.limit_table import is_table_of
from heisenrho.generator.emit.modules import recursion_circuit
from heisenrho.runtime.circuit.limit_table import parse_limit
from heisenrho.runtime.families import FAMILIES
from heisenrho.runtime.support.progress import silent

slow = pytest.mark.slow


def committed(name, n):
    return (ROOT / "generated" / f"{name}{n}_limit.json").read_text("utf-8")


def models_of(name):
    return [installed_formulas(family).model for family in FAMILIES.values() if family.limit_owner == name]


@pytest.mark.parametrize("n", [1, 2, 3, 4, pytest.param(5, marks=slow), pytest.param(6, marks=slow)])
@pytest.mark.parametrize("name", ["rho", "field"])
def test_the_committed_tables_are_what_the_stage_derives(name, n):
    assert pipeline.limit_table(models_of(name), n, "", silent) == committed(name, n)


def test_the_tables_are_small():
    assert sum(path.stat().st_size for path in (ROOT / "generated").glob("*_limit.json")) < 4e6


def test_one_wrong_integer_is_noticed_and_mended():
    text, models = committed("field", 3), models_of("field")
    start, end = text.rindex(",") + 1, text.rindex("]]]")
    wrong = text[:start] + str(int(text[start:end]) + 1) + text[end:]
    assert not is_table_of(recursion_circuit(models[-1], 3), parse_limit(wrong))
    assert [pipeline.limit_table(models, 3, earlier, silent) for earlier in (wrong, text[:50])] == [text] * 2


def test_a_changed_formula_changes_the_table():
    """With seven times the normalisation, the term of each pair is seven times as large."""
    (model,) = models_of("rho")
    changed = replace(model, normalisation=7 * model.normalisation)
    before, after = (
        parse_limit(pipeline.limit_table([each], 3, committed("rho", 3), silent)) for each in (model, changed)
    )
    ratios = {
        (len(old.factors), b * before.scale / (a * after.scale))
        for old, new in zip(before.monomials, after.monomials, strict=True)
        for a, b in zip(old.integers, new.integers)
    }
    assert ratios == {(0, 1), (1, 7)}
