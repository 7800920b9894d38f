"""A generated `circuit` function, with the means to run it in any arithmetic."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from numba import types

from heisenrho.runtime.circuit.tables import Tables
from heisenrho.runtime.circuit.wiring import tables_viewer
from heisenrho.runtime.jit.routines import Routine, caller
from heisenrho.runtime.jit.tracing import traced
from heisenrho.runtime.numbers.cells import cells_of, square
from heisenrho.runtime.numbers.lanes import Lanes, Number
from heisenrho.runtime.support.files import code_digest, file_digest
from heisenrho.runtime.symmetry.basis import Basis
from heisenrho.runtime.symmetry.operator_basis import OperatorBasis
from heisenrho.runtime.symmetry.strings import StringBasis

# (memory, s, the address of the wiring). The memory starts with the inputs, and then the components.
SIGNATURE = types.none(types.float64[::1], types.int64, types.intp)
call_circuit = caller(SIGNATURE)

OfPair = Callable[[int, int], Number]  # of two sites i < j, counted from 0


class Circuit:
    """The function from each pair's difference and ω to the components of ρ. It needs `work_cells` of scratch."""

    def __init__(self, function: Callable[..., None], tables: Tables, work_cells: int) -> None:
        self.function, self.work_cells = function, work_cells
        self.wiring, self.singularities = tables.wiring, tables.singularities
        # The first covers the module's tables too. Modules that differ in ω alone share the second.
        self.digest = file_digest(function.__code__.co_filename)
        self._code_digest = code_digest(function.__code__.co_filename)
        self.basis: OperatorBasis = (
            StringBasis(tables.basis) if tables.couplings is None else Basis(tables.basis, tables.couplings)
        )
        self.sites, self.size = self.basis.sites, len(tables.basis)
        self.has_exchanges: bool = bool(tables.wiring.stored)

    @property
    def input_cells(self) -> int:
        """Each pair's difference, then each pair's ω."""
        return self.sites * (self.sites - 1)

    @property
    def memory_cells(self) -> int:
        return self.input_cells + self.size + 2 * self.sites**2 + self.work_cells

    def evaluate(self, difference: OfPair, omega: OfPair, one: Number, s: int = 1) -> np.ndarray:
        """The components, by the interpreter, in the arithmetic of `one`."""
        differences, omegas = {}, {}
        for i, j in combinations(range(1, self.sites + 1), 2):
            differences[i, j] = difference(i - 1, j - 1)
            differences[j, i] = -differences[i, j]
            omegas[i, j] = omegas[j, i] = omega(i - 1, j - 1)
        memory = np.empty(self.size + self.work_cells, object)
        memory.fill(one)
        self.function(s, differences, omegas, self.wiring.tables, memory, memory[self.size :])
        return memory[: self.size].copy()

    def interpret(self, lam: Sequence[Any], omega: OfPair, one: Number, s: int = 1) -> np.ndarray:
        """`evaluate`, for λ whose differences are exact."""
        return self.evaluate(lambda i, j: lam[i] - lam[j], omega, one, s)

    def _runner(self, lanes: Lanes) -> Callable[..., None]:
        circuit, sites, size, view = traced(self.function), self.sites, self.size, cells_of(lanes)
        pairs, tables_at = sites * (sites - 1) // 2, tables_viewer(lanes.limbs)

        def run_circuit(memory: np.ndarray, s: int, wiring: int) -> None:
            cells = view(memory)
            work = cells[2 * pairs + size :]
            difference, omega = square(work, sites), square(work[sites * sites :], sites)
            pair = 0
            for i in range(1, sites + 1):
                for j in range(i + 1, sites + 1):
                    difference[i, j], difference[j, i] = cells[pair], -cells[pair]
                    omega[i, j] = omega[j, i] = cells[pairs + pair]
                    pair += 1
            circuit(s, difference, omega, tables_at(wiring), cells[2 * pairs :], work[2 * sites * sites :])

        return run_circuit

    def compiled(self, lanes: Lanes) -> Routine:
        return Routine(
            self._runner(lanes),
            SIGNATURE,
            f"the n = {self.sites} circuit for {lanes.width} lanes of {lanes.description}",
            f"{self._code_digest} {self.sites} {lanes}",
        )
