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
from dataclasses import dataclass
from typing import Any, TypeVar

# Long work calls this with the name of each stage that it begins.
Report = Callable[[str], None]
Piece = TypeVar("Piece")

NOTICEABLE_SECONDS, REFRESH_SECONDS = 2.0, 1.0
REPEAT_REMARKS_AFTER = 60.0


@dataclass(eq=False)
class _Wait:
    work: str
    total: int | None
    done: int

    def advance(self) -> None:
        self.done += 1

    def __str__(self) -> str:
        return f"{self.work} {self.done}/{self.total}" if self.total else self.work


_waits: list[_Wait] = []  # those under way. The first has the bar, which also names the last.
_bars: list[Any] = []  # the one that is on the screen, if any
_remarked_at: dict[str, float] = {}


class _StandardError(logging.Handler):
    """Unlike logging's own handler, it follows `sys.stderr` when a notebook or a test replaces that."""

    def emit(self, record: logging.LogRecord) -> None:
        for bar in _bars[:]:
            bar.clear()
        if sys.stderr is not None:
            print(record.getMessage(), file=sys.stderr, flush=True)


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


def _show_bar(wait: _Wait, is_over: threading.Event) -> None:
    """A thread of its own runs this, so the bar appears even while one piece of the work takes long."""
    start = time.time()
    if is_over.wait(NOTICEABLE_SECONDS):
        return
    from tqdm import tqdm

    class Bar(tqdm):
        monitor_interval = 0  # or a thread would outlive the bar

    Bar.set_lock(threading.RLock())  # tqdm's own lock would fix multiprocessing's start method
    layout = "{desc}: {percentage:3.0f}%|{bar:10}| {elapsed}<{remaining}" if wait.total else "{desc}: {elapsed}"
    columns, rows = shutil.get_terminal_size()  # tqdm itself shows nothing on a terminal that has no size
    style = {"bar_format": layout + "{postfix}", "ncols": columns - 1, "nrows": rows, "leave": False}
    with Bar(desc=f"heisenrho: {wait.work}", total=wait.total, file=sys.stderr, **style) as bar:
        bar.start_t = start
        _bars.append(bar)
        try:
            while not is_over.is_set():
                bar.n, inner = wait.done, _waits[1:]
                bar.set_postfix_str(str(inner[-1]) if inner else "")
                is_over.wait(REFRESH_SECONDS)
        finally:
            _bars.remove(bar)


@contextmanager
def waiting(work: str, total: int | None = None, done: int = 0) -> Iterator[Callable[[], None]]:
    """If this takes noticeably long, whoever watches gets a bar. Yields what to call after each of `total` pieces."""
    wait, is_over = _Wait(work, total, done), threading.Event()
    _waits.append(wait)
    shower = None
    try:
        if _waits[0] is wait and _is_watched():
            shower = threading.Thread(target=_show_bar, args=(wait, is_over), daemon=True)
            shower.start()
        yield wait.advance
    finally:
        _waits.remove(wait)
        is_over.set()
        if shower and shower.is_alive():
            shower.join()


def each_of(pieces: Sequence[Piece], work: str) -> Iterator[Piece]:
    """`waiting`, for a loop over the pieces."""
    with waiting(work, len(pieces)) as advance:
        for piece in pieces:
            yield piece
            advance()
