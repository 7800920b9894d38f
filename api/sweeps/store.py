"""A sweep on disk: a Zarr group that `xarray.open_zarr` reads. See docs/sweeps.md for the format."""

import json
import os
import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import zip_longest
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray
import zarr
from filelock import SoftFileLock, Timeout
from zarr.storage import LocalStore, MemoryStore

from heisenrho.runtime.support.files import flush, write_atomically
from heisenrho.runtime.support.gaps import KINDS, Tally
from heisenrho.sweeps.grid import Block, block_shape
from heisenrho.sweeps.layout import Array, Layout
from heisenrho.sweeps.names import folder_names

FORMAT = 3
PROGRESS = "progress/chunks"
# Done; how many points have each kind of gap, and the first of them; the recipe; and a checksum.
_PROGRESS_FIELDS = 7
_LOCK, _PARTIAL = ".in-use.lock", ".*.partial"
_LOCK_SECONDS = 0.5  # for filelock to clear the lock of a process that has died


class Chunk(NamedTuple):
    values: dict[str, np.ndarray]  # with a row for each point
    gaps: dict[str, Tally]  # a store does not keep their causes
    recipe: int  # a digest of what else the values depend on, such as the code of a function


def _read_json(path: Path) -> Any:
    """None if the file is missing or damaged."""
    try:
        return json.loads(path.read_text("utf-8"))
    except (OSError, ValueError):
        return None


def checksum(pieces: Iterable[np.ndarray], fields: Sequence[int] = ()) -> int:
    total = zlib.crc32(np.array(fields, "<i8").data)
    for piece in pieces:
        total = zlib.crc32(piece.view(np.uint8).data, total)
    return total


