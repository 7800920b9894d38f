"""Evaluate observables on a list or a grid of points, and store, export or plot them."""

import argparse
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from heisenrho.cli.notices import warn_of_continuation, warn_of_real_lam, warn_of_single_sites
from heisenrho.cli.states import add_state_arguments, chosen_state, state_in_words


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


def _grid(options: argparse.Namespace) -> dict[str, Any] | None:
    from heisenrho.sweeps.io.grid_text import parse_grid

    if options.points:
        if options.grid:
            raise ValueError("--grid goes with --lam, not with --points")
        return None
    if options.lam is None and not options.grid:
        raise ValueError("say which points to take, with --points, or with --lam and --grid")
    if options.columns or not options.grid:
        raise ValueError("--lam needs at least one --grid, and no --columns; for a single point, use `heisenrho eval`")
    return parse_grid(options.grid)


def _read(path: Path, columns: list[str] | None) -> Any:
    from heisenrho.io.point_files import read_points

    points = read_points(path, columns)
    count, sites = (f"{size:,} {noun}{'s' * (size != 1)}" for size, noun in zip(points.shape, ("point", "site")))
    kind = "complex" if points.real.any() and points.imag.any() else "real" if points.real.any() else "imaginary"
    print(f"{path}: read {count} of {sites}, with {kind} λ", file=sys.stderr)
    return points


def _points(options: argparse.Namespace) -> Any:
    """None for the state's own λ."""
    from heisenrho.sweeps.io.grid_text import lam_function

    if options.points:
        return _read(options.points, options.columns)
    return None if options.lam is None else lam_function(options.lam)


def _leaves_ring(points: Any, grid: Any, state: Any) -> bool:
    from heisenrho.sweeps.domain import Domain
    from heisenrho.sweeps.driver import LOCAL_CHUNK

    domain = Domain(points, grid, state)
    domain.set_observed([], [])
    for block in domain.blocks(domain.chunk_shape(LOCAL_CHUNK)):
        lam = domain.lam(block)
        if any(ring.unphysical(lam[rows])[0].any() for ring, rows in domain.states(block).groups()):
            return True
    return False


def _is_real_and_uneven(lam: Any) -> bool:
    """Of a Dataset's λ, which may be far too many to load."""
    corners = lam.isel({dim: slice(-2, None) for dim in lam.dims if dim != "site"}).values
    return corners.dtype == float and bool((corners != corners[..., :1]).any())


def _caption(options: argparse.Namespace, dataset: Any) -> str:
    from heisenrho.sweeps.io.grid_text import with_commas

    if options.points:
        lam = f"λ from {options.points.name}"
    elif options.lam is not None:
        lam = f"λ = ({', '.join(map(str.strip, with_commas(options.lam).split(',')))})"
    else:
        lam = "λ = 0" if options.theta is None else "λ = i × the rapidities"
    return f"{lam}; {state_in_words(options, [axis for axis, size in dataset.sizes.items() if size > 1])}"


def _client(address: str | None) -> Any:
    from heisenrho._support.extras import require

    if address is None:
        return nullcontext()
    require("--scheduler", "cluster", "distributed")
    from distributed import Client

    return Client(address.strip(), timeout=20)


def run(options: argparse.Namespace) -> int:
    import heisenrho
    from heisenrho.io import export
    from heisenrho.sweeps.io import plots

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
        plots.check_plot(options.plot, [len(values) for values in (grid or {}).values()])
        # A sweep that resumes draws its plot again.
        if options.plot.exists() and not (options.force or (store and store.exists())):
            raise ValueError(f"{options.plot} exists; pass --force to replace it")

    state = chosen_state(options, grid or ())
    points = _points(options)
    if options.ring and points is not None and _leaves_ring(points, grid, state):
        warn_of_continuation("λ")
    keywords = {"observe": observables, "tol": options.tol, "threads": options.threads, "state": state}
    with _client(options.scheduler) as client:
        dataset = heisenrho.sweep(points, grid, store=store, client=client, **keywords)
    warn_of_single_sites(observables.values())
    if options.lam and not options.ring and _is_real_and_uneven(dataset["lam"]):
        warn_of_real_lam()
    if target:
        export.export(dataset, target, force=options.force)
    if options.plot:
        plots.plot(dataset, options.plot, observables, _caption(options, dataset), options.together, options.boundaries)
    print("wrote", ", ".join(str(path) for path in (store, target, options.plot) if path))
    return 0
