"""The operator algebra, its text form, and `expect`."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import assert_close, product_matrix, reference_points

import heisenrho as hr
from heisenrho import ops

# Beside a pole, sums of entries cancel, and the reference matrices lose the digits to compare with.
LAM, RHO, _ = (values[np.abs(reference_points(4)[1]).max(axis=(1, 2)) < 10] for values in reference_points(4))

words = st.lists(st.builds("{}{}".format, st.sampled_from("xyzpmud"), st.integers(1, 4)), min_size=1, max_size=6)
sums = st.lists(st.tuples(st.integers(-9, 9), st.integers(1, 9), words.map(" ".join)), min_size=1, max_size=4)


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(sums, sums)
def test_text_means_the_matrix_and_expect_is_its_trace(first, second):
    text = "*".join("(" + " + ".join(f"{p}/{q} {word}" for p, q, word in terms) + ")" for terms in (first, second))
    left, right = (sum(p / q * product_matrix(word, 4) for p, q, word in terms) for terms in (first, second))
    operator = ops.parse(text)
    assert_close(operator.matrix(4), left @ right, atol=1e-12, rtol=0)
    assert ops.parse(str(operator)) == operator
    expected = np.trace(RHO @ left @ right, axis1=1, axis2=2)
    for form in (text, operator, left @ right):
        assert_close(hr.expect(form, LAM), expected, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize(
    ("text", "operator"),
    [
        ("S1.S2", ops.x(1) * ops.x(2) + ops.y(1) @ ops.y(2) + ops.z(1) * ops.z(2)),
        ("6*(x1 z2 x3 z4 - x1 z2 z3 x4)", 6 * ops.x(1) * ops.z(2) * (ops.x(3) * ops.z(4) - ops.z(3) * ops.x(4))),
        ("−0.25e1 z1z2 / 5 + 1", 1 - ops.z(1) * ops.z(2) / 2),
        ("x1 + i y1", ops.p(1)),
        ("x1 - 1j*y1", ops.m(1)),
        ("-(S1 . S2)^2", -(ops.dot(1, 2) ** 2)),
        ("1/3 dimer(3)", Fraction(1, 3) * ops.dot(1, 2) * ops.dot(3, 4)),
        ("2 neel(2)", np.float64(2) * sum([ops.u(1) * ops.d(2), ops.d(1) * ops.u(2)])),
    ],
)
def test_text_and_objects_agree(text, operator):
    assert ops.parse(text) == operator


def test_shapes_and_dtypes():
    lam = np.zeros((5, 2, 3))
    assert hr.expect(["z1 z2", ops.dot(2, 3), np.eye(2)], lam).shape == (5, 2, 3)
    assert hr.expect([], lam).shape == (5, 2, 0)
    assert hr.expect("y1 y2", lam).dtype == np.float64
    assert hr.expect("x1 y2 z3", lam).dtype == hr.expect(np.eye(2, dtype=complex), lam).dtype == np.complex128
    assert (hr.expect("3"), hr.expect("z1"), hr.expect("0 z2")) == (3, 0, 0)
    assert hr.expect("x1 y2 z3", [0.1, 0.5, -0.2]).imag != 0


def test_generating_function_broadcasts_kappa():
    kappa = np.array([0, 1, -0.5, 2j])[:, None]
    expected = kappa ** np.bitwise_count(np.arange(16)) @ np.diagonal(RHO, axis1=1, axis2=2).T
    assert_close(hr.generating_function(kappa, LAM), expected, rtol=1e-10, atol=1e-11)
    assert hr.generating_function(0, n=3) == pytest.approx(hr.expect("emptiness(3)"), abs=1e-12, rel=0)
    with pytest.raises(ValueError, match="broadcast"):
        hr.generating_function([1, 2, 3], LAM)


@pytest.mark.parametrize(
    ("operator", "message"),
    [
        ("z1 q2", r"unknown name 'q2'.*character 4.*z1 ▶q2"),
        ("z1 +", "the end"),
        ("", "the end"),
        ("(z1", r"'\)'"),
        ("z1 2", "character 4"),
        ("z1 $ z2", "character 4"),
        ("z1\nz2 ]", "character 7"),
        ("z0", "count from 1"),
        ("z1 z9", "not available"),
        ("z" + "9" * 5000, "site 4096"),
        ("z1/z2", "divide by an operator"),
        ("z1/0", "zero"),
        ("1/3j z1", "ambiguous"),
        ("__import__('os').getcwd()", "unknown name"),
        ("dimer()", "whole number"),
        ("emptiness(999999)", "site 12"),
        ("1e999999999 z1", "digits"),
        ("1e400 z1 z2", "too large for float64"),
        ("((9^9999)^9999)^9999", "digits"),
        ("z1^999999999", "power"),
        ("emptiness(12)*emptiness(12)", "too large"),
        (np.eye(3), "shape"),
        (np.full((2, 2), np.nan), "finite"),
        ([[1, 0], [0, 1]], "not list"),
        (None, "NoneType"),
        pytest.param("(" * 5000 + "z1" + ")" * 5000, "nested", id="deep"),
        pytest.param("z1 " * 10**6, "longer", id="long"),
        pytest.param("+".join(["emptiness(12)"] * 5000), "too large", id="wide"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_operators_get_one_line(operator, message):
    with pytest.raises(ValueError, match=message) as caught:
        hr.expect(operator)
    assert len(str(caught.value).splitlines()) == 1 and len(str(caught.value)) < 300


def test_an_operator_longer_than_lam_is_refused():
    hr.expect(ops.parse("1/4"), [0, 0])
    for operator in ("z1 z3", ops.z(3) * ops.z(3), np.eye(8)):
        with pytest.raises(ValueError, match="site 3 is missing"):
            hr.expect(operator, [0, 0])
