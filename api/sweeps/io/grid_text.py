"""The command line's `--lam "0, 1j*a"` and `--grid a=0:2:200`. Both are parsed, never evaluated."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from heisenrho.operators.parser import Parser, Token
from heisenrho.runtime.support.status import InputWarning, warn
from heisenrho.sweeps.domain import check_size
from heisenrho.sweeps.io.table_cells import check_spaced_cells

FUNCTIONS = {name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "abs")}
FUNCTIONS |= {"sqrt": np.sqrt, "log": np.log}


class _Formula(Parser):
    """The grammar of operators, with numpy numbers and the grid's axes in their place."""

    def __init__(self, text: str, what: str, values: Mapping[str, Any]) -> None:
        super().__init__(text, what)
        self.values = values

    def number(self, real: Fraction, imaginary: Fraction) -> Any:
        if abs(real + imaginary) > 1e308:
            raise ValueError("the number is too large for float64")
        return np.complex128(complex(0, imaginary)) if imaginary else np.float64(real)

    def name(self, token: Token) -> Any:
        if token.text in self.values:
            return self.values[token.text] * 1.0
        if token.text in FUNCTIONS:
            return FUNCTIONS[token.text](self.bracketed(self.sum))
        return np.float64(math.pi) if token.text == "pi" else super().name(token)

    def entries(self, separator: str) -> list[Any]:
        # What is not finite is refused later, with the point where it happens.
        with np.errstate(all="ignore"):
            bracket, entries = self.take("["), [self.sum()]
            while self.take(separator):
                entries.append(self.sum())
        if (bracket and not self.take("]")) or self.next.kind != "end":
            self.unexpected(f"{separator!r} or an operation")
        return entries


def with_commas(text: str) -> str:
    """A list that has no commas is split at its spaces, as a row of a file is: [0.1j -0.3j] is two numbers."""
    if "," in text:
        return text
    inside = text.replace("−", "-").strip().removeprefix("[").removesuffix("]").strip()
    joined = re.sub(r"\s+(?=I\b)", "*", inside)  # Mathematica's 0.3 I
    joined = re.sub(r"\s*([*/^])\s*", r"\1", joined)
    joined = re.sub(r"\s*([-+])\s+", r"\1", joined)  # a sign with a space after it is an operation
    entries, depth = [""], 0
    for character in joined:
        depth += (character == "(") - (character == ")")
        if character.isspace() and not depth and entries[-1].strip() not in FUNCTIONS:
            entries.append("")
        else:
            entries[-1] += character
    entries = list(filter(None, entries))
    check_spaced_cells(entries)
    return ", ".join(entries) if len(entries) > 1 else text


def lam_function(text: str) -> Callable[..., list[Any]]:
    text = with_commas(text)
    return lambda **values: _Formula(text, "formula", values).entries(",")


def parse_grid(texts: Sequence[str]) -> dict[str, np.ndarray]:
    """Each is NAME=START:STOP:COUNT, with both ends, or NAME=VALUE,VALUE,..."""
    grid, points = {}, 1
    for text in texts:
        name, _, values = (part.strip() for part in text.partition("="))
        if not re.fullmatch(r"[^\W\d]\w*", name) or name in (*FUNCTIONS, "pi", "i", "I", "j") or not values:
            raise ValueError(
                f"--grid takes NAME=START:STOP:COUNT, with a name that means nothing else, not {text!r:.60}"
            )
        if name in grid:
            raise ValueError(f"the axis {name} is given twice")
        values, separator = (values, ":") if ":" in values else (with_commas(values), ",")
        entries = _Formula(values, f"axis {name}", {}).entries(separator)
        if not np.isfinite(entries).all():
            raise ValueError(f"the axis {name} must be finite")
        if ":" in values and (len(entries) != 3 or entries[2].imag or entries[2] < 1 or entries[2].real % 1):
            raise ValueError(f"the axis {name} must be START:STOP:COUNT, with a whole COUNT of at least 1")
        if ":" in values and entries[2] == 1 and entries[0] != entries[1]:
            warn(InputWarning(f"--grid {text.strip()} has one point: the last number is a COUNT, not a stop or a step"))
        check_size(points := points * (int(entries[2].real) if ":" in values else len(entries)))
        grid[name] = np.linspace(entries[0], entries[1], int(entries[2].real)) if ":" in values else np.array(entries)
    return grid
