"""The results of a sweep as CSV, NetCDF or .npz, written whole or not at all."""

from __future__ import annotations

import csv
import json
import math
import os
import re
import unicodedata
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from heisenrho._support.extras import require
from heisenrho._support.results import DEFAULT_STATE, STATE_PARAMETERS, coordinate_of
from heisenrho.io.table_headings import is_lambda
from heisenrho.io.table_states import parameter_suggested
from heisenrho.runtime.support.files import replacing

if TYPE_CHECKING:
    import pandas
    import xarray

_SLAB_POINTS = 1_000_000  # read from the dataset at a time
_TEXT_ROWS = 10_000  # turned into text at a time


def check_target(path: Path, force: bool) -> None:
    """Raise now whatever would stop `export` after a long sweep."""
    if path.suffix.lower() not in _WRITERS:
        raise ValueError(f"{path}: unknown format; end the name with .csv, .nc or .npz")
    if not path.parent.is_dir():
        raise ValueError(f"{path}: the folder {path.parent} does not exist; create it first")
    if path.is_dir():
        raise ValueError(f"{path} is a folder; choose another name")
    if not os.access(path.parent, os.W_OK | os.X_OK):
        raise ValueError(f"{path}: the folder {path.parent} is not writable; choose another")
    if path.suffix.lower() == ".nc":
        require("Writing NetCDF", "sweep", "netCDF4")
    if os.path.lexists(path) and not force:
        raise _exists(path)


def _point_dims(dataset: xarray.Dataset) -> list[str]:
    is_sweep = hasattr(dataset, "data_vars") and "lam" in dataset.variables and "site" in dataset["lam"].dims
    if not is_sweep:
        raise ValueError("this takes a Dataset from hr.sweep, or a selection from one that keeps lam and its sites")
    own = [str(dim) for dim in dataset["lam"].dims if dim != "site"]
    return [str(dim) for dim in dataset.sizes if dim not in dataset["lam"].dims and _is_added(dataset, dim)] + own


def _is_added(dataset: xarray.Dataset, dim: Any) -> bool:
    """Whether this is an axis as `xarray.concat` adds one, which λ may lack, and not that of an array at each point."""
    dims = [variable.dims for variable in dataset.data_vars.values()]
    is_shared = all(dim in each for each in dims) or any(each[:1] == (dim,) and len(each) > 1 for each in dims)
    return is_shared and not re.search(r"_axis_\d+$", str(dim))


def _with_every_axis(dataset: xarray.Dataset) -> xarray.Dataset:
    """An axis without values gets the numbers of its rows, unless it is that of a plain list of points."""
    unnumbered = [dim for dim in _point_dims(dataset) if dim not in dataset.coords and dim != "point"]
    return dataset.assign_coords({dim: np.arange(dataset.sizes[dim]) for dim in unnumbered})


def _has_lam(dataset: xarray.Dataset) -> bool:
    """Whether any is not 0. A store is read a piece at a time."""
    return any(slab["lam"].values.any() for slab in _slabs(dataset, _point_dims(dataset)))


def _with_state(dataset: xarray.Dataset, *, needs_default: bool) -> xarray.Dataset:
    """With a coordinate for each parameter of the state, so that a table reads back in it.

    The default state has none, unless it `needs_default`.
    """
    fixed, axes, sizes = (json.loads(dataset.attrs.get(key, "{}")) for key in ("state_fixed", "state_axes", "sizes"))
    # Sweeps that `xarray.concat` has joined have the attributes of the first alone.
    is_joined = any(dataset.sizes[dim] > sizes.get(dim, 0) for dim in _point_dims(dataset))
    if is_joined or (fixed == DEFAULT_STATE and not axes and not needs_default):
        return dataset
    sources = {name: coordinate_of(name) for name in STATE_PARAMETERS} | {name: axis for axis, name in axes.items()}
    for name, source in sources.items():
        if name != source and (name in fixed or source in dataset.coords):
            column = dataset[source].variable.to_base_variable() if source in dataset.coords else fixed[name]
            heading = name if name in DEFAULT_STATE and name not in dataset.variables else coordinate_of(name)
            dataset = dataset.drop_vars(coordinate_of(name), errors="ignore").assign_coords({heading: column})
    return dataset


