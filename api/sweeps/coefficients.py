"""Operators whose coefficients depend on a sweep's axes, such as "S1.S2 + g*S1.S3"."""

import operator
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from heisenrho._requests.measures import quantity_name
from heisenrho.operators import algebra
from heisenrho.operators.algebra import Operator
from heisenrho.operators.arithmetic import FUNCTIONS, Arithmetic
from heisenrho.operators.named import ONE
from heisenrho.operators.parser import CALLS, IMAGINARY_UNITS, PAULI, Parser, Token
from heisenrho.runtime.states.thermodynamics import Thermodynamics

MOST_TERMS = 1000


class Term(NamedTuple):
    coefficient: Any  # a number, or one for each point
    operator: Operator


# What depends on no axis stays one exact operator, and all else is a list of terms.
Value = Operator | list[Term]


def _terms(value: Value) -> list[Term]:
    return [Term(1.0, value)] if isinstance(value, Operator) else value


def _is_number(value: Value) -> bool:
    return not any(term.operator.last_site for term in _terms(value))


def _number(value: Value, role: str) -> Any:
    if not _is_number(value):
        raise ValueError(f"{role} cannot be an operator")
    total = np.float64(0)
    for coefficient, identity in _terms(value):
        total = total + coefficient * identity.matrix(1)[0, 0]
    return total


def _collected(terms: list[Term]) -> list[Term]:
    """Each operator once, in an order that does not depend on the coefficients."""
    totals: dict[tuple[Operator, int], Any] = {}
    for coefficient, each in terms:
        totals[each, each.last_site] = totals.get((each, each.last_site), 0) + coefficient
    if len(totals) > MOST_TERMS:
        raise ValueError(f"it has more than {MOST_TERMS} terms with coefficients of their own")
    return [Term(coefficient, each) for (each, _), coefficient in totals.items()]


def named_axes(text: str, axes: Collection[str]) -> list[str]:
    """Those that a formula has. It must not have one whose name means something else there, as in 2j or z1."""
    named = []
    for token in Parser(text).tokens:
        name = token.text[-1] if token.kind == "imaginary" else token.text
        if name in axes and token.kind != "number":
            if (
                token.kind != "name"
                or name in (*CALLS, *IMAGINARY_UNITS, *FUNCTIONS, "pi", "π")
                or PAULI.fullmatch(name)
            ):
                meaning = "√−1" if name in (*IMAGINARY_UNITS, "J") else "something else"
                advice = f"rename the axis{f', or write {token.text[:-1]}*J' * (name == 'J')}"
                raise ValueError(f"in {text[:60]!r}, {name} is read as {meaning}, and not as the axis; {advice}")
            named.append(name)
    return list(dict.fromkeys(named))


class _WithAxes(Arithmetic):
    def __init__(self, text: str, axes: Mapping[str, Any]) -> None:
        super().__init__(text, "operator")
        self._axes = axes

    def pi(self) -> Value:
        return [Term(np.pi, ONE)]

    def function(self, name: str, argument: Value) -> Value:
        return [Term(getattr(np, name)(_number(argument, f"the argument of {name}")), ONE)]

    def name(self, token: Token) -> Value:
        return [Term(self._axes[token.text] * 1.0, ONE)] if token.text in self._axes else super().name(token)

    def negative(self, value: Value) -> Value:
        return -value if isinstance(value, Operator) else [Term(-coefficient, each) for coefficient, each in value]

    def combine(self, token: Token, operation: Callable[[Any, Any], Any], left: Value, right: Value) -> Value:
        if operation is operator.pow:
            with self.blaming(token):
                return self._power(token, left, right)
        if isinstance(left, Operator) and isinstance(right, Operator):
            return super().combine(token, operation, left, right)
        with self.blaming(token):
            if operation is operator.truediv:
                return self._product(token, left, [Term(1 / _number(right, "a divisor"), ONE)])
            if operation is operator.mul:
                return self._product(token, left, right)
            return _collected(_terms(left) + _terms(right if operation is operator.add else self.negative(right)))

    def _product(self, token: Token, left: Value, right: Value) -> Value:
        exactly = super().combine
        pairs = ((first, second) for first in _terms(left) for second in _terms(right))
        return _collected([Term(a * b, exactly(token, operator.mul, x, y)) for (a, x), (b, y) in pairs])

    def _power(self, token: Token, base: Value, exponent: Value) -> Value:
        power = _number(exponent, "an exponent")
        if _is_number(base):
            return [Term(_number(base, "a base") ** power, ONE)]
        if not isinstance(exponent, Operator) or power.imag or power % 1 or not 0 <= power <= algebra.MOST_BITS:
            raise ValueError("the power of an operator must be 0, 1, 2, ...")
        result: Value = ONE
        for _ in range(int(power)):
            result = self.combine(token, operator.mul, result, base)
        return result


class Weighted:
    """A sum of fixed operators, each with a coefficient at each point. It holds only what pickles."""

    def __init__(self, text: str, axes: Mapping[str, np.ndarray]) -> None:
        """`axes` has the values of those that the text names."""
        self.text, self.axes = " ".join(text.split()), list(axes)
        sample = self._at({name: values[:1] for name, values in axes.items()})
        self.operators = [term.operator for term in sample]
        self.has_real_coefficients = not any(np.iscomplexobj(term.coefficient) for term in sample)

    def _at(self, values: Mapping[str, np.ndarray]) -> list[Term]:
        # What is not finite is refused by the sweep, with the point where it happens.
        with np.errstate(all="ignore"):
            return _terms(_WithAxes(self.text, {name: values[name] for name in self.axes}).whole())

    def coefficients(self, values: Mapping[str, np.ndarray]) -> list[Any]:
        """One for each of `operators`."""
        return [term.coefficient for term in self._at(values)]


def with_axes(item: Any, grid: Mapping[str, np.ndarray]) -> Any:
    """Text that names an axis becomes `Weighted`, and all else stays as it is."""
    # An axis that is named like a quantity, such as `field`, hides it. Only the thermodynamics is never hidden.
    if not isinstance(item, str) or quantity_name(item) in Thermodynamics._fields:
        return item
    if quantity_name(item) and item.strip() not in grid:
        return item
    named = {axis: grid[axis] for axis in named_axes(item, grid)}
    return Weighted(item, named) if named else item
