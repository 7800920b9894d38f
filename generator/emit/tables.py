"""The tables of a module, as the JSON that `runtime.circuit.tables` reads."""

import json
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

from heisenrho.generator.algebra.polynomials import to_fraction
from heisenrho.generator.algebra.su2 import coupling_table, paths
from heisenrho.generator.derive.gates import gates_of
from heisenrho.generator.derive.omega import omega_of
from heisenrho.generator.derive.series import FIRST_POLE, ROOT, Series, acceleration
from heisenrho.generator.emit.drafts import Draft, NamedWiring, RecursionCode
from heisenrho.generator.model import AnisotropicModel
from heisenrho.runtime.circuit.tables import (
    FORMAT,
    AnisotropicTables,
    ExpressionTables,
    LinearForm,
    OmegaSeries,
    SeriesTables,
    Singularities,
)
from heisenrho.runtime.circuit.wiring import TABLE_KINDS
from heisenrho.runtime.numbers.constants import split
from heisenrho.runtime.symmetry.strings import strings

# For each limb. Where the runtime starts to use the series, at |x| = 16 for each limb, its last term is below rounding.
ASYMPTOTIC_TERMS = 13


def _omega_series(omega: Series, limbs: int) -> OmegaSeries:
    exact = acceleration(limbs), omega.asymptotic(ASYMPTOTIC_TERMS * limbs), *omega.imaginary_ratio(limbs)
    return OmegaSeries(*([split(to_fraction(c), limbs) for c in coefficients] for coefficients in exact))


@cache
def _series_tables(omega: Series) -> SeriesTables:
    series = {limbs: _omega_series(omega, limbs) for limbs in (2, 3)}
    return SeriesTables(to_fraction(omega.at_one), to_fraction(omega.scale), ROOT, series)


def _wiring(wiring: NamedWiring) -> dict[str, Any]:
    words = {kind: word for word, kind in TABLE_KINDS.items()}
    return wiring._asdict() | {"tables": {name: [words[type(table)], *table] for name, table in wiring.tables.items()}}


def _json(value: Any, depth: int = 0) -> str:
    """With a line for each field of a record, and for each entry of a dictionary."""
    fields = value._asdict() if hasattr(value, "_asdict") else value
    if not isinstance(fields, Mapping) or not fields:
        return json.dumps(str(value) if isinstance(value, Fraction) else value, separators=(",", ":"))
    indent = " " * depth
    lines = (f"{indent} {json.dumps(str(key))}: {_json(item, depth + 1)}" for key, item in fields.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def basis_labels(draft: Draft) -> Sequence[Any]:
    return (strings if isinstance(draft.model, AnisotropicModel) else paths)(draft.sites)


def _model_tables(draft: Draft, values: Mapping[str, Fraction] | None) -> dict[str, Any]:
    if isinstance(draft.model, AnisotropicModel):
        return {
            "couplings": None,
            "omega": AnisotropicTables(None if values is None else str(values["delta"])),
            "singularities": Singularities(first_pole=None, r_matrix_pole=Fraction(1)),
        }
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


def tables_text(
    draft: Draft, observables: Mapping[str, LinearForm], values: Mapping[str, Fraction] | None = None
) -> str:
    """`values` fixes the parameters of the module, which callers must otherwise give."""
    return _json({
        "format": FORMAT,
        "basis": basis_labels(draft),
        **_model_tables(draft, values),
        "wiring": _wiring(draft.code.wiring if isinstance(draft.code, RecursionCode) else NamedWiring((), (), {})),
        "calibration": draft.calibration,
        "homogeneous": draft.homogeneous,
        "origin": draft.origin,
        "observables": observables,
    })  # fmt: skip
