"""The critical fields. Up to the lower one the ground state is that of h = 0, and from 1 + Δ on all spins are up."""

from fractions import Fraction
from functools import lru_cache

from flint import arb

from heisenrho.runtime.numbers.balls import Exact, working_precision
from heisenrho.runtime.states.anisotropic.brackets import Brackets

# A weaker field or magnetisation spreads the sea too far, unless it is on the plateau.
LEAST_FIELD, LEAST_MAGNETISATION = 1e-9, 1e-10
CRITICAL_BITS = 400


@lru_cache(256)
def lower_critical_field(delta: Fraction) -> Fraction:
    """(2π sinh η/η) Σ_{k≥0} 1/cosh((2k + 1)π²/2η) for Δ > 1, which is twice a spinon's gap; and otherwise 0."""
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


def is_on_plateau(delta: Fraction, field: Fraction) -> bool:
    return field == 0 or abs(field) <= lower_critical_field(delta)


def check_field(delta: Fraction, field: Fraction) -> None:
    if abs(field) < min(Fraction(LEAST_FIELD), 1 + delta) and not is_on_plateau(delta, field):
        raise ValueError(f"field must be 0 or at least {LEAST_FIELD:g} in size, not {float(field)}; round it to 0")


def check_magnetisation(magnetisation: Fraction) -> None:
    if abs(magnetisation) > Fraction(1, 2):
        raise ValueError(f"magnetisation is ⟨S^z⟩ of a site, from -0.5 to 0.5, not {float(magnetisation)}")
    if 0 < abs(magnetisation) < LEAST_MAGNETISATION:
        least = f"at least {LEAST_MAGNETISATION:g} in size"
        raise ValueError(f"magnetisation must be 0 or {least}, not {float(magnetisation)}; round it to 0")
