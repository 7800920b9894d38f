"""The command line's `--lam "0, 1j*a"` and `--grid a=0:2:200`. Both are parsed, never evaluated."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any

import numpy as np

from heisenrho.io.table_cells import check_spaced_cells
from heisenrho.operators.arithmetic import FUNCTIONS, Arithmetic
from heisenrho.operators.parser import IMAGINARY_UNITS, Token
from heisenrho.runtime.states.edges import ROUNDING
from heisenrho.sweeps.coefficients import named_axes
from heisenrho.sweeps.grid import check_size

_OPENING, _CLOSING = "([{", ")]}"
_COMPLEX = re.compile(r"\s*[-+]?[\d.eE]+\s+[-+][\d.eE]+[ijIJ]\s*")


class _InFloats(Arithmetic):
    """With numpy's numbers, and the grid's axes as variables."""

    def __init__(self, text: str, what: str, values: Mapping[str, Any]) -> None:
        super().__init__(text, what)
        self.values = values

    def number(self, real: Fraction, imaginary: Fraction) -> Any:
        if abs(real + imaginary) > 1e308:
            raise ValueError("the number is too large for float64")
        return np.complex128(complex(0, imaginary)) if imaginary else np.float64(real)

    def pi(self) -> Any:
        return np.float64(np.pi)

    def function(self, name: str, argument: Any) -> Any:
        return getattr(np, name)(argument)

    def name(self, token: Token) -> Any:
        return self.values[token.text] * np.float64(1) if token.text in self.values else super().name(token)

    def entries(self, separator: str = ",") -> list[Any]:
        # What is not finite is refused later, with the point where it happens.
        with np.errstate(all="ignore"):
            return super().entries(separator)


def _depths(text: str) -> list[int]:
    """How many brackets are open after each character."""
    return list(accumulate((character in _OPENING) - (character in _CLOSING) for character in text))


def _without_outer_brackets(text: str) -> str:
    """They become spaces, so that errors still count characters as the user does."""
    bare = text.strip()
    is_enclosed = len(bare) > 1 and (bare[0], bare[-1]) in zip(_OPENING, _CLOSING) and 0 not in _depths(bare)[:-1]
    return text.replace(bare, f" {bare[1:-1]} ") if is_enclosed else text


def with_commas(text: str) -> str:
    """A list without its brackets. One with no commas is split at its spaces, as a row of a file is.

    So [0.1j -0.3j] is two numbers. But (0.1 -0.3j) is how one complex number is written, and stays one.
    """
    is_round, text = text.strip().startswith("("), _without_outer_brackets(text)
    if "," in text or (is_round and _COMPLEX.fullmatch(text)):
        return text
    inside = text.replace("−", "-").strip()
    joined = re.sub(r"\s+(?=I\b)", "*", inside)  # Mathematica's 0.3 I
    joined = re.sub(r"\s*([*/^])\s*", r"\1", joined)
    joined = re.sub(r"\s*([-+])\s+", r"\1", joined)  # a sign with a space after it is an operation
    entries = [""]
    for character, depth in zip(joined, _depths(joined)):
        if character.isspace() and not depth and entries[-1].strip() not in FUNCTIONS:
            entries.append("")
        else:
            entries[-1] += character
    entries = list(filter(None, entries))
    check_spaced_cells(entries)
    return ", ".join(entries) if len(entries) > 1 else text


def formulas_in_axes(text: str, axes: Collection[str]) -> tuple[Callable[..., list[Any]], list[str]]:
    """A list of them as a function of the axes that they name, and those."""
    text = with_commas(text)
    return lambda **values: _InFloats(text, "formula", values).entries(), named_axes(text, axes)


def _numbers(name: str, text: str, separator: str) -> list[Any]:
    entries = _InFloats(text, f"axis {name}", {}).entries(separator)
    if not np.isfinite(entries).all():
        raise ValueError(f"the axis {name} must be finite")
    return entries


def _geometric(name: str, start: Any, stop: Any, count: int) -> np.ndarray:
    if not start or not stop or np.sign(start) != np.sign(stop):
        raise ValueError(f"the axis {name} is logarithmic, so its START and STOP must have one sign, and not be 0")
    values = np.geomspace(start, stop, count)
    # log:4:64:5 means 4, 8, 16, ..., which may be the lengths of rings.
    return np.where(np.isclose(values, values.round(), rtol=1e-14, atol=0), values.round(), values)


def _range(name: str, text: str, other_points: int) -> np.ndarray:
    is_log = re.match(r"log\s*:", text)
    entries = _numbers(name, _without_outer_brackets(text[is_log.end() :] if is_log else text), ":")
    if len(entries) != 3 or entries[2].imag or entries[2] < 1 or entries[2].real % 1:
        raise ValueError(f"the axis {name} must be [log:]START:STOP:COUNT, with a whole COUNT of at least 1")
    start, stop, count = *entries[:2], int(entries[2].real)
    if count == 1 and start != stop:
        raise ValueError(f"--grid {name}={text} would have one point: the last number is a COUNT, not a stop or a step")
    check_size(other_points * count)
    if is_log:
        return _geometric(name, start, stop, count)
    values = np.linspace(start, stop, count)
    # -0.1:0.2:4 has a 0, and not what rounding leaves of it.
    return np.where(abs(values) < ROUNDING * min(abs(start), abs(stop)), 0, values)


def parse_grid(texts: Sequence[str]) -> dict[str, np.ndarray]:
    """Each is NAME=START:STOP:COUNT or NAME=log:START:STOP:COUNT, with both ends, or NAME=VALUE,VALUE,..."""
    grid, points = {}, 1
    for text in texts:
        name, _, values = (part.strip() for part in text.partition("="))
        if not re.fullmatch(r"[^\W\d]\w*", name) or name in (*FUNCTIONS, "pi", *IMAGINARY_UNITS) or not values:
            raise ValueError(
                f"--grid takes NAME=START:STOP:COUNT, with a name that means nothing else, not {text!r:.60}"
            )
        if name in grid:
            raise ValueError(f"the axis {name} is given twice")
        grid[name] = (
            _range(name, values, points) if ":" in values else np.array(_numbers(name, with_commas(values), ","))
        )
        check_size(points := points * len(grid[name]))
    return grid
