"""Refuse a generated module that is older than its formulas.

A module knows the digest of its formulas. The file `formulas.json` in its folder knows where they are.
"""

import json
import os
import shlex
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from heisenrho.runtime.circuit import old_manifests
from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.circuit.tables import Origin, Tables
from heisenrho.runtime.support.files import formulas_digest
from heisenrho.runtime.support.status import StaleWarning

MANIFEST = "formulas.json"
MANIFEST_FORMAT = 3
# Modules up to this size are generated in seconds. Larger ones take minutes, and have to be asked for.
QUICK_SITES = 6
# The file of ours whose names a user's formulas redefine.
REDEFINED_FILE = "formulas.py"


class Snapshot(NamedTuple):
    """A user's formulas, as they were when the folder was last written."""

    digest: str  # of all their files together, as the modules have it
    files: Mapping[str, str]  # the digest of each, by its path from the folder of the formulas file
    model: Mapping[str, Any] | old_manifests.Copies  # as `generator.stored_models` writes it


class Manifest(NamedTuple):
    source: str  # the path of the formulas file, from the folder
    snapshot: Snapshot | None  # None for the package's own modules

    def source_from(self, folder: Path) -> Path:
        return Path(os.path.normpath(folder.resolve() / self.source))


def read_manifest(folder: Path) -> Manifest | None:
    path = folder / MANIFEST
    try:
        data = json.loads(path.read_bytes())
        if data["format"] > MANIFEST_FORMAT:
            raise ImportError(f"{path} has format {data['format']}, which needs a newer heisenrho")
        manifest, snapshot = Manifest(data["source"], None), data["snapshot"]
        if snapshot and data["format"] < MANIFEST_FORMAT:
            snapshot = old_manifests.upgraded(snapshot, manifest.source_from(folder))
        return manifest._replace(snapshot=snapshot and Snapshot(**snapshot))
    except FileNotFoundError:
        return None
    except (AttributeError, KeyError, TypeError, ValueError):
        raise ValueError(f"{path} is damaged, or is not heisenrho's; move it away, and generate again") from None


def module_sizes(folder: Path) -> list[int]:
    return sorted(int(path.stem[3:]) for path in folder.glob("rho[1-9].py"))


def generate_command(folder: Path, manifest: Manifest | None, is_verified: bool, sizes: list[int]) -> str:
    words = ["heisenrho", "generate"]
    if manifest is None or manifest.snapshot:
        words += ["--formulas", str(manifest.source_from(folder))] if manifest else []
        words += ["--out", str(folder)]
    words += ["--sites", *map(str, sizes)]
    return shlex.join(words if is_verified else [*words, "--no-verify"])


@lru_cache(64)
def _digest_of(paths: tuple[Path, ...], *stamps: tuple[int, int]) -> str:
    return formulas_digest(*(path.read_bytes() for path in paths))


def current_digest(*paths: Path) -> str | None:
    """None if a file is not there. This costs one look at the date of each."""
    try:
        return _digest_of(paths, *((status.st_mtime_ns, status.st_size) for status in map(os.stat, paths)))
    except OSError:
        return None


class Freshness:
    """For one module. A folder may travel without its formulas, so only the files that are there count."""

    def __init__(self, family: Family, sites: int, origin: Origin, folder: Path, manifest: Manifest) -> None:
        self._sites, self._origin, self._folder, self._manifest = sites, origin, folder, manifest
        self._name, beside = f"{family.name}{sites}", manifest.source_from(folder).parent
        self._digests: dict[tuple[Path, ...], str]
        if manifest.snapshot:
            self._digests = {(beside / file,): digest for file, digest in manifest.snapshot.files.items()}
        else:
            self._digests = {tuple(beside / file for file in (family.formulas_file, *family.builds_on)): origin.digest}

    def _command(self, verify: bool) -> str:
        sizes = [sites for sites in module_sizes(self._folder) if sites <= QUICK_SITES or sites == self._sites]
        return generate_command(self._folder, self._manifest, verify, sizes)

    def check(self) -> None:
        snapshot = self._manifest.snapshot
        for paths, digest in self._digests.items():
            if current_digest(*paths) not in (digest, None):
                sources, command = " or ".join(map(str, paths)), self._command(self._origin.is_verified)
                again = "load the modules again" if snapshot else "start Python again"
                raise StaleWarning(f"{self._name} is older than {sources}; run `{command}`, and then {again}")
        if snapshot and snapshot.digest != self._origin.digest:
            raise StaleWarning(
                f"{self._name} is of other formulas than the rest of {self._folder}; "
                f"delete {self._name}.py, or run `{self._command(verify=False)}`"
            )


def freshness_of(family: Family, sites: int, tables: Tables) -> Freshness | None:
    """None if nothing tells where the module's formulas are."""
    if not (tables.origin and tables.folder and (manifest := read_manifest(tables.folder))):
        return None
    # A user's formulas say nothing about a module of another family that was copied into their folder.
    is_foreign = manifest.snapshot and family.formulas_file != REDEFINED_FILE
    return None if is_foreign else Freshness(family, sites, tables.origin, tables.folder, manifest)
