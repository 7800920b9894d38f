"""Call each formula on symbols, and refuse a result that no stage could take."""

import inspect
from collections.abc import Mapping
from typing import Any

import sympy
from sympy import Expr, ImmutableMatrix

from heisenrho.generator.model import DIFFERENCE, FIRST, SECOND, Model, W, lam_i, lam_j, lam_p, x, y
from heisenrho.generator.reading.source import FUNCTIONS, Source
from heisenrho.runtime.symmetry.paths import SITE_OPERATORS

_NOT_FINITE = (sympy.nan, sympy.zoo)


def _argument_count(function: Any) -> int:
    """Of those that have no default."""
    if isinstance(function, sympy.Lambda):
        return len(function.variables)
    if not inspect.isfunction(function):  # such as sympy.cos
        return 1
    parameters = inspect.signature(function).parameters.values()
    return sum(p.default is p.empty and p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD) for p in parameters)


class _Formulas:
    def __init__(self, names: Mapping[str, Any], source: Source) -> None:
        self._names, self._source = names, source
        self.spin = (names["S_z"], names["S_plus"], names["S_minus"])

    def _result(self, name: str, *arguments: Any) -> Any:
        """Of a function, or the value of a constant; as a sympy object without floats."""
        with self._source.blamed((name,)):
            given = self._names[name](*arguments) if name in FUNCTIONS else self._names[name]
        try:
            result = sympy.sympify(given, strict=True)
        except sympy.SympifyError:
            reason = f"it must give a sympy expression or Matrix, not {type(given).__name__}"
            raise self._source.error_in(name, reason + "; is `return` missing?" * (given is None)) from None
        if floats := result.atoms(sympy.Float):
            raise self._source.float_error(
                name,
                f"{float(min(floats, key=abs)):g} is a float, whose rounding would ruin ρ; "
                "write fractions as Rational(p, q), and use sympy's own pi, I and functions",
            )
        if result.has(*_NOT_FINITE):
            raise self._source.error_in(name, "it divides by zero")
        return result

    def _check_rational(self, name: str, result: Any, symbols: set[Any]) -> None:
        """Outside ω the compiler works with ratios of polynomials over the rationals."""
        if others := sorted(map(str, result.free_symbols - symbols)):
            reason = f"the symbol {others[0]} is free, but only omega can have parameters; give it a rational value"
            raise self._source.error_in(name, reason)
        for part in sympy.preorder_traversal(sympy.Tuple(*result) if result.is_Matrix else result):
            is_arithmetic = part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer)
            if isinstance(part, Expr) and not (is_arithmetic or part.is_Symbol or part.is_Rational):
                if part == sympy.I:
                    advice = "it must be real at real arguments; the physical λ are imaginary, so write x for I*x"
                else:
                    advice = "only omega can go beyond ratios of polynomials with rational coefficients"
                raise self._source.error_in(name, f"it holds {part}, but {advice}")

    def scalar(self, name: str, *arguments: Expr) -> Expr:
        result = self._result(name, *arguments)
        if not isinstance(result, Expr) or result.is_Matrix:
            raise self._source.error_in(name, f"it must give one expression, not {type(result).__name__}")
        if name != "omega":
            self._check_rational(name, result, set(arguments))
        return result

    def _any_matrix(self, name: str, size: int, *arguments: Any) -> ImmutableMatrix:
        result = self._result(name, *arguments)
        if getattr(result, "shape", None) != (size, size):
            raise self._source.error_in(name, f"it must give a sympy Matrix of {size} × {size} entries")
        return ImmutableMatrix(result)

    def matrix(self, name: str, size: int, symbols: set[Any], *arguments: Any) -> ImmutableMatrix:
        result = self._any_matrix(name, size, *arguments)
        self._check_rational(name, result, symbols)
        return result

    def r_matrix(self) -> ImmutableMatrix:
        matrix = self._any_matrix("R", 4, x)
        if matrix[0, 0] == 0:
            raise self._source.error_in("R", "it is not invertible; its entry for two spins up must not be 0")
        matrix = (matrix / matrix[0, 0]).applyfunc(sympy.cancel)
        if not all(entry.is_rational_function() for entry in matrix):
            matrix = matrix.applyfunc(sympy.simplify)
        self._check_rational("R", matrix, {x})
        return matrix

    def omega(self) -> sympy.Lambda:
        count = _argument_count(self._names["omega"])
        if count not in (1, 2):
            reason = f"it takes a difference, or two λ, but not {count} arguments; a parameter is a free sympy Symbol"
            raise self._source.error_in("omega", reason)
        arguments = (DIFFERENCE,) if count == 1 else (FIRST, SECOND)
        return sympy.Lambda(arguments, self.scalar("omega", *arguments))


def evaluated_model(family: str, names: Mapping[str, Any], source: Source) -> Model:
    """`names` has every formula, and `source` is the file to blame."""
    for name in FUNCTIONS:
        if not callable(names[name]) or isinstance(names[name], sympy.Symbol):
            raise source.error_in(name, "this is the name of a formula, so it must be a function; call yours otherwise")
    formulas = _Formulas(names, source)
    formulas.matrix("L", 2, {y, *formulas.spin}, y)  # so that its faults are not laid on `thread`, which calls it
    operators = (sympy.Matrix(operator) * W for operator in SITE_OPERATORS.values())
    return Model(
        family=family,
        omega=formulas.omega(),
        R=formulas.r_matrix(),
        spin=formulas.spin,
        casimir=formulas.scalar("casimir", x),
        offset=formulas.scalar("offset", lam_p, lam_i, lam_j),
        threaded=tuple(formulas.matrix("thread", 2, {y, W, *formulas.spin}, operator, y) for operator in operators),
        denominator=formulas.scalar("denominator", lam_p, lam_i, lam_j),
        singlet=formulas.matrix("SINGLET", 4, set()),
        normalisation=formulas.scalar("normalisation", x),
        density=names["density"],
        density_matrix=names["density_matrix"],
    )
