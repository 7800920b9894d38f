"""Evaluate observables on a list or a grid of points, and store, export or plot them."""

import argparse
import re
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from heisenrho.cli.numbers import remark_on_real_lam
from heisenrho.cli.states import add_state_arguments, chosen_state, given_options, of_axes, state_in_words


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "--points", type=Path, metavar="FILE", help="a table, .xlsx, .npy or .npz, with a point in each row"
    )
    source.add_argument(
        "--lam", help='the λ as formulas in the axes, such as "0, i*a, 0, i*b" (default: 0, or those of --theta)'
    )
    parser.add_argument("--columns", nargs="+", metavar="NAME", help="the columns of --points that hold the λ")
    parser.add_argument(
        "--grid",
        action="append",
        default=[],
        metavar="a=0:2:200",
        help="an axis, also T=log:0.01:100:50 or L=4,6,8; may be repeated",
    )
    parser.add_argument("--observe", action="append", required=True, metavar="[NAME=]TEXT", help="may be repeated")
    parser.add_argument("--out", type=Path, metavar="FILE", help=".zarr (which resumes), .csv, .nc or .npz")
    parser.add_argument("--store", type=Path, metavar="DIR", help="a store to work in, beside an exported --out")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="lines or heat maps, as .png, .pdf or .svg")
    parser.add_argument("--together", action="store_true", help="plot the curves that share a unit in one panel")
    parser.add_argument("--boundaries", action="store_true", help="plot the critical fields on a plane of Δ and h")
    parser.add_argument("--force", action="store_true", help="replace an existing export or plot")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="of a dask cluster (default: local threads)")
    parser.add_argument("--threads", type=int, help="default: every core")
    parser.add_argument("--tol", type=float, default=1e-12, help="default: 1e-12")
    add_state_arguments(parser, ", or a formula in the axes")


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


def _grid(options: argparse.Namespace) -> dict[str, Any] | None:
    from heisenrho.cli.grid_text import parse_grid

    if options.points:
        if options.grid:
            raise ValueError("--grid goes with --lam, not with --points")
        return None
    if options.lam is None and not options.grid:
        raise ValueError("say which points to take, with --points, or with --lam and --grid")
    if options.columns or not options.grid:
        raise ValueError("--lam needs at least one --grid, and no --columns; for a single point, use `heisenrho eval`")
    return parse_grid(options.grid)


def _table_and_state(options: argparse.Namespace) -> tuple[Any, Any]:
    """Each row has its own state, if the table has columns for that. An option overrides such a column."""
    from heisenrho.io.point_files import read_table
    from heisenrho.io.table_states import state_columns

    given = given_options(options)
    table = read_table(options.points, options.columns, re.findall(r"[^\W\d]\w*", " ".join(given.values())))
    lam = table.lam
    count, sites = (f"{size:,} {noun}{'s' * (size != 1)}" for size, noun in zip(lam.shape, ("point", "site")))
    kind = "complex" if lam.real.any() and lam.imag.any() else "real" if lam.real.any() else "imaginary"
    try:
        if table.other_state and not (given or options.modules):
            raise ValueError(f"its points are of the state {table.other_state:.80}; choose that with the options")
        unexplained = [
            name
            for name in table.columns
            if not any(re.search(rf"\b{re.escape(name)}\b", text) for text in given.values())
        ]
        columns = {} if options.modules else state_columns(unexplained, given)
    except ValueError as error:
        raise ValueError(f"{options.points}: {error}") from None
    # A column of zeros says nothing against a ring or a sector.
    columns = {name: heading for name, heading in columns.items() if name == "delta" or table.columns[heading].any()}
    taken = "".join(f", and {name} from the column {heading!r}" for name, heading in columns.items())
    what = f"{sites}, with {kind} λ" if lam.shape[1] else "the plain chain"
    print(f"{options.points}: read {count} of {what}{taken}", file=sys.stderr)
    return table, chosen_state(options, table.columns, columns=columns)


def _points_and_state(options: argparse.Namespace, grid: Any) -> tuple[Any, Any]:
    """The points are None for the state's own λ."""
    from heisenrho.cli.grid_text import formulas_in_axes

    if options.points:
        return _table_and_state(options)
    return None if options.lam is None else of_axes(*formulas_in_axes(options.lam, grid)), chosen_state(options, grid)


def _is_real_and_uneven(lam: Any) -> bool:
    """Of a Dataset's λ, which may be far too many to load."""
    corners = lam.isel({dim: slice(-2, None) for dim in lam.dims if dim != "site"}).values
    return corners.dtype == float and bool((corners != corners[..., :1]).any())


def _caption(options: argparse.Namespace, dataset: Any) -> str:
    from heisenrho.cli.grid_text import with_commas

    state = state_in_words(options, [axis for axis, size in dataset.sizes.items() if size > 1])
    if options.points:
        return f"points from {options.points.name}; {state}"
    if options.lam is not None:
        return f"λ = ({', '.join(map(str.strip, with_commas(options.lam).split(',')))}); {state}"
    return state


def _client(address: str | None) -> Any:
    from heisenrho._support.extras import require

    if address is None:
        return nullcontext()
    require("--scheduler", "cluster", "distributed")
    from distributed import Client

    return Client(address.strip(), timeout=20)


def run(options: argparse.Namespace) -> int:
    import heisenrho
    from heisenrho._support.figures import check_replaceable
    from heisenrho.figures import panels
    from heisenrho.io import export

    is_store = options.out is not None and options.out.suffix == ".zarr"
    store, target = (options.out, None) if is_store else (options.store, options.out)
    if not (store or target or options.plot) or (is_store and options.store):
        raise ValueError("say where the results go, with --out, --store or --plot; there can be only one store")
    grid, observables = _grid(options), _observables(options.observe)
    if target:
        export.check_target(target, options.force)
    if (options.together or options.boundaries) and not options.plot:
        raise ValueError("--together and --boundaries go with --plot")
    if options.boundaries and not all((text or "").strip() in (grid or ()) for text in (options.delta, options.field)):
        raise ValueError("--boundaries needs --delta and --field to name the two axes")
    if options.plot:
        panels.check_plot(options.plot, [len(values) for values in (grid or {}).values()])
        # Only a sweep that resumes draws its plot again unasked.
        check_replaceable(options.plot, force=options.force, may_be_ours=bool(store and store.exists()))
    points, state = _points_and_state(options, grid)
    keywords = {"observe": observables, "tol": options.tol, "threads": options.threads, "state": state}
    with _client(options.scheduler) as client:
        dataset = heisenrho.sweep(points, grid, store=store, client=client, **keywords)
    if options.lam and not options.continuation and _is_real_and_uneven(dataset["lam"]):
        remark_on_real_lam()
    if target:
        export.export(dataset, target, force=options.force)
    if options.plot:
        panels.plot(
            dataset, options.plot, observables, _caption(options, dataset), options.together, options.boundaries
        )
    print("wrote", ", ".join(str(path) for path in (store, target, options.plot) if path))
    return 0
