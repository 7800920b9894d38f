"""The inputs of a circuit that takes trigonometric brackets in the place of the differences x of the λ.

With Δ = cosh η, the bracket is [x] = sinh ηx / sinh η, and σ = sinh²η = Δ² − 1. Names with "sinh" stand for brackets.
Δ enters through these inputs alone, so one compiled circuit serves all Δ.
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from heisenrho.runtime.circuit.circuit import Circuit, nth_square
from heisenrho.runtime.circuit.family import Inputs
from heisenrho.runtime.circuit.wiring import PackedTable
from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.numbers.cells import Cells, Square, one_of
from heisenrho.runtime.numbers.lanes import Number, settle

# The inputs begin with a cell for each pair i < j and each of these, and go on with the constants.
# Without the spin flip they end with φ of each site.
SINH, COSH, HALF_SINH, HALF_COSH, OMEGA, OMEGA_PRIME = PAIR_INPUTS = range(6)
PER_PAIR = len(PAIR_INPUTS)

# The constants: σ and 1/σ; then cosh kη and [k] in turn, and then 1/[k], each for k from 0 to below this.
MULTIPLES = 10
FIRST_MULTIPLE = 2
FIRST_INVERSE = FIRST_MULTIPLE + 2 * MULTIPLES
CONSTANTS = FIRST_INVERSE + MULTIPLES


class TrigonometricChain(NamedTuple):
    """The tables, what the recursion needs to know of each ordered pair of sites, and the constants."""

    wiring: list[PackedTable]
    s: int  # +1 for the λ given; -1 if they stand for iλ, and the odd inputs for i times themselves
    sinh: Square  # [x]
    cosh: Square  # cosh ηx
    half_sinh: Square  # [x/2]
    half_cosh: Square
    omega: Square
    omega_prime: Square
    sigmas: Cells  # σ and 1/σ
    multiples: Cells
    inverse_brackets: Cells
    phi: Cells  # by the site, counted from 1


def multiple_cell(k: int, is_bracket: bool) -> int:
    """Where `multiples` has [k], or cosh kη."""
    if k >= MULTIPLES:
        raise ValueError(f"the runtime supplies the multiples of η below {MULTIPLES}, but a gate needs {k}")
    return 2 * k + is_bracket


@kernel
def fill_constants(delta: Number, sigma: Number, constants: Cells) -> None:
    """Both kinds of multiple obey f(k + 1) = 2Δ f(k) − f(k − 1)."""
    multiples, inverses, one = constants[FIRST_MULTIPLE:], constants[FIRST_INVERSE:], one_of(constants)
    multiples[0], multiples[1], multiples[2], multiples[3] = one, 0 * one, delta, one
    for cell in range(4, 2 * MULTIPLES):
        multiples[cell] = settle(2 * delta * multiples[cell - 2] - multiples[cell - 4])
    inverses[0] = 0 * one
    for k in range(1, MULTIPLES):
        inverses[k] = 1 / multiples[2 * k + 1]
    constants[0], constants[1] = sigma, 1 / sigma


@kernel
def doubled(s: int, sigma: Number, sinh: Number, cosh: Number) -> tuple[Number, Number]:
    """[2x] and cosh 2ηx, from those of x."""
    return settle(2 * sinh * cosh), settle(cosh * cosh + s * sigma * sinh * sinh)


class PairValues(NamedTuple):
    """Of the difference x = λ_i − λ_j. The other inputs follow from these."""

    half_sinh: Number
    half_cosh: Number
    omega: Number
    omega_prime: Number


@kernel
def _arguments(wiring: Any, s: int, squares: Any, sites: int, constants: Cells) -> tuple[Any, ...]:
    chain = TrigonometricChain(
        wiring,
        s,
        nth_square(squares, sites, SINH),
        nth_square(squares, sites, COSH),
        nth_square(squares, sites, HALF_SINH),
        nth_square(squares, sites, HALF_COSH),
        nth_square(squares, sites, OMEGA),
        nth_square(squares, sites, OMEGA_PRIME),
        constants,
        constants[FIRST_MULTIPLE:],
        constants[FIRST_INVERSE:],
        constants[CONSTANTS - 1 :],
    )
    return (chain,)


INPUTS = Inputs(is_odd=(True, False, True, False, False, True), constants=CONSTANTS, arguments=_arguments)
INPUTS_WITH_PHI = INPUTS._replace(per_site=1)


def evaluate(
    circuit: Circuit, delta: Number, of_pair: Callable[[int, int], PairValues], phi: Sequence[Number], one: Number
) -> np.ndarray:
    """The components, by the interpreter, in the arithmetic of `one`. `of_pair` takes sites i < j, from 0."""
    constants, sigma = np.array([*[delta] * CONSTANTS, *phi], object), delta * delta - 1
    fill_constants(delta, sigma, constants)
    pairs = (of_pair(i, j) for i, j in combinations(range(circuit.sites), 2))
    inputs = [(*doubled(1, sigma, pair.half_sinh, pair.half_cosh), *pair) for pair in pairs]
    return circuit.interpret(inputs, one, constants=constants)
