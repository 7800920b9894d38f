"""The numbered lines of a text file, in plain characters."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from heisenrho._support.text import decoded
from heisenrho.io.table_cells import PAIR, with_plain_complex_numbers
from heisenrho.io.table_states import parameter_suggested

MAX_TEXT_BYTES = 2 * 10**9

_PLAIN = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\ufeff": "", "\u200b": "", "“": '"', "”": '"'})
# A spreadsheet's #N/A, #DIV/0! or ##### is a bad value, not a comment.
_HASH = r"#(?!N/A|NV\b|[A-Z/0]+[!?]|#+[,;\t])"
COMMENT = re.compile(rf'\s*"?(?:{_HASH}|%|//|!|```)')
_TRAILING_COMMENT = re.compile(rf'\s+(?:{_HASH}|%\s|//)[^"]*$')
# A line that opens a list of numbers, perhaps after `points = array(`. A title may start with [1].
_FIRST_LIST = re.compile(r"^(?:\w+ *= *)?(?:[\w.]*array\()?[ \t]*(?=[\[{][\s\[{(]*[-+.\dI\"](?!\d*,?\] ))", re.M)
_LIST, _TUPLE = re.compile(r"[\[{]([^\[\]{};]*)[\]}]"), re.compile(r"\(([^()\[]*, [^()\[]*)\)")
# With \0 for each innermost list: one list of those, or one on each line.
_ROWS = re.compile(r"[\[{][\0\s,]+[\]}][\s);]*|(?:\0[ \t,;]*(?:\n\s*|$))+")
_NO_ROWS = "its brackets do not show one point in each list; write [[0, 0.3j], [0.1j, 0.5j]], or a table"
# What could pass for a comment or for the end of a cell, in a text of JSON.
_NO_MARKS = re.compile(r'[\t\n\r"#%!`]|//')


def check_text_size(size: int) -> None:
    if size > MAX_TEXT_BYTES:
        raise ValueError(f"{size / 1e9:.1f} GB is over the 2 GB limit for text; save the points with numpy.save")


def file_text(path: Path) -> str:
    check_text_size(path.stat().st_size)
    try:
        return decoded(path.read_bytes())
    except ValueError as error:
        raise ValueError(f"{error}; save the points as CSV, .xlsx, .npy or .npz") from None


def _json_table(text: str) -> str:
    """A JSON object as lines with a tab between cells: its lists named lam, or its only ones; or its records."""
    rows = json.loads(text)
    if isinstance(rows, dict) and (len(rows) == 1 or "lam" in rows):
        if others := [key for key in rows if key != "lam" and len(rows) > 1 and parameter_suggested(key)]:
            raise ValueError(f"its key {others[0]!r} may belong to the state; write a record for each point")
        rows = rows.get("lam", *list(rows.values())[:1])
    if isinstance(rows, list) and rows and all(isinstance(row, dict) for row in rows):
        names = list(dict.fromkeys(name for row in rows for name in row))
        rows = [names, *([row.get(name) for name in names] for row in rows)]
    rows = [rows] if isinstance(rows, list) and not any(isinstance(row, list | dict) for row in rows) else rows
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise ValueError(_NO_ROWS)
    if any(isinstance(cell, list | dict) for row in rows for cell in row):
        raise ValueError(_NO_ROWS)
    return "\n".join("\t".join(_NO_MARKS.sub("_", str(cell)) for cell in row) for row in rows)


def without_brackets(text: str) -> tuple[str, str | None]:
    """Rows in brackets, as Mathematica, Python and JSON write them, become plain lines; and any known delimiter."""
    if re.match(r'\s*\[?\s*{\s*"[^"]*"\s*:', text):
        return _json_table(text), "\t"
    lists = _TUPLE.sub(lambda row: row[0] if PAIR.fullmatch(row[0]) else f"[{row[1]}]", text)
    if not (first := _FIRST_LIST.search(lists)):
        return text, None
    body = re.sub(r"(?:#|%|//|```).*", "", lists[first.end() :])
    is_wrapped = re.match(r"[\[{][^\[\]{}]*[\w.]\s*\n\s*[^\s\]}]", body)  # to MATLAB, that starts a new row
    if not _ROWS.fullmatch(_LIST.sub("\0", body)) or is_wrapped or PAIR.search(body) or '":' in body:
        raise ValueError(_NO_ROWS)
    return lists[: first.start()] + "\n".join(" ".join(row.split()) for row in _LIST.findall(body)), None


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Every line that is not blank, without its trailing comment, and its 1-based number."""
    # A spreadsheet may write -0.3 as (0,3). Any other pair shows that all are complex numbers, as in Fortran and C++.
    has_pairs = any(not re.fullmatch(r"\((?!0,0\))\d+,\d+\)", pair[0].replace(" ", "")) for pair in PAIR.finditer(text))
    for position, match in enumerate(re.finditer(r".*\n|.+", text), 1):
        line = match[0] if match[0].isascii() else match[0].translate(_PLAIN)
        if line.strip(' \t\n\f,;"\x1a'):
            if ("#" in line or "%" in line or "//" in line) and not COMMENT.match(line):
                line = _TRAILING_COMMENT.sub("", line)
            yield position, with_plain_complex_numbers(line.rstrip("\n"), has_pairs)
