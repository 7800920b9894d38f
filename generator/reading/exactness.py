"""Refuse Rational(3/7). Python divides first, and the result no longer shows that it was a rounded float."""

import ast
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import sympy

GUARD = "__refusing_rounded_floats__"
# A float with no more significant bits than this, such as 1/2 or 0.375, has not been rounded.
EXACT_BITS = 32


def _is_rounded(value: Any) -> bool:
    if not isinstance(value, float | sympy.Float):
        return False
    numerator = abs(sympy.Rational(value).p)
    return len(f"{numerator:b}".rstrip("0")) > EXACT_BITS


def refusing_rounded_floats(function: Any) -> Callable[..., Any]:
    """What a formulas file calls in the place of this function."""
    if function is not sympy.Rational and function is not Fraction:
        return function

    def checked(*arguments: Any, **keywords: Any) -> Any:
        for value in filter(_is_rounded, arguments):
            raise ValueError(
                f"{function.__name__} got the float {float(value)!r}, which is already rounded; "
                f"give it whole numbers, as in {function.__name__}(3, 7)"
            )
        return function(*arguments, **keywords)

    return checked


class GuardedCalls(ast.NodeTransformer):
    """f(x) becomes GUARD(f)(x), so that Rational is found under any name."""

    def visit_Call(self, call: ast.Call) -> ast.Call:
        self.generic_visit(call)
        call.func = ast.copy_location(ast.Call(ast.Name(GUARD, ast.Load()), [call.func], []), call)
        return ast.fix_missing_locations(call)
