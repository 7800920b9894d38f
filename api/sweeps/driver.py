"""`heisenrho.sweep`."""

import json
from collections.abc import Iterator, Mapping
from math import prod
from typing import Any

import numpy as np

from heisenrho import __version__
from heisenrho._extras import require
from heisenrho._limits import SHIPPED_SITES
from heisenrho.runtime.arguments import DEFAULT_TOL, allocate, tolerance, whole_number
from heisenrho.runtime.evaluator import warn_of_poles
from heisenrho.runtime.files import digest
from heisenrho.runtime.threads import thread_count
from heisenrho.runtime.tiers.poles import pole_sites
from heisenrho.sweeps.domain import Block, Domain, block_shape
from heisenrho.sweeps.observer import Observer, named_observables
from heisenrho.sweeps.running import Outcome, Task, on_cluster, progress_bar

# Points in a chunk. A store's are what a crash can lose, and a cluster's what it can share out.
STORED_CHUNK, LOCAL_CHUNK = 2**16, 2**18
SHRINKING = 8  # for each site past six, as points cost more
MOST_CHUNKS = 200_000


class _Sweep:
    def __init__(self, domain: Domain, observe: Any, tol: float, client: Any, threads: int | None) -> None:
        self.domain, self.tol, self.client, self.threads = domain, tolerance(tol), client, thread_count(threads)
        self.observables = named_observables(observe, domain.dims)
        Observer.check(self.observables, domain.sites)
        self.coords = {**domain.coords, "site": np.arange(1, domain.sites + 1)}

    def _cut(self, chunk: tuple[int, ...]) -> None:
        count = prod(-(-length // size) for length, size in zip(self.domain.shape, chunk))
        if count > MOST_CHUNKS:
            raise ValueError(f"the sweep has {count:,} chunks, which is past the limit of {MOST_CHUNKS:,}")
        self.blocks = self.domain.blocks(chunk)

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

    def _attributes(self) -> dict[str, Any]:
        definitions = {name: variable.definition for name, variable in self.observer.variables.items()}
        return {
            "observables": json.dumps(definitions),
            "state": self.observer.states or "Ground()",
            "tol": self.tol,
            "version": __version__,
        }

    def _run(self, progress: np.ndarray, lam_of: Any, store: Any) -> Iterator[Outcome]:
        dtype, left = complex if self.observer.is_complex else float, np.flatnonzero(progress[:, 0] == 0).tolist()
        tasks = (
            Task(
                self.observer,
                store,
                k,
                self.blocks[k],
                lam_of(self.blocks[k]).astype(dtype, copy=False),
                self.domain.state(self.blocks[k]),
            )
            for k in left
        )
        outcomes = (
            (t.run(self.threads) for t in tasks)
            if self.client is None
            else on_cluster(self.client, tasks, self.threads)
        )
        with progress_bar(len(progress) - len(left), len(progress)) as advance:
            for outcome in outcomes:
                progress[outcome.number] = outcome.progress
                yield outcome
                advance()
        if len(with_poles := np.flatnonzero(progress[:, 1])):
            block, point = self.blocks[with_poles[0]], progress[with_poles[0], 2]
            pairs = pole_sites(lam_of(block)[point])
            warn_of_poles(progress[:, 1].sum(), prod(self.domain.shape), self.domain.name(block, point), pairs)

    def in_memory(self, chunk: int) -> Any:
        import xarray

        domain = self.domain
        self._cut(domain.chunk_shape(chunk))
        lam = allocate((*domain.shape, domain.sites), complex)

        def keep(block: Block, values: np.ndarray) -> None:
            lam[block] = values.reshape(*block_shape(block), -1)

        self.observer = Observer(self.observables, domain.sites, self.tol, domain.survey(self.blocks, keep))
        recorded = lam if self.observer.is_complex else lam.real.copy()
        variables = {
            name: (dims, allocate(shape, dtype), attrs) for name, (dims, shape, dtype, attrs) in self._arrays().items()
        }
        progress = np.zeros((len(self.blocks), 3), int)
        for outcome in self._run(progress, lambda block: recorded[block].reshape(-1, domain.sites), None):
            for name, values in outcome.results.items():
                variables[name][1][self.blocks[outcome.number]] = values
        coords = {**self.coords, "lam": ((*domain.dims, "site"), recorded)}
        return xarray.Dataset(variables, coords, self._attributes())

    def stored(self, path: Any, chunk: int) -> Any:
        import xarray

        from heisenrho.sweeps.store import FORMAT, Array, Store

        domain, store = self.domain, Store(path)
        existing = store.attributes() or {}
        shape = tuple(existing.get("chunk_shape", ()))
        self._cut(shape := shape if len(shape) == len(domain.shape) else domain.chunk_shape(chunk))
        survey = domain.survey(self.blocks, None)
        self.observer = Observer(self.observables, domain.sites, self.tol, survey)
        axes = [(name, digest(values.astype(complex).tobytes())) for name, values in domain.coords.items()]
        attrs = self._attributes() | {
            "heisenrho_format": FORMAT,
            "chunk_shape": list(shape),
            "points_digest": digest(json.dumps([survey.digest, domain.shape, domain.sites, axes]).encode()),
            "fingerprints": json.dumps({name: v.fingerprint for name, v in self.observer.variables.items()}),
        }
        if not existing:
            arrays = {
                name: Array(*array[:3], array[3] | {"coordinates": "lam"}) for name, array in self._arrays().items()
            }
            dtype = "complex128" if survey.is_complex else "float64"
            arrays["lam"] = Array((*domain.dims, "site"), (*domain.shape, domain.sites), dtype, {})
            store.create(arrays, self.coords, attrs)
        with store.claimed():
            _check_same(store, attrs)
            if not (progress := store.progress())[:, 0].all():
                store.remove_leftovers()
            for _ in self._run(progress, domain.lam, store):
                pass
        return xarray.open_zarr(store.path, chunks=None)


def _check_same(store: Any, ours: dict[str, Any]) -> None:
    theirs = store.attributes()
    (defined, prints), (their_defined, their_prints) = (
        [json.loads(attrs[key]) for key in ("observables", "fingerprints")] for attrs in (ours, theirs)
    )
    same = {
        "points": all(theirs[key] == ours[key] for key in ("points_digest", "chunk_shape")),
        "observables": defined == their_defined
        and all(np.allclose(prints[name], their_prints[name], rtol=1e-9, atol=1e-11) for name in prints),
        "state": theirs["state"] == ours["state"],
        "tol": theirs["tol"] == ours["tol"],
    }
    if different := [what for what, agrees in same.items() if not agrees]:
        raise ValueError(f"{store.path} holds a sweep that differs in its {' and '.join(different)}; use another store")


def sweep(
    points: Any,
    grid: Mapping[str, Any] | None = None,
    *,
    observe: Any,
    store: Any = None,
    client: Any = None,
    tol: float = DEFAULT_TOL,
    threads: int | None = None,
    chunk: int | None = None,
    state: Any = None,
) -> Any:
    """Observables at many points, as an `xarray.Dataset`.

    `points` is an (N, n) array; or with `grid`, a function from the values of the named axes to the n λ.
    `observe` maps names to operators, measures such as "entropy(1, 2)", or functions of a batch of ρ.
    With `store`, chunks of `chunk` points go to that Zarr folder, and a second run computes only
    those that are missing. With a dask `client`, its workers compute them.
    `state` may also be a function of some axes, such as `hr.Thermal` itself with an axis T.
    """
    require("hr.sweep", "sweep", "xarray", *(["zarr"] if store is not None else []))
    if client is not None and not hasattr(client, "nthreads"):
        raise ValueError(f"client must be a dask.distributed Client, not {type(client).__name__}")
    default = LOCAL_CHUNK if store is None and client is None else STORED_CHUNK
    size = None if chunk is None else whole_number(chunk, "chunk")
    work = _Sweep(Domain(points, grid, state), observe, tol, client, threads)
    size = size or default // SHRINKING ** max(0, work.domain.sites - SHIPPED_SITES)
    return work.in_memory(size) if store is None else work.stored(store, size)
