"""Figures that need no display and leave pyplot's state alone."""

import io
from pathlib import Path
from typing import Any

from heisenrho._support.extras import require
from heisenrho.runtime.support.files import write_atomically


def new_figure(width: float, height: float) -> Any:
    require("drawing a figure", "plot", "matplotlib")
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def save_figure(figure: Any, path: Path) -> None:
    """In the format of the path's suffix."""
    from matplotlib import rc_context

    image = io.BytesIO()
    # Journals refuse matplotlib's default Type 3 fonts. In a PDF or SVG, only heat maps are made of dots.
    with rc_context({"pdf.fonttype": 42}):
        figure.savefig(image, format=path.suffix[1:] or "png", dpi=300 if path.suffix in (".pdf", ".svg") else 130)
    write_atomically(path, image.getvalue())
