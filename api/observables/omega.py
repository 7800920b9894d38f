"""ω, from Python and inside users' numba code."""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import types
from numba.core.errors import TypingError
from numba.extending import overload
from numpy.typing import ArrayLike

from heisenrho._modules.lookup import evaluator, module_of_omega, omega_function
from heisenrho.runtime.jit.kernels import OPTIONS, tell_numba
from heisenrho.runtime.linkage.links import Link
from heisenrho.runtime.linkage.values import compiled_function
from heisenrho.runtime.support.arguments import DEFAULT_TOL, as_numbers
from heisenrho.runtime.support.memory import check_fits
from heisenrho.runtime.support.points import Points
from heisenrho.states.base import State


def omega(
    x: ArrayLike, *, tol: float = DEFAULT_TOL, threads: int | None = None, state: State | None = None
) -> np.ndarray:
    """ω(x) = 1/2 + Σ_{k≥1} (−1)^k 2k (x² − 1)/(x² − k²), elementwise. It has poles at ±2, ±3, ...

    Two sites whose λ differ by x have ⟨swap⟩ = 1/2 + ω(x).
    In numba code it takes `x` and `tol`, and is NaN where compiled code cannot reach that accuracy.

    Args:
        x: A number or an array.
        tol: The largest error, as a share of max(1, |ω|).
        threads: The default is every core.
        state: With one from `load`, the result is that state's ω.

    Examples:
        >>> print(f"{hr.omega(0):.6f}")
        -0.886294
    """
    values = as_numbers(x, "x")
    check_fits((*values.shape, 2), values.dtype)
    if not np.isfinite(values).all():
        raise ValueError("x must be finite, but holds NaN or infinity")
    rows, module = module_of_omega(state)
    module.refuse_if_stale()
    pairs = np.stack([values, np.zeros_like(values, complex if rows.is_complex else None)], axis=-1)
    function, points = omega_function(module), Points(pairs)
    return function.evaluator.evaluate(points, function.readout, tol, threads, rows.omega_forms(module))


# A caller that numba has cached imports this module when it is loaded, and then needs the link at once.
_FUNCTION = omega_function(evaluator(2))
_LINK = Link(_FUNCTION.evaluator, "omega", lambda: _FUNCTION.readout, sites=2, skipped=0)
_of_pairs = compiled_function(_LINK, shape=())


@overload(omega, jit_options=OPTIONS, strict=False)
def _omega_in_numba(x: Any, tol: Any = DEFAULT_TOL) -> Any:
    number = x.dtype if isinstance(x, types.Array) else x
    if not isinstance(number, types.Number):
        raise TypingError(f"x must be a number or an array of numbers, not {x}")
    dtype = np.complex128 if isinstance(number, types.Complex) else np.float64

    def of_array(x: Any, tol: Any = DEFAULT_TOL) -> Any:
        pairs = np.zeros((x.size, 2), dtype)
        for k, value in enumerate(x.flat):
            pairs[k, 0] = value
        return _of_pairs(pairs, tol).reshape(x.shape)

    def of_number(x: Any, tol: Any = DEFAULT_TOL) -> Any:
        return _of_pairs((dtype(x), dtype(0)), tol)

    return of_array if isinstance(x, types.Array) else of_number


tell_numba()
