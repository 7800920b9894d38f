"""Precise matrices and expectation values."""

from typing import Any

import mpmath
import numpy as np
from flint import acb, acb_poly

from heisenrho._sites import evaluator, site_list
from heisenrho.operators.weights import Form, counting_weights, element_form, request
from heisenrho.precise.chains import DEFAULT_DIGITS, Chains
from heisenrho.precise.numbers import exact_number
from heisenrho.runtime.arguments import spin_indices
from heisenrho.runtime.readout import reduced_entries
from heisenrho.states.base import State


def expect(
    operator: Any, lam: Any = None, *, n: int | None = None, digits: int = DEFAULT_DIGITS, state: State | None = None
) -> Any:
    """⟨O⟩, for the operators that `heisenrho.expect` takes."""
    asked = request(operator)
    chains = Chains(lam, n, asked.last_named, digits, state)
    forms = asked.forms(evaluator(asked.last - asked.first + 1).basis)
    values = chains.evaluate(asked.first, asked.last, forms, len(forms), chains.is_complex or asked.is_complex)
    return values.reshape(chains.shape + asked.shape)[()]


def element(
    upper: str,
    lower: str,
    lam: Any = None,
    *,
    n: int | None = None,
    digits: int = DEFAULT_DIGITS,
    state: State | None = None,
) -> Any:
    """The paper's P^upper_lower = ρ[lower, upper]."""
    spins, row, column = spin_indices(upper, lower)
    chains = Chains(lam, n, spins, digits, state)
    form = element_form(evaluator(spins).basis, row, column)
    return chains.evaluate(1, spins, [form], 1, chains.is_complex)[..., 0][()]


def density_matrix(
    lam: Any = None,
    *,
    sites: Any = None,
    n: int | None = None,
    digits: int = DEFAULT_DIGITS,
    state: State | None = None,
) -> np.ndarray:
    """ρ on `sites` (default: all), in the order given. Every entry has its own significant digits."""
    kept = None if sites is None else site_list(sites)
    chains = Chains(lam, n, max(kept) if kept else None, digits, state)
    kept = kept or tuple(range(1, chains.sites + 1))
    first, last, size = min(kept), max(kept), 2 ** len(kept)
    places, weights = reduced_entries(evaluator(last - first + 1).basis, [site - first for site in kept])
    distinct, which = np.unique(weights, axis=0, return_inverse=True)
    values = chains.evaluate(first, last, [Form.of_integers(row) for row in distinct], len(distinct), chains.is_complex)
    matrices = np.empty((*chains.shape, size * size), object)
    matrices[...] = values[..., :1] * mpmath.mpf(0)  # zero, or NaN on a pole
    matrices[..., places] = values[..., which.ravel()]
    return matrices.reshape(*chains.shape, size, size)


def generating_function(
    kappa: Any, lam: Any = None, *, n: int | None = None, digits: int = DEFAULT_DIGITS, state: State | None = None
) -> Any:
    """P^κ_n = ⟨∏_j (1/2 + S_j^z + κ (1/2 − S_j^z))⟩, for one number κ."""
    (value, is_complex), chains = exact_number(kappa, "kappa"), Chains(lam, n, None, digits, state)
    forms = [Form.of_integers(row) for row in counting_weights(evaluator(chains.sites).basis)]

    def polynomial(coefficients: list[acb]) -> list[acb]:
        return [acb_poly(coefficients)(value.ball())]

    return chains.evaluate(1, chains.sites, forms, 1, is_complex or chains.is_complex, polynomial)[..., 0][()]


def omega(x: Any, *, digits: int = DEFAULT_DIGITS) -> Any:
    """ω(x) = ⟨swap⟩ − 1/2 of two sites whose λ differ by x, elementwise."""
    values = np.array(x, object)
    return expect("2 S1.S2", np.stack([values, np.zeros_like(values)], axis=-1), digits=digits)
