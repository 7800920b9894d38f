"""What the exact calls need of a state: its model, and its ω as a sympy function."""

from functools import cached_property
from itertools import product
from math import factorial
from typing import Any, NamedTuple

import sympy

from heisenrho._modules.cached import formulas_of_state
from heisenrho._modules.lookup import evaluator
from heisenrho._requests.limits import MOST_SITES
from heisenrho.exact.functions import omega as papers_omega
from heisenrho.exact.own_omega import Formula, OwnOmega
from heisenrho.generator.derive.omega import closed_form, omega_of
from heisenrho.generator.derive.series import Series
from heisenrho.states.abilities import WITH_CLOSED_OMEGA, Ability
from heisenrho.states.infinite import as_rows

FOR_ANY_STATE = "; hr.exact.homogeneous has its formulas at λ = 0, and hr.taylor_coefficients the numbers in them"


class Moving(NamedTuple):
    """A site at lam + step·ε."""

    lam: sympy.Expr
    step: int
    highest: int  # the highest order of derivative in its λ that is needed


class Theory:
    def __init__(self, state: Any) -> None:
        self._state = state = as_rows(state)
        try:
            state.require("hr.exact", *WITH_CLOSED_OMEGA)
        except ValueError as refusal:
            raise ValueError(f"{refusal}{FOR_ANY_STATE * (Ability.INFINITE in state.abilities)}") from None
        self.model = formulas_of_state(state).model
        # The package's modules then have closed forms in ζ_a, and ω is `hr.exact.omega`.
        self.has_closed_forms = Ability.CLOSED_FORMS in state.abilities and isinstance(omega_of(self.model), Series)
        self._omega = closed_form(self.model)

    def refuse_if_stale(self, sites: int) -> None:
        self._state.refuse_if_stale()
        if not self._state.any_module() and sites <= MOST_SITES:
            evaluator(sites).refuse_if_stale()

    @cached_property
    def _formula(self) -> Formula:
        values = self._state.parameter_values()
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

    def omega_along(self, a: Moving, b: Moving) -> list[sympy.Expr]:
        """The Taylor coefficients in ε of ω for two sites, without the derivatives that they do not need."""
        if len(self._omega.arguments) == 1:
            orders = range(a.highest + b.highest + 1)
            return [self._derivative(a.lam, b.lam, k) * (a.step - b.step) ** k / factorial(k) for k in orders]
        series = [sympy.Integer(0)] * (a.highest + b.highest + 1)
        for p, q in product(range(a.highest + 1), range(b.highest + 1)):
            series[p + q] += self._derivative(a.lam, b.lam, p, q) * a.step**p * b.step**q / factorial(p) / factorial(q)
        return series

    def _derivative(self, a: sympy.Expr, b: sympy.Expr, *orders: int) -> sympy.Expr:
        """Of these orders in ω's arguments. ω is even or symmetric, and each value is written in one way only."""
        if self.has_closed_forms:
            return papers_omega(a - b, *orders)
        if len(orders) == 2:
            (a, p), (b, q) = sorted(zip((a, b), orders), key=sympy.default_sort_key)
            return OwnOmega(self._formula, (p, q), (a, b))
        if a == b and orders[0] % 2:
            return sympy.Integer(0)
        sign = -1 if (a - b).could_extract_minus_sign() else 1
        return sign ** orders[0] * OwnOmega(self._formula, orders, [sign * (a - b)])
