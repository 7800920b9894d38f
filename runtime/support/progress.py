"""Tell the user what they are waiting for, on standard error.

All of it obeys the logger "heisenrho": a level of WARNING silences it.
"""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Long work calls this with the name of each stage that it begins.
Report = Callable[[str], None]


class _StandardError(logging.Handler):
    """Unlike logging's own handler, it follows `sys.stderr` when a notebook or a test replaces that."""

    def emit(self, record: logging.LogRecord) -> None:
        if sys.stderr is not None:
            print(record.getMessage(), file=sys.stderr, flush=True)


_LOG = logging.getLogger("heisenrho")
_LOG.addHandler(_StandardError())
_LOG.setLevel(_LOG.level or logging.INFO)
_LOG.propagate = False


def _is_watched() -> bool:
    return sys.stderr is not None and sys.stderr.isatty() and _LOG.isEnabledFor(logging.INFO)


def announce(work: str) -> None:
    """For work that takes seconds, and is then cached. Only a terminal is told."""
    if _is_watched():
        _LOG.info("heisenrho: %s (once; the result is cached)", work)


def reporter() -> Report:
    """For work that takes minutes. Each stage gets a line, with the time since now, also in a log file."""
    start = time.monotonic()
    return lambda stage: _LOG.info("[%5.1f s] %s", time.monotonic() - start, stage)


def silent(stage: str) -> None:
    """The report of work that needs none."""


@contextmanager
def progress_bar(work: str, done: int, total: int) -> Iterator[Callable[[], None]]:
    """Yields the function to call after each piece of the work. Only a terminal gets a bar."""
    if done == total or not _is_watched():
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), redirect_stdout=False, speed_estimate_period=600) as bar:
        task = bar.add_task(work, completed=done, total=total)
        yield lambda: bar.advance(task)
