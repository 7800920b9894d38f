"""The calls of `heisenrho.exact`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache, partial
from itertools import combinations
from typing import Any

import numpy as np
import sympy

from heisenrho._modules import closed_forms
from heisenrho._modules.lookup import basis
from heisenrho._requests.limits import check_available
from heisenrho._requests.operators import Form, counting_weights, element_form, read_operators
from heisenrho._requests.request import Request, resolve
from heisenrho._requests.sites import Window, site_list
from heisenrho.exact import explicit
from heisenrho.exact.equal_lam import Limit
from heisenrho.exact.functions import za
from heisenrho.exact.sums import cancelling, without_floats
from heisenrho.exact.theory import Theory
from heisenrho.generator.algebra.polynomials import to_rational
from heisenrho.operators.parser import parse_number
from heisenrho.runtime.support.arguments import spin_indices, whole_number
from heisenrho.runtime.support.points import Points
from heisenrho.runtime.support.progress import waiting
from heisenrho.runtime.symmetry.entries import entry_weights
from heisenrho.states.infinite import DEFAULT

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


def _resolve(lam: Any, n: Any, sites: Any = None, last_named: int = 0) -> tuple[Request, Values]:
    """The request, and the λ of its window as expressions."""
    if lam is not None and (not isinstance(lam, Iterable) or isinstance(lam, str) or not (lam := list(lam))):
        raise ValueError("lam must be a list with one entry for each site; for n equal λ, pass n=")
    request = resolve(lam and Points(np.fromiter(lam, object)), n, None, sites, last_named=last_named)
    chain = [_expression(value, f"lam[{k}]") for k, value in enumerate(request.chain.array.tolist())]
    first, last = request.window_in_chain
    inside: Values = []
    for value in chain[first - 1 : last]:
        inside.append(_respelled(value, inside))
    return request, inside


def _respelled(value: sympy.Expr, earlier: Values) -> sympy.Expr:
    """As an earlier λ plus a whole number, if it is one, so that equal λ and poles show however they were written."""
    for other in earlier:
        difference = sympy.expand(value - other)
        is_polynomial = all(power.exp.is_Integer and power.exp > 0 for power in difference.atoms(sympy.Pow))
        if not is_polynomial or difference.atoms(sympy.Function):
            difference = sympy.simplify(difference)
            if difference.is_number and difference.equals(whole := sympy.re(difference.evalf()).round()):
                difference = whole
        if difference.is_Integer:
            return other + difference
    return value


def _is_homogeneous(lam: Values) -> bool:
    return len(set(lam)) == 1


def _refuse_poles(theory: Theory, lam: Values, first_site: int) -> None:
    for (i, a), (j, b) in combinations(enumerate(lam, start=first_site), 2):
        if theory.is_pole(a, b):
            cause = "equal λ lie on a pole of this state's ω" if a == b else f"their λ differ by {sympy.expand(a - b)}"
            raise ValueError(f"sites {i} and {j} lie on a pole: {cause}")


@cache
def _monomial(powers: tuple[int, ...]) -> sympy.Expr:
    return sympy.Mul(*(za(2 * m + 1) ** int(power) for m, power in enumerate(powers) if power))


def in_zetas(polynomial: closed_forms.ZetaPolynomial) -> sympy.Expr:
    return sympy.Add(*(to_rational(c) * _monomial(powers) for powers, c in polynomial.items()))


@waiting("hr.exact")
def _evaluate(theory: Theory, forms: Sequence[Form], lam: Values, first_site: int = 1) -> Values:
    theory.refuse_if_stale(len(lam))
    if _is_homogeneous(lam) and theory.has_closed_forms:
        parts = closed_forms.closed_forms(len(lam), forms)
        return [cancelling(in_zetas(real) + sympy.I * in_zetas(imaginary)) for real, imaginary in parts]
    check_available(len(lam), explicit.MOST_EXPLICIT_SITES)
    _refuse_poles(theory, lam, first_site)
    formula = Limit(theory, lam).of if len(set(lam)) < len(lam) else partial(explicit.explicit, theory, lam=lam)
    return [cancelling(total if total.free_symbols else sympy.expand(total)) for total in map(formula, forms)]


def expect(operator: Any, lam: Any = None, *, n: int | None = None, state: Any = None) -> Any:
    """The formula for ⟨O⟩.

    Args:
        operator: As for `heisenrho.expect`. A list gives a list.
        lam: A symbol, an expression or an exact number for each site. The default is a homogeneous chain.
        n: The number of sites, if there is no `lam`.
        state: The default is the ground state. One from `load` gives formulas in its own ω.

    Examples:
        >>> import sympy
        >>> hr.exact.expect("S1.S2")
        1/4 - za(1)
        >>> hr.exact.expect("S1.S2", [0, sympy.I * sympy.Symbol("t")])
        omega(I*t)/2
    """
    asked = read_operators(operator)
    (asked,) = asked.pieces(DEFAULT, n) if lam is None else [asked]
    _, inside = _resolve(lam, asked.fitting(n), asked.window, asked.last_named)
    values = _evaluate(Theory(state), asked.forms(basis(len(inside))), inside, asked.window.first)
    return values if asked.shape else values[0]


def element(upper: str, lower: str, lam: Any = None, *, n: int | None = None, state: Any = None) -> sympy.Expr:
    """The paper's P^upper_lower = ρ[lower, upper]."""
    spins, row, column = spin_indices(upper, lower)
    _, inside = _resolve(lam, n, Window(1, spins))
    return _evaluate(Theory(state), [element_form(basis(spins), row, column)], inside)[0]