def as_table(dataset: xarray.Dataset) -> pandas.DataFrame:
    """A sweep as a pandas table with a row for each point, and the columns of an exported CSV file.

    Args:
        dataset: The result of `sweep`, or a selection from it.

    Examples:
        >>> result = hr.sweep(lambda t: [0, 1j * t], {"t": [0.0, 0.5]}, observe={"zz": "z1 z2"})
        >>> list(hr.as_table(result).columns)
        ['t', 'lam1_real', 'lam1_imag', 'lam2_real', 'lam2_imag', 'zz']
    """
    import pandas

    has_lam, with_state = _has_lam(dataset), _with_state(_with_every_axis(dataset), needs_default=False)
    return pandas.DataFrame(dict(_columns(with_state, _point_dims(dataset), has_lam)))


def export(dataset: xarray.Dataset, path: str | os.PathLike[str], *, force: bool = False) -> None:
    """Write a sweep to a file, whole or not at all. CSV and NetCDF get complex numbers as two real parts.

    Args:
        dataset: The result of `sweep`, or a selection from it.
        path: A name that ends in .csv, .nc or .npz.
        force: Whether an existing file may be replaced.

    Examples:
        >>> hr.export(hr.sweep([[0, 0.5j]], observe="z1 z2"), "bond.nc")
    """
    _point_dims(dataset)
    check_target(path := Path(path).expanduser(), force)
    with replacing(path) as partial:
        _WRITERS[path.suffix.lower()](dataset, partial)
        if not force:
            try:
                path.touch(exist_ok=False)  # since another process may have taken the name meanwhile
            except FileExistsError:
                raise _exists(path) from None


def _exists(path: Path) -> ValueError:
    return ValueError(f"{path} exists; choose another name, or pass --force (in Python, force=True) to replace it")


