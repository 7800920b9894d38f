"""`hr.generate`: from a user's formulas file to a folder of modules."""

from __future__ import annotations

import os
import sys
import tokenize
from collections.abc import Iterable
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

from heisenrho._modules.cached import installed_formulas
from heisenrho._modules.folders import kept_formulas, open_folder
from heisenrho._modules.loaded import Loaded
from heisenrho._modules.own_files import check_replaceable
from heisenrho._requests.limits import MOST_SITES, check_available
from heisenrho.runtime.circuit import old_manifests
from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.circuit.freshness import (
    MANIFEST,
    MANIFEST_FORMAT,
    QUICK_SITES,
    Snapshot,
    current_digest,
    module_sizes,
    read_manifest,
)
from heisenrho.runtime.circuit.limit_table import MOST_LIMIT_SITES, limit_file
from heisenrho.runtime.circuit.tables import FORMAT, Origin
from heisenrho.runtime.families import FAMILIES
from heisenrho.runtime.support.arguments import whole_number
from heisenrho.runtime.support.files import Files, stale_files, write_files
from heisenrho.runtime.support.progress import Report, reporter, silent, waiting

if TYPE_CHECKING:
    from heisenrho.generator.emit.drafts import Draft
    from heisenrho.generator.formula_files import Formulas

MOST_BYTES = 2**24
# With this file the folder is a package, which Python prefers to a formulas file of the same name beside it.
PACKAGE = {"__init__.py": '"""Density matrices that heisenrho generated from a formulas file."""\n'}


def checked_sizes(sites: Any, name: str, most: int = MOST_SITES) -> list[int]:
    if sites is None:
        return list(range(1, min(most, QUICK_SITES) + 1))
    sizes = set()
    for size in sites if isinstance(sites, Iterable) else [sites]:
        sizes.add(whole_number(size, name))
        check_available(size, most)
    if not sizes:
        raise ValueError(f"{name} is empty; it must list the numbers of sites to generate")
    return sorted(sizes)


def _text_of(path: Path) -> str:
    """A formulas file, or one that it imports."""
    if not path.is_file():
        raise ValueError(f"there is no formulas file {path}")
    if path.stat().st_size > MOST_BYTES:
        raise ValueError(f"{path} is larger than the {MOST_BYTES // 2**20} MB that a formulas file may have")
    try:
        with tokenize.open(path) as file:
            return file.read()
    except (SyntaxError, UnicodeError):
        raise ValueError(f"{path} is not text that Python can read; save it as UTF-8") from None


def users_formulas(path: Path) -> Formulas:
    """Run the file."""
    from heisenrho.generator.formula_files import read_formulas

    return read_formulas(path, _text_of)


def rendered(drafts: Iterable[Draft], folder: Path) -> Files:
    """The files for this folder. A module there that is the same, and has passed the certificate, still has."""
    from heisenrho.generator.emit.render import render

    files: Files = {}
    for draft in drafts:
        assert draft.origin is not None
        verified = render(draft._replace(origin=draft.origin._replace(is_verified=True)))
        files |= verified if draft.origin.is_verified or not stale_files(verified, folder) else render(draft)
    return files


def family_files(family: Family, sizes: list[int], folder: Path, report: Report) -> Files:
    """Of those sizes that it has. Most edits leave it alone, so its checks run only if its code changes."""
    from heisenrho.generator import pipeline
    from heisenrho.generator.emit.family import family_of
    from heisenrho.generator.emit.render import render

    formulas, sizes = installed_formulas(family), [sites for sites in sizes if sites <= family.most_sites]
    model, verified, files = formulas.model, Origin(formulas.digest, is_verified=True), Files()
    with formulas.source.blamed():
        for sites in sizes:
            report(f"n = {sites}: deriving the gates of {family.formulas_file}")
            files |= render(family_of(model).fastest_draft(model, sites)._replace(origin=verified))
    if stale_files(files, folder):
        return rendered(pipeline.drafts(formulas, sizes, verify=True, report=report), folder)
    return files


def limit_files(sizes: list[int], folder: Path, report: Report) -> Files:
    """The limit tables of our own formulas, for those sizes that have any."""
    from heisenrho.generator import pipeline

    files = Files()
    for sites in (each for each in sizes if each <= MOST_LIMIT_SITES):
        for name, families in groupby(FAMILIES.values(), partial(limit_file, sites=sites)):
            earlier = (folder / name).read_text("utf-8", "replace") if (folder / name).is_file() else ""
            models = [installed_formulas(family).model for family in families]
            files[name] = pipeline.limit_table(models, sites, earlier, report)
    return files


def _other_sizes(folder: Path, sizes: list[int]) -> list[int]:
    """Those of the modules that the folder has besides. No file of a user's may stand where a module's belong."""
    others = [sites for sites in module_sizes(folder) if sites not in sizes]
    modules = [f"rho{sites}.{ending}" for sites in sizes + others for ending in ("py", "json")]
    check_replaceable(folder, [*modules, MANIFEST])
    return others


