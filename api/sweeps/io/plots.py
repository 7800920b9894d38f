"""A sweep as lines or heat maps, with a panel for each observable."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from heisenrho._support.extras import require
from heisenrho._support.figures import new_figure, save_figure

# More than a figure can show.
MOST_ALONG = {1: 20_000, 2: 1000}
SUFFIXES = (".png", ".pdf", ".svg")


def check_plot(path: Path, lengths: Sequence[int]) -> None:
    """Before the sweep, which may be long."""
    require("--plot", "plot", "matplotlib")
    if path.suffix not in SUFFIXES or not path.parent.is_dir():
        raise ValueError(f"--plot needs a {' or '.join(SUFFIXES)} file in a folder that exists, not {path}")
    if sum(length > 1 for length in lengths) > 2:
        raise ValueError("--plot draws one or two axes, but this grid has more")


def _label(text: str) -> str:
    return text.replace("$", r"\$")


def _panels(dataset: Any) -> Iterator[tuple[str, np.ndarray]]:
    for name, variable in dataset.data_vars.items():
        if variable.dtype.kind == "c":
            yield from ((f"Re {name}", variable.values.real), (f"Im {name}", variable.values.imag))
        else:
            yield name, variable.values


def _axis(dataset: Any, dim: str) -> tuple[str, np.ndarray]:
    values = dataset[dim].values
    return (f"Im {dim}", values.imag) if np.ptp(values.imag) > np.ptp(values.real) else (dim, values.real)


def plot(dataset: Any, path: Path) -> None:
    order = [dim for dim in dataset["lam"].dims if dim != "site"]
    dims = [dim for dim in order if dataset.sizes[dim] > 1] or order[:1]
    dataset = dataset.drop_vars("lam").assign_coords({dim: dataset[dim].values for dim in dims})
    steps = {
        dim: slice(None, None, -(-dataset.sizes[dim] // MOST_ALONG[len(dims)])) if dim in dims else 0 for dim in order
    }
    dataset = dataset.isel(steps).load()
    dataset = dataset.isel({dim: np.argsort(_axis(dataset, dim)[1]) for dim in dims})
    panels, (x_label, x) = list(_panels(dataset)), _axis(dataset, dims[0])
    columns = min(3, len(panels))
    rows = -(-len(panels) // columns)
    figure = new_figure(4.8 * columns, 3.7 * rows)
    for number, (name, values) in enumerate(panels, start=1):
        axes = figure.add_subplot(rows, columns, number)
        if len(dims) == 1:
            axes.plot(x, values, "." if dims == ["point"] or len(x) == 1 else "-")
            y_label = name
        else:
            y_label, y = _axis(dataset, dims[1])
            figure.colorbar(axes.pcolormesh(x, y, values.T, shading="nearest", rasterized=True), label=_label(name))
        axes.set(xlabel=_label(x_label), ylabel=_label(y_label))
    save_figure(figure, path)
