"""Where the data of a text table start, and which of its columns are the λ."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from .table_cells import find_delimiter, meant_as_number, number, split
from .table_lines import COMMENT

PICK = "pick the λ columns with --columns (header names or 1-based numbers)"

_OUR_LAMBDA = re.compile(r"lam([1-9]\d*)(?:_real|_imag)?", re.I)
_INDEX = re.compile(
    r"#|i|n|(?:\w+[ _])?(?:index|idx|id|no|nr|num|number|label|name)\.?|row|point|run|notes?|comments?|unnamed: \d+",
    re.I,
)


@dataclass
class Layout:
    """Columns count from 0. Each λ is one column, or two for its real and imaginary parts."""

    delimiter: str | None
    first_line: int
    width: int
    names: list[str]
    lambdas: list[tuple[int, ...]] = field(default_factory=list)
    labels: list[int] = field(default_factory=list)  # Left out only because they hold no numbers.
    explicit: bool = True
    notice: str = ""


def find_layout(head: Sequence[tuple[int, str]], columns: Sequence[str] | None) -> Layout:
    """The layout of a table, from its first numbered lines."""
    declared = re.fullmatch(r'"?sep=(.)"?[,;\s]*', head[0][1], re.I) if head else None
    head = head[1:] if declared else head
    content = [(position, line) for position, line in head if not COMMENT.match(line)]
    sample = [line for _, line in content[-50:]]
    mostly_digits = [line for line in sample if len(re.findall(r"\d", line)) > len(re.findall(r"[^\W\d]", line))]
    delimiter = (declared[1].strip(" ") or None) if declared else find_delimiter(mostly_digits or sample)

    rows = [(position, split(line, delimiter)) for position, line in content]
    widths = [_width(cells) for _, cells in rows if any(number(cell) is not None for cell in cells)]
    usual = max(reversed(widths[-50:]), key=widths.count, default=0)
    start = next((k for k, (_, cells) in enumerate(rows) if _is_data(cells, usual)), None)
    if start is None:
        raise ValueError("no rows of numbers found; write one point a row, such as `0.1, 0.2, 0.3`")
    rows = rows[start:]
    first_line, first = rows[0]
    width = _width(first)
    names = _header([entry for entry in head if entry[0] < first_line], delimiter, first)
    if names and len(names) <= len(first):
        width = max(width, len(names))
    if not names:
        _refuse_ambiguous(rows, None if declared else delimiter)

    layout = Layout(delimiter, first_line, width, names)
    if columns:
        layout.lambdas = pick_columns(columns, names, width)
    elif ours := sorted({int(match[1]) for name in names if (match := _OUR_LAMBDA.fullmatch(name))}):
        layout.lambdas = pick_columns([f"lam{k}" for k in range(1, ours[-1] + 1)[: width + 1]], names, width)
    else:
        _leave_out_labels(layout, rows)
    return layout


def _width(cells: Sequence[str]) -> int:
    """The number of cells, not counting those that trailing delimiters make."""
    return max((k + 1 for k, cell in enumerate(cells) if cell), default=0)


def _is_data(cells: Sequence[str], usual_width: int) -> bool:
    """In doubt a row is data, so that a malformed first point is refused and not skipped."""
    if any(_OUR_LAMBDA.fullmatch(cell) for cell in cells):
        return False
    if len(cells) > 1 and list(cells) == ["", *map(str, range(len(cells) - 1))]:
        return False  # pandas' header for an array
    filled = [cell for cell in cells if cell]
    if not any(map(meant_as_number, filled)):
        full = len(filled) == usual_width > 1
        return full and all(re.fullmatch(r"[^\w]{1,2}", cell) for cell in filled)
    if _width(cells) == usual_width and any(number(cell) is not None for cell in filled):
        return True
    if number(filled[0]) is not None and not filled[0].isdecimal():
        return True  # A title may start with a year or a count, but not with 0.1.
    words = sum(bool(re.search(r"[^\W\d]{4}|^[^\W\d]+:?$|=", cell)) for cell in filled)
    return 2 * words < len(filled) or all(meant_as_number(cell) and " " not in cell for cell in filled)


def _header(above: Sequence[tuple[int, str]], delimiter: str | None, first: Sequence[str]) -> list[str]:
    """The column names, from the lines above the data; empty if there are none."""
    width = _width(first)
    found, misfit = [], None
    for position, line in reversed(above):
        comment = COMMENT.match(line)
        readings = [split(line, delimiter)]
        if comment:
            bare = line.lstrip(" \t#%/!")
            readings = [split(bare, delimiter), split(bare, None), split(bare, ",")]
            if delimiter and line.startswith("#" + delimiter):
                readings.insert(0, split(line, delimiter))
        for cells in readings:
            names = cells[: _width(cells)]
            if width <= len(names) <= len(first) and not (comment and any(number(name) is not None for name in names)):
                found.append(names)
                break
            if comment or not names or not all(re.fullmatch(r"\S*", name) for name in names):
                continue
            if len(names) == width - 1 and (line.startswith(('"', "  ")) or any(map(_OUR_LAMBDA.fullmatch, names))):
                found.append(["", *names])  # R and printed pandas tables give row names no heading.
            elif len(names) > 1 and all(re.fullmatch(r"\D+\d|[^\W\d]", name) for name in names):
                misfit = f"line {position}: the header names {len(names)} columns but the next row has {width}"
    if misfit and not found:
        raise ValueError(f"{misfit}; give every column one name, and do not use a comma as both delimiter and decimal")
    telling = [names for names in found if any(_OUR_LAMBDA.fullmatch(n) or _INDEX.fullmatch(n) for n in names)]
    return next(iter(telling or found), [])


def _refuse_ambiguous(rows: Sequence[tuple[int, list[str]]], delimiter: str | None) -> None:
    """Refuse a table without a header that has two readings."""
    position, first = rows[0]
    if delimiter == "," and all(re.fullmatch(r"[+-]?\d+,\d+", ",".join(cells)) for _, cells in rows):
        raise ValueError(
            f"line {position}, column 1: {','.join(first)!r} may be one number or two; "
            "write decimal points or add a header"
        )
    numbered = len(first) > 1 and first == [str(k) for k in range(len(first))]
    if numbered and len(rows) > 1 and all("." in cell for cell in rows[1][1]):
        raise ValueError(
            f"line {position}, column 1: {' '.join(first)!r} may be column numbers or a point; "
            "delete the line, or write 0.0 for 0 if it is a point"
        )


def pick_columns(columns: Sequence[str], names: Sequence[str], width: int) -> list[tuple[int, ...]]:
    """The columns that these names or 1-based numbers stand for, with real and imaginary parts paired."""
    folded = [name.lower() for name in names]
    picked: list[int] = []
    for column in columns:
        if column.isdecimal() and 1 <= int(column) <= width:
            picked.append(int(column) - 1)
            continue
        wanted = column.lower()
        matches = [k for k, name in enumerate(names) if name == column]
        matches = matches or [k for k, name in enumerate(folded) if name == wanted]
        if len(matches) > 1:
            raise ValueError(f"several columns are named {column!r}; give --columns 1-based numbers")
        if not matches and f"{wanted}_real" in folded and f"{wanted}_imag" in folded:
            matches = [folded.index(f"{wanted}_real"), folded.index(f"{wanted}_imag")]
        if not matches or column.isdecimal():
            known = f" or the names {', '.join(map(repr, names[:20]))}" if names else ""
            raise ValueError(f"no column {column!r}; give --columns numbers from 1 to {width}{known}")
        picked += matches
    return _pair(picked, names)


def _pair(picked: Sequence[int], names: Sequence[str]) -> list[tuple[int, ...]]:
    by_name = {names[k].lower(): k for k in picked if k < len(names)}
    pairs = {
        k: by_name[name[:-4] + "imag"]
        for name, k in by_name.items()
        if name.endswith("_real") and name[:-4] + "imag" in by_name
    }
    return [(k, pairs[k]) if k in pairs else (k,) for k in picked if k not in pairs.values()]


def _leave_out_labels(layout: Layout, rows: Sequence[tuple[int, list[str]]]) -> None:
    """Take as λ every column that is not an index, a label or a blank margin."""
    kept: list[int] = []
    dropped: list[str] = []
    for k in range(layout.width):
        name = layout.names[k] if layout.names else None
        cells = [(position, row[k]) for position, row in rows if k < len(row) and row[k]]
        described = f"column {k + 1}" + (f" ({name!r})" if name else "")
        if not cells and not name and (layout.names or not kept):
            layout.labels.append(k)
        elif name is not None and (_INDEX.fullmatch(name) or (k == 0 and not name)):
            for position, cell in cells:
                value = number(cell)
                if value is not None and (isinstance(value, complex) or not value.is_integer()):
                    raise ValueError(f"line {position}, {described}: {cell!r} may be an index or a λ; {PICK}")
            dropped.append(described)
        elif cells and all(re.search(r"\w", cell) and not meant_as_number(cell) for _, cell in cells):
            layout.labels.append(k)
            dropped.append(described)
        else:
            kept.append(k)
    if not kept:
        raise ValueError(f"line {layout.first_line}: every column is an index or a label; {PICK}")
    numbered = [re.fullmatch(r"(\D+)(\d{1,2})\W?", layout.names[k]) for k in kept] if layout.names else []
    if all(numbered) and len({match[1] for match in numbered if match}) == 1:
        # A header such as "l2, l1" says which site each column belongs to.
        kept = [k for _, k in sorted((int(match[2]), k) for match, k in zip(numbered, kept) if match)]
    layout.lambdas = _pair(kept, layout.names)
    layout.explicit = False
    if dropped:
        layout.notice = f"left out {' and '.join(dropped)} as index or labels; --columns overrides this"