def _is_current(module: Path, formulas: Formulas) -> bool:
    stamps = {f"FORMAT = {FORMAT}", f"FORMULAS_DIGEST = {formulas.digest!r}"}
    return stamps <= set(module.read_text("utf-8").splitlines())


def _formulas_of_folder(snapshot: Snapshot, source: Path) -> Formulas:
    """From the user's files; or from the manifest, if some have gone and the others are as they were."""
    digests = {file: current_digest(source.parent / file) for file in snapshot.files}
    if None in digests.values() and all(digests[file] in (None, digest) for file, digest in snapshot.files.items()):
        return kept_formulas(snapshot, source)
    return users_formulas(source)


def manifest_text(source: str, snapshot: Snapshot | None) -> str:
    from heisenrho.generator.emit.tables import json_text

    return json_text({"format": MANIFEST_FORMAT, "source": source, "snapshot": snapshot}) + "\n"


def _path_from(folder: Path, file: Path) -> str:
    """Relative if it can be, so that a project may move as a whole."""
    file = file.absolute().parent.resolve() / file.name
    try:
        return Path(os.path.relpath(file, folder.resolve())).as_posix()
    except ValueError:  # they are on two drives of Windows
        return file.as_posix()


def folder_files(
    path: Path | None, folder: Path, sizes: list[int], *, verify: bool, by_relations: bool = False, report: Report
) -> Files:
    """All that the folder gets from a user's file, or else from its own formulas or ours, with any manifest last.

    A folder is of one set of formulas, so its modules of earlier ones are renewed too. Nothing is written.
    """
    from heisenrho.generator import pipeline
    from heisenrho.generator.formula_files import imported_formulas, snapshot_of

    others, manifest = _other_sizes(folder, sizes), read_manifest(folder)
    earlier = manifest.snapshot if manifest else None
    if path:
        formulas = users_formulas(path)
    elif manifest and earlier:
        formulas = _formulas_of_folder(earlier, path := manifest.source_from(folder))
    else:
        formulas = imported_formulas()
    drafts = pipeline.drafts(formulas, sizes, verify=verify, by_relations=by_relations, report=report)
    snapshot = snapshot_of(formulas, MOST_SITES) if path else None
    # The same text may give another model, if it reads data.
    if older := [
        sites for sites in others if snapshot != earlier or not _is_current(folder / f"rho{sites}.py", formulas)
    ]:
        drafts += pipeline.drafts(formulas, older, verify=verify, report=report)
    files = rendered(drafts, folder)
    if path:
        files |= {name: text for name, text in PACKAGE.items() if not os.path.lexists(folder / name)}
        files[MANIFEST] = manifest_text(_path_from(folder, path), snapshot)
    return files


def write_folder(files: Files, folder: Path) -> None:
    """A manifest of an older format may hold the only copy of a user's files. Those are saved first."""
    manifest = read_manifest(folder) if MANIFEST in files else None
    if manifest and manifest.snapshot and isinstance(copies := manifest.snapshot.model, old_manifests.Copies):
        source, digests = manifest.source_from(folder), manifest.snapshot.files
        texts = copies.of_user(source)
        if lost := {file: texts[file] for file in texts if current_digest(source.parent / file) != digests[file]}:
            place = old_manifests.write_out(lost, folder)
            print(f"heisenrho: the earlier {', '.join(lost)} from {MANIFEST} went to {place}", file=sys.stderr)
    write_files(files, folder)


def generate(
    formulas: str | os.PathLike[str],
    *,
    sites: Iterable[int] | None = None,
    out: str | os.PathLike[str] | None = None,
    verify: bool = True,
) -> Loaded | None:
    """Run a formulas file, and write the modules that follow from it.

    Args:
        formulas: A Python file that redefines ω or other formulas.
        sites: The numbers of sites that get a module. The default is 1 to 6. Any others that the folder has are
            renewed with them, if the formulas have changed.
        out: The folder. The default is the file's name without `.py`.
        verify: Whether ω must be that of the infinite chain's ground state. The other formulas are always checked.

    Returns:
        The folder's state; or None if its ω has parameters, whose values `load` takes.

    Examples:
        >>> from pathlib import Path
        >>> _ = Path("singlets.py").write_text("def omega(x): return -3 / (2 + x**2)")
        >>> print(hr.expect("S1.S2", state=hr.generate("singlets.py", sites=[2], verify=False)))
        -0.75
    """
    if not all(isinstance(path, str | os.PathLike) for path in (formulas, out or "")):
        raise ValueError("formulas must be the path of a Python file, and out the path of a folder")
    path, sizes = Path(formulas).expanduser(), checked_sizes(sites, "sites")
    folder = path.with_suffix("") if out is None else Path(out).expanduser()
    report = reporter() if max(sizes + module_sizes(folder)) > QUICK_SITES else silent
    with waiting("generating the modules"):
        write_folder(folder_files(path, folder, sizes, verify=bool(verify), report=report), folder)
    opened = open_folder(folder)
    return None if opened.current.parameters else Loaded(opened, {})
