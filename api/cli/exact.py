"""Print the closed form of an expectation value in the homogeneous chain."""

import argparse

from heisenrho.cli.states import add_module_arguments, chosen_state


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("operators", nargs="+", metavar="OPERATOR", help='such as "z1 z6"; each gives one line')
    parser.add_argument("--format", choices=("text", "latex", "mathematica", "sympy"), default="text")
    add_module_arguments(parser)


def run(options: argparse.Namespace) -> int:
    from heisenrho import exact

    state = chosen_state(options, exact=True)
    print(*(exact.format(exact.expect(text, state=state), options.format) for text in options.operators), sep="\n")
    return 0
