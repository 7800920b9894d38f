"""Figures that need no display and leave pyplot's state alone."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

from heisenrho._support.extras import require
from heisenrho.runtime.support.files import write_atomically

# Where each format names the program that wrote it.
_STAMP, _STAMP_KEYS = "heisenrho, with Matplotlib", {".png": "Software", ".pdf": "Creator", ".svg": "Creator"}
SUFFIXES = tuple(_STAMP_KEYS)


def check_replaceable(path: Path, *, force: bool = False, may_be_ours: bool = True) -> None:
    """A figure replaces only one of ours, unless it is forced."""
    if path.exists() and not force and not (may_be_ours and path.is_file() and _STAMP.encode() in path.read_bytes()):
        whose = ", and heisenrho did not draw it" * may_be_ours
        raise ValueError(f"{path} exists{whose}; pass --force (in Python, force=True) to replace it")


def new_figure(width: float, height: float) -> Any:
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def write_figure(path: Path, draw: Callable[..., Any], *arguments: Any) -> Any:
    """The figure that `draw` makes of the arguments, in the format of the path's suffix. It is also returned."""
    require("drawing a figure", "plot", "matplotlib")
    from matplotlib import rc_context

    image = io.BytesIO()
    # Journals refuse matplotlib's default Type 3 fonts. Our labels are not LaTeX, and a user's must stay text.
    with rc_context({"pdf.fonttype": 42, "text.usetex": False}):
        dpi = 300 if path.suffix in (".pdf", ".svg") else 130  # in those two, only heat maps are made of dots
        figure = draw(*arguments)
        figure.savefig(image, format=path.suffix[1:], dpi=dpi, metadata={_STAMP_KEYS[path.suffix]: _STAMP})
    write_atomically(path, image.getvalue())
    return figure
