"""Run a formulas file. It is code, and redefines any of the names in ours; the rest stay as they are."""

import sys
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from heisenrho.generator.model import Model
from heisenrho.generator.reading.anisotropic import evaluated_anisotropic_model
from heisenrho.generator.reading.evaluation import evaluated_model
from heisenrho.generator.reading.source import NAMES, Source
from heisenrho.runtime.circuit.freshness import XXZ_SOURCE
from heisenrho.runtime.support.files import formulas_digest

OUR_FORMULAS = Path(__file__).parents[1] / "formulas.py"
XXZ_FORMULAS = OUR_FORMULAS.with_name(XXZ_SOURCE)
_OUR_MODULE = "heisenrho.generator.formulas"


class Formulas(NamedTuple):
    """A model, and where it came from."""

    model: Model
    source: Source
    digest: str


def _run(source: Source) -> dict[str, Any]:
    names = {"__name__": source.path.stem, "__file__": str(source.path)}
    with source.blamed():
        exec(source.code, names)
    return names


def _redefined(names: dict[str, Any]) -> dict[str, Any]:
    """What a file only imports from ours is left out: our `thread` must call the user's `L`, and that one would not."""
    imported = vars(sys.modules[_OUR_MODULE]) if _OUR_MODULE in sys.modules else {}
    return {name: names[name] for name in NAMES if name in names and names[name] is not imported.get(name, names)}


def formulas_of(own: Source, ours: Source, digest: str) -> Formulas:
    """Those of the file `own`, laid over `ours`."""
    redefined = _redefined(_run(own))
    own.check_spelling(list(redefined))
    names = _run(ours)
    names.update(redefined)  # in place, as our functions look each other up there
    return Formulas(evaluated_model(names, own), own, digest)


def our_source() -> Source:
    return Source(OUR_FORMULAS.read_text("utf-8"), OUR_FORMULAS)


def read_formulas(path: Path) -> Formulas:
    """From a file in UTF-8."""
    return formulas_of(Source(path.read_text("utf-8"), path), our_source(), formulas_digest(path.read_bytes()))


def our_formulas(data: bytes) -> Formulas:
    """From this content of formulas.py."""
    source = Source(data.decode(), OUR_FORMULAS)
    return Formulas(evaluated_model(_run(source), source), source, formulas_digest(data))


def imported_formulas() -> Formulas:
    """The module `formulas`, as it stands now in this process."""
    source = our_source()
    with source.blamed():
        names = vars(import_module(_OUR_MODULE))
    return Formulas(evaluated_model(names, source), source, formulas_digest(OUR_FORMULAS.read_bytes()))


def xxz_formulas(data: bytes) -> Formulas:
    """From this content of formulas_xxz.py."""
    source = Source(data.decode(), XXZ_FORMULAS)
    with source.blamed():
        return Formulas(evaluated_anisotropic_model(_run(source)), source, formulas_digest(data))
