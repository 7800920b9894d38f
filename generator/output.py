"""Generated text on disk: write it, compare it, or import a draft of it."""

import importlib.util
from pathlib import Path
from tempfile import TemporaryDirectory

from heisenrho.generator.render import Files
from heisenrho.runtime.circuit import Circuit
from heisenrho.runtime.files import import_file, write_atomically


def write(files: Files, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name in stale(files, folder):
        write_atomically(folder / name, files[name].encode())
        # Python trusts bytecode whose source has the same size and the same second of modification.
        Path(importlib.util.cache_from_source(str(folder / name))).unlink(missing_ok=True)


def stale(files: Files, folder: Path) -> list[str]:
    """The files that are missing from the folder or differ, line endings aside."""
    return [
        name
        for name, text in files.items()
        if not (folder / name).is_file() or (folder / name).read_text("utf-8", "replace") != text
    ]


def load_circuit(files: Files) -> Circuit:
    with TemporaryDirectory() as folder:
        write(files, Path(folder))
        source = next(name for name in files if name.endswith(".py"))
        return import_file(Path(folder, source)).EVALUATOR.circuit
