"""Compiled passes of the generated circuit along λ_p = p·ε, with the polynomial ω(x) = Σ c_m x^{2m}.

The poles cancel, so each component is a polynomial in ε. It is even if the component has an even
number of σ; the others are odd, vanish at ε = 0, and are left out here.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from math import prod

import numpy as np

from heisenrho.generator.errors import FormulaError
from heisenrho.generator.relations.modular import residue
from heisenrho.runtime.circuit import Circuit
from heisenrho.runtime.numbers.annuli import Annuli
from heisenrho.runtime.numbers.cells import aligned_empty
from heisenrho.runtime.numbers.lanes import Lanes
from heisenrho.runtime.numbers.residues import Residues, modulo
from heisenrho.runtime.threads import for_each

# One cache line a component: the states of a long chain outgrow the processor's caches.
WIDTH = 8
# Circles |ε| = radius/(n − 1), on which to bound the components. The best is near 1.
RADII = (0.55, 0.7, 0.85, 1.13, 1.37, 1.71, 2.19, 2.87)


def _centred(value: int, prime: int) -> int:
    return (value + prime // 2) % prime - prime // 2


def _weighted_sums(values: np.ndarray, weights: Sequence[int], prime: int) -> np.ndarray:
    """values @ weights, modulo the prime. Products wrap around in int64, but their remainders fit."""
    quotients = np.rint(values * (np.array(weights) / prime)).astype(np.int64)
    return (values.astype(np.int64) * np.array(weights) - quotients * prime).sum(axis=1) % prime


class Passes:
    def __init__(self, circuit: Circuit) -> None:
        self.circuit, self.even = circuit, np.flatnonzero(circuit.basis.spin_counts % 2 == 0)
        self._gaps = [i - j for i, j in combinations(range(circuit.sites), 2)]
        self._routines = {lanes: circuit.compiled(lanes) for lanes in (Residues(WIDTH), Annuli(WIDTH))}

    def _run(self, lanes: Lanes, wiring: np.ndarray, inputs: Sequence[Sequence[float]] | np.ndarray) -> np.ndarray:
        """[even component, part and lane], from the same of each pair's difference, and then of each pair's ω."""
        memory = aligned_empty(self.circuit.memory_cells * lanes.parts * WIDTH)
        cells = memory.reshape(self.circuit.memory_cells, -1)
        cells[: len(inputs)] = inputs
        self._routines[lanes](memory, 1, wiring.ctypes.data)
        return cells[len(inputs) + self.even]

    def bound(self, sizes: Sequence[float]) -> float:
        """On every component at ε = 0, for all complex c with |c_m| ≤ sizes[m], by the maximum principle."""
        distances = np.outer(np.abs(self._gaps), RADII) / (self.circuit.sites - 1)
        omegas = np.polynomial.polynomial.polyval(distances**2, sizes)
        wiring, _arrays = self.circuit.wiring.compiled()
        outer = self._run(Annuli(WIDTH), wiring, np.block([[distances, distances], [omegas, 0 * omegas]]))[:, :WIDTH]
        # Twice, for the rounding of the inputs.
        return 2 * float(np.fmin.reduce(outer, axis=1).max())

    def limit(self, taylor: Sequence[int], prime: int) -> np.ndarray:
        """The even components at ε = 0, modulo the prime, by interpolation in ε² from ε = 2, 3, ...

        There is at least one node more than the degree needs, which proves that the poles cancel.
        """
        degree = self.circuit.sites // 2 * (len(taylor) - 1)
        steps = range(2, 2 + -(-(degree + 2) // WIDTH) * WIDTH)
        # Lagrange's weights, for the highest coefficient and for the value at 0.
        highest = [pow(prod(a * a - b * b for b in steps if b != a), -1, prime) for a in steps]
        at_zero = [weight * prod(-b * b for b in steps if b != a) % prime for weight, a in zip(highest, steps)]
        sums: list[list[np.ndarray]] = []

        def weight_as_floats(weight: Fraction) -> tuple[float, float]:
            return _centred(residue(weight, prime), prime), 0

        def omega(x: int) -> int:
            return _centred(sum(c * x ** (2 * m) for m, c in enumerate(taylor)), prime)

        def run_lanes(first: int) -> Iterator[None]:
            nodes = slice(first, first + WIDTH)
            differences = [[gap * step for step in steps[nodes]] for gap in self._gaps]
            values = self._run(Residues(WIDTH), wiring, differences + [list(map(omega, row)) for row in differences])
            sums.append([_weighted_sums(values, weights[nodes], prime) for weights in (highest, at_zero)])
            yield

        wiring, _arrays = self.circuit.wiring.compiled(weight_as_floats)
        with modulo(prime):
            for_each(run_lanes, range(0, len(steps), WIDTH), None)
        beyond_degree, limit = np.sum(sums, axis=0) % prime
        if beyond_degree.any():
            raise FormulaError(f"the poles at equal λ do not cancel for {self.circuit.sites} sites")
        return limit
