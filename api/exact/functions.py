"""The two special functions of the paper, for sympy."""

from functools import cache
from math import factorial
from typing import Any

import mpmath
import sympy
from flint import acb
from sympy.core.function import ArgumentIndexError

import heisenrho
from heisenrho._modules.cached import installed_formulas
from heisenrho.exact import on_balls
from heisenrho.exact.ball_operations import Operation
from heisenrho.exact.lambdified import Lambdified, lambdify
from heisenrho.generator.algebra.polynomials import to_rational
from heisenrho.generator.checks.omega import ball_function
from heisenrho.generator.derive.omega import Expression, series_of
from heisenrho.generator.derive.series import FIRST_POLE, Series
from heisenrho.generator.model import DIFFERENCE


def _evalf(call: sympy.Function, prec: int) -> sympy.Expr | None:
    if not call.is_number:
        return None
    try:
        return on_balls.evalf(call, prec)
    except ValueError:  # its argument holds a function that only sympy can evaluate
        return on_balls.evalf(call.func(call.args[0].evalf(prec), *call.args[1:]), prec)


class za(sympy.Function):
    """The alternating zeta function ζ_a(s) = Σ_{k≥1} (−1)^(k−1)/k^s; ζ_a(1) = ln 2. It stays symbolic."""

    nargs = 1
    _eval_evalf = _evalf

    @staticmethod
    def _imp_(s: Any) -> Any:
        """For sympy's lambdify with mpmath."""
        return lambdify(DIFFERENCE, za(DIFFERENCE)).in_mpmath(s)

    def ball_operation(self) -> Operation:
        return acb.dirichlet_eta, self.args

    def _pythoncode(self, printer: Any) -> str:
        """An mpmath number would turn numpy's arrays into arrays of objects."""
        return printer._print(self.evalf(17))

    _numpycode = _scipycode = _pythoncode

    def _eval_is_positive(self) -> bool | None:
        return self.args[0].is_positive or None

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return rf"\zeta_a({printer._print(self.args[0])})" + (f"^{{{exp}}}" if exp else "")

    def standard(self) -> sympy.Expr:
        """In terms of ln 2 and Riemann's ζ."""
        s = self.args[0]
        return sympy.log(2) if s == 1 else (1 - 2 ** (1 - s)) * sympy.zeta(s)


def _series() -> Series:
    return series_of(installed_formulas().model)


def _is_pole(x: Any) -> bool:
    return bool(mpmath.isint(x) and abs(x) >= FIRST_POLE)


@cache
def _derivative(series: Series, order: int) -> sympy.Expr:
    return series.closed_form(DIFFERENCE).diff(DIFFERENCE, order)


@cache
def _lambdified(series: Series, order: int) -> Lambdified:
    return lambdify(DIFFERENCE, omega(DIFFERENCE, order))


class omega(sympy.Function):
    """The paper's ω(x), which is even, and has poles at ±2, ±3, ... `omega(x, k)` is its k-th derivative."""

    nargs = (1, 2)
    _eval_evalf = _evalf

    @property
    def order(self) -> int:
        """That of the derivative."""
        return int(self.args[1]) if len(self.args) > 1 else 0

    @staticmethod
    def _imp_(x: Any, order: int = 0) -> Any:
        """For sympy's lambdify: mpmath numbers keep their precision, and floats and arrays give floats."""
        if not (hasattr(x, "_mpf_") or hasattr(x, "_mpc_")):
            return _lambdified(_series(), order)(x) if order else heisenrho.omega(x)
        if _is_pole(x) or not mpmath.isfinite(x):
            return heisenrho.precise.omega(x)  # which warns, or refuses
        return _lambdified(_series(), order).in_mpmath(x)

    @classmethod
    def eval(cls, x: sympy.Expr, order: sympy.Expr | None = None) -> sympy.Expr | None:
        if order is not None and not (order.is_Integer and order >= 0):
            raise ValueError(f"the order of a derivative of ω must be 0, 1, 2, ..., not {order}")
        if order == 0:
            return cls(x)
        k, series = int(order or 0), _series()
        if x.is_zero:
            rational = Series(*map(to_rational, series))
            return rational.taylor([za(s) for s in range(1, k + 2, 2)])[-1] * factorial(k) * (1 - k % 2)
        if x.is_Integer and abs(x) >= FIRST_POLE:
            return sympy.zoo
        if x.is_Integer and not k:
            return to_rational(series.at_one)
        return (-1) ** k * cls(-x, k) if x.could_extract_minus_sign() else None

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        if argindex != 1:
            raise ArgumentIndexError(self, argindex)
        return omega(self.args[0], self.order + 1)

    def ball_operation(self) -> Operation:
        function, order = ball_function(Expression(_derivative(_series(), self.order), (DIFFERENCE,), ())), self.order

        def of_ball(x: acb) -> acb:
            """On both axes the value is real or imaginary. A root or a logarithm of it must see that exactly."""
            value = function(x)
            if x.is_zero() and order % 2:
                return acb(0)
            if x.real.is_zero() and order % 2:
                return acb(0, value.imag)
            return acb(value.real) if x.real.is_zero() or x.imag.is_zero() else value

        return of_ball, self.args[:1]

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        mark = "'" * self.order if self.order < 3 else f"^{{({self.order})}}"
        return rf"\omega{mark}\left({printer._print(self.args[0])}\right)" + (f"^{{{exp}}}" if exp else "")

    def standard(self) -> sympy.Expr:
        """In terms of the digamma function and its derivatives, in a form that is regular at 0 and ±1."""
        if not self.order:
            return _series().closed_form(self.args[0])
        return _derivative(_series(), self.order).xreplace({DIFFERENCE: self.args[0]})
