"""A sweep on disk: a Zarr group that `xarray.open_zarr` reads. See docs/sweeps.md for the format."""

import json
import os
import secrets
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import zarr

from heisenrho.runtime.files import locked, write_atomically
from heisenrho.sweeps.domain import Block

FORMAT = 1
_PROGRESS = "progress/chunks"


class Array(NamedTuple):
    dims: tuple[str, ...]
    shape: tuple[int, ...]
    dtype: str
    attrs: dict[str, Any]


def _create(path: Path, arrays: Mapping[str, Array], coords: Mapping[str, np.ndarray], attrs: dict[str, Any]) -> None:
    # Zarr's format 2 has consolidated metadata in its standard, so that readers open it without a warning.
    group, chunk = zarr.create_group(path, zarr_format=2, attributes=attrs), attrs["chunk_shape"]

    def add(name: str, array: Array, chunks: tuple[int, ...], fill: Any) -> Any:
        attributes = {"_ARRAY_DIMENSIONS": list(array.dims), **array.attrs}
        chunks = tuple(max(1, length) for length in chunks)
        return group.create_array(
            name,
            shape=array.shape,
            dtype=array.dtype,
            chunks=chunks,
            fill_value=fill,
            compressors=None,
            attributes=attributes,
        )

    for name, array in arrays.items():
        add(name, array, (*chunk, *array.shape[len(chunk) :]), np.nan)
    for name, values in coords.items():
        add(name, Array((name,), values.shape, values.dtype.name, {}), values.shape, None)[:] = values
    count = int(np.prod([-(-length // size) for length, size in zip(arrays["lam"].shape, chunk)]))
    add(_PROGRESS, Array(("chunk", "field"), (count, 3), "int64", {}), (1, 3), None)
    zarr.consolidate_metadata(path, zarr_format=2)


class Store:
    def __init__(self, path: Any) -> None:
        if not isinstance(path, str | os.PathLike) or "://" in str(path):
            raise ValueError(f"store must be the path of a folder, not {path!r:.60}")
        self.path = Path(path).expanduser().resolve()

    def attributes(self) -> dict[str, Any] | None:
        """Those of the sweep that is stored here, if any."""
        if not self.path.exists() or (self.path.is_dir() and not any(self.path.iterdir())):
            return None
        try:
            attrs = json.loads((self.path / ".zattrs").read_text("utf-8"))
            version = attrs["heisenrho_format"]
        except (OSError, ValueError, KeyError, TypeError):
            raise ValueError(f"{self.path} exists and is not a sweep's store, so it is left alone") from None
        if version != FORMAT:
            raise ValueError(f"{self.path} has format {version}, which needs a newer heisenrho")
        return attrs

    def create(self, arrays: Mapping[str, Array], coords: Mapping[str, np.ndarray], attrs: dict[str, Any]) -> None:
        """The store appears whole or not at all. If another process is first, its store stays."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        partial = self.path.with_name(f".{self.path.name}.{secrets.token_hex(6)}.partial")
        try:
            _create(partial, arrays, coords, attrs)
            partial.rename(self.path)
        except OSError:
            if self.attributes() is None:
                raise
        finally:
            shutil.rmtree(partial, ignore_errors=True)

    @contextmanager
    def claimed(self) -> Iterator[None]:
        with locked(self.path, wait=False) as acquired:
            if not acquired:
                raise ValueError(f"{self.path} is in use by another sweep")
            yield

    def remove_leftovers(self) -> None:
        """Of writes that a crash cut short."""
        for path in self.path.rglob("*.partial"):
            if path.is_file():
                path.unlink(missing_ok=True)

    def progress(self) -> np.ndarray:
        """For each chunk: whether it is done, its poles, and the first of them."""
        return zarr.open_array(self.path / _PROGRESS, mode="r", zarr_format=2)[:]

    def _write_chunk(self, name: str, starts: Sequence[int], values: np.ndarray) -> None:
        # An uncompressed chunk is its bytes. zarr's own path would take longer than computing them.
        layout = json.loads((self.path / name / ".zarray").read_text("utf-8"))
        if list(values.shape) != layout["chunks"]:  # at the far edges
            values = np.pad(values, [(0, size - length) for size, length in zip(layout["chunks"], values.shape)])
        key = ".".join(str(start // size) for start, size in zip_longest(starts, layout["chunks"], fillvalue=0))
        write_atomically(self.path / name / key, np.ascontiguousarray(values, layout["dtype"]).data)

    def write(self, number: int, block: Block, values: Mapping[str, np.ndarray], progress: list[int]) -> None:
        if not self.path.is_dir():
            raise FileNotFoundError(f"{self.path} is not there; every worker must see the store under that path")
        for name, array in values.items():
            self._write_chunk(name, [part.start for part in block], array)
        self._write_chunk(_PROGRESS, [number], np.array([progress]))
