"""What a state may be able to do, and how a call refuses one that cannot."""

from enum import Enum


class Ability(Enum):
    """Each value is the refusal."""

    FORMULAS = "{call} takes the ground state at delta = 1 without a field, or a state from hr.load, not {state!r:.60}"
    COMPILING = "{call} takes the ground state, hr.Thermal, hr.Ring or a state from hr.load, not {state!r:.60}"
    SINGLE = "{call} takes one {state.array_names}, not an array"
    ONE_OMEGA = "{call} needs delta = 1 and no field: otherwise a state has several functions, none in closed form"
    OMEGA_OF_DIFFERENCE = "this state's ω takes two λ; ω(a, b) is expect('2 S1.S2', [a, b])"
    TOTAL_SPIN = "{call} needs delta = 1 and no field: otherwise ρ does not commute with the total spin"
    CLOSED_FORMS = "{call} needs the ground state at delta = 1, whose homogeneous ρ is known in closed form"
    GROUND = "{call} takes hr.Ground, the infinite chain at T = 0, not {state!r:.60}"
    INFINITE = "{call} takes hr.Thermal or hr.Ground, not {state!r:.60}"
    THERMODYNAMICS = "{call} takes hr.Thermal, hr.Ground, or hr.Ring without theta, not {state!r:.60}"


OF_MOST_STATES = frozenset({Ability.SINGLE, Ability.ONE_OMEGA, Ability.TOTAL_SPIN})
ONLY_IF_ISOTROPIC = frozenset({Ability.ONE_OMEGA, Ability.TOTAL_SPIN, Ability.CLOSED_FORMS})
# For the calls that work from a formula for ω.
WITH_CLOSED_OMEGA = Ability.FORMULAS, Ability.SINGLE, Ability.ONE_OMEGA
