"""Small operations on files that the runtime and the generator share."""

import hashlib
import importlib.util
import os
import secrets
from pathlib import Path
from types import ModuleType

Files = dict[str, str]  # name: text


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:20]


def file_digest(path: str | Path) -> str:
    return digest(Path(path).read_bytes())


def write_atomically(path: Path, data: bytes | memoryview) -> None:
    """Readers see the old file or the whole new one, whenever this process dies."""
    partial = path.with_name(f".{path.name}.{secrets.token_hex(6)}.partial")
    try:
        partial.write_bytes(data)
        os.replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def stale_files(files: Files, folder: Path) -> list[str]:
    """The files that are missing from the folder or differ, line endings aside."""
    return [
        name
        for name, text in files.items()
        if not (folder / name).is_file() or (folder / name).read_text("utf-8", "replace") != text
    ]


def write_files(files: Files, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name in stale_files(files, folder):
        write_atomically(folder / name, files[name].encode())
        # Python trusts bytecode whose source has the same size and the same second of modification.
        Path(importlib.util.cache_from_source(str(folder / name))).unlink(missing_ok=True)


def import_file(path: Path) -> ModuleType:
    """Run a generated module under a name that no other version of it has."""
    spec = importlib.util.spec_from_file_location(f"{path.stem}_{file_digest(path)}", path)
    assert spec is not None and spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
