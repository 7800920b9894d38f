"""The functions of a module that was generated for a user's own observables."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, update_wrapper
from types import ModuleType
from typing import Any

import numpy as np

from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.evaluation.readout import Readout
from heisenrho.runtime.linkage.links import Link
from heisenrho.runtime.linkage.values import compile_as_link
from heisenrho.runtime.support.arguments import DEFAULT_TOL
from heisenrho.runtime.support.points import as_points


class Observable:
    """Called like a function. Unlike one, it can be pickled even if its module cannot be imported by name."""

    __name__: str

    def __init__(self, function: Callable[..., np.ndarray]) -> None:
        update_wrapper(self, function)
        self._function = function
        self.home: ModuleType | None = None  # a module that pickles itself

    def __call__(self, lam: Any = None, tol: float = DEFAULT_TOL, *, threads: int | None = None) -> np.ndarray:
        return self._function(lam, tol, threads=threads)

    def __reduce__(self) -> Any:
        return (getattr, (self.home, self.__name__)) if self.home else self.__name__

    def __repr__(self) -> str:
        return f"<observable {self.__name__}>"


def observable(
    evaluator: Evaluator, name: str, text: str, *, sites: int, first_site: int, state: Any = None
) -> Observable:
    """The function for one of the linear forms in the module's tables, on a window of `sites` λ.

    `state` is one of the package's built-in states, in the place of the module's own.
    """
    form, state = evaluator.tables.observables[name], state and state._rows

    @cache
    def readout() -> Readout:
        weights = np.zeros((1, evaluator.circuit.size), complex)
        for path, real, imaginary in form.weights:
            weights[0, path] = complex(Fraction(real), Fraction(imaginary))
        return Readout((), weights if form.is_complex else weights.real)

    def from_python(lam: Any = None, tol: float = DEFAULT_TOL, *, threads: int | None = None) -> np.ndarray:
        points = (
            state.own_points(1, sites) if state and lam is None else as_points(np.zeros(sites) if lam is None else lam)
        )
        if points.sites != sites:
            raise ValueError(f"lam has shape {points.array.shape}, but {name} needs (..., {sites})")
        if state:
            state.check(points)
            points.is_complex |= state.is_complex
        window, omega = (
            points.window(first_site, first_site + evaluator.sites - 1),
            state and state.omega_forms(evaluator),
        )
        return evaluator.evaluate(window, readout(), tol, threads, omega)

    from_python.__name__ = from_python.__qualname__ = name
    from_python.__module__ = evaluator.circuit.function.__module__
    from_python.__doc__ = f"⟨{text}⟩ at λ of shape (..., {sites}). In numba code, NaN where that cannot be given."
    expectation = Observable(from_python)
    compile_as_link(
        expectation,
        Link(evaluator, name, readout, sites, first_site - 1, state),
        (),
        form.is_complex or bool(state and state.is_complex),
    )
    return expectation
