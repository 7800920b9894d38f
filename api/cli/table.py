"""Print ⟨z1 zn⟩, P(n) and two entropies of the homogeneous chain for each n, and a conformal fit."""

import argparse
import sys
from typing import Any

from heisenrho._requests.limits import MOST_HOMOGENEOUS_SITES

DISAGREES = 1
FIT_SITES = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    most = MOST_HOMOGENEOUS_SITES
    parser.add_argument("--sites", type=int, default=most, metavar="N", help=f"the last n (default and limit: {most})")
    parser.add_argument("--digits", type=int, default=30, help="significant digits (default: 30)")


def _print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def _print_headings(*headings: str) -> None:
    _print_row(*headings)
    _print_row(*["---"] * len(headings))


def _print_fits(entropies: list[Any]) -> None:
    """Over each stretch as long as the paper's, which is n = 2 to 6, and then over all of them."""
    from heisenrho.paper.comparisons import conformal_fit

    stretches = [range(first, first + FIT_SITES) for first in range(2, len(entropies) - FIT_SITES + 2)]
    print("\nS(n) = log2(n)/3 + k + c1/n + c2/n^2\n")
    _print_headings("n", "k", "c1", "c2")
    for sizes in dict.fromkeys([*stretches, range(2, len(entropies) + 1)]):
        fit = conformal_fit(sizes, [entropies[n - 1] for n in sizes])
        _print_row(f"{sizes[0]} to {sizes[-1]}", *(f"{value:.6f}" for value in fit))


def run(options: argparse.Namespace) -> int:
    import mpmath

    from heisenrho.precise.table import check_table_size, table_row

    check_table_size(options.sites, options.digits)
    _print_headings("n", "<z1 zn>", "P(n)", "S(n)", "S2(n)")
    entropies = []
    for sites in range(1, options.sites + 1):
        row = table_row(sites, options.digits)
        if row.failed_checks:
            print(
                f"heisenrho: for n = {sites} it is not true that {', or that '.join(row.failed_checks)}",
                file=sys.stderr,
            )
            return DISAGREES
        _print_row(sites, *(mpmath.nstr(value, options.digits, strip_zeros=False, min_fixed=-5) for value in row[1:-1]))
        entropies.append(row.entropy)
    if len(entropies) >= FIT_SITES + 1:
        _print_fits(entropies)
    return 0
