"""The homogeneous limit as polynomials in ζ_a(1), ζ_a(3), ..., read from the generated tables."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from flint import arb, arb_mat, fmpq, fmpq_mat, fmpq_poly

from heisenrho._modules.lookup import evaluator, reduced_entries
from heisenrho._requests.operators import Form
from heisenrho._requests.sites import Sites, Window
from heisenrho.runtime.numbers.balls import alternating_zeta

ZetaPolynomial = dict[tuple[int, ...], fmpq]  # {the powers of ζ_a(1), ζ_a(3), ...: coefficient}


@cache
def _table(sites: int) -> tuple[list[tuple[int, ...]], fmpq_mat]:
    table = evaluator(sites).tables.homogeneous
    assert table is not None
    monomials = list(map(tuple, table.monomials))
    rows = [[fmpq(text) for text in line.split()] or [0] * len(monomials) for line in table.coefficients]
    return monomials, fmpq_mat(rows)


def closed_forms(sites: int, forms: Sequence[Form]) -> list[tuple[ZetaPolynomial, ZetaPolynomial]]:
    """The real and imaginary part of each linear form of the components."""
    if not forms:
        return []
    monomials, coefficients = _table(sites)
    sums = (fmpq_mat([part.tolist() for form in forms for part in form[:2]]) * coefficients).tolist()
    parts = [
        {powers: c / forms[k // 2].denominator for powers, c in zip(monomials, row) if c} for k, row in enumerate(sums)
    ]
    return list(zip(parts[::2], parts[1::2]))


def closed_entries(window: Window, kept: Sites) -> tuple[np.ndarray, list[ZetaPolynomial], list[int]]:
    """The flat places of ρ's entries on the sites `kept`, the distinct closed forms, and which each place has."""
    monomials, coefficients = _table(window.sites)
    # A flint polynomial serves as a vector of rationals, with one for each monomial.
    vectors = np.fromiter(map(fmpq_poly, coefficients.tolist()), object)
    places, values = reduced_entries(window, vectors, kept)
    numbers: dict[tuple[fmpq, ...], int] = {}
    which = [numbers.setdefault(tuple(value.coeffs()), len(numbers)) for value in values]
    return places, [{powers: c for powers, c in zip(monomials, row) if c} for row in numbers], which


def component_values(sites: int) -> list[arb]:
    """At flint's working precision."""
    monomials, coefficients = _table(sites)
    zetas = {m: alternating_zeta(2 * m + 1) for m, powers in enumerate(zip(*monomials)) if any(powers)}
    values = [[math.prod(zeta ** powers[m] for m, zeta in zetas.items())] for powers in monomials]
    return (arb_mat(coefficients) * arb_mat(values)).entries()
