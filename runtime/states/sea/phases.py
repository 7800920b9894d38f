"""The critical fields. Up to the lower one the ground state is that of h = 0, and from 1 + Δ on all spins are up."""

import math
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from heisenrho.runtime.states.edges import NEAR_ZERO, ROUNDING, is_rounded

# A weaker field or magnetisation spreads the sea too far, unless it is on the plateau.
LEAST = {"field": 1e-9, "magnetisation": 1e-10}
CRITICAL_BITS = 400


@np.errstate(all="ignore")
def gapped_order(excess: Any) -> tuple[Any, Any, Any]:
    """At Δ = 1 + excess = cosh η: the lower critical field, the correlation length and the ordered moment.

    With x = π²/2η and sums over odd k > 0, they are (2π sinh η/η) Σ 1/cosh kx, 1/(8 Σ atanh e^(−kx)) and
    (π/η) (Σ e^(−k²x/4))². These series keep their relative accuracy as Δ falls to 1. Below that they are 0, ∞ and 0.
    """
    excess = np.maximum(excess, 0)
    eta = 2 * np.arcsinh(np.sqrt(excess / 2))
    odd = np.arange(1, 4 + math.ceil(8 * eta.max(initial=0)), 2)
    exponents = np.pi**2 / (2 * eta[..., None]) * odd
    field = 2 * np.pi * np.sqrt(excess) * np.sqrt(excess + 2) / eta * (1 / np.cosh(exponents)).sum(axis=-1)
    length = 1 / (8 * np.arctanh(np.exp(-exponents)).sum(axis=-1))
    moment = np.pi / eta * np.exp(-exponents * odd / 4).sum(axis=-1) ** 2
    return np.where(excess > 0, field, 0.0)[()], length, np.where(excess > 0, moment, 0.0)[()]


def lower_critical_field(delta: Any) -> Any:
    """It is twice a spinon's gap."""
    return gapped_order(np.asarray(delta, float) - 1)[0]


@lru_cache(256)
def exact_lower_critical_field(delta: Fraction) -> Fraction:
    """The same, to `CRITICAL_BITS`."""
    from flint import arb  # which takes a while to import

    from heisenrho.runtime.numbers.balls import Exact, working_precision
    from heisenrho.runtime.states.anisotropic.brackets import Brackets

    if delta <= 1:
        return Fraction(0)
    with working_precision(CRITICAL_BITS):
        brackets = Brackets(delta)
        eta, pi = brackets.eta.real, arb.pi()
        exponent = pi * pi / (2 * eta)
        if exponent > CRITICAL_BITS:
            return Fraction(0)
        terms = (1 / (k * exponent).cosh() for k in range(1, 3 + int(float(CRITICAL_BITS / exponent)), 2))
        field = Exact.of_ball(2 * pi * brackets.sinh_eta / eta * sum(terms)).real
    return Fraction(int(field.p), int(field.q))


def is_on_plateau(delta: Any, field: Any) -> Any:
    """Of numbers or of arrays."""
    if not isinstance(field, np.ndarray) and field == 0:
        return True
    if not (is_rounded(delta, field) or np.ndim(delta) or np.ndim(field)):
        return abs(field) <= exact_lower_critical_field(Fraction(delta))
    edge = lower_critical_field(delta)
    return abs(np.asarray(field, float)) <= np.maximum(NEAR_ZERO, edge + ROUNDING * np.maximum(1, edge))


def is_saturated(delta: Any, name: str, value: Any) -> Any:
    """Of states off the plateau, with this "field" or "magnetisation"."""
    if name == "magnetisation":
        return 2 * abs(value) >= 1
    return 1 + delta - abs(value) <= is_rounded(delta, value) * ROUNDING * np.maximum(1, np.asarray(1 + delta, float))