@waiting("hr.exact")
def density_matrix(lam: Any = None, *, sites: Any = None, n: int | None = None, state: Any = None) -> sympy.Matrix:
    """ρ on `sites` (default: all), in the order given."""
    request, inside = _resolve(lam, n, sites)
    theory = Theory(state)
    if _is_homogeneous(inside) and theory.has_closed_forms:
        theory.refuse_if_stale(len(inside))
        places, polynomials, which = closed_forms.closed_entries(request.window, request.kept)
        values = [cancelling(in_zetas(polynomial)) for polynomial in polynomials]
    elif len(request.kept) > MOST_EXPLICIT_MATRIX and not _is_homogeneous(inside):
        raise ValueError(f"an explicit matrix is available up to {MOST_EXPLICIT_MATRIX} sites; ask for each element")
    else:
        check_available(len(inside), explicit.MOST_EXPLICIT_SITES)
        places, weights = entry_weights(basis(len(inside)), request.places)
        distinct, inverse = np.unique(weights, axis=0, return_inverse=True)
        values = _evaluate(theory, [Form.of_integers(row) for row in distinct], inside, request.window.first)
        which = inverse.ravel().tolist()
    matrix = sympy.zeros(2 ** len(request.kept))
    for place, k in zip(places.tolist(), which):
        matrix[place] = values[k]
    return matrix


def generating_function(kappa: Any, lam: Any = None, *, n: int | None = None, state: Any = None) -> sympy.Expr:
    """P^κ_n = ⟨∏_j (1/2 + S_j^z + κ (1/2 − S_j^z))⟩."""
    kappa, (_, chain) = _expression(kappa, "kappa"), _resolve(lam, n)
    forms = [Form.of_integers(row) for row in counting_weights(basis(len(chain)))]
    coefficients = _evaluate(Theory(state), forms, chain)
    return cancelling(sympy.Add(*(coefficient * kappa**power for power, coefficient in enumerate(coefficients))))


@waiting("hr.exact")
def numerator(upper: str, lower: str, l: int, sigma: Sequence[int], *, state: Any = None) -> sympy.Expr:  # noqa: E741
    """The paper's Q(l, σ | l1, ..., ln), whose k-th argument is the λ of site σ(k).

    σ lists the l pairs, each in order and sorted by first site, and then the other sites in order.
    """
    spins, row, column = spin_indices(upper, lower)
    check_available(spins, explicit.MOST_EXPLICIT_SITES)
    order, paired = site_list(sigma, "sigma"), 2 * whole_number(l, "l", 0)
    if sorted(order) != list(range(1, spins + 1)):
        raise ValueError(f"sigma must be a permutation of 1 to {spins}, not {order}")
    if paired > spins:
        raise ValueError(f"l = {l} pairs do not fit on {spins} sites")
    matching = tuple(zip(order[:paired:2], order[1:paired:2]))
    if any(list(part) != sorted(part) for part in (order[:paired:2], *matching, order[paired:])):
        raise ValueError(f"sigma = {order} is not in T({spins}, {l}): pairs, first sites and the rest must ascend")
    lam = [sympy.Symbol(f"l{order.index(site) + 1}") for site in range(1, spins + 1)]
    theory = Theory(state)
    theory.refuse_if_stale(spins)
    return explicit.numerator(theory.model, element_form(basis(spins), row, column), matching, lam)
