"""Tier 4 for a state whose ω is known only by its values, so that no Cauchy bound is at hand.

Where a formula would divide by zero, the λ move apart by a step that is tiny beside the narrowest feature of ω there.
Where poles may be near, a far smaller step must give the same result. Rounding errors are bounded by the balls;
the effect of the step is estimated.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations

from flint import acb, arb, fmpq

from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.numbers.balls import GUARD_BITS, MOST_BITS, Exact, disc, log2, magnitude, working_precision
from heisenrho.runtime.states.forms import Moving, OmegaOfPoint, PairOmega

SMALLER_STEP_BITS, ATTEMPTS = 32, 24
# Each bit of ω's size costs several of working precision. A step beside a pole may add a multiple of its own bits.
LARGEST_OMEGA_BITS, HIGHEST_POLE_ORDER = 2**14, 16
# The radii 2^−8, 2^−16, ..., of which the last is far below the smallest float.
RADIUS_BITS = [2**k for k in range(3, 12)]


def _bounded(of_pair: Callable[[int, int], acb], most_bits: int, i: int, j: int) -> acb:
    value = of_pair(i, j)
    if value.is_finite() and value.abs_lower() > arb(2) ** most_bits:
        raise ValueError(f"ρ is too large to evaluate at one of these points: the state's ω exceeds 2^{most_bits}")
    return value


def _at_step(circuit: Circuit, omega: OmegaOfPoint, lam: Sequence[Exact], step: fmpq, bits: int) -> list[acb] | None:
    """The components at λ_p + i·p·step, to 2^−bits; None if they are not finite."""
    moved = [Exact(value.real, value.imag + (site + 1) * step) for site, value in enumerate(lam)]
    gaps = [a.less(b).distance(k) for a, b in combinations(moved, 2) for k in circuit.singularities.removable]
    # Each close pair costs up to two powers of its distance, one in the circuit and one in ω.
    lost = sum(-log2(gap) for gap in gaps if gap < 1) + max((-log2(gap) for gap in gaps if gap < 1), default=0)
    precision, failures = bits + 4 * GUARD_BITS + lost + max(part.height_bits() for v in lam for part in v), 0
    omega_bits = LARGEST_OMEGA_BITS + HIGHEST_POLE_ORDER * bits
    while precision <= MOST_BITS and failures < 3:
        with working_precision(precision):
            of_pair = partial(_bounded, omega([value.ball() for value in moved]), omega_bits)
            values = list(circuit.evaluate(lambda i, j: moved[i].less(moved[j]).ball(), of_pair, acb(1)))
            if not all(value.is_finite() for value in values):
                precision, failures = 4 * precision, failures + 1
                continue
            missing = max(magnitude(value.rad() + arb(2) ** -precision) for value in values) + bits + 1
            if missing <= 0:
                return values
            precision += missing + GUARD_BITS
    return None


def _size(values: list[acb]) -> int:
    return max(magnitude(abs(value) + 1) for value in values)


def _settled(circuit: Circuit, omega: OmegaOfPoint, lam: Sequence[Exact], step: fmpq, bits: int) -> list[acb] | None:
    """Shrink the step until the values settle; None if they grow instead."""
    values = _at_step(circuit, omega, lam, step * 2**SMALLER_STEP_BITS, bits)
    for _ in range(ATTEMPTS):
        before, values = values, _at_step(circuit, omega, lam, step, bits)
        if before is None or values is None:
            return None
        with working_precision(bits + GUARD_BITS + _size(values)):
            # The change is the error at the larger step, and what is left is smaller by the ratio of the steps.
            excess = max(magnitude(abs(a - b) + arb(2) ** -bits) for a, b in zip(before, values)) + bits
            if excess <= SMALLER_STEP_BITS:
                return values
            if _size(values) > _size(before) + 2:
                return None
        step /= 2**excess  # a large ρ needs a step that is smaller in proportion
    raise ValueError("ρ does not settle as the λ approach this point; the state's ω may not be analytic there")


def _calm_bits(state: PairOmega, a: Moving, b: Moving, bits: int) -> int:
    """Of the first radius within which ω is calm. On a cut, or where its formula is 0/0, there may be none."""
    heights = max(part.height_bits() for site in (a, b) for part in site.lam)
    for radius_bits in RADIUS_BITS if state.is_calm else ():
        with working_precision(2 * (bits + radius_bits) + heights):
            if state.is_calm and state.is_calm(a, b, fmpq(1, 2**radius_bits), bits):
                return radius_bits
    return 0


def _first_step(state: PairOmega, lam: Sequence[Exact], bits: int) -> fmpq:
    sites = [Moving(value, speed) for speed, value in enumerate(lam, start=1)]
    calm_bits = max((_calm_bits(state, a, b, bits) for a, b in combinations(sites, 2)), default=0)
    return fmpq(1, 2 ** (bits + GUARD_BITS + calm_bits))


def enclose_by_approach(circuit: Circuit, state: PairOmega, lam: Sequence[Exact], bits: int) -> list[acb] | None:
    """Balls of radius about 2^−bits around the components; None on a pole."""
    omega = state.on_balls(bits)
    is_regular = all(a.less(b).distance(k) for a, b in combinations(lam, 2) for k in circuit.singularities.removable)
    values = _at_step(circuit, omega, lam, fmpq(0), bits) if is_regular else None
    if values is None:
        is_bounded = state.is_bounded_on_axis and not any(value.real for value in lam)
        values = (_at_step if is_bounded else _settled)(circuit, omega, lam, _first_step(state, lam, bits), bits)
    if values is None:
        return None
    with working_precision(bits + GUARD_BITS + _size(values)):
        return [value + disc(arb(2) ** -bits) for value in values]
