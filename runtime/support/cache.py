"""The cache folder: named entries, each with a checksum."""

import ast
import glob
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

import llvmlite
import numba
import numpy as np
import platformdirs
from filelock import FileLock, Timeout

from heisenrho.runtime.support.files import digest, file_digest, write_atomically
from heisenrho.runtime.support.progress import announce


def folder() -> Path:
    if chosen := os.environ.get("HEISENRHO_CACHE_DIR"):
        return Path(chosen).expanduser()
    try:
        return platformdirs.user_cache_path("heisenrho", appauthor=False)
    except RuntimeError:  # there is no home folder, and so no cache
        return Path(os.devnull)


def is_writable() -> bool:
    with suppress(OSError):
        folder().mkdir(parents=True, exist_ok=True)
        return os.access(folder(), os.W_OK)
    return False


def has(name: str) -> bool:
    """Without reading it."""
    return os.path.exists(folder() / name)


def has_any(pattern: str) -> bool:
    return any(glob.iglob(pattern, root_dir=folder()))


def load(name: str) -> bytes | None:
    """What `save` stored under this name, unless it is missing or damaged."""
    with suppress(OSError):
        checksum, _, data = (folder() / name).read_bytes().partition(b"\n")
        if checksum == digest(data).encode():
            return data
    return None


def save(name: str, data: bytes) -> None:
    """If that cannot be done, the next process does the work again."""
    with suppress(OSError):
        if is_writable():
            write_atomically(folder() / name, digest(data).encode() + b"\n" + data)


def discard(name: str) -> None:
    with suppress(OSError):
        (folder() / name).unlink()


def _lock(name: str, timeout: float) -> FileLock:
    """Never a lock by a file's existence, which a job that is killed on another host would hold for ever."""
    return FileLock(folder() / f".{name}.lock", timeout, fallback_to_soft=False)


@contextmanager
def one_at_a_time(name: str) -> Iterator[None]:
    """Processes that need the same entry take turns, so that one makes it and the others load it."""
    with ExitStack() as held:
        # The lock only saves work, so it stops nobody if it is another user's, or if the file system has no locks.
        with suppress(OSError):
            if is_writable():
                held.enter_context(_lock(name, timeout=-1))
        yield


def is_being_made(name: str) -> bool:
    """Whether another process has its turn at this entry."""
    try:
        with _lock(name, timeout=0):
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
