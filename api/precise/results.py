"""mpmath numbers that carry their digits. They compute in contexts of their own, and never set mpmath's precision."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from typing import Any

import mpmath

# A result has this many bits beyond its digits.
SPARE_BITS = 8

_UNARY = ("__neg__", "__pos__", "__abs__", "conjugate", "sqrt")
_ARITHMETIC = ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow")
_COMPARISONS = ("eq", "ne", "lt", "le", "gt", "ge")


@lru_cache(64)
def _context_with(bits: int) -> Any:
    context = mpmath.MPContext()
    context.prec = bits
    return context


def _context_for(digits: int) -> Any:
    return _context_with(max(math.ceil(digits * math.log2(10)) + SPARE_BITS, mpmath.mp.prec))


class _OwnContext:
    """sympy reads a number's precision from its `context`. mpmath also asks the class for one."""

    def __get__(self, number: "_Result | None", owner: type) -> Any:
        return mpmath.mp if number is None else _context_for(number.digits)


class _Result:
    digits = 0  # in one that mpmath has made itself, at its own precision
    context = _OwnContext()

    @property
    def real(self) -> Any:
        return carrying(self.context.convert(self).real, self.digits)

    @property
    def imag(self) -> Any:
        return carrying(self.context.convert(self).imag, self.digits)

    def __str__(self) -> str:
        return mpmath.nstr(self, self.digits or mpmath.mp.dps)

    def __reduce__(self) -> Any:
        return _from_parts, (getattr(self, "_mpc_", None) or self.real._mpf_, self.digits)


class Real(_Result, mpmath.mpf):
    def __repr__(self) -> str:
        return str(self) if mpmath.mp.pretty else f"mpf('{self}')"

    def __format__(self, spec: str) -> str:
        """As for a `Decimal`. Without a precision, all digits show."""
        if not spec:
            return str(self)
        # Rounding the printed digits once more could go the wrong way.
        text = mpmath.nstr(self, self.context.dps + 10) if re.search(r"\.\d", spec) else str(self)
        return format(Decimal(text), spec)


class Complex(_Result, mpmath.mpc):
    def __repr__(self) -> str:
        return str(self) if mpmath.mp.pretty else f"mpc(real='{self.real}', imag='{self.imag}')"

    def __format__(self, spec: str) -> str:
        """The width is that of the whole, and the precision that of each part."""
        ((alignment, sign, width, rest),) = re.findall(r"^(.?[<>^])?([-+ ]?)(\d*)(.*)$", spec)
        text = f"{self.real:{sign}{rest}}{self.imag:+{rest}}j" if sign or rest else str(self)
        return format(text, f"{alignment or '>'}{width}")


def _from_parts(parts: tuple[Any, ...], digits: int) -> Any:
    """From mpmath's raw form, which is two tuples for a complex number. Pickles name this function."""
    kind, name = (Complex, "_mpc_") if len(parts) == 2 else (Real, "_mpf_")
    number = object.__new__(kind)
    setattr(number, name, parts)
    number.digits = digits
    return number


def carrying(value: Any, digits: int) -> Any:
    """An mpmath number as a result with these digits. Anything else stays as it is."""
    parts = getattr(value, "_mpf_", None) or getattr(value, "_mpc_", None)
    return _from_parts(parts, digits) if parts else value


def _unary(name: str) -> Callable[[_Result], Any]:
    def method(number: _Result) -> Any:
        return carrying(getattr(number.context.convert(number), name)(), number.digits)

    return method


def _binary(name: str) -> Callable[[_Result, Any], Any]:
    def method(number: _Result, other: Any) -> Any:
        digits = max(number.digits, other.digits if isinstance(other, _Result) else 0)
        context = _context_for(digits)
        if isinstance(other, mpmath.mp.constant):  # such as π, which would come at mpmath's precision
            other = other(prec=context.prec)
        with suppress(TypeError, ValueError):  # an array or a symbol then takes its turn
            other = context.convert(other, strings=False)
        return carrying(getattr(context.convert(number), name)(other), max(digits, mpmath.mp.dps))

    return method


def _take_over_arithmetic(kind: type) -> None:
    """Each operation that this version of mpmath has."""
    binary = [f"__{name}__" for name in _ARITHMETIC + _COMPARISONS] + [f"__r{name}__" for name in _ARITHMETIC]
    for names, method in ((_UNARY, _unary), (binary, _binary)):
        for name in names:
            if hasattr(kind, name):
                setattr(kind, name, method(name))


_take_over_arithmetic(Real)
_take_over_arithmetic(Complex)
