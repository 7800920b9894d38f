"""The `heisenrho` command. Each subcommand is a module here, with `add_arguments` and `run`."""

import argparse
import io
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import NoReturn

from heisenrho import __version__
from heisenrho.cli import evaluate, exact, generate, paper, sweep, table, warm
from heisenrho.runtime.support.status import AccuracyWarning, InputWarning, PoleWarning, UnsolvedWarning

COMMANDS = {
    "eval": evaluate,
    "exact": exact,
    "sweep": sweep,
    "table": table,
    "paper": paper,
    "generate": generate,
    "warm": warm,
}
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


def _say(kind: str, message: object) -> None:
    print(f"heisenrho: {kind}: {' '.join(str(message).splitlines())}", file=sys.stderr)


@contextmanager
def _warnings_as_lines() -> Iterator[None]:
    """Each distinct warning is one line, without the source code that Python would quote."""
    say_once = cache(lambda text: _say("warning", text))
    with warnings.catch_warnings():
        for category in (AccuracyWarning, InputWarning, PoleWarning, UnsolvedWarning):
            warnings.simplefilter("always", category)
        warnings.showwarning = lambda message, *where, **more: say_once(str(message))
        yield


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for a λ in an encoding that has none
    options = _parser().parse_args(list(map(_protected, sys.argv[1:] if argv is None else argv)))
    try:
        with _warnings_as_lines():
            return COMMANDS[options.command].run(options)
    except (ValueError, OSError, ImportError) as error:
        _say("error", error)
        return USAGE_ERROR
    except MemoryError:
        _say("error", "out of memory; ask for fewer points or digits, or keep a sweep in a store with --store")
        return USAGE_ERROR
    except KeyboardInterrupt:
        print("heisenrho: interrupted", file=sys.stderr)
        return INTERRUPTED
