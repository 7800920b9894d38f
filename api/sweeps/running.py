"""Work through the chunks of a sweep, here or on a dask cluster."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from heisenrho._support.version import VERSION
from heisenrho.runtime.support.gaps import Tally, tallies
from heisenrho.runtime.support.status import PointError
from heisenrho.sweeps.domain import Inputs
from heisenrho.sweeps.observer import Observer, Results


class Outcome(NamedTuple):
    number: int
    results: Results
    gaps: dict[str, Tally]
    refusal: PointError | None = None  # only the sweep itself can name the point


def installation(observer: Observer) -> str:
    """What must be the same in every process that works on one sweep."""
    modules = ", ".join(f"{name} {digest}" for name, digest in observer.module_digests().items())
    return f"heisenrho {VERSION} with the modules {modules}"


class Task(NamedTuple):
    """It writes nothing, so one that outlives its sweep does no harm."""

    observer: Observer
    number: int
    inputs: Inputs

    def run(self, threads: int | None) -> Outcome:
        try:
            results, gaps = self.observer.evaluate(self.inputs, threads)
        except PointError as error:
            return Outcome(self.number, {}, {}, error)
        return Outcome(self.number, results, tallies(gaps))

    def run_on_worker(self, expected: str, threads: int) -> Outcome:
        if (own := installation(self.observer)) != expected:
            raise ValueError(
                f"a worker has {own}, but the sweep was started by {expected}; "
                "install the same version on every worker, and restart the workers after regenerating"
            )
        return self.run(threads)


def on_cluster(client: Any, tasks: Iterable[Task], ours: str, threads: int | None) -> Iterator[Outcome]:
    """dask runs a task on each of a worker's threads, so a task itself takes one unless told otherwise.

    Each task carries its own λ, so dask can repeat it when a worker dies. Only a few are out at a time.
    """
    from distributed import as_completed

    waiting, futures, running = iter(tasks), as_completed(loop=client.loop), set[Any]()
    try:
        while True:
            for task in islice(waiting, max(0, 2 * max(1, sum(client.nthreads().values())) - len(running))):
                future = client.submit(task.run_on_worker, ours, threads or 1, pure=False)
                running.add(future)
                futures.add(future)
            if not running:
                return
            running.remove(future := next(futures))
            yield future.result()
    finally:
        if running:
            client.cancel(list(running))
