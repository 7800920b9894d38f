"""A sweep on disk: a Zarr group that `xarray.open_zarr` reads. See docs/sweeps.md for the format."""

import json
import os
import warnings
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from itertools import zip_longest
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray
import zarr
from filelock import FileLock, Timeout
from zarr.storage import LocalStore, MemoryStore

from heisenrho.runtime.support.files import partial_path, remove_partial_paths, write_atomically
from heisenrho.sweeps.domain import Block, block_shape
from heisenrho.sweeps.names import folder_names
from heisenrho.sweeps.observer import Remarks

FORMAT = 2
_PROGRESS = "progress/chunks"
# Where a file system has no flock, this file's existence is the lock. So it is not .lock, which old stores hold.
_LOCK = f"{_PROGRESS}/.in-use.lock"
# Done, the three `Remarks`, and a checksum. Format 1 has the first three.
_PROGRESS_FIELDS = 5
_LOCK_SECONDS = 0.5  # for filelock to clear such a file of a process that has died


class Array(NamedTuple):
    dims: tuple[str, ...]
    shape: tuple[int, ...]
    dtype: str
    attrs: dict[str, Any]


class Chunk(NamedTuple):
    values: dict[str, np.ndarray]  # with a row for each point
    remarks: Remarks


def _read_json(path: Path) -> Any:
    """None if the file is missing or damaged."""
    try:
        return json.loads(path.read_text("utf-8"))
    except (OSError, ValueError):
        return None


def _checksum(pieces: Iterable[np.ndarray], fields: Sequence[int]) -> int:
    checksum = zlib.crc32(np.array(fields, "<i8").data)
    for piece in pieces:
        checksum = zlib.crc32(piece.data, checksum)
    return checksum


