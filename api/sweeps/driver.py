"""`heisenrho.sweep`."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping
from itertools import product, starmap
from math import prod
from typing import TYPE_CHECKING, Any

import numpy as np

from heisenrho import __version__
from heisenrho._support.extras import require
from heisenrho.observables.low_orders import warn_of_doubt
from heisenrho.runtime.circuit.freshness import QUICK_SITES
from heisenrho.runtime.support.arguments import DEFAULT_TOL, allocate, tolerance, whole_number
from heisenrho.runtime.support.progress import waiting
from heisenrho.runtime.support.status import warn_of_poles
from heisenrho.runtime.support.threads import thread_count
from heisenrho.sweeps.coefficients import Weighted
from heisenrho.sweeps.domain import Block, Domain, Overview, block_shape
from heisenrho.sweeps.observer import Observer, Remarks, last_sites, named_observables
from heisenrho.sweeps.running import Outcome, Task, installation, on_cluster
from heisenrho.sweeps.states import LEFT_OUT

if TYPE_CHECKING:
    import xarray

# Points in a chunk. A store's are what a crash can lose, and a cluster's what it can share out.
STORED_CHUNK, LOCAL_CHUNK = 2**16, 2**18
SHRINKING = 8  # for each site past six, as points cost more
MOST_CHUNKS = 200_000


class _Sweep:
    def __init__(self, domain: Domain, observe: Any, tol: float, client: Any, threads: int | None) -> None:
        self.domain, self.tol, self.client, self.threads = domain, tolerance(tol), client, thread_count(threads)
        self.observables = named_observables(observe, domain.dims, domain.coords)
        self.weighted = {name: item for name, item in self.observables.items() if isinstance(item, Weighted)}
        coefficient_axes = [axis for item in self.weighted.values() for axis in item.axes]
        domain.set_observed(last_sites(self.observables), coefficient_axes)
        domain.warn_of_left_out_axes()
        if not domain.takes_default_lam:
            Observer.check(self.observables, domain.sites)
        self.coords = {**domain.coords, "site": np.arange(1, domain.sites + 1)}

    def _cut(self, chunk: tuple[int, ...]) -> None:
        count = prod(-(-length // size) for length, size in zip(self.domain.shape, chunk))
        if count > MOST_CHUNKS:
            raise ValueError(f"the sweep has {count:,} chunks, which is past the limit of {MOST_CHUNKS:,}")
        self.blocks = self.domain.blocks(chunk)
        for block, (name, item) in product(self.blocks, self.weighted.items()):
            is_finite = np.isfinite(np.broadcast_arrays(*item.coefficients(self.domain.axes(block)))).all(axis=0)
            if not is_finite.all():
                where = self.domain.name(block, int(is_finite.argmin()))
                raise ValueError(f"{name}: at {where}, a coefficient is not finite")

    def _arrays(self) -> dict[str, tuple[tuple[str, ...], tuple[int, ...], str, dict[str, Any]]]:
        """The dimensions, shape, type and attributes of each observable."""
        return {
            name: (
                (*self.domain.dims, *(f"{name}_axis_{k}" for k in range(len(variable.shape)))),
                self.domain.shape + variable.shape,
                variable.dtype,
                {"definition": variable.definition},
            )
            for name, variable in self.observer.variables.items()
        }

    def _attributes(self, overview: Overview) -> dict[str, Any]:
        definitions = {name: variable.definition for name, variable in self.observer.variables.items()}
        return {
            "observables": json.dumps(definitions),
            "state": overview.states.in_words(),
            "tol": self.tol,
            "version": __version__,
            "modules": json.dumps(self.observer.module_digests()),
        } | ({"state_axes": json.dumps(axes)} if (axes := self.domain.state_axes()) else {})

    def _run(self, done: dict[int, Remarks], lam_of: Callable[[Block], np.ndarray], store: Any) -> Iterator[Outcome]:
        """The chunks that are not `done`, which they join."""
        dtype, ours = complex if self.observer.is_complex else float, installation(self.observer)
        left = [(number, block) for number, block in enumerate(self.blocks) if number not in done]

        def task(number: int, block: Block) -> Task:
            lam, axes = lam_of(block).astype(dtype, copy=False), self.domain.axes(block)
            return Task(self.observer, ours, store, number, block, lam, axes, self.domain.states(block))

        tasks = starmap(task, left)
        outcomes = (
            (t.run(self.threads) for t in tasks)
            if self.client is None
            else on_cluster(self.client, tasks, self.threads)
        )
        with waiting("sweep", len(self.blocks), len(done)) as advance:
            for outcome in outcomes:
                if error := outcome.refusal:
                    raise error.renamed(error.point, self.domain.name(self.blocks[outcome.number], error.point))
                done[outcome.number] = outcome.remarks
                yield outcome
                advance()
        self._warn(done, lam_of)

    def _warn(self, done: dict[int, Remarks], lam_of: Callable[[Block], np.ndarray]) -> None:
        total = prod(self.domain.shape)
        if with_poles := sorted(number for number, remarks in done.items() if remarks.poles):
            block, point = self.blocks[with_poles[0]], done[with_poles[0]].first_pole
            count = sum(remarks.poles for remarks in done.values())
            cause = self.observer.modules()[0].pole_cause(lam_of(block)[point])
            warn_of_poles(count, total, self.domain.name(block, point), cause)
        if doubtful := sum(remarks.doubtful for remarks in done.values()):
            warn_of_doubt(doubtful, total, self.tol)

    def in_memory(self, chunk: int) -> xarray.Dataset:
        import xarray

        domain = self.domain
        self._cut(domain.chunk_shape(chunk))
        lam = allocate((*domain.shape, domain.sites), complex)

        def keep(block: Block, values: np.ndarray) -> None:
            lam[block] = values.reshape(*block_shape(block), -1)

        overview = domain.overview(self.blocks, keep)
        self.observer = Observer(self.observables, domain.sites, self.tol, overview)
        recorded = lam if self.observer.is_complex else lam.real.copy()
        variables = {
            name: (dims, allocate(shape, dtype), attrs) for name, (dims, shape, dtype, attrs) in self._arrays().items()
        }
        for outcome in self._run({}, lambda block: recorded[block].reshape(-1, domain.sites), None):
            for name, values in outcome.results.items():
                variables[name][1][self.blocks[outcome.number]] = values
        coords = {**self.coords, "lam": ((*domain.dims, "site"), recorded)}
        return xarray.Dataset(variables, coords, self._attributes(overview))

    def stored(self, path: Any, chunk: int) -> xarray.Dataset:
        from heisenrho.sweeps.description import Description, check_description
        from heisenrho.sweeps.io.store import Array, Store
        from heisenrho.sweeps.resuming import Audit

        domain, store = self.domain, Store(path)
        existing = store.attributes() or {}
        shape = tuple(existing.get("chunk_shape", ()))
        self._cut(shape := shape if len(shape) == len(domain.shape) else domain.chunk_shape(chunk))
        description = Description(is_format_1=existing.get("heisenrho_format") == 1)
        overview = domain.overview(
            self.blocks, description.add, names_all=LEFT_OUT not in existing.get("state", LEFT_OUT)
        )
        self.observer = Observer(self.observables, domain.sites, self.tol, overview)
        attrs = self._attributes(overview) | description.attributes(domain, overview, self.observer)
        attrs["chunk_shape"] = list(shape)
        arrays = {name: Array(*array[:3], array[3] | {"coordinates": "lam"}) for name, array in self._arrays().items()}
        dtype = "complex128" if self.observer.is_complex else "float64"
        arrays["lam"] = Array((*domain.dims, "site"), (*domain.shape, domain.sites), dtype, {})
        if not existing:
            store.create(arrays, self.coords, attrs)
        check_description(store, attrs)

        with store.claimed():
            store.mend_metadata()
            audit = Audit(store, domain, self.observer, attrs, self.threads)
            audit.check_arrays(arrays)
            damaged_axes, done = audit.damaged_axes(self.coords), audit.intact_chunks(self.blocks)
            # Nothing was refused, so what is wrong may be replaced.
            store.remove_leftovers()
            for name in damaged_axes:
                store.write_axis(name, self.coords[name])
            for number in set(range(len(self.blocks))).difference(done):
                store.forget(number)
            for _ in self._run(done, domain.lam, store):
                pass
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
        threads: The default is every core.
        chunk: The number of points in a chunk.
        state: A state, or a function from some axes to one, such as `hr.Thermal` itself with the axes T and field.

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
