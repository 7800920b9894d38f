"""A state as the tiers take it: one record of functions, in SIMD lanes and on balls."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.support.arguments import SMALLEST_TOL

# From the λ, as exact numbers, to a function of two sites counted from 0. That gives the state's part of the pair's
# inputs at flint's working precision: ω, or with trigonometric brackets (ω, ω′). One site gives φ, if there is one.
OfPoint = Callable[[Sequence[Any]], Callable[..., Any]]

# The domains in which a state's lanes serve.
KNOWN_POLES = 0  # every λ, with the poles of `Singularities`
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
    """How one state makes all the inputs of a circuit that bounds its own rounding, at imaginary points."""

    state: str
    kind: int  # IMAGINARY if the inputs are real there, and otherwise COMPLEX; or AT_ZERO
    # (tables, `Block`, inputs, inexact) fills the inputs, and `inexact` with real ones of their size and error.
    fill: Callable[..., None]
    limbs: tuple[int, ...] = (2, 3)


class Block(NamedTuple):
    """The points in some lanes, with each imaginary λ over i."""

    s: int  # −1 for imaginary λ, and +1 for real ones
    sites: int
    input_cells: int
    lam: Any
    shifts: Any  # of each λ, and then that of the state's parameter
    differences: Any  # of each pair i < j, with the shifts
    real_scratch: Any  # `LaneOmega.scratch_cells` of them
    site_scratch: Any  # `LaneOmega.site_cells` for each site, which are real too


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
    scratch_cells: int = 0
    hides_poles: bool = False  # whether ρ may have poles within those reaches, so that only convergence can be trusted


class Seam(NamedTuple):
    """A ring's twisted bond, if it lies among the sites of ρ. It turns those after it by the twist about z."""

    sites_after: int
    phase: Callable[[], Any]  # exp(iΦ), as a ball at flint's working precision
    rough_phase: complex


class StateOmega(NamedTuple):
    """The functions through which a state enters ρ, and what the tiers may assume of them."""

    # At a Δ close to the state's own, and for a result with this many correct bits.
    on_balls: Callable[[Fraction, int], OfPoint]
    lanes: LaneOmega | None = None
    delta: Fraction = Fraction(1)
    # For a series of the paper's form, ω of a ball. Its poles are known, and its modules have ρ at equal λ.
    series: Callable[[Any], Any] | None = None
    is_bounded_on_axis: bool = True  # whether ρ is known to have no poles near imaginary λ
    is_complex: bool = False  # whether its lanes are complex at real λ
    is_infinite_chain: bool = False  # in which groups of λ that are far apart decouple
    # (two sites, a radius, bits) tells whether ω has no narrow feature as they move that far. None: it never has.
    is_calm: Callable[[Moving, Moving, Any, int], bool] | None = None
    has_phi: bool = False  # such a state depends on each λ, and not only on differences
    fragile_bits: int = 0  # by so many more bits a nudge of Δ must be tiny, for `on_balls` to be smooth in it
    # A state that is solved for on a grid gives ρ to so many bits. `refined` is the same state with at least so many.
    correct_bits: float = math.inf
    refined: Callable[[int], "StateOmega"] | None = None
    # ρ is not linear in ω. So an even mixture of two states has the other's functions beside its own.
    partner: "StateOmega | None" = None
    seam: Seam | None = None

    def pure_states(self) -> list["StateOmega"]:
        """Without the seam."""
        if self.partner is None and self.seam is None:
            return [self]
        return [self._replace(partner=None, seam=None), *([self.partner] if self.partner else [])]

    def finest(self) -> "StateOmega":
        """Correct to every `tol`."""
        return self.correct_to(-math.log2(SMALLEST_TOL))

    def correct_to(self, bits: float) -> "StateOmega":
        return self.refined(math.ceil(bits)) if self.refined and bits > self.correct_bits else self


def of_balls(omega: Callable[[Any, Any], Any]) -> Callable[[Fraction, int], OfPoint]:
    """`StateOmega.on_balls` for a function of two λ as balls, which needs no preparation."""
    return lambda delta, bits: lambda lam: lambda i, j: omega(lam[i].ball(), lam[j].ball())
