"""Work through the chunks of a sweep, here or on a dask cluster, and show how far it has come."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from heisenrho.states.base import State
from heisenrho.sweeps.domain import Block, block_shape
from heisenrho.sweeps.observer import Observer, Results


class Outcome(NamedTuple):
    number: int
    progress: list[int]  # as the store records it
    results: Results  # empty if they went to a store


class Task(NamedTuple):
    observer: Observer
    store: Any
    number: int
    block: Block
    lam: np.ndarray
    state: State

    def run(self, threads: int | None) -> Outcome:
        results, poles = self.observer.evaluate(self.lam, self.state, threads)
        shape, progress = block_shape(self.block), [1, len(poles), poles[0] if poles else 0]
        results = {name: values.reshape(shape + values.shape[1:]) for name, values in results.items()}
        if self.store is None:
            return Outcome(self.number, progress, results)
        self.store.write(self.number, self.block, {"lam": self.lam.reshape(*shape, -1), **results}, progress)
        return Outcome(self.number, progress, {})


def on_cluster(client: Any, tasks: Iterable[Task], threads: int | None) -> Iterator[Outcome]:
    """dask runs a task on each of a worker's threads, so a task itself takes one unless told otherwise.

    Each task carries its own λ, so dask can repeat it when a worker dies. Only a few are out at a time.
    """
    from distributed import as_completed

    waiting, futures, running = iter(tasks), as_completed(loop=client.loop), set[Any]()
    try:
        while True:
            for task in islice(waiting, max(0, 2 * max(1, sum(client.nthreads().values())) - len(running))):
                future = client.submit(task.run, threads or 1, pure=False)
                running.add(future)
                futures.add(future)
            if not running:
                return
            running.remove(future := next(futures))
            yield future.result()
    finally:
        if running:
            client.cancel(list(running))


@contextmanager
def progress_bar(done: int, total: int) -> Iterator[Callable[[], None]]:
    """Yields the function to call after each chunk. Only a terminal gets a bar."""
    if done == total or sys.stderr is None or not sys.stderr.isatty():
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), redirect_stdout=False, speed_estimate_period=600) as bar:
        task = bar.add_task("sweep", completed=done, total=total)
        yield lambda: bar.advance(task)
