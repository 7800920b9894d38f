"""Tell the user what they are waiting for, on standard error.

All of it obeys the logger "heisenrho": a level of WARNING silences it.
"""

import logging
import math
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

# Long work calls this with the name of each stage that it begins.
Report = Callable[[str], None]
Piece = TypeVar("Piece")

NOTICEABLE_SECONDS = 2.0
REPEAT_REMARKS_AFTER = 60.0

_remarked_at: dict[str, float] = {}


class _StandardError(logging.Handler):
    """Unlike logging's own handler, it follows `sys.stderr` when a notebook or a test replaces that."""

    def emit(self, record: logging.LogRecord) -> None:
        line = record.getMessage()
        if _is_watched():  # it takes the place of any bar
            line = "\r" + line.ljust(shutil.get_terminal_size().columns - 1)
        if sys.stderr is not None:
            print(line, file=sys.stderr, flush=True)


_LOG = logging.getLogger("heisenrho")
_LOG.addHandler(_StandardError())
_LOG.setLevel(_LOG.level or logging.INFO)
_LOG.propagate = False


def _is_watched() -> bool:
    """On a terminal, or in a notebook."""
    if sys.stderr is None or not _LOG.isEnabledFor(logging.INFO):
        return False
    return type(sys.stderr).__module__.startswith("ipykernel") or sys.stderr.isatty()


def announce(work: str) -> None:
    """For work that takes seconds, and is then cached. Only someone who watches is told."""
    if _is_watched():
        _LOG.info("heisenrho: %s (once; the result is cached)", work)


def remark(text: str, topic: str) -> None:
    """Why something is slow, also for a log file. Each topic comes up once a minute at most."""
    if time.monotonic() - _remarked_at.get(topic, -math.inf) > REPEAT_REMARKS_AFTER:
        _remarked_at[topic] = time.monotonic()
        _LOG.info("heisenrho: %s", text)


def reporter() -> Report:
    """For work that takes minutes. Each stage gets a line, with the time since now, also in a log file."""
    start = time.monotonic()
    return lambda stage: _LOG.info("[%5.1f s] %s", time.monotonic() - start, stage)


def silent(stage: str) -> None:
    """The report of work that needs none."""


@cache
def _bar_class() -> Any:
    from tqdm import tqdm

    class Bar(tqdm):
        monitor_interval = 0  # or a thread would outlive the bar

    Bar.set_lock(threading.RLock())  # tqdm's own lock would fix multiprocessing's start method
    return Bar


@contextmanager
def waiting(work: str, total: int | None = None, done: int = 0) -> Iterator[Callable[[], None]]:
    """If this takes noticeably long, whoever watches is told. Yields what to call after each of `total` pieces."""
    if not _is_watched():
        yield lambda: None
        return
    # All bars share one line, as a notebook cannot move up. tqdm shows nothing on a terminal that has no size.
    columns, rows = shutil.get_terminal_size()
    place = {"position": 0, "ncols": columns - 1, "nrows": rows, "leave": False}
    timing = {"delay": NOTICEABLE_SECONDS, "miniters": 0}
    layout = "{l_bar}{bar}| {elapsed}<{remaining}" if total else "{desc} ...{bar}"
    with _bar_class()(
        desc=f"heisenrho: {work}", total=total, initial=done, bar_format=layout, **place, **timing
    ) as bar:
        # A bar appears only when it is updated, and the first piece may take long.
        first_update = threading.Timer(NOTICEABLE_SECONDS, bar.update, [0])
        first_update.start()
        try:
            yield bar.update
        finally:
            first_update.cancel()
            first_update.join()


def each_of(pieces: Sequence[Piece], work: str) -> Iterator[Piece]:
    """`waiting`, for a loop over the pieces."""
    with waiting(work, len(pieces)) as advance:
        for piece in pieces:
            yield piece
            advance()
