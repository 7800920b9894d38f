"""Run a formulas file. It is code, and redefines any of the names in ours; the rest stay as they are."""

import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from heisenrho.generator.families import FAMILIES
from heisenrho.generator.model import Model
from heisenrho.generator.reading.neighbours import importable, imported_files, package_of
from heisenrho.generator.reading.source import NAMES, Source
from heisenrho.generator.stored_models import restored_model, stored_model
from heisenrho.runtime.circuit.freshness import Snapshot
from heisenrho.runtime.circuit.old_manifests import Copies
from heisenrho.runtime.families import family_for, family_named
from heisenrho.runtime.support.files import formulas_digest

OUR_FORMULAS = Path(__file__).with_name("formulas.py")
_REDEFINED = FAMILIES[family_for().name]  # the family of that file
_OUR_MODULE = "heisenrho.generator.formulas"


class Formulas(NamedTuple):
    """A model, and where it came from."""

    model: Model
    source: Source
    digest: str
    files: Mapping[str, str] = {}  # the digest of each of a user's files, by its path from the source's folder


def _run(source: Source) -> dict[str, Any]:
    names = {"__name__": source.path.stem, "__file__": str(source.path)}
    with source.blamed():
        source.run(names)
    return names


def _redefined(names: dict[str, Any]) -> dict[str, Any]:
    """What a file only imports from ours is left out: our `thread` must call the user's `L`, and that one would not."""
    imported = vars(sys.modules[_OUR_MODULE]) if _OUR_MODULE in sys.modules else {}
    return {name: names[name] for name in NAMES if name in names and names[name] is not imported.get(name, names)}


def _laid_over(own: Source, ours: Source, neighbours: Mapping[str, Source]) -> Model:
    with importable(neighbours):
        own_names = _run(own)
        redefined = _redefined(own_names)
        own.check_names([name for name in NAMES if name in own_names], list(redefined))
        names = _run(ours)
        names.update(redefined)  # in place, as our functions look each other up there
        return _REDEFINED.read(_REDEFINED.name, names, own)


def our_source() -> Source:
    return Source(OUR_FORMULAS.read_text("utf-8"), OUR_FORMULAS)


def read_formulas(path: Path, text_of: Callable[[Path], str] = lambda file: file.read_text("utf-8")) -> Formulas:
    """From a file and its neighbours."""
    sources: dict[str, Source] = {}
    files = [path.name]
    for file in files:
        sources[file] = Source(text_of(path.parent / file), path.parent / file)
        files += sorted(set(imported_files(sources[file], path.parent, package_of(file))).difference(files))
    contents = {file: (path.parent / file).read_bytes() for file in files}
    digests = {file: formulas_digest(content) for file, content in contents.items()}
    own = sources.pop(path.name)
    return Formulas(_laid_over(own, our_source(), sources), own, formulas_digest(*contents.values()), digests)


def snapshot_of(formulas: Formulas, most_sites: int) -> Snapshot:
    return Snapshot(formulas.digest, formulas.files, stored_model(formulas.model, most_sites))


def stored_formulas(snapshot: Snapshot, path: Path) -> Formulas:
    """Those that were read from this path when the snapshot was made."""
    if not isinstance(snapshot.model, Copies):
        return Formulas(
            restored_model(snapshot.model, _REDEFINED.name), Source("", path), snapshot.digest, snapshot.files
        )
    copies = snapshot.model
    own, ours = Source(copies.own, path, is_stored=True), Source(copies.ours, OUR_FORMULAS, is_stored=True)
    neighbours = {file: Source(text, path.parent / file, is_stored=True) for file, text in copies.neighbours.items()}
    return Formulas(_laid_over(own, ours, neighbours), own, snapshot.digest, snapshot.files)


def our_formulas(data: bytes, name: str = _REDEFINED.name) -> Formulas:
    """From this content of a family's own file."""
    family, source = FAMILIES[name], Source(data.decode(), OUR_FORMULAS.with_name(family_named(name).formulas_file))
    imported = (OUR_FORMULAS.with_name(file).read_bytes() for file in family_named(name).builds_on)
    with source.blamed():
        return Formulas(family.read(name, _run(source), source), source, formulas_digest(data, *imported))


def imported_formulas() -> Formulas:
    """The module `formulas`, as it stands now in this process."""
    source = our_source()
    with source.blamed():
        names = vars(import_module(_OUR_MODULE))
    return Formulas(_REDEFINED.read(_REDEFINED.name, names, source), source, formulas_digest(OUR_FORMULAS.read_bytes()))
