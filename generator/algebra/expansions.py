"""Many Laurent series at once modulo a prime. They are `laurent`'s, with a column for each set of data."""

from typing import Any

import numba
import numpy as np
from flint import nmod_poly

from heisenrho.generator.algebra.laurent import ZERO_ORDER

# Residues lie around zero. With so few bits, floats find the quotient of a sum of products, and int64 its remainder.
PRIME = 2**50 - 27


@numba.njit
def _reduced(wrapped: np.int64, rough: float) -> np.int64:
    rest = wrapped - np.int64(np.rint(rough * (1 / PRIME))) * PRIME
    return rest - np.int64(np.rint(rest * (1 / PRIME))) * PRIME


@numba.njit
def _product(wide: np.ndarray, other: np.ndarray) -> np.ndarray:
    """`other` has as many columns, or one that serves them all."""
    length, columns = wide.shape
    result, rough = np.zeros_like(wide), np.zeros(wide.shape)
    for power in range(length):
        total, estimate = result[power], rough[power]
        for k in range(power + 1):
            left, right, shared = wide[power - k], other[k], other[k, 0]
            if len(right) > 1:
                for column in range(columns):
                    total[column] += left[column] * right[column]
                    estimate[column] += float(left[column]) * float(right[column])
            elif shared != 0:
                for column in range(columns):
                    total[column] += left[column] * shared
                    estimate[column] += float(left[column]) * float(shared)
        for column in range(columns):
            total[column] = _reduced(total[column], estimate[column])
    return result


@numba.njit
def _sum(low: np.ndarray, high: np.ndarray, gap: int) -> np.ndarray:
    """Both have as many columns, and `high` starts so many powers later."""
    result = low.copy()
    total, term = result[gap:].ravel(), high.ravel()
    for k in range(len(total)):
        total[k] = _reduced(total[k] + term[k], float(total[k] + term[k]))
    return result


def centred(value: Any) -> Any:
    return (value + PRIME // 2) % PRIME - PRIME // 2


class Expansion:
    """ε^order · (Σ terms[k] ε^k + O(ε^len(terms))). One column stands for as many equal ones as it meets."""

    __slots__ = ("order", "terms")

    def __init__(self, order: int, terms: np.ndarray) -> None:
        self.order, self.terms = order, terms

    @classmethod
    def term(cls, coefficients: Any, order: int, length: int) -> "Expansion":
        """coefficients · ε^order, for an integer or a list of them."""
        row = [centred(int(each)) for each in np.atleast_1d(coefficients)]
        terms = np.zeros((length, len(row)), np.int64)
        terms[0] = row
        return cls(order if any(row) else ZERO_ORDER, terms)

    def _like(self, other: Any) -> "Expansion":
        return other if isinstance(other, Expansion) else Expansion.term(other, 0, len(self.terms))

    def __add__(self, other: Any) -> "Expansion":
        other = self._like(other)
        low, high = (self, other) if self.order <= other.order else (other, self)
        if (gap := high.order - low.order) >= len(self.terms):
            return low
        first, second = low.terms, high.terms
        if first.shape != second.shape:
            first, second = (np.array(each, order="C") for each in np.broadcast_arrays(first, second))
        return Expansion(low.order, _sum(first, second, gap))

    def __mul__(self, other: Any) -> "Expansion":
        other = self._like(other)
        wide, narrow = (self, other) if self.terms.size >= other.terms.size else (other, self)
        return Expansion(self.order + other.order, _product(wide.terms, narrow.terms))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Expansion":
        return Expansion(self.order, -self.terms)

    def __sub__(self, other: Any) -> "Expansion":
        return self + -other

    def __rsub__(self, other: Any) -> "Expansion":
        return -self + other

    def __truediv__(self, other: Any) -> "Expansion":
        return self * (1 / other if isinstance(other, Expansion) else pow(other, -1, PRIME))

    def __rtruediv__(self, other: Any) -> "Expansion":
        """Only one column can be inverted, and only if its leading term has not cancelled."""
        inverse = nmod_poly(self.terms.ravel().tolist(), PRIME).inverse_series_trunc(len(self.terms))
        terms = np.array([[centred(int(inverse[k]))] for k in range(len(self.terms))])
        return Expansion(-self.order, terms) * other

    def constants(self, columns: int) -> np.ndarray:
        """The terms in ε⁰."""
        return np.broadcast_to(self.terms[-self.order] if self.order <= 0 else 0, columns)
