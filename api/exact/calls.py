"""The calls of `heisenrho.exact`."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np
import sympy

from heisenrho._modules import closed_forms as _closed_forms
from heisenrho._requests.operators import Form, counting_weights, element_form, request
from heisenrho._requests.sites import Window, basis, chain_length, check_available, site_list
from heisenrho.exact import explicit
from heisenrho.exact.functions import za
from heisenrho.exact.sums import cancelling, without_floats
from heisenrho.generator.algebra.polynomials import to_rational
from heisenrho.operators.parser import parse_number
from heisenrho.runtime.evaluation.readout import reduced_entries
from heisenrho.runtime.support.arguments import spin_indices, whole_number

Values = list[sympy.Expr]
MOST_EXPLICIT_MATRIX = 5


def _expression(value: Any, name: str) -> sympy.Expr:
    """An exact expression; text is parsed as a number."""
    if isinstance(value, str):
        real, imaginary = parse_number(value)
        return sympy.Rational(real) + sympy.I * sympy.Rational(imaginary)
    try:
        expression = sympy.sympify(value, strict=True)
    except sympy.SympifyError:
        expression = None
    if not isinstance(expression, sympy.Expr) or expression.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
        raise ValueError(f"{name} must be a finite number or a sympy expression, not {value!r:.40}")
    return without_floats(expression)


def _chain(lam: Any, n: Any, last_site: int | None) -> Values:
    if lam is None:
        return [sympy.Integer(0)] * chain_length(None, n, last_site)
    if not isinstance(lam, Iterable) or isinstance(lam, str) or not (values := list(lam)):
        raise ValueError("lam must be a list with one entry for each site; for n equal λ, pass n=")
    chain_length(len(values), n, last_site)
    return [_expression(value, f"lam[{k}]") for k, value in enumerate(values)]


def _is_homogeneous(lam: Values) -> bool:
    return all(sympy.expand(value - lam[0]) == 0 for value in lam)


@cache
def _monomial(powers: tuple[int, ...]) -> sympy.Expr:
    return sympy.Mul(*(za(2 * m + 1) ** int(power) for m, power in enumerate(powers) if power))


def in_zetas(polynomial: _closed_forms.Polynomial) -> sympy.Expr:
    return sympy.Add(*(to_rational(c) * _monomial(powers) for powers, c in polynomial.items()))


def _evaluate(forms: Sequence[Form], lam: Values, first: int, last: int) -> Values:
    window = lam[first - 1 : last]
    if _is_homogeneous(window):
        parts = _closed_forms.closed_forms(len(window), forms)
        return [cancelling(in_zetas(real) + sympy.I * in_zetas(imaginary)) for real, imaginary in parts]
    check_available(len(window), explicit.MOST_SITES)
    return [cancelling(explicit.explicit(form, window, first)) for form in forms]


def expect(operator: Any, lam: Any = None, *, n: int | None = None) -> Any:
    """⟨O⟩, for the operators that `heisenrho.expect` takes; a list gives a list."""
    asked = request(operator)
    chain = _chain(lam, n, asked.last_named)
    values = _evaluate(asked.forms(basis(asked.window.sites)), chain, asked.first, asked.last)
    return values if asked.shape else values[0]


def element(upper: str, lower: str, lam: Any = None, *, n: int | None = None) -> sympy.Expr:
    """The paper's P^upper_lower = ρ[lower, upper]."""
    spins, row, column = spin_indices(upper, lower)
    chain = _chain(lam, n, spins)
    return _evaluate([element_form(basis(spins), row, column)], chain, 1, spins)[0]


def density_matrix(lam: Any = None, *, sites: Any = None, n: int | None = None) -> sympy.Matrix:
    """ρ on `sites` (default: all), in the order given."""
    kept = None if sites is None else site_list(sites)
    chain = _chain(lam, n, max(kept) if kept else None)
    kept = kept or tuple(range(1, len(chain) + 1))
    window = Window.around(kept)
    if _is_homogeneous(chain[window.first - 1 : window.last]):
        places, polynomials, which = _closed_forms.closed_entries(window, kept)
        values = [cancelling(in_zetas(polynomial)) for polynomial in polynomials]
    elif len(kept) > MOST_EXPLICIT_MATRIX:
        raise ValueError(f"an explicit matrix is available up to {MOST_EXPLICIT_MATRIX} sites; ask for each element")
    else:
        places, weights = reduced_entries(basis(window.sites), window.places(kept))
        distinct, inverse = np.unique(weights, axis=0, return_inverse=True)
        values, which = _evaluate([Form.of_integers(row) for row in distinct], chain, *window), inverse.ravel().tolist()
    matrix = sympy.zeros(2 ** len(kept))
    for place, k in zip(places.tolist(), which):
        matrix[place] = values[k]
    return matrix


def generating_function(kappa: Any, lam: Any = None, *, n: int | None = None) -> sympy.Expr:
    """P^κ_n = ⟨∏_j (1/2 + S_j^z + κ (1/2 − S_j^z))⟩."""
    kappa, chain = _expression(kappa, "kappa"), _chain(lam, n, None)
    forms = [Form.of_integers(row) for row in counting_weights(basis(len(chain)))]
    coefficients = _evaluate(forms, chain, 1, len(chain))
    return cancelling(sympy.Add(*(coefficient * kappa**power for power, coefficient in enumerate(coefficients))))


def numerator(upper: str, lower: str, l: int, sigma: Sequence[int]) -> sympy.Expr:  # noqa: E741
    """The paper's Q(l, σ | l1, ..., ln), whose k-th argument is the λ of site σ(k).

    σ lists the l pairs, each in order and sorted by first site, and then the other sites in order.
    """
    spins, row, column = spin_indices(upper, lower)
    check_available(spins, explicit.MOST_SITES)
    order, paired = site_list(sigma, "sigma"), 2 * whole_number(l, "l", 0)
    if sorted(order) != list(range(1, spins + 1)):
        raise ValueError(f"sigma must be a permutation of 1 to {spins}, not {order}")
    if paired > spins:
        raise ValueError(f"l = {l} pairs do not fit on {spins} sites")
    matching = tuple(zip(order[:paired:2], order[1:paired:2]))
    if any(list(part) != sorted(part) for part in (order[:paired:2], *matching, order[paired:])):
        raise ValueError(f"sigma = {order} is not in T({spins}, {l}): pairs, first sites and the rest must ascend")
    lam = [sympy.Symbol(f"l{order.index(site) + 1}") for site in range(1, spins + 1)]
    return explicit.numerator(element_form(basis(spins), row, column), matching, lam)
