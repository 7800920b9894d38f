"""Points λ from a numpy file, a text table or a workbook, one point a row. Text is parsed, never evaluated."""

import json
import re
import sys
import zipfile
import zlib
from collections.abc import Collection, Sequence
from itertools import chain, filterfalse, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from heisenrho.io.table_cells import check_spaced_cells, meant_as_number, number, split
from heisenrho.io.table_headings import PICK, is_lambda
from heisenrho.io.table_layout import Layout, find_layout, pick_columns
from heisenrho.io.table_lines import COMMENT, check_text_size, file_text, numbered_lines, without_brackets
from heisenrho.io.workbooks import workbook_text

_HEAD_LINES, _SLAB_ROWS = 2000, 20_000
_SUMMARY_ROWS, _SUMMARY_ROUNDING = 6, 1e-3
_NO_POINT = "start it with # if it is no point"
_SAVE = "save a real or complex array of shape (points, sites) with numpy.save"
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


class PointTable(NamedTuple):
    # Of shape (N, n), with n = 0 for the plain chain. It is float64, or complex128 if a cell is written as complex.
    lam: np.ndarray
    columns: dict[str, np.ndarray]  # those that were asked for or may belong to the state, by their headings
    other_state: str = ""  # the name of a state that the file has no columns for


def read_table(path: Path, columns: Sequence[str] | None = None, wanted: Collection[str] = ()) -> PointTable:
    """The points in a file. Whatever is wrong or ambiguous raises ValueError.

    `columns` picks the λ by header name or 1-based number. The columns with `wanted` headings are no λ.
    """
    try:
        if path.exists() and not path.is_file():
            raise ValueError("not a regular file; give the path of a saved table or .npy file")
        with path.open("rb") as file:
            start = file.read(6)
        if start.startswith(b"PK\x03\x04"):
            with zipfile.ZipFile(path) as archive:
                members = {member.filename: member.file_size for member in archive.infolist()}
            if not all(name.endswith(".npy") for name in members):
                check_text_size(sum(members.values()))
                return _read_text(path, workbook_text(path), "\t", columns, wanted)
        elif start != b"\x93NUMPY":
            return _read_text(path, *without_brackets(file_text(path)), columns, wanted)
        return PointTable(_read_array(path, columns), {}, _exported_state(path) if start != b"\x93NUMPY" else "")
    except (zipfile.BadZipFile, zlib.error, KeyError):
        raise ValueError(f"{path}: the archive is damaged; save it again") from None
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror or error}; check the path") from None
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path}: {error}") from None


def _load(path: Path) -> tuple[np.ndarray, bool]:
    """The array of a .npy file or of a .npz file with one; or else the array `lam`, and that it is named so."""
    try:
        if isinstance(loaded := np.load(path, mmap_mode="r", allow_pickle=False), np.ndarray):
            return loaded, False
        with loaded as arrays:
            names = ["lam"] if "lam" in arrays else list(arrays)
            if len(names) == 1:
                return arrays[names[0]], "lam" in arrays
    except (ValueError, EOFError):
        raise ValueError(f"the array is damaged or holds Python objects; {_SAVE}") from None
    raise ValueError(f"it holds the arrays {', '.join(names[:20])}; name the points lam, or {_SAVE}")


def _exported_state(path: Path) -> str:
    """That of a sweep that was exported as .npz, unless it is the default."""
    with np.load(path, allow_pickle=False) as arrays:
        state = json.loads(str(arrays["attrs"])).get("state", "") if "lam" in arrays and "attrs" in arrays else ""
    return "" if state == "Ground()" else state


