"""How balls approach a point with rational brackets: site p moves by i·p·nudge, far less than any feature of ω."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
from flint import acb, arb, fmpq

from heisenrho.runtime.circuit import rational
from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.numbers.balls import GUARD_BITS, MOST_BITS, Exact, log2, working_precision
from heisenrho.runtime.states.forms import Moving, StateOmega
from heisenrho.runtime.tiers.approach import Approach, Run

# Each bit of ω's size costs several of working precision. A nudge beside a pole may add a multiple of its own bits.
LARGEST_OMEGA_BITS, HIGHEST_POLE_ORDER = 2**14, 16
# The radii 2^−8, 2^−16, ..., of which the last is far below the smallest float.
RADIUS_BITS = [2**k for k in range(3, 12)]


def _gaps(circuit: Circuit, lam: Sequence[Exact]) -> list[fmpq]:
    """From each difference to those at which the circuit divides by zero."""
    return [a.less(b).distance(k) for a, b in combinations(lam, 2) for k in circuit.singularities.removable]


def _run(circuit: Circuit, state: StateOmega, lam: Sequence[Exact], nudge: fmpq, bits: int) -> Run:
    moved = [Exact(value.real, value.imag + site * nudge) for site, value in enumerate(lam, start=1)]
    omega_bits = LARGEST_OMEGA_BITS + HIGHEST_POLE_ORDER * bits

    def components() -> np.ndarray:
        of_pair = state.correct_to(bits).on_balls(state.delta, bits)(moved)

        def bounded(i: int, j: int) -> acb:
            if (value := of_pair(i, j)).is_finite() and value.abs_lower() > arb(2) ** omega_bits:
                raise ValueError(f"ρ is too large to evaluate at one of these points: its ω exceeds 2^{omega_bits}")
            return value

        return rational.evaluate(circuit, lambda i, j: moved[i].less(moved[j]).ball(), bounded, acb(1))

    # Each close pair costs up to two powers of its distance, one in the circuit and one in ω.
    closeness = [-log2(gap) for gap in _gaps(circuit, moved) if gap < 1]
    lengths = max(part.height_bits() for value in lam for part in value)
    return Run(components, bits + 3 * GUARD_BITS + sum(closeness) + max(closeness, default=0) + lengths)


def _calm_bits(state: StateOmega, a: Moving, b: Moving, bits: int) -> int:
    """Of the first radius within which ω is calm. On a cut, or where its formula is 0/0, there may be none."""
    lengths = max(part.height_bits() for site in (a, b) for part in site.lam)
    for radius_bits in RADIUS_BITS if state.is_calm else ():
        with working_precision(2 * (bits + radius_bits) + lengths):
            if state.is_calm and state.is_calm(a, b, fmpq(1, 2**radius_bits), bits):
                return radius_bits
    return 0


def approaches(circuit: Circuit, state: StateOmega, lam: Sequence[Exact], bits: int) -> Iterator[Approach]:
    """The point itself, if the circuit is regular there; and then nudges, in case ω is not."""
    if all(_gaps(circuit, lam)):
        yield Approach([_run(circuit, state, lam, fmpq(0), bits)], MOST_BITS, refusal=None)
    sites = [Moving(value, speed) for speed, value in enumerate(lam, start=1)]
    calm_bits = max((_calm_bits(state, a, b, bits) for a, b in combinations(sites, 2)), default=0)
    # Only where poles may be near must a second nudge confirm the first.
    count = 1 if state.is_bounded_on_axis and not any(value.real for value in lam) else 2
    nudges = (fmpq(k, 2 ** (bits + calm_bits)) for k in range(1, count + 1))
    yield Approach([_run(circuit, state, lam, nudge, bits) for nudge in nudges], MOST_BITS, refusal=None)
