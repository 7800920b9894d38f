"""The thermodynamics, from central differences of the free energy on balls."""

from fractions import Fraction
from functools import partial

import numpy as np
from flint import arb

from heisenrho.runtime.numbers.balls import ball_of, working_precision
from heisenrho.runtime.states.bethe.roots import ComplexRoots
from heisenrho.runtime.states.trotter.chain import Chain
from heisenrho.runtime.states.trotter.leading import leading_roots

# Of the Trotter chain's ln Z. Its error goes as a power of 1/T, so two derivatives cost up to 17 of them.
CORRECT_BITS = 56
# T and h move by this share of T. The differences then err by 1e-24 times the square of the correlation length, and
# they cancel 80 bits of ln Z. Roots as small as 1/NT cost up to 25 more.
SHIFT, ROOT_BITS = Fraction(1, 2**40), 160


def _free_energy(chain: Chain, rough: np.ndarray) -> arb:
    x = ComplexRoots(partial(chain.equations, len(rough)), rough).tangents(ROOT_BITS)
    return -ball_of(chain.temperature) * chain.log_z(x).real


def trotter_thermodynamics(chain: Chain) -> list[float]:
    """The fields of `Thermodynamics`, and then ∂m/∂T."""
    temperature = float(chain.temperature)
    rough, shift = leading_roots(chain, CORRECT_BITS), SHIFT * chain.temperature

    def derivatives(*names: str) -> tuple[float, float]:
        """The first and the second of −f, as these parameters move together."""
        below, above = (
            _free_energy(chain._replace(**{name: getattr(chain, name) + move for name in names}), rough)
            for move in (-shift, shift)
        )
        return float((below - above) / ball_of(2 * shift)), float((2 * here - below - above) / ball_of(shift**2))

    with working_precision(ROOT_BITS):
        here = _free_energy(chain, rough)
        entropy, entropy_slope = derivatives("temperature")
        magnetisation, susceptibility = derivatives("field")
        dm_dT = (derivatives("temperature", "field")[1] - entropy_slope - susceptibility) / 2
    energy, heat = float(here) + temperature * entropy, temperature * entropy_slope
    return [float(here), energy, entropy, heat, magnetisation, susceptibility, dm_dT]
