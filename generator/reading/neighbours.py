"""A neighbour is a Python file beside a formulas file, which that file imports. It counts as part of the formulas.

So it is read anew each time, whatever Python has imported before, and its digest is kept with theirs.
"""

import ast
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib.machinery import ModuleSpec
from importlib.util import resolve_name, spec_from_file_location
from itertools import accumulate
from pathlib import Path, PurePosixPath
from types import ModuleType
from typing import Any

from heisenrho.generator.reading.source import Source

# The compiler itself runs on these, so a second copy would be of no use to it.
_NEVER_NEIGHBOURS = {"heisenrho", "sympy", "mpmath", *sys.stdlib_module_names}


def _with_packages(module: str) -> Iterator[str]:
    """a, a.b and a.b.c for a.b.c."""
    return accumulate(module.split("."), "{}.{}".format)


def _imported_modules(source: Source, package: str) -> Iterator[str]:
    """Some are not modules, but names in one."""
    for node in ast.walk(source.tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):  # which running the file reports, with its line
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{module}.{alias.name}" for alias in node.names)


def imported_files(source: Source, folder: Path, package: str) -> Iterator[str]:
    """The neighbours that this source, which lies in that package, names. Their paths start from the folder."""
    for module in _imported_modules(source, package):
        for name in _with_packages(module) if module.partition(".")[0] not in _NEVER_NEIGHBOURS else ():
            files = (name.replace(".", "/") + ending for ending in ("/__init__.py", ".py"))
            if file := next((file for file in files if (folder / file).is_file()), None):
                yield file


def package_of(file: str) -> str:
    return ".".join(PurePosixPath(file).parent.parts)


class _Importer:
    """A finder and loader for Python's imports."""

    def __init__(self, neighbours: Mapping[str, Source]) -> None:
        self._sources = {
            file.removesuffix(".py").removesuffix("/__init__").replace("/", "."): source
            for file, source in neighbours.items()
        }
        self.names = {name for module in self._sources for name in _with_packages(module)}

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in self._sources:  # it may be a folder without an __init__.py
            return ModuleSpec(name, None, is_package=True) if name in self.names else None
        file, loader = self._sources[name].path, self
        folders = [str(file.parent)] if file.name == "__init__.py" else None
        return spec_from_file_location(name, file, loader=loader, submodule_search_locations=folders)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's own kind of module will do."""

    def exec_module(self, module: ModuleType) -> None:
        self._sources[module.__name__].run(vars(module))


@contextmanager
def importable(neighbours: Mapping[str, Source]) -> Iterator[None]:
    """Imports find these texts, and afterwards again what they found before."""
    importer = _Importer(neighbours)
    hidden = {name: sys.modules.pop(name) for name in importer.names if name in sys.modules}
    sys.meta_path.insert(0, importer)
    try:
        yield
    finally:
        sys.meta_path.remove(importer)
        for name in importer.names:
            sys.modules.pop(name, None)
        sys.modules.update(hidden)