class Store:
    """Chunks are not compressed, so each is its bytes. zarr's own path would take longer than computing them."""

    def __init__(self, path: Any) -> None:
        if not isinstance(path, str | os.PathLike) or "://" in str(path):
            raise ValueError(f"store must be the path of a folder, not {path!r:.60}")
        self.path = Path(path).expanduser().resolve()
        self._folders: dict[str, str] = {}  # for the names that cannot name one

    @property
    def is_writable(self) -> bool:
        return os.access(self.path, os.W_OK)

    def _is_empty(self) -> bool:
        return self.path.is_dir() and all(file.name == _LOCK or file.match(_PARTIAL) for file in self.path.iterdir())

    def attributes(self) -> dict[str, Any]:
        """Those of the sweep that is stored here, if any."""
        if not self.path.exists() or self._is_empty():
            return {}
        attrs = _read_json(self.path / ".zattrs") or self._consolidated().get(".zattrs")
        if not isinstance(attrs, dict) or "heisenrho_format" not in attrs:
            raise ValueError(f"{self.path} exists and is not a sweep's store, so it is left alone")
        if attrs["heisenrho_format"] not in range(1, FORMAT + 1):
            raise ValueError(f"{self.path} has format {attrs['heisenrho_format']}, which needs a newer heisenrho")
        self._folders = json.loads(attrs.get("folders", "{}"))
        return attrs

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """The lock is a file's existence, which every file system has. A store that cannot be written needs none."""
        self.path.mkdir(parents=True, exist_ok=True)
        lock = SoftFileLock(self.path / _LOCK)
        try:
            if self.is_writable:
                lock.acquire(_LOCK_SECONDS)
        except Timeout:
            advice = f"if none is running, delete {lock.lock_file}"
            raise ValueError(f"{self.path} is in use by another sweep; {advice}") from None
        try:
            yield
        finally:
            lock.release()

    # Metadata.

    def _consolidated(self) -> dict[str, Any]:
        """Zarr's copy of every metadata file, by its path."""
        return (_read_json(self.path / ".zmetadata") or {}).get("metadata", {})

    def _write_json(self, key: str, content: Any) -> None:
        (self.path / key).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(self.path / key, json.dumps(content).encode())

    def _write_consolidated(self, metadata: Mapping[str, Any]) -> None:
        self._write_json(".zmetadata", {"metadata": metadata, "zarr_consolidated_format": 1})

    def metadata_for(self, layout: Layout) -> dict[str, Any]:
        """The content of each metadata file, by its path."""
        checksums = {name: checksum([values]) for name, values in layout.fixed.items()}
        own = {"heisenrho_format": FORMAT, "folders": json.dumps(self._folders), "checksums": json.dumps(checksums)}
        # On disk zarr would need hard links. Its format 2 has consolidated metadata in its standard.
        files: dict[str, Any] = {}
        attrs = layout.attrs | own | {"chunk_shape": list(layout.chunk)}
        group = zarr.create_group(MemoryStore(files), zarr_format=2, attributes=attrs)

        def add(name: str, array: Array, chunks: Sequence[int], fill: Any) -> None:
            # Every choice is spelled out, since the user's settings of zarr would fill in the rest.
            group.create_array(
                self._folder(name),
                shape=array.shape,
                dtype=array.dtype,
                chunks=tuple(max(1, length) for length in chunks),
                fill_value=fill,
                order="C",
                filters=None,
                compressors=None,
                chunk_key_encoding={"name": "v2", "separator": "."},
                attributes={"_ARRAY_DIMENSIONS": list(map(self._folder, array.dims)), **array.attrs}
                | ({"coordinates": name} if name in layout.coordinates else {}),
            )

        for name, array in layout.arrays.items():
            if name in layout.fixed:
                add(name, array, array.shape, None)
            else:
                nan = complex(np.nan, np.nan) if array.dtype == "complex128" else np.nan
                add(name, array, (*layout.chunk, *array.shape[len(layout.chunk) :]), nan)
        count = prod(-(-length // size) for length, size in zip(layout.arrays["lam"].shape, layout.chunk))
        add(PROGRESS, Array(("chunk", "field"), (count, _PROGRESS_FIELDS), "int64", {}), (1, _PROGRESS_FIELDS), None)
        return {key: json.loads(content.to_bytes()) for key, content in files.items()}

    def create(self, layout: Layout) -> None:
        """One file makes the store, so it appears whole or not at all. The others follow as if they had been lost."""
        self._folders = folder_names(list(layout.arrays))
        self._write_consolidated(self.metadata_for(layout))

    def update_metadata(self, files: Mapping[str, Any]) -> None:
        for key, content in files.items():
            self._write_json(key, content)
        paths = sorted(path for name in (".zgroup", ".zarray", ".zattrs") for path in self.path.rglob(name))
        self._write_consolidated({path.relative_to(self.path).as_posix(): _read_json(path) for path in paths})

    def mend_metadata(self) -> None:
        """Each metadata file and the consolidated copy restore one another."""
        copies = self._consolidated()
        for key, content in copies.items():
            if (self.path / key).resolve().is_relative_to(self.path) and _read_json(self.path / key) is None:
                self._write_json(key, content)
        if copies.get(".zattrs") != self.attributes():
            self.update_metadata({})

    def remove_leftovers(self) -> None:
        """Of writes that a crash cut short."""
        for path in self.path.rglob(_PARTIAL):
            with suppress(OSError):
                path.unlink()

    def flush(self) -> None:
        """Each file was flushed when it was written, but not its name."""
        for folder in (*self.path.glob("*/"), self.path / PROGRESS, self.path, self.path.parent):
            with suppress(OSError):  # as for a folder that we may enter but not list
                flush(folder)

    # Arrays.

    def _folder(self, name: str) -> str:
        return self._folders.get(name, name)

    def zarray_key(self, name: str) -> str:
        return f"{self._folder(name)}/.zarray"

    def has(self, name: str) -> bool:
        return (self.path / self._folder(name)).is_dir()

    def zarray(self, name: str) -> dict[str, Any]:
        """The content of an array's .zarray file."""
        if (zarray := _read_json(file := self.path / self.zarray_key(name))) is None:
            raise ValueError(f"{file} is missing or damaged")
        return zarray

    def _file(self, name: str, zarray: dict[str, Any], starts: Sequence[int]) -> Path:
        key = ".".join(str(start // size) for start, size in zip_longest(starts, zarray["chunks"], fillvalue=0))
        return self.path / self._folder(name) / key

    def write_fixed(self, name: str, values: np.ndarray) -> None:
        zarray = self.zarray(name)
        write_atomically(self._file(name, zarray, [0]), values.astype(zarray["dtype"]).tobytes())

    def read_piece(self, name: str, starts: Sequence[int]) -> np.ndarray | None:
        """One file of an array; None if it is missing or has the wrong length."""
        zarray = self.zarray(name)
        try:
            data = self._file(name, zarray, starts).read_bytes()
            return np.frombuffer(data, zarray["dtype"]).reshape(zarray["chunks"])
        except (FileNotFoundError, ValueError):
            return None

    # Chunks.

    def _progress_file(self, number: int) -> Path:
        return self.path / PROGRESS / f"{number}.0"

    def progress(self, number: int) -> list[int]:
        """A chunk's row; empty unless the chunk is done."""
        with suppress(FileNotFoundError, ValueError):
            row = np.frombuffer(self._progress_file(number).read_bytes(), "<i8").tolist()
            return row if row[:1] == [1] else []
        return []

    def write(self, number: int, block: Block, chunk: Chunk, kept: Collection[str] = ()) -> None:
        """The row of progress comes last, so a chunk counts only once it is whole. `kept` files are there."""
        pieces = []
        for name in sorted(chunk.values):
            zarray, values = self.zarray(name), chunk.values[name]
            values = values.reshape(block_shape(block) + values.shape[1:])
            if list(values.shape) != zarray["chunks"]:  # at the far edges
                values = np.pad(values, [(0, size - length) for size, length in zip(zarray["chunks"], values.shape)])
            pieces.append(np.ascontiguousarray(values, zarray["dtype"]))
            if name not in kept:
                write_atomically(self._file(name, zarray, [part.start for part in block]), pieces[-1].data)
        fields = [1, *(field for kind in KINDS for field in chunk.gaps.get(kind, (0, 0))[:2]), chunk.recipe]
        write_atomically(self._progress_file(number), np.array([*fields, checksum(pieces, fields)], "<i8").data)

    def read_pieces(self, block: Block, names: Iterable[str]) -> tuple[dict[str, np.ndarray], list[np.ndarray]] | None:
        """A row for each point of these arrays, and what their files hold; None unless all are whole."""
        pieces = {}
        for name in sorted(names):
            if (piece := self.read_piece(name, [part.start for part in block])) is None:
                return None
            pieces[name] = piece
        inside = tuple(map(slice, block_shape(block)))
        rows = {name: piece[inside].reshape(-1, *piece.shape[len(block) :]) for name, piece in pieces.items()}
        return rows, list(pieces.values())

    def read(self, number: int, block: Block, names: Iterable[str]) -> Chunk | None:
        """None unless the chunk is done, and its checksum is right."""
        if len(row := self.progress(number)) != _PROGRESS_FIELDS or not (found := self.read_pieces(block, names)):
            return None
        if row.pop() != checksum(found[1], row):
            return None
        gaps = {kind: Tally(total, first, "") for kind, total, first in zip(KINDS, row[1::2], row[2::2]) if total}
        return Chunk(found[0], gaps, recipe=row[-1])

    def forget(self, number: int) -> None:
        """Mark a chunk as not done."""
        self._progress_file(number).unlink(missing_ok=True)

    def dataset(self) -> xarray.Dataset:
        """It reads lazily, and has the names that the user gave."""
        dataset = xarray.open_zarr(LocalStore(self.path, read_only=True), chunks=None)
        return dataset.rename({folder: name for name, folder in self._folders.items()})
