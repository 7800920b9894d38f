"""The points of a batch that have no value. They are NaN, and one warning for each cause counts them."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from heisenrho.runtime.support.status import PoleWarning, UnsolvedWarning, warn

KINDS = ON_POLE, UNSOLVED = "are on a pole", "have a state that could not be solved for,"


class Gap(NamedTuple):
    kind: str
    points: Any  # their numbers, ascending
    cause: str  # at the first


class Tally(NamedTuple):
    """Of the gaps of one kind."""

    total: int
    first: int
    cause: str


def renumbered(gaps: Iterable[Gap], numbers: np.ndarray) -> list[Gap]:
    """From some of a batch's points, which have these numbers, to the whole."""
    return [gap._replace(points=numbers[gap.points]) for gap in gaps]


def tallies(gaps: list[Gap]) -> dict[str, Tally]:
    found = {}
    for kind in KINDS:
        if of_kind := [gap for gap in gaps if gap.kind == kind]:
            first = min(of_kind, key=lambda gap: gap.points[0])
            total = len(np.unique(np.concatenate([gap.points for gap in of_kind])))
            found[kind] = Tally(total, int(first.points[0]), first.cause)
    return found


def warn_of(found: Mapping[str, Tally], points: int, name: Callable[[int], str]) -> None:
    """`name` gives that of a point, from its number."""
    for kind, (total, first, cause) in found.items():
        text = f"{total} of {points} points {kind} and give NaN; at {name(first)}, {'the ' * (kind == ON_POLE)}{cause}"
        warning = PoleWarning(text) if kind == ON_POLE else UnsolvedWarning(text)
        vars(warning)["_cause"] = cause
        warn(warning)


def set_nan(results: np.ndarray, rows: Any) -> None:
    """In both parts of a complex number, and in every field of a record."""
    for values in [results[name] for name in results.dtype.names or ()] or [results]:
        values[rows] = complex(np.nan, np.nan) if np.iscomplexobj(values) else np.nan
