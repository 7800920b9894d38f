"""The installed formulas, and what the cache keeps of them for chains that are too long to have a module."""

import json
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.families import family_for
from heisenrho.runtime.support.cache import remembered, source_digest
from heisenrho.runtime.support.files import Files, digest, file_digest
from heisenrho.states.rows import StateRows

if TYPE_CHECKING:
    from heisenrho.generator.formula_files import Formulas


def _package_folder(name: str) -> Path:
    """Without importing the package."""
    spec = find_spec(f"heisenrho.{name}")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent


@cache
def _formulas(file: str) -> bytes:
    """Read once, so that the digest and the model agree even if the file is edited while this process runs."""
    return (_package_folder("generator") / file).read_bytes()


@cache
def _installed(family: Family) -> "Formulas":
    from heisenrho.generator.formula_files import our_formulas

    return our_formulas(_formulas(family.formulas_file), family.name)


def installed_formulas(family: Family | None = None) -> "Formulas":
    return _installed(family or family_for())


def formulas_of_state(state: StateRows) -> "Formulas":
    return state.own_formulas() or installed_formulas(state.family)


@cache
def generator_digest() -> str:
    """Of all that generated code is derived from: the installed model, the generator and its templates.

    That includes the runtime, which runs the code for its certificate, its calibration and its limit.
    """
    sources = [
        *sorted(_package_folder("generator").rglob("*.py")),
        *sorted(_package_folder("templates").glob("*.jinja")),
    ]
    formulas = digest(_formulas(family_for().formulas_file))
    return digest(" ".join([formulas, *map(file_digest, sources), source_digest()]).encode())


def remembered_files(name: str, work: str, make: Callable[[], Files]) -> Files:
    """A module and its tables are one entry of the cache, so that both are there or neither is."""
    return json.loads(remembered(f"{name}-{generator_digest()}.bin", work, lambda: json.dumps(make()).encode()))
