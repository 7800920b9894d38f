"""The two forms in which the tiers take a state's ω: in SIMD lanes, and on balls."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.numbers.kinds import IMAGINARY

# From the λ, as balls, to the function that gives ω for two sites counted from 0.
OmegaOfPoint = Callable[[Sequence[Any]], Callable[[int, int], Any]]
# From the λ, as exact numbers, to the function that gives ω and ω′ at flint's working precision.
OmegasOfPoint = Callable[[Sequence[Any]], Callable[[int, int], tuple[Any, Any]]]

# The domains in which a state's lanes serve.
GROUND = 0  # every λ, with the poles of `Singularities`
ON_AXIS = 1  # imaginary λ
SHIFT_INVARIANT = 2  # every λ, of each kind by its differences
ANYWHERE = 3  # every λ, in complex arithmetic


class Moving(NamedTuple):
    """A site at lam + speed·h, where lam is an exact number and h is small."""

    lam: Any
    speed: int


class LaneKernels(NamedTuple):
    """How one state evaluates ω on one kind of point. At imaginary points both kernels get λ/i."""

    state: str
    kind: int
    # (tables, λ, shift, cells) fills the cells of one site with what depends on λ + shift alone.
    prepare: Callable[..., None]
    # (tables, difference, one site's cells, the other's) gives ω, and its error in rounding units.
    omega: Callable[..., Any]
    limbs: tuple[int, ...] = (2, 3)


class InputKernels(NamedTuple):
    """How one state makes all the inputs of an anisotropic circuit, at imaginary points."""

    state: str
    # (tables, sites, each pair's difference over i, the shift of the state's parameter, inputs, inexact, scratch)
    # fills the inputs, and `inexact` with the same as `RunningErrors`.
    fill: Callable[..., Any]
    scratch_cells: int  # for each pair
    kind: int = IMAGINARY
    limbs: tuple[int, ...] = (2, 3)


class LaneOmega(NamedTuple):
    tables: Record  # what the kernels read
    kernels: tuple[LaneKernels | InputKernels, ...]
    site_cells: int  # how many cells `prepare` fills
    domain: int
    strip: float = math.inf  # on the axis, ρ is analytic while every |Re λ| stays below this
    # In the last two domains ω has poles that only it knows, and ρ can be large anywhere.
    # (tables, kind, λ, direction) gives the |z| up to which ω stays analytic and moderate at λ + z·direction.
    reach: Callable[..., float] | None = None
    # If the circuit nearly divides by zero at this value of a parameter, how far ρ stays analytic as that is shifted.
    parameter_reach: float = 0.0


class GroundOmega(NamedTuple):
    """A model's ω that is a series of the paper's form. Its poles are known, and it serves every λ."""

    on_ball: Callable[[Any], Any]
    lanes: LaneOmega
    most_limbs: int


class PairOmega(NamedTuple):
    """Any other ω, which may depend on both λ."""

    on_balls: Callable[[int], OmegaOfPoint]  # for a result with this many correct bits
    lanes: LaneOmega | None = None
    is_bounded_on_axis: bool = True  # whether ρ is known to have no poles near imaginary λ
    is_complex: bool = False  # whether its lanes are complex at real λ
    # (two sites, a radius, bits) tells whether ω has no narrow feature as they move that far. None: it never has.
    is_calm: Callable[[Moving, Moving, Any, int], bool] | None = None


class AnisotropicOmega(NamedTuple):
    """ω and ω′ of a state of the XXZ chain."""

    delta: Fraction
    on_balls: Callable[[Fraction, int], OmegasOfPoint]  # at a Δ close to that one, with this many correct bits
    lanes: LaneOmega | None = None
    is_infinite_chain: bool = True  # whose ρ depends on the differences of the λ alone


StateOmega = GroundOmega | PairOmega | AnisotropicOmega
