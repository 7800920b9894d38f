"""The Taylor coefficients of a state's ω, ω′ and φ at λ = 0, and the series in which kernels hold them.

A series in the tangents p and q has n² cells, with the coefficient of p^a q^b in cell a·n + b. A state's coefficients
are the series of ω and of ω′, and then the n cells of φ. The *order* of a coefficient is a + b + 1, or a for φ.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from heisenrho.runtime.circuit.limit_table import symbols
from heisenrho.runtime.jit.kernels import kernel, out_of_line
from heisenrho.runtime.numbers.cells import Cells
from heisenrho.runtime.numbers.lanes import Number, add_product, settle

# The coefficients of 1, p, q and pq.
Bilinear = tuple[Number, Number, Number, Number]
# An error of a state's data grows by so much with each order.
DATA_GROWTH = 8.0


class Coefficients(NamedTuple):
    """With a row for each state. The errors have a column for each symbol, and are shares of its `typical_sizes`.

    The *data* are the nodes, the weights and the filling. Any data are a state, so no resonance magnifies their error.
    """

    values: np.ndarray  # in limbs, or balls; NaN for a state that could not be solved
    rounding: Any  # in rounding units
    data_errors: Any


class Source(NamedTuple):
    """One kind of state. Its *parameters* are rows of floats that start with Δ, and ρ is smooth in that alone."""

    parameters: Callable[[Any], np.ndarray]  # of `States`
    # (parameters, sites, limbs, the limbs of the data)
    coefficients: Callable[[np.ndarray, int, int, int], Coefficients]
    reach: Callable[[np.ndarray], Any]  # about how far Δ moves before ρ has changed much


def cell_count(sites: int) -> int:
    return 2 * sites * sites + sites


@cache
def symbol_cells(sites: int) -> np.ndarray:
    starts = {"omega": 0, "prime": sites * sites, "phi": 2 * sites * sites}
    return np.array([starts[name] + np.polyval(powers, sites) for name, powers in symbols(sites)])


@cache
def symbol_orders(sites: int) -> np.ndarray:
    return np.array([sum(powers) + len(powers) - 1 for _, powers in symbols(sites)])


def typical_sizes(delta: np.ndarray, sites: int) -> np.ndarray:
    """Of each symbol. They are those of the R-matrix's term in ω, whose poles lie at p − q ≈ ±1/Δ."""
    binomials = [math.comb(sum(powers), powers[0]) for _, powers in symbols(sites)]
    return binomials * np.maximum(1, np.abs(delta))[:, None] ** symbol_orders(sites)


def usual_rounding(delta: np.ndarray, sites: int) -> np.ndarray:
    """On their way, the kernels meet poles as near as 1/(1 + |Δ|)."""
    return ((1 + np.abs(delta)) / np.maximum(1, np.abs(delta)))[:, None] ** symbol_orders(sites)


@kernel
def times_fraction(sites: int, top: Bilinear, bottom: Bilinear, series: Cells, result: Cells) -> None:
    """result = series · top/bottom. The constant term of `bottom` must be 1."""
    out_of_line()
    for cell in range(sites * sites):
        total, has_p, has_q = top[0] * series[cell], cell >= sites, cell % sites > 0
        for term, step, is_there in ((1, sites, has_p), (2, 1, has_q), (3, sites + 1, has_p & has_q)):
            if is_there:
                total = add_product(total, top[term], series[cell - step])
                total = add_product(total, -bottom[term], result[cell - step])
        result[cell] = settle(total)
