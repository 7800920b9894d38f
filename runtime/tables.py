"""The tables of a generated module: wiring, rational weights, and the series of ω."""

import json
from pathlib import Path
from types import ModuleType
from typing import Any

from heisenrho.runtime import files
from heisenrho.runtime.gates import make_gate, make_planes

FORMAT = 1
# A module object, because numba reads the attributes of a global module as constants.
Tables = Any


def text_digest(text: str) -> str:
    return files.digest(text.encode())


def load_tables(module_file: str, name: str, *, digest: str) -> Tables:
    """Read the tables that lie beside a generated module, and make sure that they belong to it."""
    path = Path(module_file).with_name(name)
    try:
        text = path.read_text("utf-8")
    except FileNotFoundError:
        raise ImportError(f"{path} is missing; it must stay beside {Path(module_file).name}") from None
    if text_digest(text) != digest:
        raise ImportError(f"{path} does not belong to {Path(module_file).name}; run `heisenrho generate`")
    data = json.loads(text)
    tables: Tables = ModuleType(f"tables_{digest}")
    tables.basis = tuple(tuple(map(tuple, path)) for path in data["basis"])
    tables.couplings, tables.omega = data["couplings"], data["omega"]
    tables.safety, tables.homogeneous = data.get("safety"), data.get("homogeneous")
    tables.has_exchanges = "planes" in data
    for section, make in (("gates", make_gate), ("planes", make_planes)):
        for table, arguments in data.get(section, {}).items():
            setattr(tables, table, make(**arguments))
    return tables
