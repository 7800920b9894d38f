"""What the exact calls need of a state: its model, and its ω as a sympy function."""

from collections.abc import Sequence
from math import factorial, prod
from typing import Any

import sympy

from heisenrho._modules.loaded import Loaded, formulas_of_state, isotropic_state
from heisenrho._modules.lookup import evaluator
from heisenrho._requests.operators import Form
from heisenrho._requests.reach import MOST_SITES
from heisenrho.exact.functions import omega as papers_omega
from heisenrho.exact.own_omega import Formula, OwnOmega
from heisenrho.generator.algebra.polynomials import to_sympy
from heisenrho.generator.derive.derivatives import limit_in_derivatives
from heisenrho.generator.derive.omega import closed_form, omega_of
from heisenrho.generator.derive.series import Series


class Theory:
    def __init__(self, state: Any) -> None:
        self._state = state = isotropic_state(state, "hr.exact")
        self.model = formulas_of_state(state).model
        # The package's modules then have closed forms in ζ_a, and ω is `hr.exact.omega`.
        self.has_closed_forms = not isinstance(state, Loaded) and isinstance(omega_of(self.model), Series)
        self._omega = closed_form(self.model)

    def warn_if_stale(self, sites: int) -> None:
        if isinstance(self._state, Loaded):
            self._state.folder.warn_if_stale()
        elif sites <= MOST_SITES:
            evaluator(sites).warn_if_stale()

    @property
    def _formula(self) -> Formula:
        values = self._state.values if isinstance(self._state, Loaded) else {}
        at_values = {symbol: sympy.Rational(values[symbol.name]) for symbol in self._omega.parameters}
        return Formula(sympy.Lambda(self._omega.arguments, self._omega.formula.xreplace(at_values)))

    def _point(self, a: sympy.Expr, b: sympy.Expr) -> tuple[sympy.Expr, ...]:
        return (a - b,) if len(self._omega.arguments) == 1 else (a, b)

    def omega(self, a: sympy.Expr, b: sympy.Expr) -> sympy.Expr:
        """For two sites with these λ."""
        if self.has_closed_forms:
            return papers_omega(a - b)
        point = self._point(a, b)
        return OwnOmega(self._formula, [0] * len(point), point)

    def is_pole(self, a: sympy.Expr, b: sympy.Expr) -> bool:
        omega = (
            self.omega(*map(sympy.expand, (a, b))) if not self.has_closed_forms else papers_omega(sympy.expand(a - b))
        )
        return omega is sympy.zoo or (isinstance(omega, OwnOmega) and omega.is_number and omega.evalf(5) is sympy.zoo)

    def at_equal_lam(self, forms: Sequence[Form], lam: sympy.Expr, sites: int) -> list[sympy.Expr]:
        """Each linear form of the components, as a polynomial in ω and its derivatives there."""
        if sites > 1 and self.is_pole(lam, lam):
            raise ValueError("equal λ lie on a pole of this state's ω")
        formula, point = self._formula, self._point(lam, lam)
        limit = limit_in_derivatives(self.model, sites, len(point))
        taylor = [OwnOmega(formula, orders, point) / prod(map(factorial, orders)) for orders in limit.orders]

        def part(weights: Any, denominator: int) -> sympy.Expr:
            total = sum((weight * each for weight, each in zip(weights, limit.components) if weight), start=0)
            return to_sympy(total / denominator, taylor) if total != 0 else sympy.Integer(0)

        return [part(form.real, form.denominator) + sympy.I * part(form.imaginary, form.denominator) for form in forms]
