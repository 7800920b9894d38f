"""Formulas as functions of numbers: `hr.exact.lambdify`, and what the code from `sympy.lambdify` calls."""

import pickle
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import mpmath
import numpy as np
import sympy
from flint import acb

from heisenrho.exact.ball_operations import operation_of
from heisenrho.exact.on_balls import NoValue, Program, rounded, significant_parts
from heisenrho.precise.numbers import exact_number
from heisenrho.runtime.support.arguments import as_numbers
from heisenrho.runtime.support.progress import each_of
from heisenrho.runtime.support.status import AccuracyWarning, InputWarning, warn

FLOAT_BITS = 60
# How far the rounding of an expression's own floats may move a value, as a share of max(1, |value|).
LARGEST_ROUNDING = 1e-10
_NO_VALUE = "the formula divides by zero, as where more λ meet, or lies on a cut, and gives NaN; hr.expect does not"
_ROUNDED = (
    "the expression has rounded floats in terms that cancel, and gives NaN; "
    "build it from exact numbers such as Rational(1, 10), and without evalf"
)


def _with_floats_moved(expressions: list[sympy.Basic]) -> list[sympy.Basic]:
    """Each by about its last bit, and no two alike. Short ones such as 0.5 are exact, and stay."""
    floats = sorted({number for each in expressions for number in each.atoms(sympy.Float)})
    moved = {
        number: exact * (1 + sympy.Rational(np.cos(k * k)) / 2**number._prec)
        for k, number in enumerate(floats)
        if 2 * len(f"{(exact := sympy.Rational(number)).p:b}".strip("-0")) > number._prec
    }
    with sympy.evaluate(False):
        return [each.xreplace(moved) for each in expressions] if moved else []


class Lambdified:
    """What `lambdify` returns."""

    def __init__(self, arguments: Sequence[sympy.Basic], expressions: np.ndarray) -> None:
        self._arguments, self._expressions = arguments, expressions
        self._program = Program(arguments, list(expressions.flat))
        moved = _with_floats_moved(list(expressions.flat))
        self._with_floats_moved = Program(arguments, moved) if moved else None

    def __reduce__(self) -> Any:
        return Lambdified, (self._arguments, self._expressions)

    def __call__(self, *values: Any) -> Any:
        if len(values) != len(self._arguments):
            raise TypeError(f"this function takes a value for each of {list(self._arguments)}, not {len(values)}")
        columns = np.broadcast_arrays(*(as_numbers(value, str(name)) for value, name in zip(values, self._arguments)))
        shape = columns[0].shape if columns else ()
        results, problems = np.full((*shape, self._expressions.size), np.nan, complex), set[Warning]()
        for index in each_of(list(np.ndindex(shape)), "a formula"):
            point = [acb(column[index].item()) for column in columns]
            if all(value.is_finite() for value in point):
                results[index] = self._at(point, problems)
        for problem in {str(problem): problem for problem in problems}.values():
            warn(problem)
        results = results.reshape(shape + self._expressions.shape)
        return (results if results.imag.any() else results.real)[()]

    def _at(self, point: list[acb], problems: set[Warning]) -> Any:
        try:
            values = _in_floats(self._program, point)
            moved = _in_floats(self._with_floats_moved, point) if self._with_floats_moved else None
        except NoValue:
            problems.add(InputWarning(_NO_VALUE))
            return np.nan
        if moved is not None and (abs(values - moved) > LARGEST_ROUNDING * np.maximum(1, abs(values))).any():
            problems.add(AccuracyWarning(_ROUNDED))
            return np.nan
        return values

    def in_mpmath(self, *values: Any) -> Any:
        """Of one expression at one point, to mpmath's current precision."""
        bits, exact = mpmath.mp.prec, [exact_number(value, "an argument")[0] for value in values]
        try:
            (value,) = self._program.proved(lambda: [each.ball() for each in exact], bits + 4)
        except NoValue:
            raise ZeroDivisionError(_NO_VALUE) from None
        real, imaginary = (mpmath.mpf(rounded(part, bits)) for part in significant_parts(value))
        return mpmath.mpc(real, imaginary) if imaginary else real


def _in_floats(program: Program, point: list[acb]) -> np.ndarray:
    return np.array(
        [complex(*map(float, significant_parts(ball))) for ball in program.proved(lambda: point, FLOAT_BITS)]
    )


def lambdify(arguments: Any, expression: Any) -> Lambdified:
    """A function of floats or arrays that gives the expression to the last bit, however much its terms cancel.

    The result is real if all its values are. Where the expression divides by zero it is NaN, with a warning.

    Args:
        arguments: A symbol, or a list of them.
        expression: Any in `za`, `omega`, a state's own ω and sympy's common functions; or a list or a Matrix of
            those, whose shape the result has last.

    Examples:
        >>> import sympy
        >>> t = sympy.Symbol("t")
        >>> square = (hr.exact.expect("z1 z4", [0, sympy.I * t, 0, 0]) ** 2).expand()
        >>> hr.exact.lambdify(t, square)([1e-6, 1]).round(7)
        array([0.0025249, 0.0009999])
    """
    symbols = list(arguments) if np.iterable(arguments) else [arguments]
    if not all(isinstance(each, sympy.Expr) and not each.is_number for each in symbols) or len({*symbols}) < len(
        symbols
    ):
        raise ValueError(f"the arguments must be one sympy symbol, or a list of distinct ones, not {arguments!r:.60}")
    expressions = np.array(expression.tolist() if hasattr(expression, "tolist") else expression, object)
    for index, each in np.ndenumerate(expressions):
        if not isinstance(each, sympy.Expr | int | float | complex):
            raise ValueError(f"only sympy expressions can be turned into a function, not {type(each).__name__}")
        expressions[index] = sympy.sympify(each, strict=True)
    return Lambdified(symbols, expressions)


def _inputs(node: sympy.Basic, seen: set[sympy.Basic]) -> Iterator[sympy.Basic]:
    """Its symbols, and the calls of functions that balls do not have."""
    if node not in seen:
        seen.add(node)
        try:
            operands = operation_of(node)[1]
        except ValueError:
            yield node
        else:
            for operand in operands:
                yield from _inputs(operand, seen)


def code_on_balls(expression: sympy.Expr, printer: Any, method: str = "") -> str:
    """For `sympy.lambdify`: code that hands the expression to `Lambdified`. Such code can only hold literals."""
    inputs = list(_inputs(expression, set()))
    stand_ins = {each: sympy.Dummy() for each in inputs if not each.is_Symbol}
    packed = pickle.dumps(([stand_ins.get(each, each) for each in inputs], expression.xreplace(stand_ins)))
    printer.module_imports[__name__].add(name := heisenrho_formula.__name__)
    return f"{name}({packed!r}){method}({', '.join(map(printer._print, inputs))})"


@lru_cache(1024)
def heisenrho_formula(packed: bytes) -> Lambdified:
    """What that code calls, under a name that none of a user's symbols is likely to hide."""
    return lambdify(*pickle.loads(packed))
