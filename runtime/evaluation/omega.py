"""ω itself, at a batch of arguments.

The tiers compute ω on their way to any circuit. So a circuit that only hands it on gets all that they offer:
the accuracy promise, balls, and NaN at the poles.
"""

from typing import Any

import numpy as np

from heisenrho.runtime.circuit.tables import Homogeneous
from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.evaluation.readout import Readout
from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.numbers.cells import Cells, Square, one_of
from heisenrho.runtime.support.arguments import Points


@kernel
def _hand_on_omega(s: int, difference: Square, omega: Square, wiring: Any, components: Cells, work: Cells) -> None:
    """In the place of σ1·σ2, which at imaginary λ is multiplied by i² = s afterwards."""
    components[0], components[1] = 0 * one_of(components), s * omega[1, 2]


class OmegaFunction:
    """The ω of a module for two sites. That module's circuit takes no part."""

    def __init__(self, two_sites: Evaluator) -> None:
        series = two_sites.tables.omega.series[2]
        at_zero = sum(series.imaginary_numerator[0]) / sum(series.imaginary_denominator[0])
        tables = two_sites.tables._replace(homogeneous=Homogeneous([0.0, at_zero], monomials=(), coefficients=()))
        self._evaluator = Evaluator(_hand_on_omega, tables, cells=0, ball_omega=two_sites.omega.on_ball)
        self._readout = Readout((), np.array([[0.0, 1.0]]))

    def __call__(self, x: np.ndarray, tol: float, threads: int | None) -> np.ndarray:
        return self._evaluator.evaluate(Points(np.stack([x, np.zeros_like(x)], axis=-1)), self._readout, tol, threads)
