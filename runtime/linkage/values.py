"""Functions of λ that return their values, for callers inside their own numba code.

Where no compiled tier can vouch for a value, it is NaN.
"""

from collections.abc import Callable
from functools import cache
from math import prod
from typing import Any

import numpy as np
from numba import types
from numba.core.errors import TypingError
from numba.extending import overload

from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.evaluation.readout import Readout
from heisenrho.runtime.jit.kernels import OPTIONS
from heisenrho.runtime.linkage.links import CHUNK, Link, read_rows
from heisenrho.runtime.support.arguments import DEFAULT_TOL


def compile_as_link(function: Any, link: Link, shape: tuple[int, ...], is_complex: bool) -> None:
    """In numba code, function(lam, tol) is then the link's result, of this shape for a point; () or one axis."""
    link_address, locate, places = link.compiled_address(), link.locate, prod(shape)

    @overload(function, jit_options=OPTIONS, strict=False)
    def choose(lam: Any, tol: Any = DEFAULT_TOL, _values: Any = None) -> Any:
        if not isinstance(lam, types.Array | types.UniTuple | types.List) or getattr(lam, "ndim", 1) not in (1, 2):
            raise TypingError(f"lam must be one point, or an array with a point in each row, not {lam}")
        parts, dtype = (2, np.complex128) if is_complex or isinstance(lam.dtype, types.Complex) else (1, np.float64)

        def of_point(lam: Any, tol: Any = DEFAULT_TOL, _values: Any = None) -> Any:
            return function(np.asarray(lam)[np.newaxis], tol, _values)[0]

        def of_rows(lam: Any, tol: Any = DEFAULT_TOL, _values: Any = None) -> Any:
            results, status = np.empty((len(lam), places), dtype), np.empty(CHUNK, np.uint8)
            address = locate(link_address(), _values)
            for start in range(0, len(lam), CHUNK):
                values = read_rows(address, lam[start : start + CHUNK], tol, places, parts, status).view(dtype)
                for point in range(len(values)):
                    for place in range(places):
                        results[start + point, place] = values[point, place, 0]
            return results.reshape((len(lam),) + shape)  # noqa: RUF005 (numba cannot unpack a tuple here)

        return link.named(of_rows if getattr(lam, "ndim", 1) == 2 else of_point)


def compiled_function(link: Link, shape: tuple[int, ...]) -> Callable[..., Any]:
    """The link's result as a function of (lam, tol, values of the parameters), for numba code alone."""

    def function(lam: Any, tol: float, _values: Any = None) -> Any:
        raise TypeError("only numba code can call this function")

    compile_as_link(function, link, shape, is_complex=False)
    return function


def compiled_components(evaluator: Evaluator) -> Callable[..., np.ndarray]:
    shape = (evaluator.circuit.size,)
    readout = cache(lambda: Readout(shape, np.eye(*shape)))
    return compiled_function(Link(evaluator, "components", readout, evaluator.sites, 0), shape)
