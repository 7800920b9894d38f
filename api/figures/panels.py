"""A sweep as lines or heat maps, with a panel for each observable."""

import json
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from itertools import cycle, product
from math import lcm
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from heisenrho._support.extras import require
from heisenrho._support.figures import SUFFIXES, new_figure, write_figure
from heisenrho.figures import scales
from heisenrho.figures.labels import axis_label, is_operator, observable_label, plain, unit_of
from heisenrho.sweeps.names import default_name

# More than a figure can show.
MOST_ALONG = {1: 20_000, 2: 1000}
CAPTION_WIDTH = 14.6  # characters an inch
MOST_COLUMNS, LINE_STYLES = 3, ("-", "--", ":", "-.")


def check_plot(path: Path, lengths: Sequence[int]) -> None:
    """Before the sweep, which may be long."""
    require("--plot", "plot", "matplotlib")
    if path.suffix not in SUFFIXES or not path.parent.is_dir():
        raise ValueError(f"a plot needs a {' or '.join(SUFFIXES)} file in a folder that exists, not {path}")
    if sum(length > 1 for length in lengths) > 2:
        raise ValueError("--plot draws one or two axes, but this grid has more")


class _Axis(NamedTuple):
    dim: str
    argument: str | None  # of the state, if the axis drives one
    label: str
    values: np.ndarray  # real, and ascending

    @property
    def scale(self) -> str:
        return "log" if scales.is_logarithmic(self.values) else "linear"


