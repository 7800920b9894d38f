"""Sums whose terms cancel, and that still turn into the right floats.

sympy raises its working precision where terms cancel, but only by 100 digits, and not at all in a sum that
holds a symbol. A six-site closed form loses a dozen digits, and close λ lose any number.
"""

from collections import defaultdict
from typing import Any

import sympy
from mpmath.libmp import prec_to_dps
from sympy.core import evalf
from sympy.printing.pycode import MpmathPrinter

from heisenrho.exact.functions import omega, za


def without_floats(expression: sympy.Basic) -> sympy.Basic:
    """Floats stand for their exact binary values, as everywhere in this package."""
    return expression.xreplace({number: sympy.Rational(number) for number in expression.atoms(sympy.Float)})


class Add(sympy.Add):
    """It equals, hashes and prints as sympy's own sum, whose name it must therefore have."""

    __slots__ = ()
    __hash__ = sympy.Add.__hash__

    @property
    def func(self) -> type:
        return sympy.Add

    def plain(self) -> sympy.Expr:
        return sympy.Add._from_args(self.args)

    def __eq__(self, other: object) -> bool:
        return self.plain() == (other.plain() if isinstance(other, Add) else other)

    def _eval_subs(self, old: sympy.Basic, new: sympy.Basic) -> sympy.Expr:
        # A float would round the rational coefficients of a closed form at once.
        is_closed_form = self.has(za) or self._is_at_equal_lam()
        return cancelling(self.plain()._subs(old, without_floats(new) if is_closed_form else new))

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        return cancelling(self.plain().diff(symbol))

    def expand(self, *arguments: Any, **hints: Any) -> sympy.Expr:
        return cancelling(self.plain().expand(*arguments, **hints))

    def _eval_evalf(self, prec: int) -> sympy.Expr:
        """With symbols: each product of them gets the value of its whole coefficient."""
        digits, symbols, coefficients = prec_to_dps(prec), self.free_symbols, defaultdict(list)
        for term in self.args:
            number, symbolic = term.as_independent(*symbols, as_Add=False)
            coefficients[symbolic].append(number)
        terms = []
        for symbolic, numbers in coefficients.items():
            value = cancelling(sympy.Add(*numbers)).evalf(digits)
            terms.append(value if symbolic == 1 else value * symbolic.evalf(digits))
        return sympy.Add(*terms)

    def _is_at_equal_lam(self) -> bool:
        """Whether it has the poles of high order of such a formula, which cancel even where λ are well apart."""
        calls = self.atoms(omega)
        return any(call.free_symbols for call in calls) and (self.has(za) or any(call.order for call in calls))

    def _pythoncode(self, printer: Any) -> str:
        """For lambdify."""
        if not self._is_at_equal_lam():
            return printer._print(self.evalf(17))
        printer._module_format("heisenrho.exact.lambdified.mpmath")  # which makes lambdify import it
        in_mpmath = MpmathPrinter({"allow_unknown_functions": True})
        symbols = ", ".join(map(printer._print, sympy.ordered(self.free_symbols)))
        total = printer._module_format("heisenrho.exact.lambdified.total_in_floats")
        return f"{total}(lambda {symbols}: {in_mpmath._print(list(self.args))}, {symbols})"

    _numpycode = _scipycode = _cmathcode = _jaxcode = _pythoncode

    def _mpmathcode(self, printer: Any) -> str:
        total = printer._module_format("heisenrho.exact.lambdified.total_in_mpmath")
        return f"{total}(lambda: {printer._print(list(self.args))})"


def _evalf_number(total: Add, prec: int, options: dict[str, Any]) -> Any:
    """Terms cancel by about as many bits as their coefficients have, and a true zero must end the search."""
    lengths = (max(abs(number.p), number.q).bit_length() for number in total.atoms(sympy.Rational))
    most_bits = options.get("maxprec", prec) + max(lengths, default=0)
    return evalf.evalf_add(total.plain(), prec, options | {"maxprec": most_bits})


sympy.Integer(1).evalf()  # sympy fills its table on first use, and only if it is empty
evalf.evalf_table[Add] = _evalf_number


def cancelling(expression: sympy.Expr) -> sympy.Expr:
    """The same expression; as an `Add` of this module, if it is a sum."""
    return Add._from_args(expression.args) if expression.is_Add else expression
