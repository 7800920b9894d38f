"""Tell the files that heisenrho wrote from a user's. Only ours are ever run or replaced."""

import json
import os
from collections.abc import Iterable
from pathlib import Path

from heisenrho.runtime.circuit.freshness import MANIFEST

# The heading of every format has these lines.
MODULE_MARK = b"# Change a formula and run `heisenrho generate`; edits here are lost."
SPEC_MARK = b"# Change the spec and run `heisenrho generate --spec`; edits here are lost."


def is_ours(path: Path, mark: bytes = MODULE_MARK) -> bool:
    """Whether it is a module with this mark, a module's tables, or a manifest."""
    if not path.is_file():
        return False
    if path.suffix == ".py":
        return mark in path.read_bytes().splitlines()
    keys = {"format", "source", "snapshot"} if path.name == MANIFEST else {"format", "basis", "couplings", "omega"}
    try:
        return keys <= json.loads(path.read_bytes()).keys()
    except (AttributeError, ValueError):
        return False


def check_replaceable(folder: Path, names: Iterable[str], mark: bytes = MODULE_MARK) -> None:
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file, so the modules cannot go there; name a folder")
    for path in (folder / name for name in names):
        if os.path.lexists(path) and not is_ours(path, mark):
            raise ValueError(
                f"{path} was not generated in this way, so it is left alone; move it, or name another folder"
            )
