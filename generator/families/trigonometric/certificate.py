"""The certificate of a trigonometric model, and the check that the runtime's ω and ω′ are those of its formulas.

The brackets are rational in q = exp η and in each site's w = exp(ηλ/2). So the code runs exactly, at random q and w.
"""

from collections.abc import Sequence
from copy import copy
from fractions import Fraction
from itertools import product
from typing import Any

import mpmath
import sympy
from flint import fmpq
from sympy import ImmutableMatrix

from heisenrho.generator.algebra.brackets import bracket
from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.polynomials import to_rational
from heisenrho.generator.certifying import Certifying, Check
from heisenrho.generator.checks.exact_matrices import (
    Matrices,
    SamplePoint,
    check_verdicts,
    intertwining,
    reduction,
    symmetries,
)
from heisenrho.generator.model import Model, x
from heisenrho.runtime.circuit import trigonometric
from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.circuit.trigonometric import PairValues
from heisenrho.runtime.numbers.balls import Exact, working_precision
from heisenrho.runtime.states.anisotropic.balls import ground_on_balls

# Δ on both sides of 1, and a difference for each of the runtime's two methods on balls.
SAMPLE_DELTAS, SAMPLE_HEIGHTS = (Fraction(-3, 5), Fraction(7, 4)), (0.375, 2.5)
AGREEING_BITS = 60


class TrigonometricPoint(SamplePoint):
    """Here `lam` holds w − 1 for each site, which vanishes with λ."""

    def __init__(self, sites: int, seed: int) -> None:
        super().__init__(sites, seed)
        self.q = self.draw()
        self.omega_prime: dict[tuple[int, ...], Any] = {pair: self.draw() for pair in self.omega}
        self.phi: dict[int, Any] = {site: self.draw() for site in self.sites}

    def flipped(self) -> "TrigonometricPoint":
        other = copy(self)
        other.phi = {site: -value for site, value in self.phi.items()}
        return other

    def make_omega_smooth(self, functions: Sequence[dict[int, Any]]) -> None:
        super().make_omega_smooth(functions)
        f, g = functions[3:]
        self.omega_prime = {(i, j): f[i] * g[j] - g[i] * f[j] for i, j in self.omega}
        self.phi = {site: functions[0][site] * g[site] for site in self.sites}

    def r_matrix(self, model: Model, i: int, j: int) -> ImmutableMatrix:
        q, exponential = to_rational(self.q), to_rational((1 + self.lam[i]) / (1 + self.lam[j])) ** 2

        def value(argument: sympy.Expr) -> sympy.Expr:
            power = exponential ** argument.coeff(x) * q ** argument.subs(x, 0)
            return (power - 1 / power) / (q - 1 / q)

        return model.R.replace(bracket, value)

    def components(self, circuit: Circuit, order: Sequence[int], one: Any, sign: int = 1, shift: Any = 0) -> Any:
        def of_pair(i: int, j: int) -> PairValues:
            first, second = order[i], order[j]
            a, b = (one * (1 + self.lam[site]) * (1 + shift) for site in (first, second))
            # Not a − b: a series may be inverted only if none of its leading terms has cancelled.
            gap = one * (self.lam[first] - self.lam[second]) * (1 + shift)
            half_sinh, half_cosh = gap * (a + b) / (a * b * (self.q - 1 / self.q)), (a / b + b / a) / 2
            pair, orientation = tuple(sorted((first, second))), 1 if first < second else -1
            omega, omega_prime = one * self.omega[pair], one * self.omega_prime[pair] * orientation
            return PairValues(half_sinh * sign, half_cosh, omega, omega_prime * sign)

        phi = [one * self.phi[site] for site in order]
        return trigonometric.evaluate(circuit, one * ((self.q + 1 / self.q) / 2), of_pair, phi, one)


def check_structure(model: Model, sites: int) -> None:
    """Every relation that holds for any even ω, odd ω′ and φ."""
    matrices, point = Matrices(model, sites), TrigonometricPoint(sites, seed=sites)
    plain = matrices.at(point, point.sites)
    relations = (symmetries, intertwining, reduction)
    check_verdicts((verdict for check in relations for verdict in check(matrices, point, plain)), sites)


def _by_quadrature(function: sympy.Lambda, delta: Fraction, t: float) -> Any:
    """At the difference it."""
    eta = mpmath.acosh(mpmath.mpf(delta.numerator) / delta.denominator)
    pieces = [-20, -8, *mpmath.linspace(-4, 4, 9), 8, 20]

    def numerical(expression: sympy.Expr, *variables: sympy.Symbol) -> Any:
        names = {"bracket": lambda z: mpmath.sinh(eta * z) / mpmath.sinh(eta)}
        return sympy.lambdify(variables, expression, [names, "mpmath"])

    expression = function(sympy.I * sympy.Rational(t))
    integrals = {
        integral: mpmath.quad(numerical(integral.function, *integral.variables), pieces)
        for integral in expression.atoms(sympy.Integral)
        if integral.limits[0][1:] == (-sympy.oo, sympy.oo)
    }
    return numerical(expression.xreplace(integrals))()


def check_runtime_omegas(model: Model) -> None:
    """The runtime has its own ways to these integrals, so an edit of them must not pass unnoticed."""
    with working_precision(2 * AGREEING_BITS), mpmath.workprec(AGREEING_BITS + 10):
        for delta, t in product(SAMPLE_DELTAS, SAMPLE_HEIGHTS):
            ours = ground_on_balls(delta, 2 * AGREEING_BITS)([Exact.of(1j * t), Exact(fmpq(0), fmpq(0))])(0, 1)
            for name, value in zip(("omega", "omega_prime"), ours):
                difference = _by_quadrature(getattr(model, name), delta, t) - mpmath.mpc(value.mid())
                if not abs(difference) < 2.0**-AGREEING_BITS:
                    raise FormulaError("the runtime integrates that of the ground state, and this one differs", name)


def certify_structure(model: Model, asked: Certifying) -> None:
    structure = Check("checking the functional relations of the XXZ chain", check_structure)
    asked.at_each_size(model, [structure])


def certify(model: Model, asked: Certifying) -> None:
    certify_structure(model, asked)
    check_runtime_omegas(model)
