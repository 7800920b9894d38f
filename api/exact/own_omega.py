"""The ω of a user's formulas, and its derivatives, for sympy."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import product
from math import comb, prod
from typing import Any

import sympy
from flint import acb, ctx

from heisenrho.exact import on_balls
from heisenrho.exact.ball_operations import UNKNOWN, Operation
from heisenrho.exact.lambdified import code_on_balls
from heisenrho.runtime.numbers.balls import disc, working_precision

# The directions in which the arguments step. No formula is likely to be singular all along them.
_DIRECTIONS = (0.31 + 0.47j, -0.59 + 0.23j)
# Between the two steps that are compared.
STEP_BITS = 32


class Formula(sympy.Atom):
    """An expression for ω, as one leaf, which `subs` and `expand` leave alone."""

    __slots__ = ("function",)
    function: sympy.Lambda

    def __new__(cls, function: sympy.Lambda) -> "Formula":
        formula = super().__new__(cls)
        formula.function = function
        return formula

    def __getnewargs__(self) -> tuple[sympy.Lambda]:
        return (self.function,)

    def _hashable_content(self) -> tuple[sympy.Lambda]:
        return (self.function,)

    def _sympystr(self, printer: Any) -> str:
        return printer._print(self.function)


def _difference_quotient(omega: on_balls.Program, orders: Sequence[int], point: Sequence[acb], step_bits: int) -> acb:
    """For the derivative at the point, from values beside it. Its rounding is below the step."""
    for factor in (1, 2, 4, 8):
        with working_precision(factor * step_bits * (3 + sum(orders))):
            steps, total = [acb(direction) / 2**step_bits for direction in _DIRECTIONS[: len(orders)]], acb(0)
            for nodes in product(*(range(order + 1) for order in orders)):
                weight = prod((-1) ** (order - k) * comb(order, k) for order, k in zip(orders, nodes))
                beside = (at.mid() + (k + 1) * step for at, k, step in zip(point, nodes, steps))
                total += weight * omega.on_balls(*beside)[0]
            value = total / prod(step**order for step, order in zip(steps, orders))
            if value.rad() * 2**step_bits < 1 + abs(value):
                return value
    return UNKNOWN


@lru_cache(256)
def _derivative_on_balls(function: sympy.Lambda, orders: tuple[int, ...]) -> Callable[..., acb]:
    variables = function.variables
    omega = on_balls.Program(variables, [function.expr])
    try:
        derivative = on_balls.Program(variables, [sympy.diff(function.expr, *zip(variables, orders))])
    except ValueError:  # such as that of ζ, which sympy leaves unevaluated
        derivative = None
    # A step must be far below any width that the formula's numbers could give it.
    widths = sum(max(abs(number.p), number.q).bit_length() for number in function.expr.atoms(sympy.Rational))

    def at(*point: acb) -> acb:
        """Where the formula is 0/0, quotients for two steps give the limit and its error. At a pole they grow."""
        if derivative and (value := derivative.on_balls(*point)[0]).is_finite():
            return value
        step_bits = max(ctx.prec // 2, widths + 2 * STEP_BITS)
        if not all(value.rad() * 2**step_bits < 1 for value in point):
            return UNKNOWN
        coarse, fine = (_difference_quotient(omega, orders, point, step_bits - more) for more in (STEP_BITS, 0))
        return UNKNOWN if abs(fine) > 4 * abs(coarse) else fine + disc(abs(fine - coarse))

    return at


class OwnOmega(sympy.Expr):
    """OwnOmega(formula, orders, point) is the derivative of these orders in ω's arguments, at that point."""

    is_commutative = True

    def __new__(cls, formula: Formula, orders: Any, point: Any) -> "OwnOmega":
        return super().__new__(cls, formula, sympy.Tuple(*orders), sympy.Tuple(*point))

    @property
    def is_number(self) -> bool:
        return all(value.is_number for value in self.args[2])

    @property
    def order(self) -> int:
        """That of the derivative, in all arguments together."""
        return int(sum(self.args[1]))

    def ball_operation(self) -> Operation:
        formula, orders, point = self.args
        return _derivative_on_balls(formula.function, tuple(map(int, orders))), point

    def _eval_evalf(self, prec: int) -> sympy.Expr | None:
        return on_balls.evalf(self, prec) if self.is_number else None

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        formula, orders, point = self.args
        raised = ([order + (k == at) for k, order in enumerate(orders)] for at in range(len(orders)))
        return sympy.Add(*(OwnOmega(formula, each, point) * value.diff(symbol) for each, value in zip(raised, point)))

    def standard(self) -> sympy.Expr:
        """In sympy's own functions. Where the formula is 0/0 that is a limit, which is checked in numbers."""
        formula, orders, point = self.args
        variables = formula.function.variables
        derivative = sympy.diff(formula.function.expr, *zip(variables, orders))
        value = derivative.subs(dict(zip(variables, point)), simultaneous=True)
        if not self.is_number or self._equals(value):
            return value
        step = sympy.Dummy("step", positive=True)
        beside = {variable: at + (k + 1) * step for k, (variable, at) in enumerate(zip(variables, point))}
        if self._equals(value := sympy.limit(derivative.subs(beside, simultaneous=True), step, 0)):
            return value
        raise ValueError(
            f"the formula is singular at {self}, and sympy does not find its limit; evalf gives its digits"
        )

    def _equals(self, value: sympy.Expr) -> bool:
        ours, theirs = self.evalf(30), value.evalf(30, maxn=1000)
        return bool(theirs.is_number and theirs.is_finite and abs(ours - theirs) <= 1e-25 * (1 + abs(ours)))

    def doit(self, **hints: Any) -> sympy.Expr:
        return self.standard()

    def definition(self) -> tuple["OwnOmega", sympy.Expr]:
        """ω at symbols, and its formula there."""
        function = self.args[0].function
        symbols = [sympy.Symbol(variable.name) for variable in function.variables]
        return OwnOmega(self.args[0], [0] * len(symbols), symbols), function(*symbols)

    def _written(self, printer: Any, pattern: str, derivative: str) -> str:
        _, orders, point = self.args
        raised = derivative % ",".join(map(str, orders)) if any(orders) else ""
        return pattern % (raised, ", ".join(map(printer._print, point)))

    def _sympystr(self, printer: Any) -> str:
        return self._written(printer, "omega%s(%s)", "^(%s)")

    def _latex(self, printer: Any) -> str:
        return self._written(printer, r"\omega%s\left(%s\right)", "^{(%s)}")

    def _pythoncode(self, printer: Any) -> str:
        """For sympy's lambdify."""
        return f"({printer._print(self.evalf(17))})" if self.is_number else code_on_balls(self, printer)

    _numpycode = _scipycode = _cmathcode = _pythoncode

    def _mpmathcode(self, printer: Any) -> str:
        return code_on_balls(self, printer, ".in_mpmath")
