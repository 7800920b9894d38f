"""The two forms in which the tiers take a state's ω: in SIMD lanes, and on balls."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from heisenrho.runtime.jit.records import Record

# From the λ, as balls, to the function that gives ω for two sites counted from 0.
OmegaOfPoint = Callable[[Sequence[Any]], Callable[[int, int], Any]]


class LaneKernels(NamedTuple):
    """How one state evaluates ω on one kind of point. At imaginary points both kernels get λ/i."""

    state: str
    kind: int
    # (tables, λ, shift, cells) fills the cells of one site with what depends on λ + shift alone.
    prepare: Callable[..., None]
    # (tables, difference, one site's cells, the other's) gives ω, and its error in rounding units.
    omega: Callable[..., Any]
    limbs: tuple[int, ...] = (2, 3)


class LaneOmega(NamedTuple):
    tables: Record  # what the kernels read
    kernels: tuple[LaneKernels, ...]
    site_cells: int  # how many cells `prepare` fills
    strip: float  # apart from the poles in differences, ρ is analytic while every |Re λ| stays below this


class GroundOmega(NamedTuple):
    """The model's own ω, which is a function of one difference. Its poles are known, and it serves every λ."""

    on_ball: Callable[[Any], Any]
    lanes: LaneOmega
    most_limbs: int


class PairOmega(NamedTuple):
    """The ω of any other state, which depends on both λ. Its lanes, if it has any, serve imaginary λ only."""

    on_balls: Callable[[int], OmegaOfPoint]  # for a result with this many correct bits
    lanes: LaneOmega | None = None
    is_bounded_on_axis: bool = True  # whether ρ is known to have no poles near imaginary λ


StateOmega = GroundOmega | PairOmega
