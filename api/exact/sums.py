"""Sums whose terms cancel, and that still turn into the right floats.

sympy raises its working precision where terms cancel, but only by 100 digits, and not at all in a sum that
holds a symbol. A six-site closed form loses a dozen digits, and close λ lose any number. So the sums that
we return evaluate themselves on balls. sympy drops that whenever it rebuilds one in a way that is not covered here.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import mpmath
import sympy
from mpmath.libmp import prec_to_dps

from heisenrho.exact import on_balls
from heisenrho.exact.functions import omega, za
from heisenrho.exact.lambdified import code_on_balls
from heisenrho.exact.own_omega import OwnOmega


def without_floats(expression: sympy.Basic) -> sympy.Basic:
    """Floats stand for their exact binary values, as everywhere in this package."""
    return expression.xreplace({number: sympy.Rational(number) for number in expression.atoms(sympy.Float)})


def _staying_cancelling(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """sympy would merge the terms into a plain sum."""

    def method(total: "Add", other: Any) -> Any:
        result = operation(total, total.as_operand(other))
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

    def as_operand(self, other: Any) -> Any:
        """A float would round the rational coefficients at once, so it is taken exactly."""
        if not isinstance(other, sympy.Expr | float | complex | mpmath.mpf | mpmath.mpc):
            return other
        other = sympy.sympify(other)
        would_round = other.has(sympy.Float) and self.has(za, omega, OwnOmega)
        return without_floats(other) if would_round else other

    def _eval_subs(self, old: sympy.Basic, new: sympy.Basic) -> sympy.Expr:
        return cancelling(self.plain()._subs(old, self.as_operand(new)))

    def _xreplace(self, rule: Any) -> tuple[sympy.Basic, bool]:
        """sympy's lambdify renames symbols in this way, unless their names are valid in Python."""
        if isinstance(rule, dict):
            rule = {old: self.as_operand(new) for old, new in rule.items()}
        result, is_changed = super()._xreplace(rule)
        return cancelling(result), is_changed

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        return cancelling(self.plain().diff(symbol))

    def expand(self, *arguments: Any, **hints: Any) -> sympy.Expr:
        return cancelling(self.plain().expand(*arguments, **hints))

    def _eval_evalf(self, prec: int) -> sympy.Expr:
        """With symbols: each product of them gets the value of its whole coefficient."""
        digits, symbols, coefficients = prec_to_dps(prec), self.free_symbols, defaultdict(list)
        if not symbols:
            try:
                return on_balls.evalf(self, prec)
            except ValueError:  # it holds a function that only sympy can evaluate
                return self.plain().evalf(digits + 1, maxn=on_balls.ZERO_BITS)
        for term in self.args:
            number, symbolic = term.as_independent(*symbols, as_Add=False)
            coefficients[symbolic].append(number)
        terms = []
        for symbolic, numbers in coefficients.items():
            value = cancelling(sympy.Add(*numbers)).evalf(digits)
            terms.append(value if symbolic == 1 else value * symbolic.evalf(digits))
        return sympy.Add(*terms)

    def _pythoncode(self, printer: Any) -> str:
        """For sympy's lambdify. Only a closed form is safe in floats, once each of its coefficients is summed."""
        has_lam = any(call.free_symbols for call in self.atoms(omega, OwnOmega))
        return code_on_balls(self, printer) if has_lam else printer._print(self.evalf(17))

    _numpycode = _scipycode = _cmathcode = _jaxcode = _pythoncode

    def _mpmathcode(self, printer: Any) -> str:
        return code_on_balls(self, printer, ".in_mpmath")


def cancelling(expression: sympy.Expr) -> sympy.Expr:
    """The same expression; as an `Add` of this module, if it is a sum."""
    return Add._from_args(expression.args) if expression.is_Add else expression
