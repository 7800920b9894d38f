"""What the headings of a table say: which site a column belongs to, and which part of its λ it holds."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

PICK = "pick the λ columns with --columns (header names or 1-based numbers)"
LAMBDA_WORDS = ("lam", "lambda", "λ", "l")  # in order of precedence
RAPIDITY_WORDS = ("theta", "θ", "rapidity", "rapidities", "rap", "th")  # whose λ are i times them
NAME_PARTS = f"head the parts of one λ as in lam1_real and lam1_imag, or {PICK}"
# In front of a site's number. The letters t and u are often rapidities.
_NO_PART = re.compile(r"[^tu]?|lam|lambda|xi|mu|nu|site|col|column|var")
_PARTS = {"re": "real", "real": "real", "im": "imag", "imag": "imag", "imaginary": "imag"}
_WORD = re.compile(r"(?:Re|Im)(?=λ)|[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[^\W\d_]|\d+")


class Columns(NamedTuple):
    """Of one λ, counted from 0. A column whose heading names no part is in `real`, and may hold complex numbers."""

    real: int | None = None
    imag: int | None = None

    @property
    def used(self) -> list[int]:
        return [k for k in self if k is not None]


class Heading(NamedTuple):
    words: tuple[str, ...]  # ("lam", "2") for Im(lam2), lam_2_imag and lam2Im
    part: str | None

    @property
    def site(self) -> int | None:
        """The number that follows a single word, or that stands alone."""
        return int(self.words[-1]) if 0 < len(self.words) <= 2 and self.words[-1].isdecimal() else None

    @property
    def stem(self) -> str:
        return "".join(self.words[:-1])


def heading(name: str) -> Heading:
    words = [word.lower() for word in _WORD.findall(unicodedata.normalize("NFKC", name[:200]))]
    parts = [_PARTS[word] for word in words if word in _PARTS]
    if not parts and "".join(words).rstrip("0123456789") in RAPIDITY_WORDS:
        return Heading(tuple(words), "imag")
    if len(parts) != 1:
        return Heading(tuple(words), None)
    return Heading(tuple(word for word in words if word not in (*_PARTS, "part", "of")), parts[0])


def is_lambda(name: str, words: Sequence[str] = LAMBDA_WORDS) -> bool:
    """Not -lam1 or |lam1|; and an export marks a name that is not a λ's with a trailing _."""
    found = heading(name)
    return found.site is not None and found.stem in words and not re.search(r"^\W*-|[|^*/+]|_$", name)


def speaks_of_parts(line: str) -> bool:
    """Whether a line seems to head several columns as parts of complex numbers."""
    parts = [_PARTS[word] for word in map(str.lower, _WORD.findall(line)) if word in _PARTS]
    return len(parts) > 1 and "imag" in parts


def paired(picked: Sequence[int], names: Sequence[str]) -> list[Columns]:
    """A λ for each of these columns, in order, or for each two that are headed as parts of one."""
    found: dict[object, dict[str, int]] = {}
    for place, k in enumerate(picked):
        words, part = heading(names[k] if k < len(names) else "")
        key = (words, picked[:place].count(k)) if part else place
        if part in (parts := found.setdefault(key, {})):
            raise ValueError(f"two columns are headed {names[k]!r}; number them by site, as in lam1_real, lam1_imag")
        parts[part or "real"] = k
    return [Columns(**parts) for parts in found.values()]


def by_headings(kept: Sequence[int], names: Sequence[str]) -> list[Columns]:
    """`paired`; and if the headings are one word with a number each, in the order of those sites."""
    lambdas = paired(kept, names)
    headings = [heading(names[columns.used[0]]) for columns in lambdas] if names else []
    sites = [found.site for found in headings if found.site is not None]
    if len(sites) == len(lambdas) and len({found.stem for found in headings}) == 1:
        first = min(*sites, 1)
        if headings[0].stem in (*LAMBDA_WORDS, *RAPIDITY_WORDS) and sorted(sites) != list(
            range(first, first + len(sites))
        ):
            raise ValueError(f"the headings name the sites {sites}, which must count from 0 or 1, once each; {PICK}")
        return [lambdas[k] for k in sorted(range(len(sites)), key=sites.__getitem__)]
    return lambdas


def check_parts(lambdas: Sequence[Columns], names: Sequence[str], real_columns: Sequence[int]) -> None:
    """Refuse a column of real numbers whose heading may mean a part of a λ, in words that are not known here."""
    taken = [heading(names[columns.used[0]]) for columns in lambdas]
    unpaired = {columns.used[0]: found for columns, found in zip(lambdas, taken) if len(columns.used) == 1}
    are_rapidities = all(found.part and found.words[:1] and found.words[0] in RAPIDITY_WORDS for found in taken)
    are_letters = all(len("".join(found.words)) <= 1 for found in taken)
    are_sites = all(found.site is not None and found.stem == taken[0].stem for found in taken)
    are_plain = are_letters or are_rapidities or (are_sites and _NO_PART.fullmatch(taken[0].stem))
    halves = {str(found.site) for found in unpaired.values() if found.part}
    for k in real_columns:
        is_left_out = not any(k in columns for columns in lambdas)
        if (k in unpaired and not are_plain) or (is_left_out and halves.intersection(heading(names[k]).words)):
            raise ValueError(f"{described(k, names[k])} may be a part of a λ, or a rapidity; {NAME_PARTS}")


def described(column: int, name: str | None) -> str:
    return f"column {column + 1}" + (f" ({name!r})" if name else "")
