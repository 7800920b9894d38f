"""Derive the density matrix from generator/formulas.py, and write the numba modules."""

import argparse
from pathlib import Path

from heisenrho import generated
from heisenrho._requests.reach import MOST_SITES, SHIPPED_SITES
from heisenrho.runtime.support.progress import Report, reporter

STALE = 1
Folders = dict[Path, dict[str, str]]  # the text of each file, by folder and name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--sites",
        type=int,
        nargs="+",
        action="extend",
        metavar="N",
        help=f"up to {MOST_SITES} (default: 1 to {SHIPPED_SITES})",
    )
    parser.add_argument("--spec", type=Path, metavar="FILE", help="write one module, for the observables in this TOML")
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help=f"default: the package's own generated/, the cache past {SHIPPED_SITES} sites, or the spec's folder",
    )
    parser.add_argument("--check", action="store_true", help="write nothing; exit with 1 if a file is stale")
    parser.add_argument(
        "--method",
        choices=("circuit", "relations"),
        default="circuit",
        help="relations: solve the paper's ansatz, up to 5 sites, and check it against the circuit",
    )
    parser.add_argument("--no-verify", action="store_true", help="skip the functional relations")


def _density_files(options: argparse.Namespace, report: Report) -> Folders:
    from heisenrho._modules import cached
    from heisenrho._requests.reach import check_available
    from heisenrho.generator import pipeline
    from heisenrho.generator.checks.relations import density
    from heisenrho.runtime.support.arguments import whole_number

    by_relations = options.method == "relations"
    most = density.MOST_SITES if by_relations else MOST_SITES
    sizes = sorted({whole_number(n, "--sites") for n in options.sites or range(1, min(most, SHIPPED_SITES) + 1)})
    check_available(sizes[-1], most)
    folders: Folders = {}
    for sites in sizes:
        files = pipeline.generate([sites], certify=not options.no_verify, by_relations=by_relations, report=report)
        folder = options.out or Path(generated.__file__).parent
        if not options.out and sites > SHIPPED_SITES:
            folder = cached.folder()
            if not options.check:
                cached.keep_module(sites, files)
        folders.setdefault(folder, {}).update(files)
    return folders


def _spec_files(options: argparse.Namespace, report: Report) -> Folders:
    from heisenrho._modules import specs

    if options.sites or options.method != "circuit":
        raise ValueError("--spec takes the number of sites from its file, and goes with neither --sites nor --method")
    folder = options.out or options.spec.parent
    spec, target = specs.read_spec(options.spec), folder / f"{options.spec.stem}.py"
    specs.check_name(options.spec.stem, "the spec's file name, which becomes the module's,")
    if target.exists() and specs.STAMP not in target.read_text("utf-8", "replace"):
        raise ValueError(f"{target} was not generated from a spec, so it is left alone; rename one of the two")
    return {folder: {target.name: specs.module_source(spec, not options.no_verify, report)}}


def run(options: argparse.Namespace) -> int:
    from heisenrho.runtime.support.files import stale_files, write_files

    status = 0
    for folder, files in (_spec_files if options.spec else _density_files)(options, reporter()).items():
        stale = stale_files(files, folder)
        if not stale:
            print(f"{folder} is current")
        elif options.check:
            print(f"stale in {folder}: {', '.join(stale)}; run `heisenrho generate`")
            status = STALE
        else:
            write_files(files, folder)
            print(f"wrote {', '.join(stale)} to {folder}")
    return status
