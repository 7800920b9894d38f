"""What the code from `sympy.lambdify` calls, to add terms that cancel."""

from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np

from heisenrho.runtime.support.status import InputWarning, warn

# Half of these are for what cancels inside a term.
GUARD_BITS = 256


def total_in_mpmath(terms: Callable[..., list[Any]], *arguments: Any) -> Any:
    """The sum, to mpmath's current precision. The terms are computed again with as many more bits as they lose."""
    wanted, allowed_loss = mpmath.mp.prec, 0
    with mpmath.extraprec(GUARD_BITS):
        point = list(map(mpmath.mpmathify, arguments))  # powers of a float would be rounded
    while True:
        with mpmath.extraprec(GUARD_BITS + allowed_loss):
            values = terms(*point)
            result = mpmath.fsum(values)
        if not mpmath.isfinite(result):
            return result
        # A true zero must end the search.
        loss = max(map(mpmath.mag, values)) - max(mpmath.mag(result), -wanted - GUARD_BITS)
        if loss <= allowed_loss + GUARD_BITS // 2:
            return +result
        allowed_loss = max(int(loss), 2 * allowed_loss)


def total_in_floats(terms: Callable[..., list[Any]], *arguments: Any) -> Any:
    """The same for floats or arrays, one point at a time. The result is real where all its values are."""

    def at(*point: Any) -> complex:
        try:
            with mpmath.workprec(64):
                return complex(total_in_mpmath(terms, *point))
        except ZeroDivisionError:
            warn(InputWarning("the formula divides by zero where more λ meet, and gives NaN; hr.expect does not"))
            return complex(np.nan)

    values = np.asarray(np.frompyfunc(at, len(arguments), 1)(*arguments), complex)
    return (values if values.imag.any() else values.real)[()]
