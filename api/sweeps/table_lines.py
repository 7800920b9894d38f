"""The numbered lines of a text file, whatever its encoding and line ends."""

import codecs
import re
from collections.abc import Generator
from pathlib import Path

MAX_TEXT_BYTES = 2 * 10**9

# Bytes that are not UTF-8 arrive as surrogates, and are read as Windows text.
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_PLAIN = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\ufeff": "", "\u200b": "", "“": '"', "”": '"'})
# A spreadsheet's #N/A, #DIV/0! or ##### is a bad value, not a comment.
_HASH = r"#(?!N/A|NV\b|[A-Z/0]+[!?]|#+[,;\t])"
COMMENT = re.compile(rf'\s*"?(?:{_HASH}|%|//|!|```)')
_TRAILING_COMMENT = re.compile(rf'\s+(?:{_HASH}|%\s|//)[^"]*$')


def numbered_lines(path: Path) -> Generator[tuple[int, str], None, None]:
    """Every line that is not blank, without its trailing comment, and its 1-based number."""
    if (size := path.stat().st_size) > MAX_TEXT_BYTES:
        raise ValueError(f"{size / 1e9:.1f} GB is over the 2 GB limit for text; save the points with numpy.save")
    encoding = _encoding(path)
    with path.open(encoding=encoding, errors="surrogateescape" if encoding == "utf-8" else "replace") as file:
        for position, line in enumerate(file, 1):
            if not line.isascii():
                line = line.translate(_WINDOWS).translate(_PLAIN)
            if line.strip(' \t\n\f,;"\x1a'):
                if ("#" in line or "%" in line or "//" in line) and not COMMENT.match(line):
                    line = _TRAILING_COMMENT.sub("", line)
                yield position, line.rstrip("\n")


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(4096)
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 3:
        return "utf-16-be" if even > odd else "utf-16-le"
    if even or odd or start.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise ValueError("this is neither a text table nor a .npy file; save it as CSV or with numpy.save")
    return "utf-8"
