"""Complex numbers from their real parts and back, for kernels whose cells are real.

In the interpreter the numbers are floats or balls, alone or in arrays.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from flint import acb, arb
from llvmlite import ir
from numba.extending import lower_builtin, type_callable

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.numbers.cells import Cells
from heisenrho.runtime.numbers.lanes import Lanes, Number, pack, unpack


def is_ball(x: Number) -> bool:
    """Or an array of balls."""
    return isinstance(x, arb | acb) or getattr(x, "dtype", None) == np.dtype(object)


_real_parts, _imaginary_parts = np.frompyfunc(lambda z: z.real, 1, 1), np.frompyfunc(lambda z: z.imag, 1, 1)
_complex_balls = np.frompyfunc(acb, 2, 1)


def real_of(z: Number) -> Number:
    return _real_parts(z) if is_ball(z) else z.real


def imaginary_of(z: Number) -> Number:
    return _imaginary_parts(z) if is_ball(z) else z.imag


def complex_of(real: Number, imaginary: Number) -> Number:
    return _complex_balls(real, imaginary) if is_ball(real) else real + 1j * imaginary


def _in_lanes(function: Callable[..., Any], typer: Callable[..., Lanes], arity: int, chosen: slice) -> None:
    """In compiled code, `function` keeps the chosen ones of all its arguments' parts."""
    type_callable(function)(lambda context: typer)

    @lower_builtin(function, *[Lanes] * arity)
    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        parts = [part for kind, x in zip(signature.args, values) for part in unpack(context, builder, kind, x, kind)]
        return pack(builder, signature.return_type, tuple(parts[chosen]))


_in_lanes(real_of, lambda z: Lanes(z.width, z.limbs, 1), 1, slice(0, 1))
_in_lanes(imaginary_of, lambda z: Lanes(z.width, z.limbs, 1), 1, slice(1, 2))
_in_lanes(complex_of, lambda real, imaginary: Lanes(real.width, real.limbs, 2), 2, slice(0, 2))


@kernel
def conjugate(z: Number) -> Number:
    return complex_of(real_of(z), -imaginary_of(z))


@kernel
def squared_modulus(z: Number) -> Number:
    return real_of(z * conjugate(z))


@kernel
def load(cells: Cells, k: Any) -> Number:
    """The k-th complex number of these cells, which hold both parts of each in turn."""
    return complex_of(cells[2 * k], cells[2 * k + 1])


@kernel
def store(cells: Cells, k: Any, z: Number) -> None:
    cells[2 * k], cells[2 * k + 1] = real_of(z), imaginary_of(z)
