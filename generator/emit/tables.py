"""The tables of a module, as the JSON that `runtime.circuit.tables` reads."""

import json
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from heisenrho.generator.emit.drafts import Draft, NamedWiring, RecursionCode
from heisenrho.generator.emit.family import family_of
from heisenrho.runtime.circuit.tables import (
    FORMAT,
    LinearForm,
)
from heisenrho.runtime.circuit.wiring import TABLE_KINDS


def _wiring(wiring: NamedWiring) -> dict[str, Any]:
    words = {kind: word for word, kind in TABLE_KINDS.items()}
    return wiring._asdict() | {"tables": {name: [words[type(table)], *table] for name, table in wiring.tables.items()}}


def json_text(value: Any, depth: int = 0) -> str:
    """With a line for each field of a record, and for each entry of a dictionary."""
    fields = value._asdict() if hasattr(value, "_asdict") else value
    if not isinstance(fields, Mapping) or not fields:
        return json.dumps(str(value) if isinstance(value, Fraction) else value, separators=(",", ":"))
    indent = " " * depth
    lines = (f"{indent} {json.dumps(str(key))}: {json_text(item, depth + 1)}" for key, item in fields.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def tables_text(
    draft: Draft, observables: Mapping[str, LinearForm], values: Mapping[str, Fraction] | None = None
) -> str:
    """`values` fixes the parameters of the module, which callers must otherwise give."""
    family = family_of(draft.model)
    return json_text({
        "format": FORMAT,
        "family": family.name,
        "basis": family.labels(draft.sites),
        **family.tables(draft, values),
        "wiring": _wiring(draft.code.wiring if isinstance(draft.code, RecursionCode) else NamedWiring((), (), {})),
        "calibration": draft.calibration,
        "homogeneous": draft.homogeneous,
        "origin": draft.origin,
        "observables": observables,
    })  # fmt: skip
