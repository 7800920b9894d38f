"""`heisenrho.sweep`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from heisenrho._support.extras import require
from heisenrho.runtime.circuit.freshness import QUICK_SITES
from heisenrho.runtime.support.arguments import DEFAULT_TOL, tolerance, whole_number
from heisenrho.runtime.support.gaps import KINDS, Tally, tallies, warn_of
from heisenrho.runtime.support.memory import allocate, check_fits
from heisenrho.runtime.support.progress import waiting
from heisenrho.runtime.support.threads import thread_count
from heisenrho.sweeps.coefficients import Weighted
from heisenrho.sweeps.domain import Domain, Inputs
from heisenrho.sweeps.grid import Block, block_shape
from heisenrho.sweeps.layout import Layout
from heisenrho.sweeps.observables import last_sites, named_observables
from heisenrho.sweeps.observer import Observer, Results
from heisenrho.sweeps.overview import Overview
from heisenrho.sweeps.running import Task, installation, on_cluster

if TYPE_CHECKING:
    import xarray

# Points in a chunk. A store's are what a crash can lose, and a cluster's what it can share out.
STORED_CHUNK, LOCAL_CHUNK = 2**16, 2**18
SHRINKING = 8  # for each site past six, as points cost more

Done = dict[int, dict[str, Tally]]  # the gaps of each finished chunk, by its number


class _Sweep:
    def __init__(self, domain: Domain, observe: Any, tol: float, client: Any, threads: int | None) -> None:
        self.domain, self.tol, self.client, self.threads = domain, tolerance(tol), client, thread_count(threads)
        self.observables = named_observables(observe, domain.grid.dims, domain.grid.axes)
        weighted = [item for item in self.observables.values() if isinstance(item, Weighted)]
        sites = last_sites(self.observables, None if domain.takes_own_lam else domain.sites)
        domain.set_observed(sites, [axis for item in weighted for axis in item.axes])

    def _survey(self, chunk: tuple[int, ...], keep: Callable[[Block, Inputs], None] = lambda *_: None) -> None:
        """Check every point before any work."""
        self.blocks, overview = self.domain.grid.blocks(chunk), Overview(self.domain, self.observables)
        for block in self.blocks:
            overview.add(block, inputs := self.domain.inputs(block))
            keep(block, inputs)
        self.observer = Observer(self.observables, self.domain.sites, self.tol, overview)
        self.layout = Layout(self.domain, overview, self.observer, chunk)

    def _run(self, done: Done, inputs_of: Callable[[Block], Inputs]) -> Iterator[tuple[int, Inputs, Results]]:
        """The chunks that are not `done`, which they join."""
        left, open_inputs = [number for number in range(len(self.blocks)) if number not in done], {}

        def task(number: int) -> Task:
            open_inputs[number] = inputs_of(self.blocks[number])
            return Task(self.observer, number, open_inputs[number])

        if self.client is None:
            outcomes: Iterator[Any] = (task(number).run(self.threads) for number in left)
        else:
            outcomes = on_cluster(self.client, map(task, left), installation(self.observer), self.threads)
        with waiting("sweep", len(self.blocks), len(done)) as advance:
            for number, results, gaps, error in outcomes:
                if error:
                    raise error.renamed(error.point, self.domain.grid.name(self.blocks[number], error.point))
                done[number], inputs = gaps, open_inputs.pop(number)
                yield number, inputs, results | self.layout.coordinate_rows(inputs)
                advance()

    def _warn(self, done: Done) -> None:
        for kind in KINDS:
            if numbers := sorted(number for number, gaps in done.items() if kind in gaps):
                block, first = self.blocks[numbers[0]], done[numbers[0]][kind]
                if not first.cause:  # of a stored chunk
                    _, gaps = self.observer.evaluate(self.domain.inputs(block).at(np.array([first.first])), 1)
                    first = first._replace(cause=tallies(gaps).get(kind, first).cause)
                total = sum(done[number][kind].total for number in numbers)
                warn_of(
                    {kind: first._replace(total=total)}, self.domain.grid.count, partial(self.domain.grid.name, block)
                )

    def in_memory(self, chunk: int) -> xarray.Dataset:
        import xarray

        lam: dict[tuple[int, ...], np.ndarray] = {}
        check_fits((*self.domain.grid.shape, self.domain.sites), complex)

        def corner(block: Block) -> tuple[int, ...]:
            return tuple(part.start for part in block)

        self._survey(self.domain.chunk_shape(chunk), lambda block, inputs: lam.update({corner(block): inputs.lam}))
        layout, done = self.layout, Done()
        values = layout.fixed | {name: allocate(*layout.arrays[name][1:3]) for name in layout.by_point}
        for number, _, rows in self._run(done, lambda block: self.domain.inputs(block, lam.pop(corner(block)))):
            for name, each in rows.items():
                values[name][self.blocks[number]] = each.reshape(block_shape(self.blocks[number]) + each.shape[1:])
        self._warn(done)
        variables = {name: (array.dims, values[name], array.attrs) for name, array in layout.arrays.items()}
        return xarray.Dataset(variables, attrs=layout.attrs).set_coords(layout.coordinates)

    def stored(self, path: Any, chunk: int) -> xarray.Dataset:
        from heisenrho.sweeps.old_stores import OldAudit
        from heisenrho.sweeps.resuming import Audit
        from heisenrho.sweeps.store import FORMAT, Chunk, Store

        store = Store(path)
        shape = tuple(store.attributes().get("chunk_shape", ()))
        self._survey(shape if len(shape) == len(self.domain.grid.shape) else self.domain.chunk_shape(chunk))
        with store.claimed():
            if not store.attributes():
                store.create(self.layout)
            kind = Audit if store.attributes()["heisenrho_format"] == FORMAT else OldAudit
            audit = kind(store, self.domain, self.observer, self.layout, self.threads)
            done = audit.resume(self.blocks)
            for number, inputs, rows in self._run(done, self.domain.inputs):
                store.write(number, self.blocks[number], Chunk(rows, done[number], audit.recipe(inputs)))
            store.flush()
        self._warn(done)
        return store.dataset()


def sweep(
    points: Any = None,
    grid: Mapping[str, Any] | None = None,
    *,
    observe: Any,
    store: Any = None,
    client: Any = None,
    tol: float = DEFAULT_TOL,
    threads: int | None = None,
    chunk: int | None = None,
    state: Any = None,
) -> xarray.Dataset:
    """Observables at many points, as an `xarray.Dataset`.

    Args:
        points: An (N, n) array of λ; or with `grid`, a function from the values of the axes to the n λ. The
            default is the plain chain, or a ring's own λ, as far as the observables reach.
        grid: The values along each axis, by its name.
        observe: Operators, measures such as "entropy(1, 2)", names such as "specific_heat", or functions of a batch of
            ρ: one, a list, or a dictionary that names them. The text of an operator may have axes as coefficients.
        store: A Zarr folder for the results. A second run computes only the chunks that are missing or damaged.
        client: A dask client, whose workers then compute the chunks.
        tol: The largest error of an entry of ρ, as a share of max(1, max|ρ|).
        threads: The default is every core, but one thread for your own functions.
        chunk: The number of points in a chunk.
        state: A state; or a function that gets some axes by name and returns one, such as `hr.Thermal` itself
            with the axes T and field.

    Examples:
        >>> grid = {"t": [0, 0.5, 1], "g": [0, 0.5]}
        >>> result = hr.sweep(lambda t: [0, 1j * t, 0], grid, observe={"h": "S1.S2 + g*S1.S3"})
        >>> result.h.dims
        ('t', 'g')
    """
    require("hr.sweep", "sweep", "xarray", *(["zarr"] if store is not None else []))
    if client is not None and not hasattr(client, "nthreads"):
        raise ValueError(f"client must be a dask.distributed Client, not {type(client).__name__}")
    default = LOCAL_CHUNK if store is None and client is None else STORED_CHUNK
    size = None if chunk is None else whole_number(chunk, "chunk")
    work = _Sweep(Domain(points, grid, state), observe, tol, client, threads)
    size = size or default // SHRINKING ** max(0, work.domain.sites - QUICK_SITES)
    return work.in_memory(size) if store is None else work.stored(store, size)
