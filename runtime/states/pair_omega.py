"""The ω of a state other than the ground state, as the tiers see it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.tiers.survey import Surveys

# From the λ, as balls, to the function that gives ω for two sites counted from 0.
OmegaTable = Callable[[Sequence[Any]], Callable[[int, int], Any]]


class Compiled(NamedTuple):
    """Serves imaginary λ. ρ must be analytic while every |Re λ| stays below `strip`."""

    tables: Record
    surveys: Surveys  # of complex points, and of imaginary ones if ω is real there
    site_cells: int
    strip: float


class Model(NamedTuple):
    on_balls: Callable[[int], OmegaTable]  # for a result with this many correct bits
    compiled: Compiled | None = None
    is_bounded_on_axis: bool = True  # whether ρ is known to have no poles near imaginary λ
