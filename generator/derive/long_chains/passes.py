"""Compiled passes of the generated circuit along λ_p = p·ε, with the polynomial ω(x) = Σ c_m x^{2m}.

The poles cancel, so each component is a polynomial in ε. It is even if the component has an even
number of σ; the others are odd, vanish at ε = 0, and are left out here.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from math import prod
from typing import Any

import numpy as np

from heisenrho.generator.algebra.modular import residue
from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.numbers.annuli import Annuli
from heisenrho.runtime.numbers.cells import aligned_empty
from heisenrho.runtime.numbers.lanes import Lanes
from heisenrho.runtime.numbers.residues import Residues, modulo
from heisenrho.runtime.support.threads import for_each

# One cache line for each component.
WIDTH = 8
# The circles on which components are bounded, as the largest difference (n − 1)·|ε|. None meets a pole of R.
SPREADS = (0.7, 0.85, 1.13, 1.27, 1.43, 1.71, 2.19, 2.87)


def _centred(value: int, prime: int) -> int:
    return (value + prime // 2) % prime - prime // 2


def _weighted_sums(values: np.ndarray, weights: Sequence[int], prime: int) -> np.ndarray:
    """values @ weights, modulo the prime. Products wrap around in int64, but their remainders fit."""
    quotients = np.rint(values * (np.array(weights) / prime)).astype(np.int64)
    return (values.astype(np.int64) * np.array(weights) - quotients * prime).sum(axis=1) % prime


class Passes:
    def __init__(self, circuit: Circuit) -> None:
        self.circuit, self.even = circuit, np.flatnonzero(circuit.basis.quarter_turns % 2 == 0)
        self._gaps = [i - j for i, j in combinations(range(circuit.sites), 2)]
        self._routines = {lanes: circuit.compiled(lanes) for lanes in (Residues(WIDTH), Annuli(WIDTH))}

    def _run(
        self, lanes: Lanes, wiring: tuple[np.ndarray, Any], inputs: Sequence[Sequence[float]] | np.ndarray
    ) -> np.ndarray:
        """[even component, part and lane], from the same of each pair's difference, and then of each pair's ω."""
        memory = aligned_empty(self.circuit.memory_cells * lanes.parts * WIDTH)
        cells = memory.reshape(self.circuit.memory_cells, -1)
        cells[: len(inputs)] = inputs
        self._routines[lanes](memory, 1, wiring[0].ctypes.data)
        return cells[len(inputs) + self.even]

    def bound(self, sizes: Sequence[float]) -> float:
        """On every component, for (n − 1)·|ε| ≤ SPREADS[0] and all complex c with |c_m| ≤ sizes[m].

        By the maximum principle, a bound on any of the circles will do.
        """
        distances = np.outer(np.abs(self._gaps), SPREADS) / (self.circuit.sites - 1)
        omegas = np.polynomial.polynomial.polyval(distances**2, sizes)
        wiring = self.circuit.wiring.compiled()
        outer = self._run(Annuli(WIDTH), wiring, np.block([[distances, distances], [omegas, 0 * omegas]]))[:, :WIDTH]
        # Twice, for the rounding of the inputs.
        return 2 * float(np.fmin.reduce(outer, axis=1).max())

    def degree(self, terms: int) -> int:
        """In ε², with that many c_m. Each Q/D is bounded at large ε, and has up to n/2 factors ω."""
        return self.circuit.sites // 2 * (terms - 1)

    def interpolate(self, taylor: Sequence[int], steps: Sequence[int], prime: int) -> np.ndarray:
        """The highest and the constant coefficients of the polynomials in ε² through the values at ε = steps.

        All is modulo the prime. The number of steps must be a multiple of WIDTH.
        """
        highest = [pow(prod(a * a - b * b for b in steps if b != a), -1, prime) for a in steps]
        at_zero = [weight * prod(-b * b for b in steps if b != a) % prime for weight, a in zip(highest, steps)]
        sums: list[list[np.ndarray]] = []

        def weight_as_floats(weight: Fraction) -> tuple[float, float]:
            return _centred(residue(weight, prime), prime), 0

        def omega(x: int) -> int:
            return _centred(sum(c * x ** (2 * m) for m, c in enumerate(taylor)), prime)

        def run_lanes(first: int) -> Iterator[None]:
            nodes = slice(first, first + WIDTH)
            differences = [[_centred(gap * step, prime) for step in steps[nodes]] for gap in self._gaps]
            values = self._run(Residues(WIDTH), wiring, differences + [list(map(omega, row)) for row in differences])
            sums.append([_weighted_sums(values, weights[nodes], prime) for weights in (highest, at_zero)])
            yield

        wiring = self.circuit.wiring.compiled(weight_as_floats)
        with modulo(prime):
            for_each(run_lanes, range(0, len(steps), WIDTH), None)
        return np.sum(sums, axis=0) % prime
