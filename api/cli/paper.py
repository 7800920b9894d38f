"""Write a report that sets every value of the paper beside ours, with its tables and figures."""

import argparse
from pathlib import Path

DISAGREES = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, default=Path("paper"), metavar="DIR", help="default: paper")
    parser.add_argument("--force", action="store_true", help="also replace files that heisenrho did not write")


def run(options: argparse.Namespace) -> int:
    from heisenrho._support.extras import require

    require("drawing the figures", "plot", "matplotlib")
    from heisenrho.paper.report import write_report

    path, agreeing, total = write_report(options.out, force=options.force)
    print(f"{agreeing} of {total} published results agree; see {path}")
    return 0 if agreeing == total else DISAGREES
