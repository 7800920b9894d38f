"""Polynomials in the spins, with exact coefficients.

A term is ∏ σ_x^a σ_z^b over the sites, with each a and b either 0 or 1. So σ_y occurs as σ_x σ_z = −i σ_y.
These matrices are real, so an operator's matrix is complex exactly if one of its coefficients is.
All coefficients of an operator are Gaussian integers over one common denominator.
"""

import cmath
import numbers
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from math import gcd
from operator import or_
from typing import Any

import numpy as np

from heisenrho.runtime.support.arguments import LAST_SITE, whole_number

# Of a matrix, or of a string of neighbours.
MOST_FILLED_SITES = 12
# Limits on one product, far above physical operators, so that runaway input fails within a second.
MOST_PRODUCTS = 500_000
MOST_BITS = 2**15
TOO_LARGE = "a coefficient of the operator is too large for float64"

# The sites that have σ_x, which flips a spin, and those that have σ_z, as bit masks. Bit 0 is site 1.
Term = tuple[int, int]
IDENTITY = (0, 0)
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
        sites = check_site(max(1, self.last_site) if n is None else n, "n", MOST_FILLED_SITES)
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
                # Squares drop out, and each σ_z that moves past a σ_x gives a sign.
                term, sign = (x1 ^ x2, z1 ^ z2), (-1) ** (z1 & x2).bit_count()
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
            return Operator({IDENTITY: (1, 0)}, 1, self.last_site)
        half = self ** (power // 2)
        return half * half * self if power % 2 else half * half

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Operator) and (self._terms, self._denominator) == (other._terms, other._denominator)

    def __hash__(self) -> int:
        return self._hash

    def __str__(self) -> str:
        """Text that parses back to the same operator."""
        signed = []
        for term in sorted(self._terms, key=lambda term: (term[0] | term[1], term)):
            spins = _spin_names(term)
            for part, unit in zip(_coefficient_of_paulis(term, self._terms[term]), ([], ["i"])):
                if part:
                    size = Fraction(abs(part) * 2 ** len(spins), self._denominator)  # σ = 2S
                    factors = [*unit, " ".join(spins)] if spins else unit
                    product = "*".join(factors if size == 1 and factors else [str(size), *factors])
                    signed.append(f"{'-' if part < 0 else '+'} {product}")
        text = " ".join(signed) or "+ 0"
        return text.removeprefix("+ ") if text.startswith("+") else f"-{text.removeprefix('- ')}"

    def __repr__(self) -> str:
        return f"parse({str(self)!r})"


def _bits(mask: int) -> list[int]:
    """Those that are set, from the lowest."""
    found = []
    while mask:
        found.append((mask & -mask).bit_length() - 1)
        mask &= mask - 1
    return found


def _spin_names(term: Term) -> list[str]:
    """Such as ["x1", "y3"]."""
    x, z = term
    letters = {(1, 0): "x", (1, 1): "y", (0, 1): "z"}
    return [f"{letters[x >> k & 1, z >> k & 1]}{k + 1}" for k in _bits(x | z)]


def _coefficient_of_paulis(term: Term, coefficient: Gaussian) -> Gaussian:
    """The coefficient, once the term is written with σ_y: each σ_x σ_z leaves a factor −i."""
    (x, z), (real, imaginary) = term, coefficient
    for _ in range((x & z).bit_count()):
        real, imaginary = imaginary, -real
    return real, imaginary


def check_site(site: Any, name: str = "a site", last: int = LAST_SITE) -> int:
    if whole_number(site, f"{name} (sites count from 1)") > last:
        raise ValueError(f"{name} is {site}, but operators reach only as far as site {last}")
    return int(site)


