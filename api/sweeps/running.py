"""Work through the chunks of a sweep, here or on a dask cluster."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

import heisenrho
from heisenrho.runtime.support.status import PointError
from heisenrho.sweeps.domain import Block, block_shape
from heisenrho.sweeps.observer import Observer, Remarks, Results
from heisenrho.sweeps.states import ChunkStates


class Outcome(NamedTuple):
    number: int
    remarks: Remarks
    results: Results  # empty if they went to a store
    refusal: PointError | None = None  # only the sweep itself can name the point


def installation(observer: Observer) -> str:
    """What must be the same in every process that works on one sweep."""
    modules = ", ".join(f"{name} {digest}" for name, digest in observer.module_digests().items())
    return f"heisenrho {heisenrho.__version__} with the modules {modules}"


class Task(NamedTuple):
    observer: Observer
    installation: str  # of the process that made the task
    store: Any
    number: int
    block: Block
    lam: np.ndarray
    axes: Results  # at each point, for the coefficients of operators
    states: ChunkStates

    def run(self, threads: int | None) -> Outcome:
        if (own := installation(self.observer)) != self.installation:
            raise ValueError(
                f"a worker has {own}, but the sweep was started by {self.installation}; "
                "install the same version on every worker, and restart the workers after regenerating"
            )
        try:
            results, remarks = self.observer.evaluate(self.lam, self.axes, self.states, threads)
        except PointError as error:
            return Outcome(self.number, Remarks(), {}, error)
        shape = block_shape(self.block)
        results = {name: values.reshape(shape + values.shape[1:]) for name, values in results.items()}
        if self.store is None:
            return Outcome(self.number, remarks, results)
        self.store.write(self.number, self.block, {"lam": self.lam.reshape(*shape, -1), **results}, remarks)
        return Outcome(self.number, remarks, {})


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
