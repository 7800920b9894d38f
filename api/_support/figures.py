"""Figures that need no display and leave pyplot's state alone."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

from heisenrho._support.extras import require
from heisenrho.runtime.support.files import write_atomically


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
        (figure := draw(*arguments)).savefig(image, format=path.suffix[1:] or "png", dpi=dpi)
    write_atomically(path, image.getvalue())
    return figure
