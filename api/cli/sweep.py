"""Evaluate observables on a list or a grid of points, and store, export or plot them."""

import argparse
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from heisenrho.cli.states import add_state_arguments, chosen_state


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "--points", type=Path, metavar="FILE", help="a table, .xlsx, .npy or .npz, with a point in each row"
    )
    source.add_argument("--lam", help='the λ as formulas in the axes, such as "0, 1j*a, 0, 1j*b"')
    parser.add_argument("--columns", nargs="+", metavar="NAME", help="the columns of --points that hold the λ")
    parser.add_argument("--grid", action="append", default=[], metavar="a=0:2:200", help="an axis; may be repeated")
    parser.add_argument("--observe", action="append", required=True, metavar="[NAME=]TEXT", help="may be repeated")
    parser.add_argument("--out", type=Path, metavar="FILE", help=".zarr (which resumes), .csv, .nc or .npz")
    parser.add_argument("--store", type=Path, metavar="DIR", help="a store to work in, beside an exported --out")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="lines or heat maps, as .png, .pdf or .svg")
    parser.add_argument("--force", action="store_true", help="replace an existing export or plot")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="of a dask cluster (default: local threads)")
    parser.add_argument("--threads", type=int, help="default: every core")
    parser.add_argument("--tol", type=float, default=1e-12, help="default: 1e-12")
    add_state_arguments(parser, ", or the name of an axis")


def _observables(texts: list[str]) -> dict[str, str]:
    from heisenrho.sweeps.names import default_name

    observables = {}
    for text in map(str.strip, texts):
        name, equals, definition = text.partition("=")
        name, definition = (name.strip(), definition) if equals and "(" not in name else (default_name(text), text)
        if name in observables:
            raise ValueError(f"the observable {name!r} is given twice")
        observables[name] = definition
    return observables


def _points(options: argparse.Namespace) -> tuple[Any, dict[str, Any] | None]:
    from heisenrho.sweeps.io.grid_text import lam_function, parse_grid
    from heisenrho.sweeps.io.point_files import read_points

    if options.points:
        if options.grid:
            raise ValueError("--grid goes with --lam, not with --points")
        return read_points(options.points, options.columns), None
    if options.columns or not options.grid:
        raise ValueError("--lam needs at least one --grid, and no --columns; for a single point, use `heisenrho eval`")
    return lam_function(options.lam), parse_grid(options.grid)


def _client(address: str | None) -> Any:
    from heisenrho._support.extras import require

    if address is None:
        return nullcontext()
    require("--scheduler", "cluster", "distributed")
    from distributed import Client

    return Client(address.strip(), timeout=20)


def run(options: argparse.Namespace) -> int:
    import heisenrho
    from heisenrho.sweeps.io import export, plots

    is_store = options.out is not None and options.out.suffix == ".zarr"
    store, target = (options.out, None) if is_store else (options.store, options.out)
    if not (store or target or options.plot) or (is_store and options.store):
        raise ValueError("say where the results go, with --out, --store or --plot; there can be only one store")
    points, grid = _points(options)
    if target:
        export.check_target(target, options.force)
    if options.plot:
        plots.check_plot(options.plot, [len(values) for values in (grid or {}).values()])
        # A sweep that resumes draws its plot again.
        if options.plot.exists() and not (options.force or (store and store.exists())):
            raise ValueError(f"{options.plot} exists; pass --force to replace it")

    keywords = {"observe": _observables(options.observe), "tol": options.tol, "threads": options.threads}
    keywords["state"] = chosen_state(options, grid or ())
    with _client(options.scheduler) as client:
        dataset = heisenrho.sweep(points, grid, store=store, client=client, **keywords)
    if target:
        export.export(dataset, target, force=options.force)
    if options.plot:
        plots.plot(dataset, options.plot)
    print("wrote", ", ".join(str(path) for path in (store, target, options.plot) if path))
    return 0
