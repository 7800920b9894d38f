"""A constant matrix times a vector of lanes, a few rows at a time, so that the sums stay in registers."""

from typing import Any

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.numbers.cells import Cells
from heisenrho.runtime.numbers.lanes import add_product

PANEL = 6


@kernel
def clear_panel(sums: Cells) -> None:
    for row in range(PANEL):
        sums[row] = 0.0


@kernel
def add_panel(sums: Cells, weights: Any, values: Cells, count: int) -> None:
    """sums[row] += Σ_k weights[k·PANEL + row] · values[k], for k below `count`."""
    a, b, c, d, e, f = sums[0], sums[1], sums[2], sums[3], sums[4], sums[5]
    for k in range(count):
        value, at = values[k], k * PANEL
        a, b = add_product(a, weights[at], value), add_product(b, weights[at + 1], value)
        c, d = add_product(c, weights[at + 2], value), add_product(d, weights[at + 3], value)
        e, f = add_product(e, weights[at + 4], value), add_product(f, weights[at + 5], value)
    sums[0], sums[1], sums[2], sums[3], sums[4], sums[5] = a, b, c, d, e, f
