"""Where the data of a text table start, and which of its columns are the λ."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from heisenrho.io import table_headings as headings
from heisenrho.io.table_cells import LETTERS, find_delimiter, is_numeral, meant_as_number, number, split
from heisenrho.io.table_headings import LAMBDA_WORDS, PICK, RAPIDITY_WORDS, Columns, described, heading, is_lambda
from heisenrho.io.table_lines import COMMENT
from heisenrho.io.table_states import has_whole_state, parameter_suggested, parameter_taken

_INDEX = re.compile(
    r"#|i|n|(?:\w+[ _])?(?:index|idx|id|no|nr|num|number|label|name)\.?|row|point|run|notes?|comments?|unnamed: \d+",
    re.I,
)


@dataclass
class Layout:
    """Columns count from 0."""

    delimiter: str | None
    first_line: int
    width: int
    names: list[str]
    lambdas: list[Columns] = field(default_factory=list)
    labels: list[int] = field(default_factory=list)  # Left out only because they hold no numbers.
    others: list[int] = field(default_factory=list)  # They may belong to the state, and are read too.
    explicit: bool = True
    notice: str = ""


def find_layout(
    head: Sequence[tuple[int, str]], columns: Sequence[str] | None, known: str | None, wanted: Collection[str]
) -> Layout:
    """The layout of a table, from its first numbered lines and its delimiter, if that is `known`."""
    declared = re.fullmatch(r'"?sep=(.)"?[,;\s]*', head[0][1], re.I) if head else None
    head, known = (head[1:], declared[1]) if declared else (head, known)
    content = [(position, line) for position, line in head if not COMMENT.match(line)]
    sample = [line for _, line in content[-50:]]
    mostly_digits = [line for line in sample if len(re.findall(r"\d", line)) > len(re.findall(r"[^\W\d]", line))]
    delimiter = (known.strip(" ") or None) if known else find_delimiter(mostly_digits or sample)

    rows = [(position, split(line, delimiter)) for position, line in content]
    widths = [_width(cells) for _, cells in rows if any(map(is_numeral, cells))]
    usual = max(reversed(widths[-50:]), key=widths.count, default=0)
    start = next((k for k, (_, cells) in enumerate(rows) if _is_data(cells, usual, rows[-1][1])), None)
    if start is None:
        raise ValueError("no rows of numbers found; write one point a row, such as `0.1, 0.2, 0.3`")
    rows = rows[start:]
    first_line, first = rows[0]
    width = _width(first)
    above = [entry for entry in head if entry[0] < first_line]
    names = _header(above, delimiter, first)
    if names and len(names) <= len(first):
        width = max(width, len(names))
    if not names:
        _refuse_ambiguous(rows, None if known else delimiter)

    layout = Layout(delimiter, first_line, width, names)
    headed = (
        [k for k, name in enumerate(names) if is_lambda(name, [word])] for word in (*LAMBDA_WORDS, *RAPIDITY_WORDS)
    )
    ours = next(filter(None, headed), [])
    if columns:
        layout.lambdas = pick_columns(columns, names, width)
    elif not ours and _is_plain_chain(names, rows):
        layout.lambdas = []
    else:
        kept = ours or [k for k in _without_labels(layout, rows) if not (names and _is_of_state(names, k, wanted))]
        layout.lambdas, layout.explicit = headings.by_headings(kept, names) if kept else [], bool(ours)
    used = {k for each in layout.lambdas for k in each.used}
    layout.others = [
        k for k, name in enumerate(names) if k not in used and (name in wanted or parameter_suggested(name))
    ]
    if "T" not in names and any(parameter_taken(names[k]) for k in layout.others):
        # Beside a field or a Δ, t may well be the temperature. Alone it is most often a rapidity.
        layout.others += [k for k, name in enumerate(names) if name == "t" and k not in (*used, *layout.others)]
    if len({names[k] for k in layout.others}) < len(layout.others):
        raise ValueError("two columns of the state have the same heading; remove one")
    if columns:
        return layout
    is_prose = all(COMMENT.match(line) for _, line in above) and not re.search(r"\d|\b(\w+) .*\b\1\b", " ".join(names))
    if names and not is_prose:
        by_column = zip_longest(*(cells[: len(names)] for _, cells in rows), fillvalue="")
        real = [k for k, cells in enumerate(by_column) if {type(number(cell)) for cell in cells if cell} == {float}]
        headings.check_parts(layout.lambdas, names, real)
    for position, line in above:
        if headings.speaks_of_parts(line) and not any(heading(name).part for name in names):
            raise ValueError(f"line {position} speaks of imaginary parts; {headings.NAME_PARTS}")
    layout.notice = _notice(layout, rows)
    return layout


def _is_plain_chain(names: Sequence[str], rows: Sequence[tuple[int, list[str]]]) -> bool:
    """Of a table that heads no column as a λ. Beside a whole state, real numbers are results: no real λ is physical."""
    cells = (cell for _, row in rows for cell in row)
    if not has_whole_state(names) or any(is_numeral(cell) and isinstance(number(cell), complex) for cell in cells):
        return False
    if parts := [name for name in names if heading(name).part == "imag"]:
        raise ValueError(f"{parts[0]!r} may be a part of a λ or of a result; {PICK}, or add a column lam1 of zeros")
    return True


def _is_of_state(names: Sequence[str], k: int, wanted: Collection[str]) -> bool:
    """Beside columns that are not headed as λ. The letters of a, b, c, d or A, B, C only count the sites."""
    is_in_alphabet = k > 0 and len(names[k]) == len(names[k - 1]) == 1 and ord(names[k]) == ord(names[k - 1]) + 1
    return names[k] in wanted or (parameter_suggested(names[k]) is not None and not is_in_alphabet)


def _notice(layout: Layout, rows: Sequence[tuple[int, list[str]]]) -> str:
    """Names the columns that are left out, and those whose headings do not say that they are λ."""
    used = [k for columns in layout.lambdas for k in columns.used]
    names = dict(enumerate(layout.names))
    filled = {k for _, cells in rows for k, cell in enumerate(cells[: layout.width]) if cell}
    left_out = [described(k, names.get(k)) for k in sorted(filled.difference(used, layout.others))]
    unclear = [
        repr(names[k]) for k in used if k in names and not is_lambda(names[k], (*LAMBDA_WORDS, *RAPIDITY_WORDS, ""))
    ]
    parts = [f"left out {' and '.join(left_out)}"] if left_out else []
    parts += [f"took {', '.join(unclear)} as the λ, in this order"] if unclear else []
    return "; ".join([*parts, "--columns overrides this"]) if parts else ""


def _width(cells: Sequence[str]) -> int:
    """The number of cells, not counting those that trailing delimiters make."""
    return max((k + 1 for k, cell in enumerate(cells) if cell), default=0)


def _is_data(cells: Sequence[str], usual_width: int, last: Sequence[str]) -> bool:
    """In doubt a row is data, so that a malformed first point is refused and not skipped."""
    if any(is_lambda(cell, ["lam"]) for cell in cells):
        return False
    is_index_name = not cells[0] or (not meant_as_number(cells[0]) and is_numeral(last[0]))
    if is_index_name and len(cells) > 1 and list(cells[1:]) == list(map(str, range(len(cells) - 1))):
        return False  # pandas' header for an array
    filled = [cell for cell in cells if cell]
    if not any(map(meant_as_number, filled)):
        full = len(filled) == usual_width > 1
        return full and all(re.fullmatch(r"[^\w]{1,2}|[ij]", cell) for cell in filled)
    if _width(cells) == usual_width and any(map(is_numeral, filled)):
        return True
    if is_numeral(filled[0]) and not filled[0].isdecimal():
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
            if width <= len(names) <= len(first) and not (comment and any(map(is_numeral, names))):
                found.append(names)
                break
            if comment or not names or not all(re.fullmatch(r"\S*", name) for name in names):
                continue
            if len(names) == width - 1 and (line.startswith(('"', "  ")) or any(map(is_lambda, names))):
                found.append(["", *names])  # R and printed pandas tables give row names no heading.
            elif len(names) > 1 and all(re.fullmatch(r"\D+\d|[^\W\d]", name) for name in names):
                misfit = f"line {position}: the header names {len(names)} columns but the next row has {width}"
    if misfit and not found:
        raise ValueError(f"{misfit}; give every column one name, and do not use a comma as both delimiter and decimal")
    telling = [names for names in found if any(is_lambda(n) or _INDEX.fullmatch(n) for n in names)]
    return next(iter(telling or found), [])


def _refuse_ambiguous(rows: Sequence[tuple[int, list[str]]], delimiter: str | None) -> None:
    """Refuse a table without a header that has two readings."""
    position, first = rows[0]
    if delimiter == "," and all(re.fullmatch(r"[+-]?\d+,\d+", ",".join(cells)) for _, cells in rows):
        raise ValueError(
            f"line {position}, column 1: {','.join(first)!r} may be one number or two; "
            "write decimal points or add a header"
        )
    numbers = list(filter(meant_as_number, first))
    countings = [[str(k) for k in range(start, start + len(numbers))] for start in (0, 1)]
    is_heading = (len(numbers) > 1 and numbers in countings) or set(first) <= set(LETTERS)
    if is_heading and len(rows) > 1:
        raise ValueError(
            f"line {position}, column 1: {' '.join(first)!r} may be column numbers or names, or a point; "
            "delete the line, or put a header such as lam1, lam2 above it if it is a point"
        )


def pick_columns(columns: Sequence[str], names: Sequence[str], width: int) -> list[Columns]:
    """The columns that these names or 1-based numbers stand for, with real and imaginary parts paired."""
    folded = [name.lower() for name in names]
    picked: list[int] = []
    for column in columns:
        if column.isdecimal() and 1 <= int(column) <= width:
            picked.append(int(column) - 1)
            continue
        wanted, words = column.lower(), heading(column).words
        matches = [k for k, name in enumerate(names) if name == column]
        matches = matches or [k for k, name in enumerate(folded) if name == wanted]
        if len(matches) > 1:
            raise ValueError(f"several columns are named {column!r}; give --columns 1-based numbers")
        matches = matches or [k for k, found in enumerate(map(heading, names)) if found.part and found[0] == words]
        if not matches or column.isdecimal():
            known = f" or the names {', '.join(map(repr, names[:20]))}" if names else ""
            raise ValueError(f"no column {column!r}; give --columns numbers from 1 to {width}{known}")
        picked += matches
    return headings.paired(picked, names)


def _without_labels(layout: Layout, rows: Sequence[tuple[int, list[str]]]) -> list[int]:
    """Every column that is not an index, a label or a blank margin."""
    kept: list[int] = []
    for k in range(layout.width):
        name = layout.names[k] if layout.names else None
        cells = {position: row[k] for position, row in rows if k < len(row) and row[k]}
        are_words = all(re.search(r"\w", cell) and not meant_as_number(cell) for cell in cells.values())
        if not cells and not name and (layout.names or not kept):
            layout.labels.append(k)
        elif name is not None and (_INDEX.fullmatch(name) or (k == 0 and not name)):
            for position, cell in cells.items():
                value = number(cell) if is_numeral(cell) else None
                if value is not None and (isinstance(value, complex) or not value.is_integer()):
                    raise ValueError(f"line {position}, {described(k, name)}: {cell!r} may be an index or a λ; {PICK}")
        elif are_words and not set(cells.values()) <= set(LETTERS):
            layout.labels.append(k)
        else:
            kept.append(k)
    if not kept:
        raise ValueError(f"line {layout.first_line}: every column is an index or a label; {PICK}")
    return kept
