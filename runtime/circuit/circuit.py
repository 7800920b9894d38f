"""A generated `circuit` function, with the means to run it in any arithmetic."""

from collections.abc import Callable, Sequence
from copy import copy
from itertools import combinations
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload

from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.circuit.tables import Tables
from heisenrho.runtime.circuit.wiring import tables_viewer
from heisenrho.runtime.jit.kernels import KERNEL_OPTIONS
from heisenrho.runtime.jit.routines import Routine, caller
from heisenrho.runtime.jit.tracing import traced
from heisenrho.runtime.numbers.cells import Square, cells_of, square
from heisenrho.runtime.numbers.lanes import Lanes, Number
from heisenrho.runtime.support.files import code_digest, file_digest

# (memory, s, the address of the wiring). The memory starts with the inputs, and then the components.
SIGNATURE = types.none(types.float64[::1], types.int64, types.intp)
call_circuit = caller(SIGNATURE)


def nth_square(squares: Any, sites: int, number: int) -> Square:
    """The values of one function for each ordered pair. In compiled code the squares follow each other in cells."""
    return squares[number]


@overload(nth_square, jit_options=KERNEL_OPTIONS, strict=False)
def _nth_square(squares: Any, sites: Any, number: Any) -> Any:
    return lambda squares, sites, number: square(squares[number * sites * sites :], sites)


class Circuit:
    """The function from a family's inputs to the components of ρ. It needs `work_cells` of scratch."""

    def __init__(self, function: Callable[..., None], family: Family, tables: Tables, work_cells: int) -> None:
        self.function, self.family, self.work_cells = function, family, work_cells
        self.wiring, self.singularities = tables.wiring, tables.singularities
        # The first covers the module's tables too. Modules that differ in ω alone share the second.
        self.digest = file_digest(function.__code__.co_filename)
        self._code_digest = code_digest(function.__code__.co_filename)
        self.basis = family.basis(tables)
        self.sites, self.size = self.basis.sites, len(tables.basis)
        self.has_exchanges: bool = bool(tables.wiring.stored)
        per_pair, others = len(family.inputs.is_odd), family.inputs.constants + family.inputs.per_site * self.sites
        self.input_cells = per_pair * self.sites * (self.sites - 1) // 2 + others
        self.memory_cells = self.input_cells + self.size + per_pair * self.sites**2 + work_cells
        self._left_out: list[int] = []

    def pruned(self, needed: Sequence[int]) -> "Circuit":
        """One that computes these components alone. The interpreter gives zeros for the others."""
        pruned = copy(self)
        pruned.wiring, pruned._left_out = self.wiring.pruned(needed), sorted(set(range(self.size)).difference(needed))
        return pruned

    def interpret(
        self, pairs: Sequence[Sequence[Number]], one: Number, s: int = 1, constants: Any = None
    ) -> np.ndarray:
        """The components in the arithmetic of `one`, from the inputs of each pair i < j in turn."""
        inputs = self.family.inputs
        squares: list[Square] = [{} for _ in inputs.is_odd]
        for (i, j), of_pair in zip(combinations(range(1, self.sites + 1), 2), pairs):
            for values, value, is_odd in zip(squares, of_pair, inputs.is_odd):
                values[i, j], values[j, i] = value, -value if is_odd else value
        memory = np.empty(self.size + self.work_cells, object)
        memory.fill(one)
        self.function(
            *inputs.arguments(self.wiring.tables, s, squares, self.sites, constants), memory, memory[self.size :]
        )
        memory[self._left_out] = [0 * one] * len(self._left_out)
        return memory[: self.size].copy()

    def _runner(self, lanes: Lanes) -> Callable[..., None]:
        circuit, sites, size, view = traced(self.function), self.sites, self.size, cells_of(lanes)
        (is_odd, _, arguments, _), inputs, tables_at = self.family.inputs, self.input_cells, tables_viewer(lanes.limbs)

        def run_circuit(memory: np.ndarray, s: int, wiring: int) -> None:
            cells = view(memory)
            squares, given = cells[inputs + size :], 0
            for number in range(len(is_odd)):
                values = nth_square(squares, sites, number)
                for i in range(1, sites + 1):
                    for j in range(i + 1, sites + 1):
                        values[i, j], values[j, i] = cells[given], -cells[given] if is_odd[number] else cells[given]
                        given += 1
            results_and_work = cells[inputs:], squares[len(is_odd) * sites * sites :]
            circuit(*(arguments(tables_at(wiring), s, squares, sites, cells[given:]) + results_and_work))

        return run_circuit

    def compiled(self, lanes: Lanes) -> Routine:
        return Routine(
            self._runner(lanes),
            SIGNATURE,
            f"the n = {self.sites} circuit for {lanes.width} lanes of {lanes.description}",
            f"{self._code_digest} {self.sites} {lanes}",
        )
