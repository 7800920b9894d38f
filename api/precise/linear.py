"""Precise matrices and expectation values."""

from collections.abc import Callable, Sequence
from typing import Any

import mpmath
import numpy as np
from flint import acb, acb_poly

from heisenrho._requests.operators import Form, counting_weights, element_form, request
from heisenrho._requests.sites import Window, basis
from heisenrho.precise.chains import DEFAULT_DIGITS, Chains
from heisenrho.precise.numbers import exact_number
from heisenrho.precise.zeros import Zeros, height_bits
from heisenrho.runtime.support.arguments import check_fits, spin_indices
from heisenrho.runtime.symmetry.entries import check_matrix_size, matrix_entries
from heisenrho.states.base import State


def _value(form: Form, components: np.ndarray) -> acb:
    real, imaginary = (acb(part[part != 0] @ components[part != 0]) for part in form[:2])
    return (real + imaginary * acb(0, 1)) / form.denominator


def _evaluate(
    chains: Chains,
    window: Window,
    forms: Sequence[Form],
    count: int,
    is_complex: bool,
    finish: Callable[..., Any] = list,
    finish_bits: int = 0,
) -> np.ndarray:
    """What `finish` makes of the values of linear forms. Its own numbers may shrink a result by `finish_bits`."""

    def read(components: np.ndarray, zeros: Zeros) -> list[acb]:
        return finish([_value(form, components) for form in forms])

    return chains.evaluate(window, read, count, is_complex, finish_bits + max((form.bits for form in forms), default=0))


def expect(
    operator: Any, lam: Any = None, *, n: int | None = None, digits: int = DEFAULT_DIGITS, state: State | None = None
) -> Any:
    """⟨O⟩, for the operators that `heisenrho.expect` takes."""
    asked = request(operator)
    chains = Chains(lam, n, asked.last_named, digits, state)
    forms = asked.forms(basis(asked.window.sites))
    values = _evaluate(chains, asked.window, forms, len(forms), chains.is_complex or asked.is_complex)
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
    form = element_form(basis(spins), row, column)
    return _evaluate(chains, Window(1, spins), [form], 1, chains.is_complex)[..., 0][()]


def density_matrix(
    lam: Any = None,
    *,
    sites: Any = None,
    n: int | None = None,
    digits: int = DEFAULT_DIGITS,
    state: State | None = None,
) -> np.ndarray:
    """ρ on `sites` (default: all), in the order given. Every entry has its own significant digits."""
    chains, kept = Chains.keeping(lam, n, sites, digits, state)
    check_matrix_size(kept)
    window, size = Window.around(kept), 2 ** len(kept)
    places = np.ravel_multi_index(basis(len(kept)).support, (size, size))
    values = chains.evaluate(
        window, lambda c, zeros: matrix_entries(window, c, kept)[1].tolist(), len(places), chains.is_complex
    )
    matrices = np.empty((*chains.shape, size * size), object)
    matrices[...] = values[..., :1] * mpmath.mpf(0)  # zero, or NaN on a pole
    matrices[..., places] = values
    return matrices.reshape(*chains.shape, size, size)


def generating_function(
    kappa: Any, lam: Any = None, *, n: int | None = None, digits: int = DEFAULT_DIGITS, state: State | None = None
) -> Any:
    """P^κ_n = ⟨∏_j (1/2 + S_j^z + κ (1/2 − S_j^z))⟩, for one number κ."""
    (value, is_complex), chains = exact_number(kappa, "kappa"), Chains(lam, n, None, digits, state)
    forms = [Form.of_integers(row) for row in counting_weights(basis(chains.sites))]

    def polynomial(coefficients: list[acb]) -> list[acb]:
        return [acb_poly(coefficients)(value.ball())]

    # κ may be as near to a root as its length allows, and the root may be n-fold.
    window, kappa_bits = Window(1, chains.sites), 2 * chains.sites * height_bits(value)
    return _evaluate(chains, window, forms, 1, is_complex or chains.is_complex, polynomial, kappa_bits)[..., 0][()]


def omega(x: Any, *, digits: int = DEFAULT_DIGITS) -> Any:
    """ω(x) = ⟨swap⟩ − 1/2 of two sites whose λ differ by x, elementwise."""
    check_fits((*getattr(x, "shape", ()), 2), object)
    values = np.array(x, object)
    return expect("2 S1.S2", np.stack([values, np.zeros_like(values)], axis=-1), digits=digits)
