"""Sums whose terms cancel, and that still turn into the right floats.

sympy raises its working precision where terms cancel, but only by 100 digits, and not at all in a sum that
holds a symbol. A six-site closed form loses a dozen digits, and close λ lose any number.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import mpmath
import sympy
from mpmath.libmp import prec_to_dps
from sympy.core import evalf
from sympy.printing.pycode import MpmathPrinter

from heisenrho.exact.functions import omega, za


def without_floats(expression: sympy.Basic) -> sympy.Basic:
    """Floats stand for their exact binary values, as everywhere in this package."""
    return expression.xreplace({number: sympy.Rational(number) for number in expression.atoms(sympy.Float)})


def _staying_cancelling(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """sympy would merge the terms into a plain sum."""

    def method(total: "Add", other: Any) -> Any:
        if isinstance(other, sympy.Expr | float | complex | mpmath.mpf | mpmath.mpc):
            other = total.as_operand(sympy.sympify(other))
        result = operation(total, other)
        return cancelling(result) if isinstance(result, sympy.Expr) else result

    return method


class Add(sympy.Add):
    """It equals, hashes and prints as sympy's own sum, whose name it must therefore have."""

    __slots__ = ()
    __hash__ = sympy.Add.__hash__
    _op_priority = sympy.Add._op_priority + 1e-6  # so that x + total comes here too, unless x is a matrix or a Poly

    __add__, __radd__ = map(_staying_cancelling, (sympy.Add.__add__, sympy.Add.__radd__))
    __sub__, __rsub__ = map(_staying_cancelling, (sympy.Add.__sub__, sympy.Add.__rsub__))
    __mul__, __rmul__ = map(_staying_cancelling, (sympy.Add.__mul__, sympy.Add.__rmul__))
    __truediv__ = _staying_cancelling(sympy.Add.__truediv__)

    def __neg__(self) -> sympy.Expr:
        return cancelling(-self.plain())

    @property
    def func(self) -> type:
        return sympy.Add

    def plain(self) -> sympy.Expr:
        return sympy.Add._from_args(self.args)

    def __eq__(self, other: object) -> bool:
        return self.plain() == (other.plain() if isinstance(other, Add) else other)

    def as_operand(self, other: sympy.Basic) -> sympy.Basic:
        """A float would round the rational coefficients of a closed form at once, so it is taken exactly."""
        would_round = other.has(sympy.Float) and (self.has(za) or self._is_at_equal_lam())
        return without_floats(other) if would_round else other

    def _eval_subs(self, old: sympy.Basic, new: sympy.Basic) -> sympy.Expr:
        return cancelling(self.plain()._subs(old, self.as_operand(new)))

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
        in_mpmath = MpmathPrinter({"allow_unknown_functions": True})
        return self._call_of("total_in_floats", printer, in_mpmath._print(list(self.args)))

    _numpycode = _scipycode = _cmathcode = _jaxcode = _pythoncode

    def _mpmathcode(self, printer: Any) -> str:
        return self._call_of("total_in_mpmath", printer, printer._print(list(self.args)))

    def _call_of(self, total: str, printer: Any, terms: str) -> str:
        """The code that passes the terms, as a function of the symbols, to that function of `lambdified`."""
        # lambdify imports these. The terms need the last two, as they may hold sums of their own.
        printer.module_imports["heisenrho.exact.lambdified"] |= {total, "total_in_mpmath", "mpmath"}
        symbols = ", ".join(map(printer._print, sympy.ordered(self.free_symbols)))
        return f"{total}(lambda {symbols}: {terms}, {symbols})"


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
