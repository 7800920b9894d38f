"""The numbered lines of a text file, in plain characters."""

import re
from collections.abc import Iterator
from pathlib import Path

from heisenrho._support.text import decoded
from heisenrho.sweeps.io.table_cells import with_plain_complex_numbers

MAX_TEXT_BYTES = 2 * 10**9

_PLAIN = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\ufeff": "", "\u200b": "", "“": '"', "”": '"'})
# A spreadsheet's #N/A, #DIV/0! or ##### is a bad value, not a comment.
_HASH = r"#(?!N/A|NV\b|[A-Z/0]+[!?]|#+[,;\t])"
COMMENT = re.compile(rf'\s*"?(?:{_HASH}|%|//|!|```)')
_TRAILING_COMMENT = re.compile(rf'\s+(?:{_HASH}|%\s|//)[^"]*$')


def check_text_size(size: int) -> None:
    if size > MAX_TEXT_BYTES:
        raise ValueError(f"{size / 1e9:.1f} GB is over the 2 GB limit for text; save the points with numpy.save")


def file_text(path: Path) -> str:
    check_text_size(path.stat().st_size)
    try:
        return decoded(path.read_bytes())
    except ValueError as error:
        raise ValueError(f"{error}; save the points as CSV, .xlsx, .npy or .npz") from None


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Every line that is not blank, without its trailing comment, and its 1-based number."""
    for position, match in enumerate(re.finditer(r".*\n|.+", text), 1):
        line = match[0] if match[0].isascii() else match[0].translate(_PLAIN)
        if line.strip(' \t\n\f,;"\x1a'):
            if ("#" in line or "%" in line or "//" in line) and not COMMENT.match(line):
                line = _TRAILING_COMMENT.sub("", line)
            yield position, with_plain_complex_numbers(line.rstrip("\n"))
