"""The cache folder: named entries, each with a checksum."""

import ast
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

import llvmlite
import numba
import numpy as np
from filelock import FileLock, Timeout

from heisenrho.runtime.support.files import digest, file_digest, write_atomically
from heisenrho.runtime.support.progress import announce


def folders() -> Iterator[Path]:
    """Where cached files may lie, in order of preference."""
    if chosen := os.environ.get("HEISENRHO_CACHE_DIR"):
        yield Path(chosen).expanduser()
    elif shared := os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME"):
        yield Path(shared, "heisenrho").expanduser()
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


def has(name: str) -> bool:
    """Without reading it."""
    for folder in folders():
        if os.path.exists(folder / name):
            return True
        if _is_writable(folder):
            break
    return False


def _is_writable(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return True
    return False


def writable_folder() -> Path | None:
    return next(filter(_is_writable, folders()), None)


def _lock(folder: Path, name: str, timeout: float) -> FileLock:
    """Never a lock by a file's existence, which a job that is killed on another host would hold for ever."""
    return FileLock(folder / f".{name}.lock", timeout, fallback_to_soft=False)


@contextmanager
def one_at_a_time(name: str) -> Iterator[None]:
    """Processes that need the same entry take turns, so that one makes it and the others load it."""
    with ExitStack() as held:
        # The lock only saves work, so it stops nobody if it is another user's, or if the file system has no locks.
        with suppress(OSError):
            if folder := writable_folder():
                held.enter_context(_lock(folder, name, timeout=-1))
        yield


def is_being_made(name: str) -> bool:
    """Whether another process has its turn at this entry."""
    if (folder := writable_folder()) is None:
        return False
    try:
        with _lock(folder, name, timeout=0):
            return False
    except OSError as error:
        return isinstance(error, Timeout)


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


def _without_words(path: Path) -> str:
    """A file's code, without its comments and docstrings."""
    tree = ast.parse(path.read_bytes())
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node) is not None:
            del node.body[0]
    return ast.dump(tree)


@cache
def source_digest() -> str:
    """Of the runtime's code. Parsing takes a while, so the cache keeps the result for each version of the text."""
    files = sorted(Path(__file__).parents[1].rglob("*.py"))
    name = f"source-{digest(' '.join(map(file_digest, files)).encode())}.txt"
    if (known := load(name)) is None:
        save(name, known := digest(" ".join(map(_without_words, files)).encode()).encode())
    return known.decode()


@cache
def runtime_digest() -> str:
    """Of the runtime's source, and of the tools that compile it."""
    versions = [sys.version, numba.__version__, llvmlite.__version__, np.__version__]
    return digest(" ".join([*versions, source_digest()]).encode())
