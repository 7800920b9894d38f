"""Decide what a store's chunks are worth: refuse another sweep's, and find those that are missing or damaged."""

from collections.abc import Mapping
from math import prod
from typing import Any

import numpy as np

from heisenrho._modules.lookup import module_for
from heisenrho.states.base import State
from heisenrho.sweeps import likeness
from heisenrho.sweeps.description import refuse
from heisenrho.sweeps.domain import Block, Domain, block_shape
from heisenrho.sweeps.io.store import Array, Chunk, Store
from heisenrho.sweeps.observer import Observer, Remarks, Results
from heisenrho.sweeps.states import ChunkStates

# How many stored points are computed again. On balls, or with a new state for each, one may take a tenth of a second.
RECOMPUTED, RECOMPUTED_IF_SLOW = 400, 40
# Observables magnify ρ's error by up to this factor. Other modules get less benefit of the doubt.
MAGNIFICATION, MAGNIFICATION_WITH_OTHER_MODULES = 1000, 10


class Audit:
    """Of a store whose description is ours. The caller holds its lock."""

    def __init__(
        self, store: Store, domain: Domain, observer: Observer, ours: dict[str, Any], threads: int | None
    ) -> None:
        self.store, self.domain, self.observer, self.threads = store, domain, observer, threads
        theirs = store.attributes() or {}
        self.has_checksums = theirs["heisenrho_format"] > 1
        # If so, stored λ that are not ours are damaged. If not, they may be those of another sweep.
        self.has_our_points = self.has_checksums or theirs["points_digest"] == ours["points_digest"]
        self.has_other_modules = theirs.get("modules", ours["modules"]) != ours["modules"]
        self.has_other_constants = theirs.get("constants", ours["constants"]) != ours["constants"]
        magnified = observer.tol * (MAGNIFICATION_WITH_OTHER_MODULES if self.has_other_modules else MAGNIFICATION)
        self.allowed = min(magnified, 2 * max(observer.tol, 1e-6))

    def check_arrays(self, arrays: Mapping[str, Array]) -> None:
        for name, array in sorted(arrays.items(), key=lambda item: item[0] != "lam"):
            layout = self.store.layout(name)
            if tuple(layout["shape"]) != array.shape or np.dtype(layout["dtype"]) != array.dtype:
                refuse(self.store, "points" if name == "lam" else "observables")

    def damaged_axes(self, coords: Mapping[str, np.ndarray]) -> list[str]:
        damaged = []
        for name, values in coords.items():
            if not self.store.has_axis(name, len(values)):
                refuse(self.store, "points")
            stored = self.store.read_axis(name)
            if stored is None:
                stored = np.zeros(len(values))  # as zarr reads a missing chunk
            if not likeness.rows_are_close(stored[:, None], values[:, None]):
                if not self.has_our_points:
                    refuse(self.store, "points")
                damaged.append(name)
        return damaged

    def _disagreements(self, chunk: Chunk, block: Block, rows: np.ndarray, states: ChunkStates) -> Results:
        """For each observable, the stored entries at these rows that are not what they are now."""
        axes = {name: values[rows] for name, values in self.domain.axes(block).items()}
        results, _ = self.observer.evaluate(chunk.values["lam"][rows], axes, states.at_rows(rows), self.threads)
        found = {}
        for name, values in results.items():
            stored = chunk.values[name][rows]
            agrees = np.isclose(stored, values, rtol=self.allowed, atol=self.allowed, equal_nan=True)
            if not agrees.all():
                found[name] = stored[~agrees]
        return found

    def _is_intact(self, chunk: Chunk, block: Block, chosen: np.ndarray) -> bool:
        """Whether the chunk holds what this sweep would write. If it holds another sweep's results, this raises."""
        lam, states = chunk.values["lam"], self.domain.states(block)
        if not likeness.rows_are_close(lam, self.domain.lam(block, states)):
            if self.has_checksums or not self.has_our_points:
                refuse(self.store, "points")
            return False
        if not self.has_checksums:  # a crash leaves zeros, so no zero is trusted
            for name in self.observer.variables:
                chosen = np.union1d(chosen, np.flatnonzero((chunk.values[name] == 0).reshape(len(lam), -1).any(axis=1)))
        if not len(chosen) or not self._disagreements(chunk, block, chosen, states):
            return True
        # The last bits depend on the batch, and a function may jump there. The whole chunk gives the same bits.
        disagreements = self._disagreements(chunk, block, np.arange(len(lam)), states)
        for name, stored in disagreements.items():
            # A stretch of zeros may cut through a value at each of its ends.
            is_zeroed = not self.has_checksums and not stored.all() and np.count_nonzero(stored) <= 2
            if not is_zeroed:
                cause = "the generated modules have" if self.has_other_modules else "an observable or the state has"
                refuse(self.store, f"values of {name!r}, since {cause} changed")
        return not disagreements

    def _chosen(self, sizes: list[int], states: list[State]) -> list[np.ndarray]:
        """For chunks of these sizes, the rows to compute again: one from each of many equal stretches."""
        (state, *others), modules, total = states, self.observer.modules(), sum(sizes)
        is_quick = not others and modules and state.omega_forms(module_for(state, modules[-1].sites)).lanes
        count = RECOMPUTED if is_quick else RECOMPUTED_IF_SLOW
        if self.has_other_constants or total <= count:
            return [np.arange(size) for size in sizes]
        places = ((np.arange(count) + np.random.default_rng(0).random(count)) * total / count).astype(int)
        starts = np.cumsum([0, *sizes[:-1]])
        return [part - start for part, start in zip(np.split(places, np.searchsorted(places, starts[1:])), starts)]

    def intact_chunks(self, blocks: list[Block]) -> dict[int, Remarks]:
        """The remarks on each chunk that need not be computed, by its number."""
        done = [number for number in range(len(blocks)) if self.store.is_done(number)]
        if not done:
            return {}
        chosen = self._chosen(
            [prod(block_shape(blocks[k])) for k in done], self.domain.states(blocks[done[0]]).distinct
        )
        intact = {}
        for number, rows in zip(done, chosen):
            chunk = self.store.read(number, blocks[number], ["lam", *self.observer.variables])
            if chunk and self._is_intact(chunk, blocks[number], rows):
                intact[number] = chunk.remarks
        return intact
