"""A sweep as lines or heat maps, with a panel for each observable."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from heisenrho._support.extras import require
from heisenrho._support.figures import new_figure, write_figure
from heisenrho.sweeps.io import plot_scales as scales
from heisenrho.sweeps.io.plot_labels import axis_label, observable_label, plain
from heisenrho.sweeps.names import default_name

# More than a figure can show.
MOST_ALONG = {1: 20_000, 2: 1000}
CAPTION_WIDTH = 70  # characters under each column of panels
SUFFIXES = (".png", ".pdf", ".svg")


def check_plot(path: Path, lengths: Sequence[int]) -> None:
    """Before the sweep, which may be long."""
    require("--plot", "plot", "matplotlib")
    if path.suffix not in SUFFIXES or not path.parent.is_dir():
        raise ValueError(f"--plot needs a {' or '.join(SUFFIXES)} file in a folder that exists, not {path}")
    if sum(length > 1 for length in lengths) > 2:
        raise ValueError("--plot draws one or two axes, but this grid has more")


class _Axis(NamedTuple):
    dim: str
    label: str
    values: np.ndarray  # real, and ascending

    @property
    def scale(self) -> str:
        return "log" if scales.is_logarithmic(self.values) else "linear"


def _shown(dataset: Any) -> tuple[Any, list[_Axis]]:
    """The part of the dataset that is drawn, and its axes: the horizontal one first."""
    order = [dim for dim in dataset["lam"].dims if dim != "site"]
    dims = [dim for dim in order if dataset.sizes[dim] > 1] or order[:1]
    dataset = dataset.drop_vars("lam").assign_coords({dim: dataset[dim].values for dim in dims})
    steps = {dim: slice(None, None, -(-dataset.sizes[dim] // MOST_ALONG[len(dims)])) for dim in dims}
    dataset = dataset.isel(dict.fromkeys(order, 0) | steps).load()
    axes = []
    for dim in dims:
        values, label = dataset[dim].values, axis_label(dim)
        label, values = (
            (f"Im {label}", values.imag) if np.ptp(values.imag) > np.ptp(values.real) else (label, values.real)
        )
        dataset = dataset.isel({dim: np.argsort(values)})
        axes.append(_Axis(dim, label, np.sort(values)))
    if any(scales.is_discrete(axis.values) for axis in axes):
        axes.sort(key=lambda axis: (scales.is_discrete(axis.values), -len(axis.values)))
    return dataset.transpose(..., *(axis.dim for axis in reversed(axes))), axes


def _panels(dataset: Any, texts: Mapping[str, str]) -> Iterator[tuple[str, str, np.ndarray]]:
    """The title, the label and the values of each. A row of the values runs along the horizontal axis."""
    for name, text in texts.items():
        values, label = np.atleast_2d(dataset[name].values), observable_label(text)
        title = "" if name == default_name(text) else plain(name)
        has_real, has_imaginary = ((abs(part) > scales.NOISE).any() for part in (values.real, values.imag))
        if has_real or not has_imaginary:
            yield title, "Re " * bool(has_imaginary) + label, values.real
        if has_imaginary:
            yield title, f"Im {label}", values.imag


def _draw_points(panel: Any, x: _Axis, values: np.ndarray, label: str) -> None:
    panel.plot(x.values, values[0], ".")
    panel.set(ylabel=label)


def _draw_lines(panel: Any, x: _Axis, curves: np.ndarray, label: str, each: _Axis | None) -> None:
    """One for each value of the second axis, if there is one."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import LogNorm, Normalize

    styles: list[dict[str, Any]] = [{}]
    if each and len(each.values) <= scales.FEW_VALUES:
        styles = [{"label": f"{each.label} = {value:g}"} for value in each.values]
    elif each:
        colours = ScalarMappable((LogNorm if each.scale == "log" else Normalize)(*each.values[[0, -1]]))
        styles = [{"color": colours.to_rgba(value)} for value in each.values]
        panel.figure.colorbar(colours, ax=panel, label=each.label)
    marker = "o" if scales.is_discrete(x.values) else ""
    for curve, style in zip(curves, styles):
        gaps = scales.poles_between(curve) + 1
        panel.plot(*(np.insert(row * 1.0, gaps, np.nan) for row in (x.values, curve)), marker=marker, ms=4, **style)
    if "label" in styles[0] and not panel.figure.legends:  # one serves all the panels, and covers no line
        panel.figure.legend(loc="outside upper center", ncols=4, frameon=False)
    panel.set(ylabel=label, ylim=scales.range_without_poles(curves) if scales.has_poles(curves) else None)


def _draw_map(panel: Any, x: _Axis, values: np.ndarray, label: str, y: _Axis) -> None:
    has_poles = scales.has_poles(values) or scales.has_poles(values.T)
    limits = scales.range_without_poles(values) if has_poles else None
    style: dict[str, Any] = dict(zip(("vmin", "vmax"), limits or ()))
    if scales.is_signed(values):
        size = np.nanmax(np.abs(limits or values))
        style = {"cmap": "RdBu_r", "vmin": -size, "vmax": size}
    panel.set(facecolor="grey", yscale=y.scale, ylabel=y.label)  # which shows where there is no value
    mesh = panel.pcolormesh(_edges(x), _edges(y), values, rasterized=True, **style)
    panel.figure.colorbar(mesh, label=label, extend="both" if limits else "neither")


def _edges(axis: _Axis) -> np.ndarray:
    """Of the cells around the values: half-way between them, on the axis's own scale."""
    centres = np.log(axis.values) if axis.scale == "log" else axis.values * 1.0
    padded = np.pad(centres, 1, mode="reflect", reflect_type="odd")
    edges = (padded[1:] + padded[:-1]) / 2
    return np.exp(edges) if axis.scale == "log" else edges


def draw(dataset: Any, texts: Mapping[str, str], caption: str) -> Any:
    """The figure. `texts` has the text of each observable, by its name."""
    dataset, (x, *others) = _shown(dataset)
    second = others[0] if others else None
    panels = list(_panels(dataset, texts))
    columns = min(3, len(panels))
    rows = -(-len(panels) // columns)
    figure = new_figure(4.8 * columns, 3.7 * rows + 0.3)
    for number, (title, label, values) in enumerate(panels, start=1):
        panel = figure.add_subplot(rows, columns, number, title=title, xlabel=x.label, xscale=x.scale)
        if x.dim == "point":
            _draw_points(panel, x, values, label)
        elif second and not scales.is_discrete(second.values):
            _draw_map(panel, x, values, label, second)
        else:
            _draw_lines(panel, x, values, label, second)
    fixed = [f"{name} = {value.item():g}" for name, value in dataset.coords.items() if not value.ndim]
    lines = textwrap.wrap("; ".join([caption, *fixed]), CAPTION_WIDTH * columns, max_lines=3)
    figure.supxlabel(plain("\n".join(lines)), fontsize="small")
    return figure


def plot(dataset: Any, path: Path, texts: Mapping[str, str], caption: str) -> None:
    write_figure(path, draw, dataset, texts, caption)
