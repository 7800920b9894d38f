"""∂m/∂T and the Grüneisen parameter of many states. Each has a row, with the fields of `Magnetocaloric`.

The parameter is the ratio of ∂m/∂T and C, which a gap makes exponentially small. It is NaN unless both are confirmed.
"""

import numpy as np

from heisenrho.runtime.numbers.rowwise import estimates, with_limbs
from heisenrho.runtime.states.infinite.regimes import Regime, States, regimes
from heisenrho.runtime.states.infinite.thermodynamics import thermodynamics_alone, thermodynamics_together
from heisenrho.runtime.states.matsubara import solutions
from heisenrho.runtime.states.matsubara.rules import FINE_BITS, USUAL_BITS, rule_for
from heisenrho.runtime.states.thermodynamics import GRUNEISEN_ERROR, PROMISED_ERROR, Thermodynamics

HEAT_AND_SLOPE = [Thermodynamics._fields.index("specific_heat"), -1]
# From this size on, the absolute promise gives the relative one.
LARGE_ENOUGH = 2 * PROMISED_ERROR / GRUNEISEN_ERROR
# Two rules must agree to the first share. Where the finer is known to be far better, the second will do.
AGREEMENT, TESTED_AGREEMENT = GRUNEISEN_ERROR / 4, 1e-3


def _from_promise(states: States, values: np.ndarray) -> np.ndarray:
    heat, slope = values[:, HEAT_AND_SLOPE].T
    ratio = np.where(np.minimum(heat, np.abs(slope)) > LARGE_ENOUGH, -slope / heat, np.nan)
    return np.column_stack([slope, np.where((states.field == 0) & (states.temperature > 0), 0 * slope, ratio)])


def _from_two_rules(chains: np.ndarray) -> np.ndarray:
    """The parameters of one chunk."""
    octave, parameters = int(solutions.octaves_of(chains).max()), with_limbs(chains[..., None], 2)
    rules = (rule_for(octave, bits) for bits in (USUAL_BITS, FINE_BITS))
    # The nodes' own error must be below that of the finer rule.
    solved = ((rule, solutions.refined(rule, solutions.solved(rule, parameters), FINE_BITS + 8)) for rule in rules)
    usual, fine = (estimates(solutions.response(*each))[:, HEAT_AND_SLOPE] for each in solved)
    agrees = np.abs(usual / fine - 1).max(axis=1) < np.where(solutions.is_tested(chains), TESTED_AGREEMENT, AGREEMENT)
    return np.where(agrees, -fine[:, 1] / fine[:, 0], np.nan)


@np.errstate(all="ignore")
def magnetocaloric_together(states: States, threads: int | None) -> np.ndarray:
    """Of arrays. Where ∂m/∂T is NaN too, the state is left to `magnetocaloric_alone`."""
    values = _from_promise(states, thermodynamics_together(states, threads))
    small = np.flatnonzero(np.isnan(values[:, 1]) & ~np.isnan(values[:, 0]) & (regimes(states) == Regime.THERMAL))
    for rows in (small[chunk] for chunk in solutions.chunks_of(states.at(small).chains)):
        values[rows, 1] = states.spin[rows] * _from_two_rules(states.at(rows).chains)
    return values


@np.errstate(all="ignore")
def magnetocaloric_alone(state: States) -> np.ndarray:
    return _from_promise(state.as_arrays(), thermodynamics_alone(state)[None])[0]
