"""Print the formula for an expectation value."""

import argparse

from heisenrho.cli.states import add_module_arguments, loaded_state


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("operators", nargs="+", metavar="OPERATOR", help='such as "z1 z6"; each gives one line')
    parser.add_argument("--lam", help='numbers and symbols, such as "0, i*t, 0" (default: homogeneous)')
    parser.add_argument("--format", choices=("text", "latex", "mathematica", "sympy"), default="text")
    add_module_arguments(parser)


def run(options: argparse.Namespace) -> int:
    from heisenrho import exact
    from heisenrho.cli.grid_text import with_commas
    from heisenrho.exact.from_text import expressions

    state = loaded_state(options, exact=True)
    lam = None if options.lam is None else expressions(with_commas(options.lam), allows_symbols=True)
    formulas = [exact.expect(text, lam, state=state) for text in options.operators]
    print(*(exact.format(formula, options.format) for formula in formulas), sep="\n")
    return 0
