"""The free energy and its first two derivatives, from those of the leading eigenvalue.

The roots' derivatives follow from the Bethe equations, order by order. Jets carry them through the formulas.
"""

import numpy as np

from heisenrho.runtime.numbers.jets import Jet
from heisenrho.runtime.states.thermodynamics import Thermodynamics, at_zero_temperature
from heisenrho.runtime.states.trotter.equations import Parameters, linearised, log_counting, log_eigenvalue
from heisenrho.runtime.states.trotter.following import Chain
from heisenrho.runtime.states.trotter.leading import is_saturated, leading_solution

CORRECT_BITS = 56


def _log_z(chain: Chain) -> Jet:
    """Along two directions: 1/T is multiplied by 1 + ε; and ε is added to h/T."""
    roots, at = leading_solution(chain, CORRECT_BITS).roots, chain.parameters
    inverse, zeros = np.linalg.inv(linearised(at, roots)[1]), np.zeros((2, 1))
    scale = Jet(at.scale, at.scale * [[1], [0]], zeros)
    moving = Parameters(at.delta, scale, Jet(np.array([at.twist]), np.array([[at.twist], [1]]), zeros))

    offsets = Jet(roots.log_offsets, *np.zeros((2, 2, len(inverse))))
    roots = roots._replace(log_offsets=offsets)
    offsets.first = -log_counting(moving, roots).first @ inverse.T
    offsets.second = -log_counting(moving, roots).second @ inverse.T
    return log_eigenvalue(moving, roots)[..., 0]


def thermodynamics(delta: float, field: float, temperature: float) -> Thermodynamics:
    chain, spin = Chain(delta, abs(field), temperature), np.sign(field)
    if is_saturated(chain, CORRECT_BITS):
        return at_zero_temperature(delta / 4 - abs(field) / 2, spin / 2, susceptibility=0.0)
    log_z = _log_z(chain)
    value, (cooling, turning), (second_cooling, second_turning) = log_z.value.real, log_z.first.real, log_z.second.real
    return Thermodynamics(
        free_energy=-temperature * value,
        energy=-temperature * cooling,
        thermal_entropy=max(0.0, value - cooling),
        specific_heat=max(0.0, 2 * second_cooling),
        magnetisation=spin * min(turning, 0.5) if spin else 0.0,
        susceptibility=max(0.0, 2 * second_turning / temperature),
    )
