"""Generated modules that are too large to ship. They are made on first use, and kept in the user's cache."""

import json
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from heisenrho.runtime.support.cache import remembered, save, source_digest, writable_folder
from heisenrho.runtime.support.files import Files, digest, file_digest, write_files
from heisenrho.runtime.support.progress import reporter

if TYPE_CHECKING:
    from heisenrho.generator.reading.files import Formulas

# Lives until the process ends, for when no cache folder can be written.
_temporary_folder = cache(TemporaryDirectory)


def _package_folder(name: str) -> Path:
    """Without importing the package."""
    spec = find_spec(f"heisenrho.{name}")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent


@cache
def _formulas() -> bytes:
    """Read once, so that the digest and the model agree even if the file is edited while this process runs."""
    return (_package_folder("generator") / "formulas.py").read_bytes()


@cache
def installed_formulas() -> "Formulas":
    from heisenrho.generator.reading.files import our_formulas

    return our_formulas(_formulas())


@cache
def generator_digest() -> str:
    """Of all that generated code is derived from: the installed model, the generator and its templates.

    That includes the runtime, which runs the code for its certificate, its calibration and its limit.
    """
    sources = [
        *sorted(_package_folder("generator").rglob("*.py")),
        *sorted(_package_folder("templates").glob("*.jinja")),
    ]
    return digest(" ".join([digest(_formulas()), *map(file_digest, sources), source_digest()]).encode())


def folder() -> Path:
    return (writable_folder() or Path(_temporary_folder().name)) / f"generated-{generator_digest()}"


def _entry(name: str) -> str:
    return f"{name}-{generator_digest()}.bin"


def remembered_files(name: str, work: str, make: Callable[[], Files]) -> Files:
    """A module and its tables are one entry of the cache, so that both are there or neither is."""
    return json.loads(remembered(_entry(name), work, lambda: json.dumps(make()).encode()))


def keep_module(sites: int, files: Files) -> None:
    """Make these the files that `module_files` finds."""
    save(_entry(f"rho{sites}"), json.dumps(files).encode())


def module_files(sites: int) -> Files:
    def generate() -> Files:
        from heisenrho.generator import pipeline

        return pipeline.generate([sites], installed_formulas(), report=reporter())

    return remembered_files(f"rho{sites}", f"generating the module for n = {sites}", generate)


def module_path(sites: int) -> Path:
    write_files(module_files(sites), folder())
    return folder() / f"rho{sites}.py"
