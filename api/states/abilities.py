"""What a state may be able to do, and how a call refuses one that cannot."""

from enum import Enum


class Ability(Enum):
    """Each value is the refusal."""

    ANY_PRECISION = "a thermal state has only the digits of float64, in which its integral equations are solved"
    FORMULAS = "{call} takes the ground state or a state from hr.load, not {state!r:.60}"
    SINGLE = "{call} takes one {state.axis}, not an array"
    ONE_OMEGA = "{call} needs delta = 1: otherwise a state has two functions, and both are integrals"
    OMEGA_OF_DIFFERENCE = "this state's ω takes two λ; ω(a, b) is expect('2 S1.S2', [a, b])"
    TOTAL_SPIN = "{call} needs delta = 1: otherwise ρ does not commute with the total spin"
    CLOSED_FORMS = "{call} needs the ground state at delta = 1, whose homogeneous ρ is known in closed form"


OF_MOST_STATES = frozenset({Ability.ANY_PRECISION, Ability.SINGLE, Ability.ONE_OMEGA, Ability.TOTAL_SPIN})
ONLY_IF_ISOTROPIC = frozenset({Ability.ONE_OMEGA, Ability.TOTAL_SPIN, Ability.CLOSED_FORMS})
# For the calls that work from a formula for ω, and for those that need it in closed form.
WITH_FORMULAS = Ability.FORMULAS, Ability.SINGLE
WITH_CLOSED_OMEGA = *WITH_FORMULAS, Ability.ONE_OMEGA
