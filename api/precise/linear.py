"""Precise matrices and expectation values."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import mpmath
import numpy as np
from flint import acb, acb_poly

from heisenrho._modules.lookup import module_of_omega, omega_function, reduced_entries
from heisenrho._requests.limits import check_matrix_size
from heisenrho._requests.operators import Form, counting_weights, element_form, read_operators
from heisenrho._requests.sites import Window
from heisenrho.precise.batch import DEFAULT_DIGITS, ExactBatch, Point, exact_batch
from heisenrho.precise.numbers import exact_number
from heisenrho.precise.zeros import Zeros, height_bits
from heisenrho.runtime.support.arguments import spin_indices
from heisenrho.runtime.support.memory import check_fits
from heisenrho.runtime.tiers.enclosure import enclose
from heisenrho.states.base import State
from heisenrho.states.infinite import as_rows


def _value(form: Form, components: np.ndarray) -> acb:
    real, imaginary = (acb(part[part != 0] @ components[part != 0]) for part in form[:2])
    return (real + imaginary * acb(0, 1)) / form.denominator


def _evaluate(
    batch: ExactBatch,
    forms: Sequence[Form],
    count: int,
    is_complex: bool,
    finish: Callable[..., Any] = list,
    finish_bits: int = 0,
) -> np.ndarray:
    """What `finish` makes of the values of linear forms. Its own numbers may shrink a result by `finish_bits`."""

    def read(components: np.ndarray, zeros: Zeros) -> list[acb]:
        return finish([_value(form, components) for form in forms])

    return batch.evaluate(read, count, is_complex, finish_bits + max((form.bits for form in forms), default=0))


def expect(
    operator: Any, lam: Any = None, *, n: int | None = None, digits: int = DEFAULT_DIGITS, state: State | None = None
) -> Any:
    """⟨O⟩, as an mpmath number that prints its digits, and keeps them in arithmetic.

    Args:
        operator: As for `heisenrho.expect`.
        lam: As for `heisenrho.expect`. Fractions and text such as "1j/3" are taken exactly.
        n: The number of sites, if there is no `lam`.
        digits: The number of significant digits.
        state: As for `heisenrho.expect`, but not an array of states.

    Examples:
        >>> print(hr.precise.expect("S1.S2", digits=25))
        -0.4431471805599453094172321
    """
    asked = read_operators(operator)
    if lam is None:  # a sum over several windows would not keep its digits
        first, *others = asked.pieces(rows := as_rows(state), n)
        asked = asked.unrolled(rows.unrolled) if others else first
    batch = exact_batch(lam, asked.fitting(n), digits, state, asked.window, asked.last_named)
    forms = asked.forms(batch.basis(asked.window.sites))
    values = _evaluate(batch, forms, len(forms), batch.is_complex or asked.is_complex)
    return values.reshape(values.shape[:-1] + asked.shape)[()]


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
    batch = exact_batch(lam, n, digits, state, Window(1, spins))
    form = element_form(batch.basis(spins), row, column)
    return _evaluate(batch, [form], 1, batch.is_complex)[..., 0][()]


def density_matrix(
    lam: Any = None,
    *,
    sites: Any = None,
    n: int | None = None,
    digits: int = DEFAULT_DIGITS,
    state: State | None = None,
) -> np.ndarray:
    """ρ on `sites` (default: all), in the order given. Every entry has its own significant digits."""
    batch = exact_batch(lam, n, digits, state, sites)
    window, kept = batch.request.window, batch.request.kept
    check_matrix_size(len(kept))
    size = 2 ** len(kept)
    places = np.ravel_multi_index(batch.basis(len(kept)).support, (size, size))

    def read(components: np.ndarray, zeros: Zeros) -> list[acb]:
        return reduced_entries(window, components, kept, batch.family)[1].tolist()

    values = batch.evaluate(read, len(places), batch.is_complex)
    matrices = np.empty((*values.shape[:-1], size * size), object)
    matrices[...] = values[..., :1] * mpmath.mpf(0)  # zero, or NaN on a pole
    matrices[..., places] = values
    return matrices.reshape(*values.shape[:-1], size, size)


def generating_function(
    kappa: Any, lam: Any = None, *, n: int | None = None, digits: int = DEFAULT_DIGITS, state: State | None = None
) -> Any:
    """P^κ_n = ⟨∏_j (1/2 + S_j^z + κ (1/2 − S_j^z))⟩, for one number κ."""
    (value, is_complex), batch = exact_number(kappa, "kappa"), exact_batch(lam, n, digits, state)
    sites = batch.request.window.sites
    forms = [Form.of_integers(row) for row in counting_weights(batch.basis(sites))]

    def polynomial(coefficients: list[acb]) -> list[acb]:
        return [acb_poly(coefficients)(value.ball())]

    # κ may be as near to a root as its length allows, and the root may be n-fold.
    kappa_bits = 2 * sites * height_bits(value)
    return _evaluate(batch, forms, 1, is_complex or batch.is_complex, polynomial, kappa_bits)[..., 0][()]


def omega(x: Any, *, digits: int = DEFAULT_DIGITS, state: State | None = None) -> Any:
    """ω(x), elementwise."""
    check_fits((*getattr(x, "shape", ()), 2), object)
    values, (rows, module) = np.array(x, object), module_of_omega(state)
    module.refuse_if_stale()
    circuit, forms = omega_function(module).evaluator.circuit, rows.omega_forms(module)

    def attempt(point: Point, zeros: Zeros, bits: int) -> list[acb] | None:
        components = enclose(circuit, forms, point, bits)
        return None if components is None else components[1:]

    batch = exact_batch(np.stack([values, np.zeros_like(values)], axis=-1), None, digits, state)
    return batch.prove(attempt, 1, batch.is_complex)[..., 0][()]
