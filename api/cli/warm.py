"""Compile now all that later calls can need, as for a container or before a job on a cluster.

The options of a state, such as --delta 1, limit that to states of its kind.
"""

import argparse

from heisenrho._requests.limits import MOST_SITES
from heisenrho.cli.states import add_state_arguments, chosen_state


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--sites",
        type=int,
        nargs="+",
        action="extend",
        metavar="N",
        help=f"for calls with up to the largest of these numbers of sites (default: {MOST_SITES})",
    )
    add_state_arguments(parser)


def run(options: argparse.Namespace) -> int:
    from heisenrho._modules.generating import checked_sizes
    from heisenrho._modules.warming import warm
    from heisenrho.states.infinite import as_rows

    most = max(checked_sizes(options.sites or MOST_SITES, "--sites"))
    if options.modules is not None:
        raise ValueError("warm covers the package's own modules, and does not go with --modules")
    state = (chosen := chosen_state(options)) and as_rows(chosen)
    most = int(min(most, state.family.most_sites, state.length)) if state else most
    print(
        f"{warm(most, state)} has all that calls with up to {most} sites need"
        + f" in states like {state!r:.60}" * bool(state)
    )
    return 0
