"""rho1 to rho8, and the modules of users' formulas: SU(2), with rational brackets."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from heisenrho.runtime.circuit import rational
from heisenrho.runtime.circuit.family import Family, OwnState
from heisenrho.runtime.circuit.tables import ExpressionTables, SeriesTables, Tables
from heisenrho.runtime.states import ground
from heisenrho.runtime.states.forms import LaneKernels, StateOmega
from heisenrho.runtime.support.points import has_equal_lam
from heisenrho.runtime.symmetry.basis import Basis
from heisenrho.runtime.tiers.survey import survey_routine

# Equal λ need far more bits.
RUNS_AT_EQUAL_LAM = 6


def _own_state(tables: Tables, ball_omega: Callable[..., Any], ball_fraction: Callable[..., Any] | None) -> OwnState:
    if isinstance(omega := tables.omega, SeriesTables):
        series = ground.ground_omega(omega, tables.singularities.first_pole or 0, ball_omega)
        return OwnState({}, lambda values: series)
    assert isinstance(omega, ExpressionTables)

    def at(values: tuple[Fraction, ...]) -> StateOmega:
        from heisenrho.runtime.states.expression.binding import expression_omega  # flint takes a while to import

        fixed = values if omega.values is None else tuple(map(Fraction, omega.values.values()))
        return expression_omega(omega, ball_omega, ball_fraction, fixed)

    return OwnState(omega.parameters if omega.values is None else {}, at)


def _state_kernels() -> Sequence[LaneKernels]:
    from heisenrho.runtime.states.bethe import lanes as ring
    from heisenrho.runtime.states.expression import lookup
    from heisenrho.runtime.states.expression import rational as ratio

    return [*ground.KERNELS, *ring.RATIONAL_KERNELS, *lookup.KERNELS, *ratio.KERNELS]


def _approaches(*arguments: Any) -> Any:
    from heisenrho.runtime.families.su2_approaches import approaches

    return approaches(*arguments)


FAMILY = Family(
    name="rho",
    formulas_file="formulas.py",
    most_sites=8,
    limit_owner="rho",
    basis=lambda tables: Basis(tables.basis, tables.couplings or []),
    inputs=rational.INPUTS,
    own_state=_own_state,
    takes_real_differences=True,
    survey=survey_routine,
    bounding_lanes=(),
    state_kernels=_state_kernels,
    approaches=_approaches,
    runs_on_balls=lambda lam: np.where(has_equal_lam(lam), RUNS_AT_EQUAL_LAM, 1).sum(),
    most_digits=100_000,
)
