"""Print ⟨z1 zn⟩, P(n) and two entropies of the homogeneous chain for each n, and a conformal fit."""

import argparse
import sys

from heisenrho._limits import MOST_HOMOGENEOUS_SITES

DISAGREES = 1
HEADINGS = ("n", "<z1 zn>", "P(n)", "S(n)", "S2(n)")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    most = MOST_HOMOGENEOUS_SITES
    parser.add_argument("--sites", type=int, default=most, metavar="N", help=f"the last n (default and limit: {most})")
    parser.add_argument("--digits", type=int, default=30, help="significant digits (default: 30)")


def _print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def run(options: argparse.Namespace) -> int:
    import mpmath

    from heisenrho.precise.table import check_table_size, table_row

    check_table_size(options.sites, options.digits)
    _print_row(*HEADINGS)
    _print_row(*["---"] * len(HEADINGS))
    for sites in range(1, options.sites + 1):
        row = table_row(sites, options.digits)
        if row.failed_checks:
            print(
                f"heisenrho: for n = {sites} it is not true that {', or that '.join(row.failed_checks)}",
                file=sys.stderr,
            )
            return DISAGREES
        _print_row(sites, *(mpmath.nstr(value, options.digits, strip_zeros=False, min_fixed=-5) for value in row[1:-1]))
    return 0
