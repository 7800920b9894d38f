"""xxz1 to xxz6: U(1) and the spin flip, with trigonometric brackets."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from heisenrho.runtime.circuit import trigonometric
from heisenrho.runtime.circuit.family import Family, OwnState
from heisenrho.runtime.circuit.tables import AnisotropicTables, Tables
from heisenrho.runtime.states.forms import InputKernels, StateOmega
from heisenrho.runtime.symmetry.strings import StringBasis
from heisenrho.runtime.tiers.running_survey import RUNNING_ERRORS, running_survey_routine

# There are always two, and most of their time is the interpreter's.
RUNS_A_POINT = 3


def _own_state(tables: Tables, *code_for_omega: Any) -> OwnState:
    omega = tables.omega
    assert isinstance(omega, AnisotropicTables)

    def at(values: tuple[Fraction, ...]) -> StateOmega:
        from heisenrho.runtime.states.anisotropic.ground import anisotropic_ground  # flint takes a while to import

        return anisotropic_ground(values[0] if omega.delta is None else Fraction(omega.delta), len(tables.basis[0]))

    return OwnState({"delta": ()} if omega.delta is None else {}, at)


def _state_kernels() -> Sequence[InputKernels]:
    from heisenrho.runtime.states.anisotropic import lanes as ground
    from heisenrho.runtime.states.bethe import lanes as ring

    return [*ground.KERNELS, *ring.TRIGONOMETRIC_KERNELS]


def _approaches(*arguments: Any) -> Any:
    from heisenrho.runtime.families.trigonometric_approaches import approaches

    return approaches(*arguments)


FAMILY = Family(
    name="xxz",
    formulas_file="formulas_xxz.py",
    most_sites=6,
    basis=lambda tables: StringBasis(tables.basis),
    inputs=trigonometric.INPUTS,
    own_state=_own_state,
    takes_real_differences=False,
    has_periodic_brackets=True,
    survey=running_survey_routine,
    bounding_lanes=(RUNNING_ERRORS,),
    state_kernels=_state_kernels,
    approaches=_approaches,
    runs_on_balls=lambda lam: RUNS_A_POINT * len(lam),
    most_digits=300,  # the integrals cost the third power of the digits
)
