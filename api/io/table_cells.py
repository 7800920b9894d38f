"""The cells of a text table: how a line splits into them, and the number each one spells."""

import cmath
import csv
import re
from collections.abc import Sequence
from itertools import pairwise

from heisenrho.operators.parser import parse_number

_REAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:(?:[eEdD]|\*\^)[+-]?[0-9]+)?"
_UNIT = r"(?:im|[ijIJ])"
_IMAGINARY = rf"(?:{_REAL}\s*\*?\s*{_UNIT}|{_UNIT}\*{_REAL}|[ijI])"
_NUMBER = re.compile(rf"([+-]?{_REAL})|(?:([+-]?{_REAL})\s*(?=[+-]))?([+-]?)\s*({_IMAGINARY})")
LETTERS = ("i", "j")  # the imaginary unit among numbers, and a label or a heading among words
_MAGNITUDE = re.compile(_REAL)
_NO_E = re.compile(r"^([+-]?[0-9]*\.[0-9]+)([+-][0-9]{3})$")  # Fortran writes 1.0E-104 as 1.0-104
_FRACTIONS = re.compile(r"(?!.*/[0-9]+/)[-+*/()I0-9 ]*/[-+*/()I0-9 ]+")  # Mathematica's exact numbers, but no dates
_SEPARATED_IN_BRACKETS = re.compile(r"\([^()\s,]*+[\s,]")
PAIR = re.compile(r"\(\s*([-+]?[0-9.][-+0-9.eEdD]*)\s*,\s*([-+]?[0-9.][-+0-9.eEdD]*)\s*\)")
_PADDED = re.compile(r"\((?=[^()]*\s)\s*([-+]?[0-9.]\S*?)\s*([-+])\s*([-+]?[0-9.][^\s()]*j)\s*\)")
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}")
_ATTEMPT = re.compile(
    r"^[-+(\[{'=$~<>\s]*(?:[.,]?\d|(?:nan|inf|infinity|na|n/a|null|none|pi|π|sqrt)\b)|^\S?\.\d|^#\S|^[-+]?I(?:$|[*/])",
    re.I,
)
# Without a delimiter, "0. + 0.3 I" is still one cell, but "0.1 -0.3j" is two.
_SPACED_CELL = re.compile(
    r""""([^"]*)"|(\([^()]*\)(?!\S)|\S+(?:\s[+-]\s\S+)?(?:(?<=[\d.])\s(?:\*\s?)?(?:I|im)(?!\S))?)"""
)


def with_plain_complex_numbers(line: str, has_pairs: bool) -> str:
    """numpy's padded (  0.0+  0.3j), and (0.0, 0.3) if the table has such pairs, written as (0.0+0.3j)."""
    if not _SEPARATED_IN_BRACKETS.search(line):
        return line
    if has_pairs and not PAIR.fullmatch(line.strip(' \t",;')):  # a pair by itself may be a point with two λ
        line = PAIR.sub(lambda pair: "({}+{}j)".format(*(_NO_E.sub(r"\1e\2", x) for x in pair.groups())), line)
    return _PADDED.sub(r"(\1\2\3)", line).replace("+-", "-").replace("++", "+")


def split(line: str, delimiter: str | None) -> list[str]:
    """The stripped, unquoted cells of a line. A delimiter of None means spaces."""
    if delimiter is None:
        return [quoted.strip() or bare for quoted, bare in _SPACED_CELL.findall(line)]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=False))
    except csv.Error:  # An overlong cell, which is refused later with its position.
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def number(cell: str) -> float | complex | None:
    """The finite number in a cell, with either decimal mark, or None. Complex only if written so."""
    if len(cell) >= 1000:
        return None
    if "/" in cell:
        return _exact_number(cell)
    if cell.startswith("(") and cell.endswith(")"):
        cell = cell[1:-1].strip()
        if _NUMBER.fullmatch(cell.replace(",", ".")) and cell[-1] not in "ijIJm":
            return None  # "(0.3)" is -0.3 in a spreadsheet, and "(0,3)" is 3i in Fortran.
    match = _NUMBER.fullmatch(_NO_E.sub(r"\1e\2", cell.replace(",", ".").replace("+-", "-")))
    if match is None:
        return None
    alone, real, sign, imaginary = match.groups()
    value: float | complex
    if alone:
        value = _float(alone)
    else:
        magnitude = _MAGNITUDE.search(imaginary)
        value = complex(_float(real or "0"), _float(sign + (magnitude[0] if magnitude else "1")))
    return value if cmath.isfinite(value) else None


def _exact_number(cell: str) -> float | complex | None:
    try:
        real, imaginary = parse_number(cell if _FRACTIONS.fullmatch(cell) else "")
        return complex(real, imaginary) if "I" in cell else float(real)
    except (ValueError, OverflowError):
        return None


def _float(text: str) -> float:
    return float(text.lower().replace("d", "e").replace("*^", "e"))


def meant_as_number(cell: str) -> bool:
    """Whether a cell is a number or a failed attempt at one, which must not pass for a label."""
    if cell in LETTERS or _DATE.match(cell):
        return False
    return bool(_ATTEMPT.search(cell)) or number(cell) is not None


def is_numeral(cell: str) -> bool:
    """Whether a cell is a number and can be nothing else."""
    return cell not in LETTERS and number(cell) is not None


def check_spaced_cells(cells: Sequence[str]) -> None:
    """Between spaces, "0.1 -0.3j" is two numbers. But "0.1 +0.3j" and "0.3 i" may well be one."""
    for first, second in pairwise(cells):
        if re.fullmatch(rf"{_REAL} \+{_IMAGINARY}|[-+]?{_REAL} [ij]", f"{first} {second}"):
            raise ValueError(f"'{first} {second}' may be one number or two; remove the space, or use commas")


def find_delimiter(lines: Sequence[str]) -> str | None:
    """The delimiter under which these lines hold the most numbers; None for spaces."""

    def score(delimiter: str | None) -> int:
        rows = (split(line, delimiter) for line in lines)
        # Splitting "0,1;0,2" at its commas also yields numbers, but spoils a cell in doing so.
        return sum(1 if number(cell) is not None else -2 * meant_as_number(cell) for row in rows for cell in row)

    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines if re.search(r"\d", line)]
    common = [mark for mark in ";\t|," if 2 * sum(mark in line for line in unquoted) >= max(len(unquoted), 1)]
    if ";" in common and not all(line.rstrip().endswith(";") and line.count(";") == 1 for line in unquoted):
        return ";"
    if not common:
        return None
    if common in ([","], ["|"]) and not any(re.search(r"[\w)]\s+[-+(\d]", line) for line in unquoted):
        return common[0]
    candidates: list[str | None] = [*common, None]
    if "\t" in common and not any(re.search(r"\d +-?\d|\d\t\t+-?\d|,\t", line) for line in unquoted):
        return "\t"
    return max(candidates, key=score)