def _unique(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "_"
    taken.add(name)
    return name


def _real_parts(values: Any) -> list[tuple[str, Any]]:
    return [("_real", values.real), ("_imag", values.imag)] if values.dtype.kind == "c" else [("", values)]


def _write_csv(dataset: xarray.Dataset, path: Path) -> None:
    dims, has_lam = _point_dims(dataset), _has_lam(dataset)
    # The state's columns tell a reader that no other column is a λ, or belongs to the state.
    needs_default = not has_lam or any(parameter_suggested(str(name)) for name in dataset.variables)
    with path.open("w", encoding="utf-8", newline="") as file:
        for k, slab in enumerate(_slabs(_with_state(_with_every_axis(dataset), needs_default=needs_default), dims)):
            columns = list(_columns(slab, dims, has_lam))
            if k == 0:
                header = [_as_text(name) for name, _ in columns]
                if not "".join(header).isascii() or any(values.dtype.kind not in "biuf" for _, values in columns):
                    file.write("\ufeff")  # Excel reads UTF-8 only after this mark.
                csv.writer(file, lineterminator="\n").writerow(header)
            for start in range(0, len(columns[0][1]), _TEXT_ROWS):
                cells = [_cells(values[start : start + _TEXT_ROWS]) for _, values in columns]
                file.writelines(",".join(row) + "\n" for row in zip(*cells))


def _cells(values: np.ndarray) -> Iterator[str]:
    """repr gives the shortest digits that read back as the same number. An axis may also have words or dates."""
    if values.dtype.kind in "biuf":
        return map(repr, values.tolist())
    return ('"{}"'.format(_as_text(str(value)).replace('"', '""')) for value in values)


def _slabs(dataset: xarray.Dataset, dims: list[str]) -> Iterator[xarray.Dataset]:
    """Pieces of the dataset in row order, small enough to load even if the first dimension is short."""
    if not dims:
        yield dataset
        return
    inner = math.prod(dataset.sizes[dim] for dim in dims[1:])
    step = max(1, _SLAB_POINTS // max(inner, 1))
    for start in range(0, max(dataset.sizes[dims[0]], 1), step):
        slab = dataset.isel({dims[0]: slice(start, start + step)})
        yield from _slabs(slab, dims[1:]) if inner > _SLAB_POINTS else [slab]


def _columns(slab: xarray.Dataset, dims: list[str], has_lam: bool) -> Iterator[tuple[str, np.ndarray]]:
    """The heading and the real values of each column."""
    sizes = {dim: slab.sizes[dim] for dim in dims}
    taken: set[str] = set()

    def by_point(name: Any) -> np.ndarray:
        """With the axes of the points first, even those along which it does not change."""
        variable = slab.variables[name].to_base_variable()
        return variable.set_dims(sizes | dict(variable.sizes)).values

    def named(name: str, values: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
        # Only the λ are headed as such, so that the file reads back as points.
        for suffix, part in _real_parts(values):
            yield _unique(name + suffix + "_" * is_lambda(name + suffix, ["lam"]), taken), np.ravel(part)

    # Among the other coordinates are the axes that `sel` has fixed.
    others = [name for name, values in slab.coords.items() if name not in dims and set(values.dims) <= set(dims)]
    for name in [*(dim for dim in dims if dim in slab.coords), *others]:
        yield from named(str(name), by_point(name))
    lam = by_point("lam")
    sites = slab["site"].values if "site" in slab.coords else range(1, lam.shape[-1] + 1)
    for k, site in enumerate(sites if has_lam else ()):
        yield from ((f"lam{site}{suffix}", np.ravel(part)) for suffix, part in _real_parts(lam[..., k]))
    for name in (name for name in slab.data_vars if name != "lam"):
        values = by_point(name)
        for index in np.ndindex(values.shape[len(dims) :]):
            yield from named(str(name) + "".join(f"[{k}]" for k in index), values[(..., *index)])


def _as_text(name: str) -> str:
    """Put an apostrophe before what a spreadsheet would take for a formula or a number."""
    name = re.sub(r"[\t\r\n]", " ", name)
    # Spreadsheets in many locales start a new cell at a semicolon.
    name = re.sub(r';(?=[\s"]*[=+\-@])', ";'", name)
    return "'" + name if re.match(r"\s*(?:[=+\-@]|[\d.]+(?:[eE][+-]?\d+)?$)", name) else name


def _netcdf_name(name: str) -> str:
    name = re.sub(r"[\x00-\x1f\x7f/]|\s$", "_", unicodedata.normalize("NFC", name))
    name = name if re.match(r"[A-Za-z0-9]|[^\x00-\x7f]", name) else "v_" + name
    return name.encode()[:200].decode(errors="ignore").rstrip()


def _write_netcdf(dataset: xarray.Dataset, path: Path) -> None:
    taken: set[str] = set()
    dims = {dim: _unique(_netcdf_name(str(dim)), taken) for dim in dataset.sizes}
    coords: dict[str, Any] = {}
    variables: dict[str, Any] = {}
    for name, variable in dataset.variables.items():
        for suffix, part in _real_parts(variable.to_base_variable()):
            is_axis = name in dims and not suffix
            safe = dims[name] if is_axis else _unique(_netcdf_name(str(name)) + suffix, taken)
            attrs = variable.attrs | ({} if safe == f"{name}{suffix}" else {"original_name": str(name)})
            entry = ([dims[dim] for dim in variable.dims], part.data, attrs)
            (coords if name in dataset.coords else variables)[safe] = entry
    try:
        type(dataset)(variables, coords, dataset.attrs).to_netcdf(path, engine="netcdf4")
    except RuntimeError as error:  # netCDF4's word for a failed write
        raise OSError(f"the NetCDF file could not be written ({error}); is the disk full?") from None


def _write_npz(dataset: xarray.Dataset, path: Path) -> None:
    # The archive is built here because numpy.savez takes "file" and "allow_pickle" for its own arguments.
    taken = {"attrs", "dims"}
    keys = {name: _unique(str(name), taken) for name in dataset.variables}
    with zipfile.ZipFile(path, "w") as archive:

        def store(key: str, values: np.ndarray) -> None:
            with archive.open(f"{key}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, values, allow_pickle=False)

        store("attrs", np.array(json.dumps(dataset.attrs, default=lambda value: value.tolist())))
        store("dims", np.array(json.dumps({key: dataset[name].dims for name, key in keys.items()})))
        for name, key in keys.items():
            values = dataset[name].values
            store(key, values.astype(str) if values.dtype.kind in "OT" else values)


_WRITERS = {".csv": _write_csv, ".nc": _write_netcdf, ".npz": _write_npz}
