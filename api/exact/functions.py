"""The two special functions of the paper, for sympy."""

from typing import Any

import mpmath
import sympy
from sympy.core.function import ArgumentIndexError

import heisenrho
from heisenrho._modules.cached import installed_formulas
from heisenrho.generator.algebra.polynomials import to_rational
from heisenrho.generator.derive.omega import series_of
from heisenrho.generator.derive.series import FIRST_POLE


class za(sympy.Function):
    """The alternating zeta function ζ_a(s) = Σ_{k≥1} (−1)^(k−1)/k^s; ζ_a(1) = ln 2. It stays symbolic."""

    nargs = 1
    _imp_ = staticmethod(lambda s: +mpmath.altzeta(s))  # for lambdify with mpmath

    def _pythoncode(self, printer: Any) -> str:
        """An mpmath number would turn numpy's arrays into arrays of objects."""
        return printer._print(self.evalf(17))

    _numpycode = _scipycode = _pythoncode

    def _eval_is_positive(self) -> bool | None:
        return self.args[0].is_positive or None

    def _eval_evalf(self, prec: int) -> sympy.Expr | None:
        return self.standard()._eval_evalf(prec)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return rf"\zeta_a({printer._print(self.args[0])})" + (f"^{{{exp}}}" if exp else "")

    def standard(self) -> sympy.Expr:
        """In terms of ln 2 and Riemann's ζ."""
        s = self.args[0]
        return sympy.log(2) if s == 1 else (1 - 2 ** (1 - s)) * sympy.zeta(s)


class omega(sympy.Function):
    """The paper's ω(x), which is even, and has poles at ±2, ±3, ..."""

    nargs = 1

    @staticmethod
    def _imp_(x: Any) -> Any:
        """For lambdify: mpmath numbers keep their precision, and floats and arrays take the compiled call."""
        if hasattr(x, "_mpf_") or hasattr(x, "_mpc_"):
            return heisenrho.precise.omega(x, digits=mpmath.mp.dps + 1)
        return heisenrho.omega(x)

    @classmethod
    def eval(cls, x: sympy.Expr) -> sympy.Expr | None:
        series = series_of(installed_formulas().model)
        if x.is_zero:
            return to_rational(series.offset) - 2 * to_rational(series.scale) * za(1)
        if x.is_Integer:
            return to_rational(series.at_one) if abs(x) < FIRST_POLE else sympy.zoo
        return cls(-x) if x.could_extract_minus_sign() else None

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        if argindex != 1:
            raise ArgumentIndexError(self, argindex)
        x = sympy.Dummy("x")
        return omega(x).standard().diff(x).subs(x, self.args[0])

    def _eval_evalf(self, prec: int) -> sympy.Expr | None:
        # evalf raises its working precision where the terms cancel.
        return self.standard().evalf(mpmath.libmp.prec_to_dps(prec) + 5, maxn=10**4) if self.args[0].is_number else None

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return rf"\omega\left({printer._print(self.args[0])}\right)" + (f"^{{{exp}}}" if exp else "")

    def standard(self) -> sympy.Expr:
        """In terms of the digamma function, in a form that is regular at 0 and ±1."""
        return series_of(installed_formulas().model).closed_form(self.args[0])
