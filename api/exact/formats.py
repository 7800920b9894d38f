"""Exact results as text for people and for other programs."""

from typing import Any

import sympy

from heisenrho.exact.functions import omega, za
from heisenrho.exact.own_omega import OwnOmega
from heisenrho.exact.printers import MathematicaPrinter, PaperPrinter, SympyPrinter, TextPrinter, check_distinct_names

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

    check_distinct_names(expression)
    if style == "sympy":
        return SympyPrinter({"sympy_integers": True, **settings}).doprint(
            _in_standard_functions(expression, omega, OwnOmega)
        )
    if style == "mathematica":
        return MathematicaPrinter(settings).doprint(_in_standard_functions(expression, omega, OwnOmega))
    if style == "text":
        write, where = TextPrinter(settings).doprint, ", where"
    else:
        has_own_i = any(symbol.name == "i" for symbol in expression.free_symbols)
        printer = PaperPrinter({"imaginary_unit": "ri" if has_own_i else "i", "ln_notation": True, **settings})
        write, where = printer.doprint, r", \qquad"
    definitions = dict(call.definition() for call in expression.atoms(OwnOmega))
    if expression.has(omega):
        example = omega(sympy.Symbol("x"))
        definitions[example] = example.standard()
    if len(definitions) > 1:
        raise ValueError("this expression holds the ω of several states, which would look alike; call its doit() first")
    return write(expression) + "".join(f"{where} {write(call)} = {write(value)}" for call, value in definitions.items())
