"""The `heisenrho` command. Each subcommand is a module here, with `add_arguments` and `run`."""

import argparse
import re
import sys
from collections.abc import Sequence
from typing import NoReturn

from heisenrho import __version__
from heisenrho.cli import evaluate, exact, generate, paper, sweep, table

COMMANDS = {"eval": evaluate, "exact": exact, "sweep": sweep, "table": table, "paper": paper, "generate": generate}
USAGE_ERROR, INTERRUPTED = 2, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(USAGE_ERROR, f"{self.prog}: error: {message} (see --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="heisenrho", description="The exact density matrix of the Heisenberg chain.")
    parser.add_argument("--version", action="version", version=f"heisenrho {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, module in COMMANDS.items():
        module.add_arguments(
            commands.add_parser(name, help=module.__doc__, description=module.__doc__, allow_abbrev=False)
        )
    return parser


def _protected(argument: str) -> str:
    """argparse takes a value such as -0.3j,0 or -z1 for an option, unless it holds a space."""
    return f"{argument} " if re.match(r"-(?:[0-9.(]|[a-gi-zA-Z])", argument) else argument


def main(argv: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(list(map(_protected, sys.argv[1:] if argv is None else argv)))
    try:
        return COMMANDS[options.command].run(options)
    except (ValueError, OSError, ImportError) as error:
        print(f"heisenrho: error: {' '.join(str(error).splitlines())}", file=sys.stderr)
        return USAGE_ERROR
    except KeyboardInterrupt:
        print("heisenrho: interrupted", file=sys.stderr)
        return INTERRUPTED
