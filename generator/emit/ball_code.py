"""ω as Python code on balls. This is where sympy's functions end: what has no ball form is refused."""

from collections.abc import Callable

import sympy
from sympy import Expr, gamma

from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.derive.omega import Expression
from heisenrho.generator.emit.drafts import Lines

# The methods of flint's complex balls that have the names, and the branches, of sympy's functions.
_FUNCTIONS = ("exp", "log", "gamma", "zeta", "erf", "sinc")
_CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc", "asin", "acos", "atan")
METHODS = {getattr(sympy, name): name for name in (*_FUNCTIONS, *_CIRCULAR, *(f"{name}h" for name in _CIRCULAR))}
METHODS[sympy.loggamma] = "lgamma"
# sympy's own rewriting of these assumes, for some arguments, that the others are whole numbers.
IN_GAMMA: dict[type, Callable[..., Expr]] = {
    sympy.factorial: lambda n: gamma(n + 1),
    sympy.binomial: lambda n, k: gamma(n + 1) / (gamma(k + 1) * gamma(n - k + 1)),
    sympy.beta: lambda a, b: gamma(a) * gamma(b) / gamma(a + b),
    sympy.RisingFactorial: lambda a, k: gamma(a + k) / gamma(a),
}
CONSTANTS = {
    sympy.pi: "one.pi()",
    sympy.I: "(one * 1j)",
    sympy.E: "one.exp()",
    sympy.EulerGamma: "(-one.digamma())",
    sympy.Catalan: "(((one / 4).polygamma(1) - one.pi() ** 2) / 8)",
    sympy.GoldenRatio: "((1 + (5 * one).sqrt()) / 2)",
}


class _Statements:
    """Each call of a function is one statement, and is made once."""

    def __init__(self, names: dict[Expr, str]) -> None:
        self._names, self.lines = dict(names), list[str]()

    def text(self, part: Expr) -> str:
        """Code for a ball, which can stand before a method or a power."""
        if part in self._names or part in CONSTANTS:
            return self._names.get(part) or CONSTANTS[part]
        if part.is_Add or part.is_Mul or part.is_Rational or (part.is_Pow and part.exp.is_Integer):
            return f"({self.sum(part)})"
        call = self._call(part)
        self._names[part] = f"t{len(self.lines)}"
        self.lines.append(f"{self._names[part]} = {call}")
        return self._names[part]

    def sum(self, total: Expr) -> str:
        terms = [self._product(term) for term in total.as_ordered_terms()]
        return " + ".join(terms).replace(" + -", " - ")

    def _product(self, term: Expr) -> str:
        coefficient, rest = term.as_coeff_Mul()
        above: list[str] = []
        below = [] if coefficient.q == 1 else [str(coefficient.q)]
        for factor in rest.as_ordered_factors() if rest != 1 else ():
            base, power = factor.args if factor.is_Pow and factor.exp.is_Integer else (factor, 1)
            (above if power > 0 else below).append(self.text(base) + (f" ** {abs(power)}" if abs(power) > 1 else ""))
        # Python would divide two integers as floats.
        above = [*([str(abs(coefficient.p))] if abs(coefficient.p) != 1 else []), *(above or ["one"])]
        return "-" * bool(coefficient < 0) + " / ".join([" * ".join(above), *below])

    def _call(self, part: Expr) -> str:
        if part.is_Pow:
            return f"{self.text(part.base)} ** {self.text(part.exp)}"
        if isinstance(part, sympy.polygamma) and part.args[0].is_Integer and part.args[0] >= 0:
            order, argument = part.args
            return f"{self.text(argument)}.{f'polygamma({order})' if order else 'digamma()'}"
        if type(part) in METHODS and len(part.args) == 1:
            return f"{self.text(part.args[0])}.{METHODS[type(part)]}()"
        if type(part) in IN_GAMMA:
            return self.text(IN_GAMMA[type(part)](*part.args))
        if isinstance(part, sympy.harmonic) and not (rewritten := part.rewrite(sympy.polygamma)).has(sympy.harmonic):
            return self.text(rewritten)
        raise FormulaError(
            f"{type(part).__name__} cannot be compiled; ω must be analytic, and built from rational functions, powers, "
            "exp, log, trigonometric and hyperbolic functions, gamma, polygamma and series; hr.Custom takes any other",
            "omega",
        )


def parameter_names(omega: Expression) -> dict[Expr, str]:
    """The user's own names could hide ours."""
    return {symbol: f"parameter{k}" for k, symbol in enumerate(omega.parameters)}


def omega_parameters(omega: Expression) -> tuple[str, ...]:
    return (*(symbol.name for symbol in omega.arguments), *parameter_names(omega).values())


def omega_body(omega: Expression) -> Lines:
    statements = _Statements({symbol: symbol.name for symbol in omega.arguments} | parameter_names(omega))
    value = statements.sum(omega.formula)
    return (f"one = {omega.arguments[0].name} ** 0", *statements.lines, f"return {value}")


def fraction_body(omega: Expression, sides: list[list[list[Expr]]]) -> Lines:
    statements, lines = _Statements(parameter_names(omega)), []
    for name, side in zip(("numerator", "denominator"), sides):
        rows = [f"    [{', '.join(map(statements.sum, row))}]," for row in side]
        lines += [f"{name} = [", *rows, "]"]
    return (*statements.lines, *lines, "return numerator, denominator")
