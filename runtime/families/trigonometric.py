"""The families with trigonometric brackets: xxz1 to xxz6 with U(1) and the spin flip, field1 to field6 with U(1)."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from heisenrho.runtime.circuit import trigonometric
from heisenrho.runtime.circuit.family import Family, OwnState
from heisenrho.runtime.circuit.tables import AnisotropicTables, FieldTables, Tables
from heisenrho.runtime.states.anisotropic.delta import exact_delta
from heisenrho.runtime.states.forms import InputKernels, StateOmega
from heisenrho.runtime.states.infinite.regimes import States
from heisenrho.runtime.symmetry.strings import EvenStringBasis, StringBasis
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


def _own_state_in_field(tables: Tables, *code_for_omega: Any) -> OwnState:
    assert isinstance(tables.omega, FieldTables)
    fixed = tuple(map(Fraction, tables.omega.delta_and_field or ()))

    def at(values: tuple[Fraction, ...]) -> StateOmega:
        from heisenrho.runtime.states.infinite.omega import infinite_omega

        delta, field = fixed or values
        return infinite_omega(States(exact_delta(delta), field, Fraction(0)), len(tables.basis[0]))

    return OwnState({} if fixed else {"delta": (), "field": ()}, at)


def _state_kernels() -> Sequence[InputKernels]:
    from heisenrho.runtime.states.anisotropic import lanes as ground
    from heisenrho.runtime.states.bethe import lanes as bethe

    return [*ground.KERNELS, bethe.ON_AXIS_KERNELS, bethe.AT_ZERO_KERNELS]


def _approaches(*arguments: Any) -> Any:
    from heisenrho.runtime.families.trigonometric_approaches import approaches

    return approaches(*arguments)


WITH_FLIP = Family(
    name="xxz",
    formulas_file="formulas_xxz.py",
    most_sites=6,
    limit_owner="field",
    basis=lambda tables: EvenStringBasis(tables.basis),
    inputs=trigonometric.INPUTS,
    own_state=_own_state,
    takes_real_differences=False,
    survey=running_survey_routine,
    bounding_lanes=(RUNNING_ERRORS,),
    state_kernels=_state_kernels,
    approaches=_approaches,
    runs_on_balls=lambda lam: RUNS_A_POINT * len(lam),
    most_digits=300,  # the integrals cost the third power of the digits
)
WITHOUT_FLIP = replace(
    WITH_FLIP,
    name="field",
    formulas_file="formulas_field.py",
    builds_on=(WITH_FLIP.formulas_file,),
    basis=lambda tables: StringBasis(tables.basis),
    inputs=trigonometric.INPUTS_WITH_PHI,
    own_state=_own_state_in_field,
)
