"""Derive the density matrix from generator/formulas.py, and write the numba modules."""

import argparse
import sys
import time
from collections.abc import Callable
from pathlib import Path

from heisenrho import generated

STALE = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--sites", type=int, nargs="+", action="extend", metavar="N", help="default: 1 to 6")
    parser.add_argument("--spec", type=Path, metavar="FILE", help="write one module, for the observables in this TOML")
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="default: the package's own generated/, or the spec's folder"
    )
    parser.add_argument("--check", action="store_true", help="write nothing; exit with 1 if a file is stale")
    parser.add_argument(
        "--method",
        choices=("circuit", "relations"),
        default="circuit",
        help="relations: solve the paper's ansatz, up to 5 sites, and check it against the circuit",
    )
    parser.add_argument("--no-verify", action="store_true", help="skip the functional relations")


def _density_files(options: argparse.Namespace, report: Callable[[str], None]) -> dict[str, str]:
    from heisenrho._sites import MOST_SITES, check_available
    from heisenrho.generator import pipeline
    from heisenrho.generator.relations import density
    from heisenrho.runtime.arguments import whole_number

    by_relations = options.method == "relations"
    most = density.MOST_SITES if by_relations else MOST_SITES
    sizes = sorted({whole_number(n, "--sites") for n in options.sites or range(1, most + 1)})
    check_available(sizes[-1], most)
    return pipeline.generate(sizes, certify=not options.no_verify, by_relations=by_relations, report=report)


def _spec_files(options: argparse.Namespace, folder: Path, report: Callable[[str], None]) -> dict[str, str]:
    from heisenrho import _specs

    if options.sites or options.method != "circuit":
        raise ValueError("--spec takes the number of sites from its file, and goes with neither --sites nor --method")
    spec, target = _specs.read_spec(options.spec), folder / f"{options.spec.stem}.py"
    _specs.check_name(options.spec.stem, "the spec's file name, which becomes the module's,")
    if target.exists() and _specs.STAMP not in target.read_text("utf-8", "replace"):
        raise ValueError(f"{target} was not generated from a spec, so it is left alone; rename one of the two")
    return {target.name: _specs.module_source(spec, not options.no_verify, report)}


def run(options: argparse.Namespace) -> int:
    from heisenrho.generator import output

    folder, start = options.out or (options.spec or Path(generated.__file__)).parent, time.monotonic()

    def report(stage: str) -> None:
        print(f"[{time.monotonic() - start:5.1f} s] {stage}", file=sys.stderr, flush=True)

    files = _spec_files(options, folder, report) if options.spec else _density_files(options, report)
    stale = output.stale(files, folder)
    if not stale:
        print(f"{folder} is current")
    elif options.check:
        print(f"stale in {folder}: {', '.join(stale)}; run `heisenrho generate`")
        return STALE
    else:
        output.write(files, folder)
        print(f"wrote {', '.join(stale)} to {folder}")
    return 0