def _read_array(path: Path, columns: Sequence[str] | None) -> np.ndarray:
    points, is_named = _load(path)
    if is_named and points.ndim > 2:  # an exported grid
        points = points.reshape(-1, points.shape[-1])
    if points.dtype.kind not in "iufc" or points.ndim not in (1, 2) or not points.size:
        raise ValueError(f"the array has type {points.dtype} and shape {points.shape}; {_SAVE}")
    points = np.atleast_2d(points)
    picked = [each.used[0] for each in pick_columns(columns, [], len(points.T))] if columns else range(len(points.T))
    points = np.asarray(points[:, picked] if columns else points, complex if points.dtype.kind == "c" else float)
    for start in range(0, len(points), _SLAB_ROWS):
        for row, k in np.argwhere(~np.isfinite(points[start : start + _SLAB_ROWS]))[:1]:
            where = f"row {start + row + 1}, column {picked[k] + 1}"
            raise ValueError(f"{where}: {points[start + row, k]} is not finite; correct or remove the point")
    if not (columns or is_named):
        _refuse_counter(points, picked, "row 1")
    return points


def _read_text(
    path: Path, text: str, delimiter: str | None, columns: Sequence[str] | None, wanted: Collection[str]
) -> PointTable:
    lines = numbered_lines(text)
    head = list(islice(lines, _HEAD_LINES))
    layout = find_layout(head, columns, delimiter, wanted)
    rows = (row for row in chain(head, lines) if row[0] >= layout.first_line and not COMMENT.match(row[1]))
    reader = _RowReader(layout)
    # The first rows are read cell by cell, which settles the decimal mark for the fast reader.
    slabs = [reader.by_cell(last_rows := list(islice(rows, 200)))]
    while slab := list(islice(rows, _SLAB_ROWS)):
        values = reader.at_once([line for _, line in slab])
        slabs.append(reader.by_cell(slab) if values is None else values)
        last_rows = last_rows[-_SUMMARY_ROWS:] + slab
    if reader.doubt:
        raise ValueError(reader.doubt)
    points, others = np.hsplit(np.concatenate(slabs), [len(layout.lambdas)])
    if not layout.explicit:
        _refuse_counter(points, [found.used[0] for found in layout.lambdas], f"line {layout.first_line}")
    _refuse_other_rows(points, dict(head)[layout.first_line], last_rows[-_SUMMARY_ROWS:], layout)
    if layout.notice:
        print(f"{path}: {layout.notice}", file=sys.stderr)
    return PointTable(points, {layout.names[k]: column.real for k, column in zip(layout.others, others.T)})


def _refuse_counter(points: np.ndarray, columns: Sequence[int], where: str) -> None:
    """Refuse a column that numbers the rows. Two rows are evidence enough only in the first column."""
    for k, values in enumerate(points.T):
        if len(values) >= (3 if k else 2) and values[:2].tolist() in ([0, 1], [1, 2]) and (np.diff(values) == 1).all():
            raise ValueError(f"{where}, column {columns[k] + 1} counts the rows, and looks like an index; {PICK}")


def _refuse_other_rows(points: np.ndarray, first: str, last_rows: Sequence[tuple[int, str]], layout: Layout) -> None:
    """A first row that counts the others; or a late one with a new kind of label, and their sum or mean."""
    sizes = first.replace(layout.delimiter or " ", " ").split()
    is_shape = str(len(points) - 1) in sizes and all(re.fullmatch(r"[1-9]\d*", size) for size in sizes)
    if is_shape and not any(map(is_lambda, layout.names)):
        raise ValueError(f"line {layout.first_line} may be the table's shape; {_NO_POINT}, or write 2 as 2.0")
    words = (filterfalse(meant_as_number, split(line, layout.delimiter)) for _, line in last_rows)
    labels = [re.sub(r"\b[a-zA-Z]\b|\d+", "0", str([*row])) for row in words]  # p1 and p2, or a and b, are of a kind
    for row in range(max(-len(last_rows) + 1, 2 - len(points)), 0):
        above, slack = points[:row], _SUMMARY_ROUNDING * abs(points[:row]).sum(axis=0)
        is_summary = any((abs(points[row] * count - above.sum(axis=0)) <= slack).all() for count in (1, len(above)))
        if is_summary and slack.any() and labels[row] != labels[row - 1]:
            raise ValueError(f"line {last_rows[row][0]} may sum up the rows above; {_NO_POINT}, or move it up")


