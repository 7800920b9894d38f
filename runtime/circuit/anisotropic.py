"""The circuit of an XXZ module. In the place of the differences x of the λ it takes their brackets.

With Δ = cosh η, the bracket is [x] = sinh ηx / sinh η, and σ = sinh²η = Δ² − 1. Names with "sinh" stand for brackets.
Δ enters through these inputs alone, so one compiled circuit serves all Δ.
"""

from collections.abc import Callable
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.circuit.wiring import PackedTable, tables_viewer
from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.tracing import traced
from heisenrho.runtime.numbers.cells import Cells, Square, cells_of, one_of, square
from heisenrho.runtime.numbers.lanes import Lanes, Number, settle

MOST_SITES = 6

# The inputs begin with a cell for each pair i < j and each of these, and end with the constants.
SINH, COSH, HALF_SINH, HALF_COSH, OMEGA, OMEGA_PRIME = PAIR_INPUTS = range(6)
PER_PAIR, IS_ODD = len(PAIR_INPUTS), (True, False, True, False, False, True)

# The constants: σ and 1/σ; then cosh kη and [k] in turn, and then 1/[k], each for k from 0 to below this.
MULTIPLES = 10
FIRST_MULTIPLE = 2
FIRST_INVERSE = FIRST_MULTIPLE + 2 * MULTIPLES
CONSTANTS = FIRST_INVERSE + MULTIPLES


class AnisotropicChain(NamedTuple):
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


class AnisotropicCircuit(Circuit):
    @property
    def input_cells(self) -> int:
        return PER_PAIR * self.sites * (self.sites - 1) // 2 + CONSTANTS

    @property
    def memory_cells(self) -> int:
        return self.input_cells + self.size + PER_PAIR * self.sites**2 + self.work_cells

    def evaluate_at(self, delta: Number, of_pair: Callable[[int, int], PairValues], one: Number) -> np.ndarray:
        """The components, by the interpreter, in the arithmetic of `one`. `of_pair` takes sites i < j, from 0."""
        constants, sigma = np.empty(CONSTANTS, object), delta * delta - 1
        constants.fill(delta)
        fill_constants(delta, sigma, constants)

        squares: list[Square] = [{} for _ in PAIR_INPUTS]
        for i, j in combinations(range(1, self.sites + 1), 2):
            pair = of_pair(i - 1, j - 1)
            inputs = *doubled(1, sigma, pair.half_sinh, pair.half_cosh), *pair
            for values, value, is_odd in zip(squares, inputs, IS_ODD):
                values[i, j], values[j, i] = value, -value if is_odd else value

        views = constants, constants[FIRST_MULTIPLE:], constants[FIRST_INVERSE:]
        memory = np.empty(self.size + self.work_cells, object)
        memory.fill(one)
        self.function(AnisotropicChain._make((self.wiring.tables, 1, *squares, *views)), memory, memory[self.size :])
        return memory[: self.size].copy()

    def _runner(self, lanes: Lanes) -> Callable[..., None]:
        circuit, sites, size, view = traced(self.function), self.sites, self.size, cells_of(lanes)
        inputs, area, tables_at = self.input_cells, sites * sites, tables_viewer(lanes.limbs)

        def run_circuit(memory: np.ndarray, s: int, wiring: Any) -> None:
            cells = view(memory)
            work, given = cells[inputs + size :], 0
            for kind in range(PER_PAIR):
                values = square(work[kind * area :], sites)
                for i in range(1, sites + 1):
                    for j in range(i + 1, sites + 1):
                        values[i, j], values[j, i] = cells[given], -cells[given] if IS_ODD[kind] else cells[given]
                        given += 1
            chain = AnisotropicChain(
                tables_at(wiring),
                s,
                square(work[SINH * area :], sites),
                square(work[COSH * area :], sites),
                square(work[HALF_SINH * area :], sites),
                square(work[HALF_COSH * area :], sites),
                square(work[OMEGA * area :], sites),
                square(work[OMEGA_PRIME * area :], sites),
                cells[given:],
                cells[given + FIRST_MULTIPLE :],
                cells[given + FIRST_INVERSE :],
            )
            circuit(chain, cells[inputs:], work[PER_PAIR * area :])

        return run_circuit
