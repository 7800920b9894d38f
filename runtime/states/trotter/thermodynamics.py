"""What follows from derivatives of the leading eigenvalue: the thermodynamics, and ρ of one bond at λ = 0.

The roots' derivatives follow from the Bethe equations, order by order. Jets carry them through the formulas.
"""

import numpy as np

from heisenrho.runtime.numbers.jets import Jet
from heisenrho.runtime.states.thermodynamics import Thermodynamics, at_zero_temperature
from heisenrho.runtime.states.trotter.equations import Parameters, linearised, log_counting, log_eigenvalue
from heisenrho.runtime.states.trotter.following import Chain, Solution
from heisenrho.runtime.states.trotter.leading import is_saturated, leading_solution

CORRECT_BITS = 56
# Of a bond's ρ, for each root, and as a multiple of the norm of the inverse Jacobian. It is about four times the worst
# that comparisons with balls have shown. Forming ⟨SxSx⟩ adds the rounding of the energy's other terms.
ROUNDING_ERROR = 2.0**-50


def _moving(at: Parameters, order: int) -> Parameters:
    """Along three directions: 1/T is multiplied by 1 + ε; ε is added to h/T; and to Δ."""
    (cooling, turning, stretching), second = np.eye(3)[..., None], np.zeros((3, 1)) if order == 2 else None
    return Parameters(
        Jet(np.array([at.delta]), stretching, second),
        Jet(at.scale, at.scale * cooling, second),
        Jet(np.array([at.twist]), at.twist * cooling + turning, second),
    )


def _log_z(solution: Solution, order: int) -> tuple[Jet, float]:
    """Along the directions of `_moving`. And how much errors are magnified."""
    roots, at = solution.roots, solution.chain.parameters
    inverse, offsets = np.linalg.inv(linearised(at, roots)[1]), Jet(roots.log_offsets, np.zeros((3, len(roots.steps))))
    roots, moving = roots._replace(log_offsets=offsets), _moving(at, order=1)
    offsets.first = -log_counting(moving, roots).first @ inverse.T
    if order == 2:
        offsets.second, moving = np.zeros_like(offsets.first), _moving(at, order)
        offsets.second = -log_counting(moving, roots).second @ inverse.T
    return log_eigenvalue(moving, roots)[..., 0], len(inverse) * max(1.0, float(np.linalg.norm(inverse, np.inf)))


def thermodynamics(delta: float, field: float, temperature: float) -> Thermodynamics:
    chain, spin = Chain(delta, abs(field), temperature), np.sign(field)
    if is_saturated(chain, CORRECT_BITS):
        return at_zero_temperature(delta / 4 - abs(field) / 2, spin / 2, susceptibility=0.0)
    log_z, _ = _log_z(leading_solution(chain, CORRECT_BITS), order=2)
    value, (cooling, turning, _), (second_cooling, second_turning, _) = (
        log_z.value.real,
        log_z.first.real,
        log_z.second.real,
    )
    return Thermodynamics(
        free_energy=-temperature * value,
        energy=-temperature * cooling,
        thermal_entropy=max(0.0, value - cooling),
        specific_heat=max(0.0, 2 * second_cooling),
        magnetisation=spin * min(turning, 0.5) if spin else 0.0,
        susceptibility=max(0.0, 2 * second_turning / temperature),
    )


def bond_matrix(solution: Solution, spin: int, tol: float) -> np.ndarray | None:
    """ρ of two neighbours; None if float64 may not keep `tol`. ⟨SzSz⟩ is ∂f/∂Δ, and the energy then gives ⟨SxSx⟩."""
    (delta, field, temperature), (log_z, magnification) = solution.chain, _log_z(solution, order=1)
    if not ROUNDING_ERROR * (magnification + 4 * abs(delta) + 2 * field) < tol:
        return None
    cooling, turning, stretching = log_z.first.real
    zz, z = -temperature * stretching, spin * turning if field else 0.0
    rho = np.diag(0.25 + np.array([zz + z, -zz, -zz, zz - z]))
    rho[1, 2] = rho[2, 1] = -temperature * cooling - delta * zz + field * abs(z)
    return rho