class _RowReader:
    """Turns rows into points, and holds the whole table to one decimal mark."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.used = sorted({k for columns in layout.lambdas for k in columns.used}.union(layout.others))
        self.parts = {k for columns in layout.lambdas if columns.imag is not None for k in columns.used}
        self.parts.update(layout.others)
        self.mark = ""
        self.doubt = ""  # The refusal that is due unless some cell shows that commas are decimal.

    def by_cell(self, rows: Sequence[tuple[int, str]]) -> np.ndarray:
        """The points in these numbered lines, in any notation."""
        layout, table = self.layout, []
        for position, line in rows:
            cells = split(line, layout.delimiter)
            check_spaced_cells(cells if layout.delimiter is None else [])
            while len(cells) > layout.width and not cells[-1]:
                cells.pop()
            if len(cells) != layout.width:
                raise ValueError(
                    f"line {position}, column {min(len(cells), layout.width) + 1}: {line.strip()[:60]!r} has "
                    f"{len(cells)} cells but line {layout.first_line} has {layout.width}; "
                    "make the rows equally long, or start a remark with #"
                )
            for k in layout.labels:
                if meant_as_number(cells[k]):
                    raise ValueError(f"line {position}, column {k + 1}: {cells[k][:60]!r} is among labels; {PICK}")
            table.append([self._value(cell, position, k) if k in self.used else 0.0 for k, cell in enumerate(cells)])
        return self._points(np.array(table))

    def _points(self, table: np.ndarray) -> np.ndarray:
        sites = []
        for real, imag in self.layout.lambdas:
            values = 0.0 if real is None else table[:, real]
            sites.append(values if imag is None else values + 1j * table[:, imag])
        return np.column_stack([*sites, *table.T[self.layout.others]])

    def _value(self, cell: str, position: int, k: int) -> float | complex:
        value = number(cell)
        mark = "," if "," in cell else "." if "." in cell else ""
        if value is None:
            problem = "is not a finite number; write it like -0.25, 1.5e-3 or 0.1+0.3j, or skip it with --columns"
        elif k in self.parts and isinstance(value, complex):
            problem = "is complex; a rapidity, a part of a λ and a parameter of the state are real"
        elif mark and self.mark and mark != self.mark:
            problem = f"has {mark!r} where earlier cells have {self.mark!r}; use one decimal mark and no thousands mark"
        else:
            if mark == "," and not _THOUSANDS.fullmatch(cell):
                self.doubt = ""
            elif mark == "," and not self.mark:
                self.doubt = (
                    f"line {position}, column {k + 1}: {cell!r} may be {cell.replace(',', '.')} or "
                    f"{cell.replace(',', '')}; write one of those"
                )
            self.mark = self.mark or mark
            return value
        raise ValueError(f"line {position}, column {k + 1}: {cell[:60]!r} {problem}")

    def at_once(self, lines: list[str]) -> np.ndarray | None:
        """The points in these lines if NumPy can parse them; None leaves them to `by_cell`."""
        layout, text = self.layout, "\n".join(lines)
        if self.doubt or (self.mark != "." and "." in text):
            return None
        if self.mark == "," and layout.delimiter != ",":
            lines = text.replace(",", ".").split("\n")
        skipped: Any = {k: _label if k in layout.labels else len for k in range(layout.width) if k not in self.used}
        for dtype in (float, complex):
            try:
                table = np.loadtxt(
                    lines, dtype, comments=None, delimiter=layout.delimiter, converters=skipped, quotechar='"', ndmin=2
                )
            except ValueError:
                # NumPy takes "(0.3)" for a complex number, which `by_cell` refuses.
                if "j" not in text or text.count(")") != text.count("j)"):
                    return None
                continue
            if table.shape != (len(lines), layout.width) or not np.isfinite(table).all():
                return None
            return None if dtype is complex and self.parts else self._points(table)
        return None


def _label(cell: str) -> float:
    if meant_as_number(cell.strip()):
        raise ValueError(cell)
    return 0.0
