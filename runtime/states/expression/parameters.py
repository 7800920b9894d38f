"""The values of ω's parameters. They are real, and taken exactly: a float as its binary value."""

import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

# sympy may have simplified a formula by what a symbol assumes, so its value must comply.
ASSUMPTIONS: dict[str, Callable[[Fraction], bool]] = {
    "positive": lambda value: value > 0,
    "negative": lambda value: value < 0,
    "nonnegative": lambda value: value >= 0,
    "nonpositive": lambda value: value <= 0,
    "nonzero": lambda value: value != 0,
    "integer": lambda value: value.denominator == 1,
    "even": lambda value: value % 2 == 0,
    "odd": lambda value: value % 2 == 1,
}


def _exact(name: str, value: Any, assumed: Sequence[str]) -> Fraction:
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        exact = Fraction(int(value.numerator), int(value.denominator))
    elif isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value):
        exact = Fraction(float(value))
    else:
        raise ValueError(f"the parameter {name} must be one finite real number, not {value!r:.40}")
    if broken := [word for word in assumed if not ASSUMPTIONS[word](exact)]:
        raise ValueError(f"the parameter {name} is {value}, but its symbol is declared {broken[0]}")
    return exact


def parameter_values(parameters: Mapping[str, Sequence[str]], given: Mapping[str, Any]) -> tuple[Fraction, ...]:
    """In the order of `parameters`, which holds what each assumes."""
    if unknown := [name for name in given if name not in parameters]:
        raise ValueError(
            f"these formulas have no parameter {unknown[0]!r}; they have {', '.join(parameters) or 'none'}"
        )
    if missing := [name for name in parameters if given.get(name) is None]:
        raise ValueError(f"the parameter {missing[0]} of these formulas needs a value")
    return tuple(_exact(name, given[name], assumed) for name, assumed in parameters.items())
