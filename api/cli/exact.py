"""Print the formula for an expectation value."""

import argparse
from functools import partial

from heisenrho.cli.states import add_module_arguments, loaded_state

OF_STATES = "--delta", "--field", "--temperature", "--magnetisation"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("operators", nargs="+", metavar="OPERATOR", help='such as "z1 z6"; each gives one line')
    parser.add_argument("--lam", help='numbers and symbols, such as "0, i*t, 0" (default: 0)')
    parser.add_argument("--format", choices=("text", "latex", "mathematica", "sympy"), default="text")
    parser.add_argument("--homogeneous", action="store_true", help="the formula at λ = 0 for any Δ, field and T")
    add_module_arguments(parser)
    parser.add_argument(*OF_STATES, dest="of_state", help=argparse.SUPPRESS)  # only to say what to do instead


def run(options: argparse.Namespace) -> int:
    from heisenrho import exact
    from heisenrho.cli.grid_text import with_commas
    from heisenrho.exact.from_text import expressions

    if options.of_state is not None:
        raise ValueError("one formula holds for every Δ, field and temperature; pass --homogeneous instead")
    if options.homogeneous and (options.lam is not None or options.modules is not None):
        raise ValueError("--homogeneous is for the plain infinite chain, and goes with neither --lam nor --modules")
    state = loaded_state(options, exact=True)
    lam = None if options.lam is None else expressions(with_commas(options.lam), allows_symbols=True)
    formula_of = exact.homogeneous if options.homogeneous else partial(exact.expect, lam=lam, state=state)
    formulas = list(map(formula_of, options.operators))
    print(*(exact.format(formula, options.format) for formula in formulas), sep="\n")
    return 0
