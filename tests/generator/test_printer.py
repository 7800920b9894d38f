"""The printer alone: its text must have the expression's exact value in any field, by + − * / and integers."""

import ast
from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.emit.printer import SIGN, assignment, to_python, with_definitions

x, y = sympy.symbols("x y")
VALUES = {"x": Fraction(101, 97), "y": Fraction(-89, 103), "one": Fraction(1)}
ARITHMETIC = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.USub, ast.BinOp, ast.UnaryOp, ast.Name, ast.Load, ast.Constant)

leaves = st.sampled_from([x, y, SIGN]) | st.builds(sympy.Rational, st.integers(-9, 9), st.integers(1, 6))
expressions = st.recursive(
    leaves,
    lambda parts: (
        st.builds(sympy.Add, parts, parts, parts)
        | st.builds(sympy.Mul, parts, parts)
        | st.builds(lambda part, power: (part + x) ** power, parts, st.sampled_from([-2, -1, 2, 3]))
    ),
    max_leaves=12,
)


@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(expressions, st.sampled_from([1, -1]))
def test_printed_code_is_exact_on_fractions(expression, s):
    expected = expression.subs({"x": sympy.Rational(VALUES["x"]), "y": sympy.Rational(VALUES["y"]), "s": s})
    if expression.has(sympy.zoo, sympy.nan) or not expected.is_Rational:
        return
    names = VALUES | {"s": s}
    exec(assignment("result", expression), names)
    # A quotient of two Python integers would be a float, and a constant would be an integer.
    assert type(names["result"]) is Fraction and names["result"] == expected
    nodes = list(ast.walk(ast.parse(to_python(expression), mode="eval").body))
    assert all(isinstance(node, ARITHMETIC) and type(getattr(node, "value", 0)) is int for node in nodes)


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        (sympy.Integer(0), "0 * one"),
        (sympy.Rational(1, 3), "one / 3"),
        (SIGN, "one * s"),
        (y - x**2, "y - x * x"),
        (-x / (3 * y), "-x / (3 * y)"),
    ],
)
def test_examples(expression, text):
    assert to_python(expression) == text


def test_a_long_sum_gets_a_line_for_each_term():
    total = sympy.Add(*((-1) ** k * (k + 2) * x**k * y for k in range(8)))
    text, names = assignment("result", sympy.Mul(sympy.Rational(1, 5), total, evaluate=False)), dict(VALUES)
    exec(text, names)
    assert len(text.splitlines()) == 10 and names["result"] == total.subs(VALUES) / 5


@pytest.mark.parametrize("expression", [sympy.sqrt(x), sympy.sin(x), 0.5 * x, sympy.I * x, x**y, 2**60 * x])
def test_what_integers_cannot_express_is_refused(expression):
    with pytest.raises(FormulaError, match="no form in integer arithmetic"):
        to_python(expression)


def test_only_names_that_are_used_are_defined():
    assert with_definitions({"x2": "x * x", "y2": "y * y"}, ["z = x2 + y22"]) == ("x2 = x * x", "z = x2 + y22")
