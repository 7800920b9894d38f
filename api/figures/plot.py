"""`heisenrho.plot`."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from heisenrho._requests.measures import parse_measure, quantity_name
from heisenrho._support.extras import require
from heisenrho._support.figures import check_replaceable
from heisenrho.figures import panels
from heisenrho.operators.parser import Parser

if TYPE_CHECKING:
    import matplotlib.figure
    import xarray


def _text(name: str, definition: str) -> str | None:
    """Of an observable, as its user wrote it if that is its name. None for a matrix or a function."""
    if quantity_name(definition) or parse_measure(definition):
        return name if "".join(name.split()) == definition else definition
    with suppress(ValueError):
        if str(Parser(name).whole()) == definition:
            return name
    return None if definition.startswith(("a function", "the matrix")) else definition or None


def plot(
    dataset: xarray.Dataset,
    path: str | os.PathLike[str] | None = None,
    *,
    together: bool = False,
    boundaries: bool = False,
    force: bool = False,
) -> matplotlib.figure.Figure:
    """A sweep of one or two axes as lines or heat maps, with a panel for each observable.

    Args:
        dataset: From `sweep`, or a selection from one.
        path: A .png, .pdf or .svg file to write. It may replace an earlier figure of ours.
        together: Draw the curves that share a unit in one panel.
        boundaries: On a plane of Δ and h, draw the critical fields of T = 0.
        force: Whether any other file may be replaced.

    Examples:
        >>> result = hr.sweep(lambda t: [0, 1j * t, 0], {"t": [0, 0.5, 1.5]}, observe=["z1 z2", "z1 z3"])
        >>> len(hr.plot(result, "bonds.pdf", together=True).axes)
        1
    """
    require("hr.plot", "plot", "matplotlib")
    if not getattr(dataset, "data_vars", None) or "lam" not in dataset.coords:
        raise ValueError("hr.plot takes a Dataset from hr.sweep; to leave out an observable, use its drop_vars")
    texts = {str(name): _text(str(name), each.attrs.get("definition", "")) for name, each in dataset.data_vars.items()}
    if wide := [name for name in texts if not set(dataset[name].dims) < set(dataset["lam"].dims)]:
        raise ValueError(f"{wide[0]} has several numbers at each point; select one, or leave it out")
    state = dataset.attrs.get("state", "")
    caption = "" if "state_axes" in dataset.attrs or len(state) > 100 else state
    if path is None:
        return panels.draw(dataset, texts, caption, together, boundaries)
    panels.check_plot(path := Path(path).expanduser(), [])
    check_replaceable(path, force=force)
    return panels.plot(dataset, path, texts, caption, together, boundaries)
