"""The inputs of a circuit whose brackets are rational, [x] = x: each pair's difference and its ω."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from heisenrho.runtime.circuit.circuit import Circuit, nth_square
from heisenrho.runtime.circuit.family import Inputs
from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.numbers.cells import Cells
from heisenrho.runtime.numbers.lanes import Number

OfPair = Callable[[int, int], Number]  # of two sites i < j, counted from 0


@kernel
def _arguments(wiring: Any, s: int, squares: Any, sites: int, constants: Cells) -> tuple[Any, ...]:
    return s, nth_square(squares, sites, 0), nth_square(squares, sites, 1), wiring


INPUTS = Inputs(is_odd=(True, False), constants=0, arguments=_arguments)


def evaluate(circuit: Circuit, difference: OfPair, omega: OfPair, one: Number, s: int = 1) -> np.ndarray:
    """The components, by the interpreter, in the arithmetic of `one`."""
    return circuit.interpret(
        [(difference(*pair), omega(*pair)) for pair in combinations(range(circuit.sites), 2)], one, s
    )


def at_lam(circuit: Circuit, lam: Sequence[Any], omega: OfPair, one: Number, s: int = 1) -> np.ndarray:
    """`evaluate`, for λ whose differences are exact."""
    return evaluate(circuit, lambda i, j: lam[i] - lam[j], omega, one, s)
