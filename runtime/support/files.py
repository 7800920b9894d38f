"""Small operations on files that the runtime and the generator share."""

import hashlib
import importlib.util
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import ModuleType

Files = dict[str, str]  # name: text


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:20]


def file_digest(path: str | Path) -> str:
    return digest(Path(path).read_bytes())


def formulas_digest(*sources: bytes) -> str:
    """Of a formulas file and any that it imports. It is the same whichever line ends a checkout has."""
    return digest(b"\0".join(sources).replace(b"\r\n", b"\n"))


def code_digest(path: str | Path) -> str:
    """Of a generated module's kernels alone, which are all that is compiled; or of the whole of any other file."""
    source = Path(path).read_bytes()
    kernels = re.search(rb"^# The kernels begin.*^# The kernels end", source, re.MULTILINE | re.DOTALL)
    return digest(kernels[0] if kernels else source)


@contextmanager
def partial_path(final: Path) -> Iterator[Path]:
    """A hidden name beside `final`, under which a file or a folder is finished before it is renamed.

    What is still there afterwards is removed.
    """
    partial = final.with_name(f".{final.name[:40]}.{secrets.token_hex(6)}.partial")
    try:
        yield partial
    finally:
        _remove(partial)


def _remove(path: Path) -> None:
    with suppress(OSError):
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """An empty file that takes the place of `path` once it is written and flushed, with the permissions of the old one.

    Readers see the old file or the whole new one, whenever this process dies. A link stays one.
    """
    path = path.resolve()
    with partial_path(path) as partial:
        partial.touch(0o600 if path.exists() else 0o666)
        yield partial
        flush(partial)
        with suppress(FileNotFoundError):
            shutil.copymode(path, partial)
        os.replace(partial, path)


def write_atomically(path: Path, data: bytes | memoryview) -> None:
    with replacing(path) as partial:
        partial.write_bytes(data)


def flush(path: Path) -> None:
    """Make a file's content, or the names in a folder, outlast a power failure. Windows needs none for a folder."""
    if path.is_file() or os.name == "posix":
        descriptor = os.open(path, os.O_RDWR if path.is_file() else os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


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
