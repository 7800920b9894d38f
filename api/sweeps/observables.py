"""What a sweep observes: the names that its results get, and their shapes and types."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from heisenrho._modules.lookup import evaluator
from heisenrho._requests.measures import check_unambiguous, parse_measure, quantity_name
from heisenrho._requests.operators import from_qutip, read_operators
from heisenrho._requests.sites import chain_length
from heisenrho.observables.measures import allowed_error
from heisenrho.observables.thermodynamics import CALL_OF, WITH_LAM
from heisenrho.operators import algebra
from heisenrho.operators.algebra import Operator
from heisenrho.runtime.states.thermodynamics import GRUNEISEN_ERROR, PROMISED_ERROR
from heisenrho.runtime.support.arguments import as_numbers
from heisenrho.runtime.support.files import digest
from heisenrho.sweeps.coefficients import Weighted, with_axes
from heisenrho.sweeps.names import check_names, default_name
from heisenrho.sweeps.overview import Overview

FUNCTION, MATRIX = "a function of ρ", "the matrix with digest "


class Variable(NamedTuple):
    dtype: str
    shape: tuple[int, ...]  # for each point
    definition: str
    # Its error is promised to be below the first, or is about the second times that of ρ.
    own_error: float = 0.0
    gain: float = 0.0


def is_measure(item: Any) -> bool:
    return isinstance(item, str) and parse_measure(item) is not None


def named_observables(observe: Any, dims: list[str], axes: Mapping[str, np.ndarray]) -> dict[str, Any]:
    if isinstance(observe, Mapping):
        pairs = list(observe.items())
    else:
        items = observe if isinstance(observe, list | tuple) else [observe]
        if not all(isinstance(item, str | Operator) or hasattr(item, "__name__") for item in items):
            raise ValueError('observe must name what it holds, as in {"zz": "z1 z2", "mine": matrix}')
        pairs = [(getattr(item, "__name__", None) or default_name(str(item)), item) for item in items]
    if not pairs:
        raise ValueError("observe is empty")
    check_names([name for name, _ in pairs], "an observable", dims)
    for text in (item for _, item in pairs if is_measure(item)):
        check_unambiguous(text)
    return {name: item if is_measure(item) else with_axes(from_qutip(item), axes) for name, item in pairs}


def _last_site(item: Any) -> int:
    if callable(item):
        return 0
    if quantity_name(item):
        return 1
    if isinstance(item, str) and (measure := parse_measure(item)):
        return measure.last_site
    return read_operators(item.operators if isinstance(item, Weighted) else [item]).last_named


def last_sites(observables: Mapping[str, Any], sites: int | None) -> list[int]:
    """The last that each names; 0 if it is about all that there are. The points may have only so many `sites`."""
    found = []
    for name, item in observables.items():
        try:
            found.append(_last_site(item))
            if sites:
                chain_length(sites, None, found[-1])
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
    return found


def called(name: str, function: Callable[..., Any], rho: np.ndarray) -> np.ndarray:
    values = as_numbers(np.asarray(function(rho)) * 1, f"the result of {name}")
    if values.shape[:1] != rho.shape[:1]:
        raise ValueError(f"{name} must return a value for each matrix: it turned {rho.shape} into {values.shape}")
    return values


def _of_function(name: str, function: Callable[..., Any], sites: int, is_complex: bool) -> Variable:
    """A trial on three matrices shows its shape and type."""
    lam = np.sin(np.outer([1, 2, 3], np.arange(1, sites + 1) ** 2)) * (1j if is_complex else 0.4)
    values = called(name, function, evaluator(sites).density_matrix(lam, tol=1e-12, threads=1))
    return Variable("complex128" if np.iscomplexobj(values) else "float64", values.shape[1:], FUNCTION, gain=1.0)


def _of_operator(item: Any, overview: Overview) -> Variable:
    asked = read_operators(item)
    if isinstance(operator := asked.items[0], Operator):
        is_hermitian, definition, gain = algebra.is_hermitian(operator), str(operator), algebra.entry_sum(operator)
    else:
        is_hermitian, gain = np.array_equal(operator, operator.conj().T), float(np.abs(operator).sum())
        definition = MATRIX + digest(np.ascontiguousarray(operator, complex).tobytes())
    is_real = (is_hermitian and not overview.unphysical) or not (overview.is_complex or asked.is_complex)
    return Variable("float64" if is_real else "complex128", (), definition, gain=gain)


def described(name: str, item: Any, sites: int, tol: float, overview: Overview) -> Variable:
    """Of any observable but a `Weighted`. It refuses one that some point does not have."""
    if callable(item):
        return _of_function(name, item, sites, overview.is_complex)
    if quantity := quantity_name(item):
        for state in overview.examples.values():
            state.require(quantity, CALL_OF[quantity].ability)
        if overview.not_plain:
            raise ValueError(f"at {overview.not_plain}: {WITH_LAM.format(quantity)}")
        return Variable(
            "float64", (), quantity, own_error=GRUNEISEN_ERROR if quantity == "gruneisen" else PROMISED_ERROR
        )
    if not is_measure(item):
        return _of_operator(item, overview)
    if overview.unphysical:
        raise ValueError(f"{name}: {overview.unphysical}")
    return Variable("float64", (), "".join(item.split()), own_error=allowed_error(tol))
