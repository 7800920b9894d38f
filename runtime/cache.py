"""The compile cache, keyed by content.

numba's own cache looks at one source file's date, so it misses edits to callees and tables, and it
fails where nothing is writable.
"""

import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import caching, compiler, serialize

from heisenrho.runtime.files import digest, file_digest, locked, write_atomically


def folders() -> Iterator[Path]:
    """Where cached files may lie, in order of preference."""
    if chosen := os.environ.get("HEISENRHO_CACHE_DIR"):
        yield Path(chosen)
    elif shared := os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME"):
        yield Path(shared, "heisenrho")
    else:
        with suppress(RuntimeError):  # no home folder
            yield Path.home() / ".cache" / "heisenrho"
    yield from _private_temporary_folder()


def _private_temporary_folder() -> Iterator[Path]:
    # Cached files are run as code, so a folder that someone else could write to will not do.
    with suppress(OSError, AttributeError):
        folder = Path(tempfile.gettempdir(), f"heisenrho-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            yield folder


def load(name: str) -> bytes | None:
    """What `save` stored under this name, unless it is missing or damaged."""
    for folder in folders():
        with suppress(OSError):
            checksum, _, data = (folder / name).read_bytes().partition(b"\n")
            if checksum == digest(data).encode():
                return data
        if _is_writable(folder):
            break
    return None


def _is_writable(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return True
    return False


def writable_folder() -> Path | None:
    return next(filter(_is_writable, folders()), None)


@contextmanager
def one_at_a_time(name: str) -> Iterator[None]:
    """Processes that need the same entry take turns, so that one makes it and the others load it."""
    lock = (writable_folder() or Path(os.devnull)) / f"{name}.lock"
    with suppress(OSError):
        lock.touch()
    with locked(lock, wait=True):
        yield


def remembered(name: str, work: str, make: Callable[[], bytes]) -> bytes:
    """The cached entry of this name, made first if need be."""
    with one_at_a_time(name):
        if (data := load(name)) is None:
            announce(work)
            save(name, data := make())
    return data


def save(name: str, data: bytes) -> None:
    """Store in the first folder that allows it. With none, the next process does the work again."""
    for folder in folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            write_atomically(folder / name, digest(data).encode() + b"\n" + data)
            return


def discard(name: str) -> None:
    for folder in folders():
        with suppress(OSError):
            (folder / name).unlink()


@cache
def runtime_digest() -> str:
    sources = map(file_digest, sorted(Path(__file__).parent.rglob("*.py")))
    return digest(" ".join([sys.version, numba.__version__, llvmlite.__version__, *sources]).encode())


def announce(work: str) -> None:
    """Tell a person at a terminal what they are waiting for."""
    if sys.stderr is not None and sys.stderr.isatty():
        print(f"heisenrho: {work} (once; the result is cached)", file=sys.stderr, flush=True)


class CompileCache(caching.NullCache):
    """numba's cache interface, for one function with one signature."""

    def __init__(self, name: str, description: str) -> None:
        self._name, self._description = name, description

    def _file(self, codegen: Any) -> str:
        return f"{self._name}-{digest(f'{runtime_digest()} {codegen.magic_tuple()}'.encode())}.bin"

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        data = load(self._file(context.codegen()))
        if data is None:
            announce(f"compiling {self._description}")
            return None
        return compiler.CompileResult._rebuild(context, *pickle.loads(data))

    def save_overload(self, signature: Any, result: Any) -> None:
        assert not result.library.has_dynamic_globals, "addresses must not be compiled in"
        *parts, environments = result._reduce()
        # Loading an environment imports its module, but the next process may know a generated module by
        # another name, or by none. Its kernels handle no Python objects, so they need no environment.
        kept = tuple(e for e in environments if e.globals["__name__"].startswith(("heisenrho.runtime.", "numba.")))
        save(self._file(result.codegen), serialize.dumps((*parts, kept)))
