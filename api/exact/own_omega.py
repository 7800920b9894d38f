"""The ω of a user's formulas, and its derivatives, for sympy."""

from functools import lru_cache
from itertools import product
from math import comb, prod
from typing import Any

import mpmath
import sympy
from flint import acb

from heisenrho.exact.sums import without_floats
from heisenrho.generator.checks.omega import ball_function
from heisenrho.generator.derive.omega import Expression
from heisenrho.runtime.numbers.balls import MOST_BITS, working_precision

# The directions in which the arguments step. No formula is likely to be singular all along them.
_DIRECTIONS = (0.31 + 0.47j, -0.59 + 0.23j)
STEP_BITS, MOST_STEPS = 32, 6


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


def _difference_quotient(function: Any, orders: tuple[int, ...], step_bits: int, bits: int) -> acb:
    """For the derivative at 0, from points beside it: at 0 itself the formula may be 0/0."""
    precision = bits + step_bits * (1 + sum(orders))
    while precision < MOST_BITS:
        with working_precision(precision):
            steps = [acb(direction) / 2**step_bits for direction in _DIRECTIONS[: len(orders)]]
            total = acb(0)
            for nodes in product(*(range(order + 1) for order in orders)):
                weight = prod((-1) ** (order - k) * comb(order, k) for order, k in zip(orders, nodes))
                total += weight * function(*((k + 1) * step for k, step in zip(nodes, steps)))
            value = total / prod(step**order for step, order in zip(steps, orders))
            if value.is_finite() and (value.rel_accuracy_bits() > bits or value.rad() * 4**step_bits < 2.0**-64):
                return value
        precision *= 2
    raise ValueError("ω cannot be evaluated at this point")


@lru_cache(4096)
def _derivative_at(function: sympy.Lambda, orders: tuple[int, ...], point: tuple[sympy.Expr, ...], bits: int) -> Any:
    """The quotients for smaller and smaller steps either settle, or vanish, or grow as at a pole."""
    about = function(*(without_floats(value) + variable for value, variable in zip(point, function.variables)))
    on_balls = ball_function(Expression(about, tuple(function.variables), ()))
    value = first = _difference_quotient(on_balls, orders, bits + STEP_BITS, bits + STEP_BITS)
    for attempt in range(1, MOST_STEPS):
        before, value = value, _difference_quotient(on_balls, orders, (bits + STEP_BITS) << attempt, bits + STEP_BITS)
        with working_precision(2 * bits + STEP_BITS):
            if abs(before - value) * 2**bits < abs(value):
                real, imaginary = (part if abs(part) * 2**bits > abs(value) else 0 for part in (value.real, value.imag))
                return _as_float(real, bits) + sympy.I * _as_float(imaginary, bits)
            if abs(value) > abs(first) * 2**bits and attempt > 1:
                return sympy.zoo
    return sympy.Integer(0)


def _as_float(part: Any, bits: int) -> sympy.Expr:
    if not part:
        return sympy.Integer(0)
    return sympy.Float(mpmath.libmp.from_man_exp(*map(int, part.mid().man_exp()), bits, "n"), precision=bits)


class OwnOmega(sympy.Expr):
    """OwnOmega(formula, orders, point) is the derivative of these orders in ω's arguments, at that point."""

    is_commutative = True

    def __new__(cls, formula: Formula, orders: Any, point: Any) -> "OwnOmega":
        return super().__new__(cls, formula, sympy.Tuple(*orders), sympy.Tuple(*point))

    @property
    def is_number(self) -> bool:
        return all(value.is_number for value in self.args[2])

    def _eval_evalf(self, prec: int) -> sympy.Expr | None:
        formula, orders, point = self.args
        return (
            _derivative_at(formula.function, tuple(map(int, orders)), tuple(point), prec + 8)
            if self.is_number
            else None
        )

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
        """For lambdify."""
        return f"({printer._print(self.evalf(17) if self.is_number else self.standard())})"

    _numpycode = _scipycode = _pythoncode

    def _mpmathcode(self, printer: Any) -> str:
        return f"({printer._print(self.standard())})"
