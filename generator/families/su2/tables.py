"""What the tables of a module with SU(2) say of its basis, its ω and its poles."""

from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from typing import Any

from heisenrho.generator.algebra.polynomials import to_fraction
from heisenrho.generator.algebra.su2 import coupling_table
from heisenrho.generator.derive.gates import gates_of
from heisenrho.generator.derive.omega import omega_of
from heisenrho.generator.derive.series import FIRST_POLE, ROOT, Series, acceleration
from heisenrho.generator.emit.drafts import Draft
from heisenrho.runtime.circuit.tables import (
    ExpressionTables,
    OmegaSeries,
    SeriesTables,
    Singularities,
)
from heisenrho.runtime.numbers.constants import split

# For each limb. Where the runtime starts to use the series, at |x| = 16 for each limb, its last term is below rounding.
ASYMPTOTIC_TERMS = 13


def _omega_series(omega: Series, limbs: int) -> OmegaSeries:
    exact = acceleration(limbs), omega.asymptotic(ASYMPTOTIC_TERMS * limbs), *omega.imaginary_ratio(limbs)
    return OmegaSeries(*([split(to_fraction(c), limbs) for c in coefficients] for coefficients in exact))


@cache
def _series_tables(omega: Series) -> SeriesTables:
    series = {limbs: _omega_series(omega, limbs) for limbs in (2, 3)}
    return SeriesTables(to_fraction(omega.at_one), to_fraction(omega.scale), ROOT, series)


def model_tables(draft: Draft, values: Mapping[str, Fraction] | None) -> dict[str, Any]:
    omega = omega_of(draft.model)
    if isinstance(omega, Series):
        omega_tables: SeriesTables | ExpressionTables = _series_tables(omega)
    else:
        fixed = None if values is None else {symbol.name: str(values[symbol.name]) for symbol in omega.parameters}
        omega_tables = ExpressionTables(len(omega.arguments), omega.assumptions(), fixed)
    first_pole = FIRST_POLE if isinstance(omega, Series) else None
    return {
        "couplings": coupling_table(draft.sites),
        "omega": omega_tables,
        "singularities": Singularities(first_pole, to_fraction(gates_of(draft.model).r_matrix_pole)),
    }
