"""The tables of a generated module: wiring, rational weights, and the series of ω."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from heisenrho.runtime.circuit.wiring import Wiring
from heisenrho.runtime.support import files
from heisenrho.runtime.symmetry.basis import Path as CouplingPath

FORMAT = 1


class Tables(NamedTuple):
    basis: tuple[CouplingPath, ...]
    couplings: list[list[int]]
    omega: dict[str, Any]
    wiring: Wiring  # empty for an explicit formula
    safety: dict[str, int]  # empty until the generator has calibrated the module
    homogeneous: Any
    observables: dict[str, Any]  # in a module for a user's own


def text_digest(text: str) -> str:
    return files.digest(text.encode())


def parse_tables(text: str) -> Tables:
    data = json.loads(text)
    if data["format"] > FORMAT:
        raise ImportError(f"this module has format {data['format']}, which needs a newer heisenrho")
    distinct = data.get("distinct_tables", {})
    return Tables(
        basis=tuple(tuple(map(tuple, path)) for path in data["basis"]),
        couplings=data["couplings"],
        omega=data["omega"],
        wiring=Wiring([distinct[name] for name in data.get("wiring", ())], data.get("schedule", ())),
        safety=data.get("safety", {}),
        homogeneous=data.get("homogeneous"),
        observables=data.get("observables", {}),
    )


def load_tables(module_file: str, name: str, *, digest: str) -> Tables:
    """Read the tables that lie beside a generated module, and make sure that they belong to it."""
    path = Path(module_file).with_name(name)
    try:
        text = path.read_text("utf-8")
    except FileNotFoundError:
        raise ImportError(f"{path} is missing; it must stay beside {Path(module_file).name}") from None
    if text_digest(text) != digest:
        raise ImportError(f"{path} does not belong to {Path(module_file).name}; run `heisenrho generate`")
    return parse_tables(text)
