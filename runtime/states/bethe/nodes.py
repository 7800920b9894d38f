"""The data of the bilinear form. Rings, temperatures and the Fermi sea differ only in these.

A number z is held as its tangent [z]/cosh ηz, which is z at Δ = 1. All formulas are rational in the tangents and in Δ.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import acb, acb_mat

from heisenrho.runtime.numbers.balls import GUARD_BITS


class Nodes(NamedTuple):
    """Exact numbers. The filling is f = 1/(1 + a), with the counting function

    a(λ) = phase · ∏_k [λ − β_k + 1]/[λ − β_k − 1] · ∏_j ([λ − ξ_j]/[λ − ξ_j ± 1])^count_j,   ± the sign of count_j.
    """

    tangents: Sequence[acb]  # of the nodes β
    # At a Bethe root, −d ln a/dx, where x is the tangent of λ. At a node of a contour, 2πi/dx.
    inverse_weights: Sequence[acb]
    sources: Sequence[acb]  # the tangents of the ξ; or with a rule, the constants of `thermal_filling`
    phase: acb  # exp(iΦ), with the twist Φ


class BetheState(NamedTuple):
    """All that is known of one before its nodes are refined."""

    delta: Fraction
    size: int  # the number of nodes
    counts: tuple[int, ...]  # of each source
    nodes: Callable[[int], Nodes]  # to so many bits
    spare_bits: int = GUARD_BITS  # what the matrices may lose of the working precision
    spread: float = 0.0  # of the nodes along the imaginary axis, which matters only near Δ = ±1
    centre: float = 0.0  # the nodes, the sources and the λ are measured from i times this
    spin: int = 1  # −1 for the state with all spins flipped
    # With nodes on the line Re β = −1/2, G is real, and the filling has no pole near the λ.
    is_on_line: bool = False
    # Two nodes may differ by 1 to this many bits, as in a string; or a far node's entry of G may be that small.
    # Unless a shift of η is far smaller, ρ then jumps to another smooth function, which no test of convergence notices.
    fragile_bits: int = 0
    is_real: bool = True  # whether complex conjugation only permutes the data, so that ρ is real at real λ
    has_rule: bool = False  # whether these are Matsubara nodes, whose filling has no counting function
    # Terms to add to G and V, which are then made symmetric and antisymmetric. Such a state allows no shift of η.
    corrections: Callable[[], tuple[acb_mat, acb_mat]] | None = None
