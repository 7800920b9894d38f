"""Exact results as text for people and for other programs."""

import re
from typing import Any

import sympy

from heisenrho.exact.functions import omega, za

FORMATS = ("text", "latex", "sympy", "mathematica")
# Putting very long sums in order takes minutes, and helps no reader.
MOST_SORTED_TERMS = 2000


def _in_standard_functions(expression: sympy.Basic, *functions: type) -> sympy.Basic:
    return expression.xreplace({call: call.standard() for call in expression.atoms(*functions)})


def format(expression: Any, style: str = "text") -> str:
    """`expression` in text, latex, sympy or mathematica, with nothing left that only heisenrho defines.

    ζ_a becomes ln 2 and Riemann's ζ. ω becomes digamma functions for the two programs; for the two
    human formats it stays, followed by its definition.
    """
    if style not in FORMATS:
        raise ValueError(f"the format must be one of {', '.join(FORMATS)}, not {style!r}")
    try:
        expression = sympy.Tuple(*expression) if isinstance(expression, list) else expression
        expression = _in_standard_functions(sympy.sympify(expression, strict=True), za)
    except sympy.SympifyError:
        raise ValueError(f"only sympy expressions can be formatted, not {type(expression).__name__}") from None
    terms = sum(len(total.args) for total in expression.atoms(sympy.Add))
    settings = {"order": "none"} if terms > MOST_SORTED_TERMS else {}

    if style == "sympy":
        return sympy.sstr(_in_standard_functions(expression, omega), sympy_integers=True, **settings)
    if style == "mathematica":
        for symbol in expression.free_symbols:
            if not re.fullmatch(r"[^\W\d_][^\W_]*", symbol.name):
                raise ValueError(f"{symbol.name!r} is not a valid name in Mathematica; use letters and digits")
        return sympy.mathematica_code(_in_standard_functions(expression, omega), **settings)
    write, where = (sympy.sstr, ", where") if style == "text" else (sympy.latex, r", \qquad")
    example = omega(sympy.Symbol("x"))
    definition = f"{where} {write(example)} = {write(example.standard())}" if expression.has(omega) else ""
    return write(expression, **settings) + definition
