"""sympy expressions as Python that runs in any arithmetic: + − * / and integer literals, nothing else."""

import re
from collections.abc import Sequence

import sympy

from heisenrho.generator.algebra.errors import FormulaError

# +1 for the λ given, −1 if they stand for iλ. It is a Python integer, unlike every other symbol.
SIGN = sympy.Symbol("s")
ONE = sympy.Symbol("one")
LINE_LENGTH = 100


def to_python(expression: sympy.Expr) -> str:
    """Source text whose value is a field element, even where the expression is a constant."""
    return (
        _print(expression if expression.free_symbols - {SIGN} else expression * ONE) if expression != 0 else "0 * one"
    )


def _print(expression: sympy.Expr) -> str:
    if expression.is_Symbol or (expression.is_Integer and abs(expression) < 2**53):
        return str(expression)
    if expression.is_Add:
        return " ".join(_signed_terms(expression))
    if expression.is_Mul or (expression.is_Pow and expression.exp.is_Integer):
        return _product(expression)
    raise FormulaError(f"{expression} has no form in integer arithmetic")


def _signed_terms(total: sympy.Expr) -> list[str]:
    first, *others = map(_term, sorted(total.as_ordered_terms(), key=lambda term: bool(term.as_coeff_Mul()[0] < 0)))
    return [first, *(f"- {text[1:]}" if text.startswith("-") else f"+ {text}" for text in others)]


def _term(term: sympy.Expr) -> str:
    # Python would divide two integers as floats.
    return to_python(term) if sympy.denom(term) != 1 else _print(term)


def _product(expression: sympy.Expr) -> str:
    coefficient, factors = expression.as_coeff_mul()
    top, bottom = [abs(coefficient.p)], [coefficient.q]
    for factor in sympy.Mul(*factors, evaluate=False).as_ordered_factors():
        base, power = factor.as_base_exp()
        if not power.is_Integer:
            raise FormulaError(f"{factor} has no form in integer arithmetic")
        (top if power > 0 else bottom).extend([base] * abs(power))
    above, below = ([_factor(sympy.sympify(f)) for f in side if f != 1] for side in (top, bottom))
    text = ("-" if coefficient < 0 else "") + (" * ".join(above) or "1")
    if len(below) > 1:
        return f"{text} / ({' * '.join(below)})"
    return " / ".join((text, *below))


def _factor(factor: sympy.Expr) -> str:
    return _print(factor) if factor.is_Atom else f"({_print(factor)})"


def assignment(target: str, expression: sympy.Expr) -> str:
    """`target = expression`; a long sum gets a line for each term."""
    line = f"{target} = {to_python(expression)}"
    coefficient, terms = expression.as_coeff_Mul()
    if len(line) <= LINE_LENGTH or not terms.is_Add or coefficient.p != 1:
        return line
    body = "\n    ".join(_signed_terms(terms))
    return f"{target} = (\n    {body}\n)" + ("" if coefficient == 1 else f" / {coefficient.q}")


def with_definitions(known: dict[str, str], lines: Sequence[str]) -> tuple[str, ...]:
    """The lines, preceded by `name = text` for each of the known names that they use."""
    used = set(re.findall(r"\w+", " ".join(lines)))
    return (*(f"{name} = {text}" for name, text in known.items() if name in used), *lines)


def call(function: str, *arguments: object) -> str:
    return f"{function}({', '.join(map(str, arguments))})"