def work(operator: Operator) -> int:
    """A measure of what arithmetic with this operator costs."""
    return len(operator._terms) * (1 + operator._bits // 512)


def number(real: Fraction, imaginary: Fraction = Fraction(0)) -> Operator:
    value = real.numerator * imaginary.denominator, imaginary.numerator * real.denominator
    return Operator({IDENTITY: value}, real.denominator * imaginary.denominator)


def as_number(operator: Operator) -> tuple[Fraction, Fraction]:
    """The real and imaginary part of the multiple of the identity."""
    real, imaginary = operator._terms.get(IDENTITY, (0, 0))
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
    """Products of Pauli matrices are Hermitian, so their coefficients must be real."""
    return all(_coefficient_of_paulis(term, value)[1] == 0 for term, value in operator._terms.items())


def acts_on(operator: Operator) -> list[int]:
    """The sites on which the operator is not the identity."""
    return [k + 1 for k in _bits(reduce(or_, (x | z for x, z in operator._terms), 0))]


def renumbered(operator: Operator, new_sites: Mapping[int, int]) -> Operator:
    """With each site on which it acts in its new place."""

    def moved(mask: int) -> int:
        return sum(1 << new_sites[k + 1] - 1 for k in _bits(mask))

    terms = {(moved(x), moved(z)): value for (x, z), value in operator._terms.items()}
    return Operator(terms, operator._denominator, operator.last_site)


def by_first_site(operator: Operator, placed: Callable[[list[int]], Sequence[int]]) -> dict[int, Operator]:
    """Its terms, once `placed` has given the sites of each their new numbers, summed by their first site."""
    groups: dict[int, dict[Term, Gaussian]] = defaultdict(dict)
    for (x, z), (a, b) in operator._terms.items():
        bits = _bits(x | z)
        new = dict(zip(bits, placed([k + 1 for k in bits]))) if bits else {}
        x, z = (sum(1 << new[k] - 1 for k in _bits(mask)) for mask in (x, z))
        group = groups[min(new.values(), default=1)]
        real, imaginary = group.get((x, z), (0, 0))
        group[x, z] = real + a, imaginary + b
    return {first: Operator(terms, operator._denominator) for first, terms in groups.items()}


def denominator(operator: Operator) -> int:
    return operator._denominator


def _as_index(mask: int, first: int, last: int) -> int:
    """The same sites as bits of a matrix index, in which `first` is the highest and `last` the lowest."""
    return sum(1 << last - site for site in range(first, last + 1) if mask >> site - 1 & 1)


def _sums_with_signs(coefficients: np.ndarray) -> np.ndarray:
    """Σ_z coefficients[z] · (−1)^(the bits that z and s share), for each s. This is Walsh's transform."""
    for bit in range(len(coefficients).bit_length() - 1):
        without_bit, with_bit = coefficients.reshape(-1, 2, 2**bit, 2).swapaxes(0, 1)
        coefficients = np.stack([without_bit + with_bit, without_bit - with_bit], axis=1).reshape(-1, 2)
    return coefficients


def entries(operator: Operator, first: int, last: int) -> dict[tuple[int, int], Gaussian]:
    """{(row, column): entry times `denominator`} of the matrix on the sites from `first` to `last`.

    A term takes the state s to the state with the spins x flipped, with a sign for each down spin among its z.
    So the terms with the same x share their entries.
    """
    by_flip: dict[int, np.ndarray] = defaultdict(lambda: np.zeros((2 ** (last - first + 1), 2), object))
    for (x, z), coefficient in operator._terms.items():
        by_flip[_as_index(x, first, last)][_as_index(z, first, last)] = coefficient
    return {
        (state ^ flip, state): (real, imaginary)
        for flip, coefficients in by_flip.items()
        for state, (real, imaginary) in enumerate(_sums_with_signs(coefficients).tolist())
        if real or imaginary
    }


def entry_sum(operator: Operator) -> float:
    """At least Σ |O_ij| over the sites that it acts on, which is how much ⟨O⟩ can magnify the error of ρ."""
    total = sum(abs(a) + abs(b) for a, b in operator._terms.values()) * 2 ** min(len(acts_on(operator)), 12)
    return min(total, 10**300 * operator._denominator) / operator._denominator
