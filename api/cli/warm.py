"""Compile now all that later calls can need, as for a container or before a job on a cluster."""

import argparse

from heisenrho._requests.limits import MOST_SITES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--sites",
        type=int,
        nargs="+",
        action="extend",
        metavar="N",
        help=f"for calls with up to the largest of these numbers of sites (default: {MOST_SITES})",
    )


def run(options: argparse.Namespace) -> int:
    from heisenrho._modules.generating import checked_sizes
    from heisenrho._modules.warming import warm

    most = max(checked_sizes(options.sites or MOST_SITES, "--sites"))
    print(f"{warm(most)} has all that calls with up to {most} sites need")
    return 0