def _shown(dataset: Any) -> tuple[Any, list[_Axis]]:
    """The part of the dataset that is drawn, and its axes: the horizontal one first."""
    order = [dim for dim in dataset["lam"].dims if dim != "site"]
    if not order or sum(dataset.sizes[dim] > 1 for dim in order) > 2:
        raise ValueError(f"a figure has one or two axes, but this sweep has {order}; choose with .sel(...)")
    dims = [dim for dim in order if dataset.sizes[dim] > 1] or order[:1]
    dataset = dataset.assign_coords({dim: dataset[dim].values for dim in dims})
    steps = {dim: slice(None, None, -(-dataset.sizes[dim] // MOST_ALONG[len(dims)])) for dim in dims}
    dataset = dataset.isel(dict.fromkeys(order, 0) | steps).load()
    axes, arguments = [], json.loads(dataset.attrs.get("state_axes", "{}"))
    for dim in dims:
        values, label = dataset[dim].values, axis_label(dim, arguments.get(dim))
        label, values = (
            (f"Im {label}", values.imag) if np.ptp(values.imag) > np.ptp(values.real) else (label, values.real)
        )
        dataset = dataset.isel({dim: np.argsort(values)})
        axes.append(_Axis(dim, arguments.get(dim), label, np.sort(values)))
    if any(scales.is_discrete(axis.values) for axis in axes):
        axes.sort(key=lambda axis: (scales.is_discrete(axis.values), -len(axis.values)))
    return dataset.transpose(..., *(axis.dim for axis in reversed(axes))), axes


class _Quantity(NamedTuple):
    """A real observable, or one part of a complex one."""

    title: str
    label: str
    unit: str
    values: np.ndarray  # a row runs along the horizontal axis
    may_have_poles: bool

    @property
    def has_poles(self) -> bool:
        return self.may_have_poles and scales.has_poles(self.values)


def _may_have_poles(dataset: Any) -> bool:
    """ρ has none where it is a physical state."""
    state, lam = dataset.attrs.get("state", ""), dataset["lam"]
    is_built_in = state.startswith(("Ground(", "Thermal(", "Ring(")) and "continuation" not in state
    return not is_built_in or bool(lam.real.values.any())


def _quantities(dataset: Any, texts: Mapping[str, str | None]) -> Iterator[_Quantity]:
    for name, text in texts.items():
        values, label = np.atleast_2d(dataset[name].values), observable_label(text) if text else plain(name)
        title, unit = "" if not text or name == default_name(text) else plain(name), unit_of(text) if text else label
        may_have_poles = _may_have_poles(dataset) and (not text or is_operator(text))
        has_real, has_imaginary = ((abs(part) > scales.NOISE).any() for part in (values.real, values.imag))
        if has_real or not has_imaginary:
            yield _Quantity(title, "Re " * bool(has_imaginary) + label, unit, values.real, may_have_poles)
        if has_imaginary:
            yield _Quantity(title, f"Im {label}", unit, values.imag, may_have_poles)


def _draw_points(panel: Any, x: _Axis, values: np.ndarray, label: str) -> None:
    panel.plot(x.values, values[0], ".")
    panel.set(ylabel=label)


def _draw_together(panel: Any, x: _Axis, quantities: list[_Quantity], each: _Axis | None) -> None:
    """Each has its colour. With a second axis the colours are for its values, and each has its style of line."""
    from matplotlib.lines import Line2D

    handles = []
    for number, (quantity, dashes) in enumerate(zip(quantities, cycle(LINE_STYLES))):
        style: dict[str, Any] = {"ls": dashes} if each else {"color": f"C{number}"}
        style |= {"ls": "", "marker": "."} if x.dim == "point" else {}
        panel.set_prop_cycle(None)
        _draw_lines(panel, x, quantity._replace(label=quantity.unit), each, style, has_key=number == 0)
        handles.append(Line2D([], [], label=quantity.title or quantity.label, **{"color": "black"} | style))
    curves = np.vstack([quantity.values for quantity in quantities])
    panel.autoscale(axis="y")
    panel.set(ylim=scales.range_without_poles(curves) if any(each.has_poles for each in quantities) else None)
    panel.legend(handles=handles, frameon=False)


def _draw_lines(
    panel: Any,
    x: _Axis,
    quantity: _Quantity,
    each: _Axis | None,
    common: dict[str, Any],
    has_key: bool = True,
) -> None:
    """One for each value of the second axis, if there is one. The key says which is which."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import LogNorm, Normalize

    styles: list[dict[str, Any]] = [{}]
    if each and len(each.values) <= scales.FEW_VALUES:
        styles = [{"label": f"{each.label} = {value:g}"} for value in each.values]
    elif each:
        colours = ScalarMappable((LogNorm if each.scale == "log" else Normalize)(*each.values[[0, -1]]))
        styles = [{"color": colours.to_rgba(value)} for value in each.values]
        if has_key:
            panel.figure.colorbar(colours, ax=panel, label=each.label)
    marker = "o" if scales.is_discrete(x.values) else ""
    for curve, style in zip(quantity.values, styles):
        gaps = scales.poles_between(curve) + 1 if quantity.may_have_poles else []
        panel.plot(
            *(np.insert(row * 1.0, gaps, np.nan) for row in (x.values, curve)),
            ms=4,
            **{"marker": marker} | style | common,
        )
    if has_key and "label" in styles[0] and not panel.figure.legends:  # one serves all the panels, and covers no line
        panel.figure.legend(loc="outside upper center", ncols=4, frameon=False)
    panel.set(ylabel=quantity.label, ylim=scales.range_without_poles(quantity.values) if quantity.has_poles else None)


def _draw_map(panel: Any, x: _Axis, quantity: _Quantity, y: _Axis) -> None:
    values, label = quantity.values, quantity.label
    has_poles = quantity.has_poles or quantity._replace(values=values.T).has_poles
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


def _draw_boundaries(panel: Any, x: _Axis, y: _Axis) -> None:
    """The critical fields at T = 0: of saturation, and of the plateau."""
    from heisenrho.runtime.states.sea.phases import lower_critical_field

    of_delta, of_field = (x, y) if x.argument == "delta" else (y, x)
    first, last = np.clip(_edges(of_delta)[[0, -1]], -1, None)
    deltas = np.linspace(first, last, 200)
    lower = np.where(deltas >= 1, lower_critical_field(deltas), np.nan)
    panel.set(xlim=panel.get_xlim(), ylim=panel.get_ylim())
    for fields, sign in product((1 + deltas, lower), {*np.sign(of_field.values)} - {0}):
        places = (deltas, sign * fields) if of_delta is x else (sign * fields, deltas)
        panel.plot(*places, color="black", linewidth=2.2)
        panel.plot(*places, color="white", linewidth=1.2)


def _places(figure: Any, count: int) -> Iterator[Any]:
    """Of that many panels, in rows that are as even as can be. A shorter row has wider panels, and no hole."""
    rows = [len(row) for row in np.array_split(range(count), -(-count // MOST_COLUMNS))]
    figure.set_size_inches(4.8 * rows[0], 3.7 * len(rows) + 0.3)
    grid = figure.add_gridspec(len(rows), lcm(*rows))
    for row, columns in enumerate(rows):
        width = grid.ncols // columns
        yield from (grid[row, k * width : (k + 1) * width] for k in range(columns))


def draw(
    dataset: Any, texts: Mapping[str, str | None], caption: str, together: bool = False, boundaries: bool = False
) -> Any:
    """The figure. `texts` has the text of each observable, by its name; or None for a function of ρ."""
    dataset, (x, *others) = _shown(dataset)
    second = others[0] if others else None
    y = second if second and not scales.is_discrete(second.values) and x.dim != "point" else None
    if together and y:
        raise ValueError("heat maps cannot be drawn together; that is for curves")
    if boundaries and not (y and {x.argument, y.argument} == {"delta", "field"}):
        raise ValueError("the phase boundaries need a heat map whose axes are the state's delta and field")
    panels: dict[Any, list[_Quantity]] = {}
    for number, quantity in enumerate(_quantities(dataset, texts)):
        panels.setdefault(quantity.unit if together else number, []).append(quantity)

    figure = new_figure(1, 1)
    for place, quantities in zip(_places(figure, len(panels)), panels.values()):
        panel, first = figure.add_subplot(place, xlabel=x.label, xscale=x.scale), quantities[0]
        panel.set_title(first.title if len(quantities) == 1 else "")
        if len(quantities) > 1:
            _draw_together(panel, x, quantities, second)
        elif x.dim == "point":
            _draw_points(panel, x, first.values, first.label)
        elif y:
            _draw_map(panel, x, first, y)
        else:
            _draw_lines(panel, x, first, second, {})
        if boundaries and y:
            _draw_boundaries(panel, x, y)
    fixed = [f"{name} = {value.item():g}" for name, value in dataset.coords.items() if not value.ndim]
    width = round(CAPTION_WIDTH * figure.get_figwidth())
    figure.supxlabel(
        plain("\n".join(textwrap.wrap("; ".join(filter(None, [caption, *fixed])), width, max_lines=3))),
        fontsize="small",
    )
    return figure


def plot(dataset: Any, path: Path, texts: Mapping[str, str | None], caption: str, *options: bool) -> Any:
    return write_figure(path, draw, dataset, texts, caption, *options)
