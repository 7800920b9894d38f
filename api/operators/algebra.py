"""Polynomials in the spins, with exact coefficients.

A term is ∏ σ_x^a σ_z^b over the sites, held as two bit masks, in which bit 0 is site 1. These
matrices are real, so an operator's matrix is complex exactly if one of its coefficients is.
"""

import cmath
import numbers
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from math import gcd
from typing import Any

import numpy as np

from heisenrho.runtime.support.arguments import whole_number

MOST_SITES = 12
# Limits on one product, far above physical operators, so that runaway input fails within a second.
MOST_PRODUCTS = 500_000
MOST_BITS = 2**15
TOO_LARGE = "a coefficient of the operator is too large for float64"

Term = tuple[int, int]
Gaussian = tuple[int, int]  # real and imaginary part


class Operator:
    """An operator on the chain. It is immutable, and supports + − * @ / and ** with numbers and operators."""

    __array_ufunc__ = None  # numpy's scalars then leave products to us

    def __init__(self, terms: Mapping[Term, Gaussian], denominator: int = 1, last_site: int = 0) -> None:
        common = gcd(denominator, *(part for value in terms.values() for part in value))
        self._terms = {term: (a // common, b // common) for term, (a, b) in terms.items() if a or b}
        self._denominator, self._last_site = denominator // common, last_site
        sizes = (part.bit_length() for value in self._terms.values() for part in value)
        self._bits = max(self._denominator.bit_length(), 0, *sizes)
        if self._bits > MOST_BITS:
            raise ValueError(f"a coefficient has more than {MOST_BITS * 3 // 10} digits")
        self._hash = hash((frozenset(self._terms.items()), self._denominator))

    @property
    def last_site(self) -> int:
        """The highest site that was named in building the operator; 0 for a number."""
        return self._last_site

    def matrix(self, n: int | None = None) -> np.ndarray:
        """The dense matrix on sites 1 to n, in the order of `np.kron`."""
        sites = max(1, self.last_site) if n is None else check_site(n, "n")
        if sites < self.last_site:
            raise ValueError(f"site {self.last_site} is missing: n = {sites}")
        result = np.zeros((2**sites,) * 2, complex)
        try:
            for (row, column), (a, b) in entries(self, 1, sites).items():
                result[row, column] = complex(a / self._denominator, b / self._denominator)
        except OverflowError:
            raise ValueError(TOO_LARGE) from None
        return result if is_complex(self) else result.real.copy()

    def __add__(self, other: Any) -> "Operator":
        if (other := _coerce(other)) is None:
            return NotImplemented
        total: dict[Term, Gaussian] = {}
        for operand, factor in ((self, other._denominator), (other, self._denominator)):
            for term, (a, b) in operand._terms.items():
                real, imaginary = total.get(term, (0, 0))
                total[term] = real + a * factor, imaginary + b * factor
        return Operator(total, self._denominator * other._denominator, max(self.last_site, other.last_site))

    def __mul__(self, other: Any) -> "Operator":
        if (other := _coerce(other)) is None:
            return NotImplemented
        if work(self) * work(other) > MOST_PRODUCTS:
            raise ValueError(
                f"the product of operators with {len(self._terms)} and {len(other._terms)} terms is too large"
            )
        total: dict[Term, Gaussian] = {}
        for (x1, z1), (a, b) in self._terms.items():
            for (x2, z2), (c, d) in other._terms.items():
                term, sign = (x1 ^ x2, z1 ^ z2), -1 if (z1 & x2).bit_count() & 1 else 1
                real, imaginary = total.get(term, (0, 0))
                total[term] = real + sign * (a * c - b * d), imaginary + sign * (a * d + b * c)
        return Operator(total, self._denominator * other._denominator, max(self.last_site, other.last_site))

    def __rmul__(self, number: Any) -> "Operator":
        return self.__mul__(number)

    __radd__, __matmul__ = __add__, __mul__

    def __neg__(self) -> "Operator":
        return self * -1

    def __sub__(self, other: Any) -> "Operator":
        return NotImplemented if (other := _coerce(other)) is None else self + -other

    def __rsub__(self, other: Any) -> "Operator":
        return (-self).__add__(other)

    def __truediv__(self, other: Any) -> "Operator":
        if (other := _coerce(other)) is None:
            return NotImplemented
        if other.last_site:
            raise ValueError("cannot divide by an operator")
        real, imaginary = as_number(other)
        if not (norm := real**2 + imaginary**2):
            raise ValueError("division by zero")
        return self * number(real / norm, -imaginary / norm)

    def __pow__(self, power: int) -> "Operator":
        if whole_number(power, "the power", 0) > MOST_BITS:
            raise ValueError(f"the power is larger than {MOST_BITS}")
        if power == 0:
            return Operator({(0, 0): (1, 0)}, 1, self.last_site)
        half = self ** (power // 2)
        return half * half * self if power % 2 else half * half

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Operator) and (self._terms, self._denominator) == (other._terms, other._denominator)

    def __hash__(self) -> int:
        return self._hash

    def __str__(self) -> str:
        """Text that parses back to the same operator."""
        parts = []
        for (x, z), (a, b) in sorted(self._terms.items(), key=lambda item: (item[0][0] | item[0][1], item[0])):
            spins = [f"{' xzy'[(x >> k & 1) + 2 * (z >> k & 1)]}{k + 1}" for k in range(MOST_SITES) if (x | z) >> k & 1]
            for _ in range((x & z).bit_count()):  # σ_x σ_z = −i σ_y
                a, b = b, -a
            for value, unit in ((a, []), (b, ["i"])):
                size = Fraction(abs(value) * 2 ** len(spins), self._denominator)
                factors = [str(size)] * (size != 1 or not spins + unit) + unit + [" ".join(spins)] * bool(spins)
                parts += [f"{'-' if value < 0 else '+'} {'*'.join(factors)}"] * bool(value)
        text = " ".join(parts) or "+ 0"
        return text[2:] if text[0] == "+" else f"-{text[2:]}"

    def __repr__(self) -> str:
        return f"parse({str(self)!r})"


def check_site(site: Any, name: str = "a site") -> int:
    if whole_number(site, f"{name} (sites count from 1)") > MOST_SITES:
        raise ValueError(f"{name} is {site}, but operators reach only as far as site {MOST_SITES}")
    return int(site)


def work(operator: Operator) -> int:
    """A measure of what arithmetic with this operator costs."""
    return len(operator._terms) * (1 + operator._bits // 512)


def number(real: Fraction, imaginary: Fraction = Fraction(0)) -> Operator:
    value = real.numerator * imaginary.denominator, imaginary.numerator * real.denominator
    return Operator({(0, 0): value}, real.denominator * imaginary.denominator)


def as_number(operator: Operator) -> tuple[Fraction, Fraction]:
    """The real and imaginary part of the multiple of the identity."""
    real, imaginary = operator._terms.get((0, 0), (0, 0))
    return Fraction(real, operator._denominator), Fraction(imaginary, operator._denominator)


def _coerce(value: Any) -> Operator | None:
    if isinstance(value, Operator):
        return value
    if isinstance(value, numbers.Rational):
        return number(Fraction(int(value.numerator), int(value.denominator)))
    if not isinstance(value, numbers.Complex):
        return None
    if not cmath.isfinite(value := complex(value)):
        raise ValueError(f"a coefficient must be finite, not {value}")
    return number(Fraction(value.real), Fraction(value.imag))


def pauli(site: int, x: int, z: int) -> Operator:
    """σ_x^x σ_z^z on one site."""
    site = check_site(site)
    return Operator({(x << site - 1, z << site - 1): (1, 0)}, 1, site)


def is_complex(operator: Operator) -> bool:
    return any(imaginary for _, imaginary in operator._terms.values())


def is_hermitian(operator: Operator) -> bool:
    return not any(value[1 - (x & z).bit_count() % 2] for (x, z), value in operator._terms.items())


def acts_on(operator: Operator) -> list[int]:
    """The sites on which the operator is not the identity."""
    return [k + 1 for k in range(MOST_SITES) if any((x | z) >> k & 1 for x, z in operator._terms)]


def denominator(operator: Operator) -> int:
    return operator._denominator


def entries(operator: Operator, first: int, last: int) -> dict[tuple[int, int], Gaussian]:
    """{(row, column): entry times `denominator`} of the matrix on the sites from `first` to `last`."""
    width = last - first + 1

    def index(mask: int) -> int:
        return int(f"{mask >> first - 1:0{width}b}"[::-1], 2)

    by_flip: dict[int, np.ndarray] = defaultdict(lambda: np.zeros((2**width, 2), object))
    for (x, z), value in operator._terms.items():
        by_flip[index(x)][index(z)] = value
    result = {}
    for flip, values in by_flip.items():
        for bit in range(width):  # the Walsh transform sums the signs (−1)^(z·column)
            even, odd = values.reshape(-1, 2, 2**bit, 2).swapaxes(0, 1)
            values = np.stack([even + odd, even - odd], axis=1).reshape(-1, 2)
        result.update({(column ^ flip, column): (a, b) for column, (a, b) in enumerate(values.tolist()) if a or b})
    return result
