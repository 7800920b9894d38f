"""Derive the density matrix from generator/formulas.py, and write the numba modules."""

import argparse
import sys
import time
from pathlib import Path

from heisenrho import generated

STALE = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--sites", type=int, nargs="+", action="extend", metavar="N", help="default: 1 to 6")
    parser.add_argument("--out", type=Path, metavar="DIR", help="default: the package's own generated/")
    parser.add_argument("--check", action="store_true", help="write nothing; exit with 1 if a file is stale")
    parser.add_argument(
        "--method",
        choices=("circuit", "relations"),
        default="circuit",
        help="relations: solve the paper's ansatz, up to 5 sites, and check it against the circuit",
    )
    parser.add_argument("--no-verify", action="store_true", help="skip the functional relations")


def run(options: argparse.Namespace) -> int:
    from heisenrho._sites import MOST_SITES, check_available
    from heisenrho.generator import output, pipeline
    from heisenrho.generator.relations import density
    from heisenrho.runtime.arguments import whole_number

    by_relations = options.method == "relations"
    most = density.MOST_SITES if by_relations else MOST_SITES
    sizes = sorted({whole_number(n, "--sites") for n in options.sites or range(1, most + 1)})
    check_available(sizes[-1], most)
    folder, start = options.out or Path(generated.__file__).parent, time.monotonic()

    def report(stage: str) -> None:
        print(f"[{time.monotonic() - start:5.1f} s] {stage}", file=sys.stderr, flush=True)

    files = pipeline.generate(sizes, certify=not options.no_verify, by_relations=by_relations, report=report)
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
