"""Run pieces of work on several threads.

numba's own `parallel=True` aborts under concurrent calls or after a fork. Here threads live for
one call only, so nothing is shared between callers or inherited by a child process.
"""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from heisenrho.runtime.support.arguments import whole_number

# Each thread holds a few megabytes of scratch memory.
MOST_THREADS = 32


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count(threads: Any) -> int | None:
    return None if threads is None else whole_number(threads, "threads")


def for_each(
    work: Callable[[Any], Iterator[None]],
    items: Sequence[Any],
    threads: int | None,
    advance: Callable[[], None] = lambda: None,
) -> None:
    """Exhaust work(item) for each item, and then advance. It yields wherever it may be abandoned, as after Ctrl-C."""
    pending = iter(items)
    failures: list[BaseException] = []

    def run() -> None:
        try:
            for item in pending:
                for _ in work(item):
                    if failures:
                        return
                advance()
        except BaseException as error:
            failures.append(error)

    # The calling thread works too. It alone receives Ctrl-C, and then does not wait for the others.
    count = min(len(items), threads or available_cores(), MOST_THREADS) if len(items) > 1 else 1
    helpers = [threading.Thread(target=run, daemon=True) for _ in range(count - 1)]
    try:
        with suppress(RuntimeError):  # no memory for another thread: those that started do the work
            for helper in helpers:
                helper.start()
        run()
        for helper in helpers:
            while helper.is_alive() and not failures:
                helper.join(0.1)
    except BaseException as error:
        failures.append(error)
    if failures:
        raise failures[0]
