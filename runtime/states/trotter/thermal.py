"""A thermal state as a Bethe state.

The roots lie all around λ = 0, where the poles of the filling must cancel those of the form to the working precision.
"""

from fractions import Fraction
from functools import lru_cache, partial

from heisenrho.runtime.states.bethe.roots import ComplexRoots
from heisenrho.runtime.states.bethe.state import Forms, saturated_omega
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.states.trotter.chain import Chain
from heisenrho.runtime.states.trotter.leading import leading_roots
from heisenrho.runtime.states.trotter.steps import steps_needed
from heisenrho.runtime.support.status import Unsolved

# The correct bits of a result in floats: enough for every `tol`.
FLOAT_BITS = 50
# What ρ loses against ln Λ for each site, as it holds derivatives in λ.
BITS_A_SITE = 3
# With more Trotter steps a point on balls takes many minutes.
MOST_STEPS = 400


@lru_cache(64)  # each point on balls asks for it
def thermal_state(
    delta: Fraction, field: Fraction, temperature: Fraction, sites: int, bits: int = FLOAT_BITS
) -> StateOmega:
    """Its ρ of that many sites has that many correct bits."""
    chain, spin = Chain(delta, abs(field), temperature), -1 if field < 0 else 1
    if chain.is_saturated(own_bits := bits + BITS_A_SITE * sites):
        omega = saturated_omega(delta, spin, sites)
    elif steps_needed(float(delta), float(temperature), own_bits) > MOST_STEPS:
        raise Unsolved(f"that many digits at T = {float(temperature)} need more than {MOST_STEPS} Trotter steps")
    else:
        rough = leading_roots(chain, own_bits)
        state = ComplexRoots(partial(chain.equations, len(rough)), rough).state(delta, spin)
        omega = Forms(state, is_rational=delta == 1 and field == 0).omega(sites)
    return omega._replace(correct_bits=bits, refined=partial(thermal_state, delta, field, temperature, sites))
