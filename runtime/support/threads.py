"""Run pieces of work on several threads.

numba's own `parallel=True` aborts under concurrent calls or after a fork. Here threads live for
one call only, so nothing is shared between callers or inherited by a child process.
"""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any

from heisenrho.runtime.support.arguments import whole_number

# Each thread holds a few megabytes of scratch memory.
MOST_THREADS = 32
# On Windows, Ctrl-C is heard only between two waits.
CTRL_C_SECONDS = 0.1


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
    pending, is_abandoned = iter(items), threading.Event()

    def run() -> None:
        for item in pending:
            for _ in work(item):
                if is_abandoned.is_set():
                    return
            advance()

    if len(items) < 2 or (count := min(len(items), threads or available_cores(), MOST_THREADS)) == 1:
        return run()
    pool, running = ThreadPoolExecutor(count), set()
    try:
        with suppress(RuntimeError):  # memory is short, or Python is ending: the threads that started do the work
            for _ in range(count):
                running.add(pool.submit(run))
        if not running:
            run()
        while running:
            finished, running = wait(running, CTRL_C_SECONDS, FIRST_EXCEPTION)
            for future in finished:
                future.result()
    finally:
        is_abandoned.set()
        pool.shutdown(wait=not running)
