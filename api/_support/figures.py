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
    image = io.BytesIO()
    figure.savefig(image, format=path.suffix[1:] or "png", dpi=130)
    write_atomically(path, image.getvalue())