class Store:
    """Chunks are not compressed, so each is its bytes. zarr's own path would take longer than computing them."""

    def __init__(self, path: Any) -> None:
        if not isinstance(path, str | os.PathLike) or "://" in str(path):
            raise ValueError(f"store must be the path of a folder, not {path!r:.60}")
        self.path = Path(path).expanduser().resolve()
        self._folders: dict[str, str] = {}  # for the names that cannot name one

    def attributes(self) -> dict[str, Any] | None:
        """Those of the sweep that is stored here, if any."""
        if not self.path.exists() or (self.path.is_dir() and not any(self.path.iterdir())):
            return None
        attrs = _read_json(self.path / ".zattrs") or self._consolidated().get(".zattrs")
        if not isinstance(attrs, dict) or "heisenrho_format" not in attrs:
            raise ValueError(f"{self.path} exists and is not a sweep's store, so it is left alone")
        if attrs["heisenrho_format"] not in range(1, FORMAT + 1):
            raise ValueError(f"{self.path} has format {attrs['heisenrho_format']}, which needs a newer heisenrho")
        self._folders = json.loads(attrs.get("folders", "{}"))
        return attrs

    def _consolidated(self) -> dict[str, Any]:
        """Zarr's copy of every metadata file, by its path."""
        return (_read_json(self.path / ".zmetadata") or {}).get("metadata", {})

    def _lay_out(self, arrays: Mapping[str, Array], coords: Mapping[str, np.ndarray], attrs: dict[str, Any]) -> None:
        self.path.mkdir()
        self._folders = folder_names([*coords, *arrays])
        attrs = attrs | {"heisenrho_format": FORMAT, "folders": json.dumps(self._folders)}
        # On disk zarr would need hard links. Its format 2 has consolidated metadata in its standard.
        metadata: dict[str, Any] = {}
        group, chunk = zarr.create_group(MemoryStore(metadata), zarr_format=2, attributes=attrs), attrs["chunk_shape"]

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
                attributes={"_ARRAY_DIMENSIONS": list(map(self._folder, array.dims)), **array.attrs},
            )

        for name, array in arrays.items():
            nan = complex(np.nan, np.nan) if array.dtype == "complex128" else np.nan
            add(name, array, (*chunk, *array.shape[len(chunk) :]), nan)
        for name, values in coords.items():
            add(name, Array((name,), values.shape, values.dtype.name, {}), values.shape, None)
        count = prod(-(-length // size) for length, size in zip(arrays["lam"].shape, chunk))
        add(_PROGRESS, Array(("chunk", "field"), (count, _PROGRESS_FIELDS), "int64", {}), (1, _PROGRESS_FIELDS), None)
        zarr.consolidate_metadata(group.store, zarr_format=2)
        for key, content in metadata.items():
            (self.path / key).parent.mkdir(parents=True, exist_ok=True)
            (self.path / key).write_bytes(content.to_bytes())
        for name, values in coords.items():
            self.write_axis(name, values)

    def create(self, arrays: Mapping[str, Array], coords: Mapping[str, np.ndarray], attrs: dict[str, Any]) -> None:
        """The store appears whole or not at all. If another process is first, its store stays."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with partial_path(self.path) as partial:
            try:
                Store(partial)._lay_out(arrays, coords, attrs)
                with suppress(FileNotFoundError):
                    self.path.rmdir()  # Windows renames nothing onto an empty folder
                partial.rename(self.path)
            except OSError:
                if self.attributes() is None:
                    raise

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """A store that cannot be written needs no lock."""
        file = self.path / _LOCK
        try:
            with warnings.catch_warnings(action="ignore"):  # that filelock does without flock, which is no fault
                lock = FileLock(file).acquire(_LOCK_SECONDS) if os.access(self.path, os.W_OK) else nullcontext()
        except Timeout:
            raise ValueError(f"{self.path} is in use by another sweep; if none is running, delete {file}") from None
        with lock:
            try:
                yield
            finally:
                with suppress(OSError):
                    file.unlink()

    def remove_leftovers(self) -> None:
        """Of writes, and of attempts to create this store, that a crash cut short."""
        for path in self.path.rglob(".*.partial"):
            with suppress(OSError):
                path.unlink()
        remove_partial_paths(self.path)

    def mend_metadata(self) -> None:
        """Each metadata file and the consolidated copy restore one another.

        Format 1 could declare Fortran order, by the user's settings of zarr, for chunks that are in C order.
        """
        copies = self._consolidated()
        is_mended = not copies
        for key, content in copies.items():
            if (self.path / key).resolve().is_relative_to(self.path) and _read_json(self.path / key) is None:
                (self.path / key).parent.mkdir(parents=True, exist_ok=True)
                write_atomically(self.path / key, json.dumps(content).encode())
        for path in self.path.glob("*/.zarray"):
            layout, copy = _read_json(path) or {}, copies.get(f"{path.parent.name}/.zarray", {})
            if "F" in (layout.get("order"), copy.get("order")) and path.parent.name in self._own_folders():
                write_atomically(path, json.dumps(layout | {"order": "C"}).encode())
                is_mended = True
        if is_mended:
            zarr.consolidate_metadata(LocalStore(self.path), zarr_format=2)

    def _own_folders(self) -> list[str]:
        """Those of λ and the observables; the user may have added others."""
        attrs = self.attributes() or {}
        return ["lam", *map(self._folder, json.loads(attrs["observables"]))]

    def _folder(self, name: str) -> str:
        return self._folders.get(name, name)

    def has_axis(self, name: str, length: int) -> bool:
        return (self.path / self._folder(name)).is_dir() and self.layout(name)["shape"] == [length]

    def layout(self, name: str) -> dict[str, Any]:
        """The content of an array's .zarray file."""
        if (layout := _read_json(file := self.path / self._folder(name) / ".zarray")) is None:
            raise ValueError(f"{file} is missing or damaged")
        return layout

    def _file(self, name: str, layout: dict[str, Any], starts: Sequence[int]) -> Path:
        key = ".".join(str(start // size) for start, size in zip_longest(starts, layout["chunks"], fillvalue=0))
        return self.path / self._folder(name) / key

    def _write(self, name: str, starts: Sequence[int], values: np.ndarray) -> np.ndarray:
        """Returns what the file holds."""
        layout = self.layout(name)
        if list(values.shape) != layout["chunks"]:  # at the far edges
            values = np.pad(values, [(0, size - length) for size, length in zip(layout["chunks"], values.shape)])
        values = np.ascontiguousarray(values, layout["dtype"])
        write_atomically(self._file(name, layout, starts), values.data)
        return values

    def _read(self, name: str, starts: Sequence[int]) -> np.ndarray | None:
        """None if the file is missing or has the wrong length."""
        layout = self.layout(name)
        try:
            data = self._file(name, layout, starts).read_bytes()
            return np.frombuffer(data, layout["dtype"]).reshape(layout["chunks"])
        except (FileNotFoundError, ValueError):
            return None

    def write_axis(self, name: str, values: np.ndarray) -> None:
        self._write(name, [0], values)

    def read_axis(self, name: str) -> np.ndarray | None:
        return self._read(name, [0])

    def write(self, number: int, block: Block, values: Mapping[str, np.ndarray], remarks: Remarks) -> None:
        """The row of progress comes last, so a chunk counts only once it is whole."""
        if not self.path.is_dir():
            raise FileNotFoundError(f"{self.path} is not there; every worker must see the store under that path")
        starts, fields = [part.start for part in block], [1, *remarks]
        pieces = [self._write(name, starts, values[name]) for name in sorted(values)]
        row = np.array([[*fields, _checksum(pieces, fields)]])
        self._write(_PROGRESS, [number], row[:, : self.layout(_PROGRESS)["chunks"][1]])

    def is_done(self, number: int) -> bool:
        return (row := self._read(_PROGRESS, [number])) is not None and row[0, 0] == 1

    def read(self, number: int, block: Block, names: Iterable[str]) -> Chunk | None:
        """None unless the chunk's files are whole, and its checksum, if it has one, is right."""
        if (row := self._read(_PROGRESS, [number])) is None:
            return None
        pieces, fields = {}, row[0].tolist()
        for name in sorted(names):
            if (piece := self._read(name, [part.start for part in block])) is None:
                return None
            pieces[name] = piece
        if len(fields) == _PROGRESS_FIELDS and fields.pop() != _checksum(pieces.values(), fields):
            return None
        inside = tuple(map(slice, block_shape(block)))
        values = {name: piece[inside].reshape(-1, *piece.shape[len(block) :]) for name, piece in pieces.items()}
        return Chunk(values, Remarks(*fields[1:]))

    def forget(self, number: int) -> None:
        """Mark a chunk as not done."""
        self._file(_PROGRESS, {"chunks": (1, 1)}, [number]).unlink(missing_ok=True)

    def dataset(self) -> xarray.Dataset:
        """It reads lazily, and has the names that the user gave."""
        dataset = xarray.open_zarr(LocalStore(self.path, read_only=True), chunks=None)
        return dataset.rename({folder: name for name, folder in self._folders.items()})
