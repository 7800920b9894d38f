"""A loop of single points takes a short way, which gives what a batch gives and refuses what it refuses."""

import numpy as np
import pytest
from support import assert_close

import heisenrho as hr
from heisenrho.observables import expectations

OPERATORS = ["z1 z4", ["S2.S3", "x2 y3"], "z3"]


@pytest.fixture
def lam():
    return 1j * np.random.default_rng(5).uniform(-2, 2, (expectations.LOOP_FROM + 20, 4))


@pytest.mark.parametrize("operator", OPERATORS, ids=str)
def test_the_short_way_is_taken_and_agrees_with_a_batch(operator, lam, monkeypatch):
    expected, usual = hr.expect(operator, lam), [hr.expect(operator, point) for point in lam]
    if operator != "z3":  # a single λ is in the module's tables
        monkeypatch.setattr(expectations, "evaluate", None)
    for point, value, before in zip(lam[-20:], expected[-20:], usual[:20]):
        found = hr.expect(operator, point)
        assert (type(found), found.dtype, found.shape) == (type(before), before.dtype, before.shape)
        assert_close(found, value, atol=1e-12, rtol=0)


def test_it_leaves_other_points_and_bad_input_to_the_usual_way(lam):
    for point in lam:
        hr.expect("z1 z3", point)
    for point in ([0, 0, 1j, 0], [0.2, 0, 1j, 0], [0, 1e-9j, 2e-9j, 0]):
        assert_close(hr.expect("z1 z3", np.array(point)), hr.expect("z1 z3", [point] * 2)[0], atol=1e-12, rtol=0)
    for point, words in (
        ([0, 1j, 2j, np.nan], "finite"),
        ([0, np.nan * 1j, 2j], "finite"),
        ([0, 1j], "site 3 is missing"),
    ):
        with pytest.raises(ValueError, match=words):
            hr.expect("z1 z3", np.array(point))
    with pytest.raises(ValueError, match="tol"):
        hr.expect("z1 z3", lam[0], tol=0)
