"""Whether a generated module is older than its formulas.

A module knows the digest of its formulas. The file `formulas.json` in its folder knows where they are.
"""

import json
import os
import shlex
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.circuit.tables import Origin, Tables
from heisenrho.runtime.support.files import formulas_digest
from heisenrho.runtime.support.status import StaleWarning, warn

MANIFEST = "formulas.json"
MANIFEST_FORMAT = 2
# Modules up to this size are generated in seconds. Larger ones take minutes, and have to be asked for.
QUICK_SITES = 6
# The file of ours whose names a user's formulas redefine.
REDEFINED_FILE = "formulas.py"


class Snapshot(NamedTuple):
    """A user's formulas, as they were when the folder was last written."""

    digest: str
    own: str  # the text of the user's file
    ours: str  # that of formulas.py, which supplies the rest
    neighbours: Mapping[str, str] = {}  # the files that it imports, by their paths from its folder; not in format 1


class Manifest(NamedTuple):
    source: str  # the path of the formulas file, from the folder
    snapshot: Snapshot | None  # None for the package's own modules

    def text(self) -> str:
        snapshot = self.snapshot and self.snapshot._asdict()
        return json.dumps({"format": MANIFEST_FORMAT, "source": self.source, "snapshot": snapshot}, indent=1) + "\n"


def read_manifest(folder: Path) -> Manifest | None:
    path = folder / MANIFEST
    try:
        data = json.loads(path.read_text("utf-8"))
        if data["format"] > MANIFEST_FORMAT:
            raise ImportError(f"{path} has format {data['format']}, which needs a newer heisenrho")
        return Manifest(data["source"], data["snapshot"] and Snapshot(**data["snapshot"]))
    except FileNotFoundError:
        return None
    except (KeyError, TypeError, ValueError):
        raise ValueError(f"{path} is damaged; generate the modules again") from None


def module_sizes(folder: Path) -> list[int]:
    return sorted(int(path.stem[3:]) for path in folder.glob("rho[1-9].py"))


def generate_command(folder: Path, manifest: Manifest | None, is_verified: bool, sizes: list[int]) -> str:
    words = ["heisenrho", "generate"]
    if manifest is None or manifest.snapshot:
        words += ["--formulas", os.path.normpath(folder / manifest.source)] if manifest else []
        words += ["--out", str(folder)]
    words += ["--sites", *map(str, sizes)]
    return shlex.join(words if is_verified else [*words, "--no-verify"])


@lru_cache(64)
def _digest_of(paths: tuple[str, ...], *stamps: tuple[int, int]) -> str:
    return formulas_digest(*(Path(path).read_bytes() for path in paths))


class Freshness:
    """For one module. A check costs one look at the date of each file of the formulas."""

    def __init__(self, family: Family, sites: int, origin: Origin, folder: Path, manifest: Manifest) -> None:
        self._family, self._sites, self._origin, self._folder, self._manifest = family, sites, origin, folder, manifest
        source = folder / manifest.source
        own = source if manifest.snapshot else source.with_name(family.formulas_file)
        imported = manifest.snapshot.neighbours if manifest.snapshot else family.builds_on
        neighbours = [source.parent / file for file in imported]
        self._sources = tuple(os.path.normpath(path) for path in (own, *neighbours))

    def _current_digest(self) -> str:
        with suppress(OSError):
            stamps = [(status.st_mtime_ns, status.st_size) for status in map(os.stat, self._sources)]
            return _digest_of(self._sources, *stamps)
        # A folder may travel without its formulas. Its modules must then agree with the last that were written.
        return (self._manifest.snapshot or self._origin).digest

    def is_stale(self) -> bool:
        return self._current_digest() != self._origin.digest

    def check(self) -> None:
        if self.is_stale():
            sizes = [sites for sites in module_sizes(self._folder) if sites <= QUICK_SITES or sites == self._sites]
            command = generate_command(self._folder, self._manifest, self._origin.is_verified, sizes)
            again = "load the modules again" if self._manifest.snapshot else "start Python again"
            name, sources = f"{self._family.name}{self._sites}", " or ".join(self._sources)
            warn(StaleWarning(f"{name} is older than {sources}; run `{command}`, and then {again}"))


def freshness_of(family: Family, sites: int, tables: Tables) -> Freshness | None:
    """None if nothing tells where the module's formulas are."""
    if not (tables.origin and tables.folder and (manifest := read_manifest(tables.folder))):
        return None
    # A user's formulas say nothing about a module of another family that was copied into their folder.
    is_foreign = manifest.snapshot and family.formulas_file != REDEFINED_FILE
    return None if is_foreign else Freshness(family, sites, tables.origin, tables.folder, manifest)
