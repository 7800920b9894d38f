"""ω itself, at a batch of arguments.

The tiers compute ω on their way to any circuit. So a circuit that only hands it on gets all that they offer:
the accuracy promise, balls, and NaN at the poles.
"""

from typing import Any

import numpy as np

from heisenrho.runtime.circuit.tables import Homogeneous, SeriesTables
from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.evaluation.readout import Readout
from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.numbers.cells import Cells, Square, one_of


@kernel
def _hand_on_omega(s: int, difference: Square, omega: Square, wiring: Any, components: Cells, work: Cells) -> None:
    """In the place of σ1·σ2, which at imaginary λ is multiplied by i² = s afterwards."""
    components[0], components[1] = 0 * one_of(components), s * omega[1, 2]


class OmegaFunction:
    """The ω of `module`. Neither module's circuit takes part; `two_sites` lends its basis and its calibration."""

    def __init__(self, two_sites: Evaluator, module: Evaluator) -> None:
        own = module.tables
        tables = two_sites.tables._replace(
            omega=own.omega, singularities=own.singularities, homogeneous=None, origin=None
        )
        if isinstance(own.omega, SeriesTables):
            series = own.omega.series[2]
            at_zero = sum(series.imaginary_numerator[0]) / sum(series.imaginary_denominator[0])
            tables = tables._replace(homogeneous=Homogeneous([0.0, at_zero], monomials=(), coefficients=()))
        self.evaluator = Evaluator(_hand_on_omega, tables, cells=0, ball_omega=module.ball_omega)
        self.readout = Readout((), np.array([[0.0, 1.0]]))
