"""Infinite sums of a rational function of the index, with or without the sign (−1)^k, in polygamma functions.

Partial fractions leave powers of k, and powers of 1/(k + z). With ψ_m the m-th derivative of ψ,

    Σ_{k≥0} 1/(k + z)^(m+1)      = (−1)^(m+1) ψ_m(z)/m!,
    Σ_{k≥0} (−1)^k/(k + z)^(m+1) = (−1)^(m+1) (ψ_m(z/2) − ψ_m((z + 1)/2))/(2^(m+1) m!),
    Σ_{k≥0} (−1)^k k^p           = E_p(0)/2, in Abel's sense, with Euler's polynomial.

For m = 0 the first holds only where the coefficients of all such terms add up to 0.
"""

from collections.abc import Iterator

import sympy
from sympy import Expr, oo

from heisenrho.generator.algebra.errors import FormulaError

_K = sympy.Dummy("k", integer=True, nonnegative=True)


def _refusal(series: Expr, reason: str) -> FormulaError:
    return FormulaError(
        f"{series} {reason}; a series must sum a rational function of its index, or (-1)**k times one; "
        "write any other in closed form, or use hr.Custom",
        "omega",
    )


def _fractions(term: Expr, series: Expr) -> Iterator[tuple[Expr, Expr, int]]:
    """(c, z, m) for each c/(k + z)^(m+1) in the partial fractions of a rational function of k."""
    top, bottom = sympy.fraction(term)
    polynomial = sympy.Poly(bottom, _K)
    roots = sympy.roots(polynomial, cubics=False, quartics=False)
    if sum(roots.values()) < polynomial.degree():
        raise _refusal(series, "has a denominator whose roots in the index are not known")
    for root, order in roots.items():
        others = sympy.Mul(*((_K - other) ** power for other, power in roots.items() if other != root))
        regular = top / (polynomial.LC() * others)
        for taken in range(order):
            c = sympy.diff(regular, _K, taken).subs(_K, root) / sympy.factorial(taken)
            yield sympy.factor(c), -root, order - 1 - taken


def _from_zero(term: Expr, series: Expr) -> Expr:
    """The sum of a term in k, from k = 0."""
    signs = {power: (-1) ** power.exp.subs(_K, 0) for power in term.atoms(sympy.Pow) if power.base == -1}
    at_even_k = term.subs(signs)
    is_alternating = sympy.simplify(term - at_even_k * (-1) ** _K) == 0
    if not at_even_k.is_rational_function(_K) or not (is_alternating or sympy.simplify(term - at_even_k) == 0):
        raise _refusal(series, "is not of a kind that can be summed")
    top, bottom = sympy.fraction(rational := sympy.cancel(at_even_k))
    whole = sympy.Poly(top, _K).div(sympy.Poly(bottom, _K))[0]
    fractions = list(_fractions(rational, series))

    def psi(m: int, z: Expr) -> Expr:
        return (-1) ** (m + 1) * sympy.polygamma(m, sympy.expand(z)) / sympy.factorial(m)

    if is_alternating:
        powers = sum(c * sympy.euler(p, 0) / 2 for (p,), c in whole.terms())
        return powers + sum(c * (psi(m, z / 2) - psi(m, (z + 1) / 2)) / 2 ** (m + 1) for c, z, m in fractions)
    if not whole.is_zero or sympy.simplify(sum(c for c, _, m in fractions if m == 0)) != 0:
        raise _refusal(series, "diverges")
    return sympy.Add(*(c * psi(m, z) for c, z, m in fractions))


def _summed(series: sympy.Sum) -> Expr:
    if len(series.limits) > 1:
        raise _refusal(series, "has more than one index")
    ((index, first, last),) = series.limits
    if not all(end.is_Integer or end.is_infinite for end in (first, last)):
        raise _refusal(series, "has an end that is not a whole number")
    if first.is_finite and last.is_finite:
        return sympy.Add(*(series.function.subs(index, k) for k in range(first, last + 1)))
    upward = [] if last != oo else [first + _K if first.is_finite else _K]
    downward = [] if first != -oo else [last - _K if last.is_finite else -1 - _K]
    return _from_zero(sympy.Add(*(series.function.subs(index, k) for k in upward + downward)), series)


def with_sums_closed(expression: Expr) -> Expr:
    return expression.replace(lambda part: isinstance(part, sympy.Sum), _summed)
