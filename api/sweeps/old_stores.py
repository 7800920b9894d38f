"""Stores of the formats 1 and 2, which become format 3 when their sweep is run again.

They hold neither the state of each point nor a recipe. Format 2 knows its λ by a sketch, which is a weighted sum.
Format 1 knows them by a hash, has no checksums, and may hold zeros where a crash cut a file short.
"""

import hashlib
import json
import math
from typing import Any

import numpy as np

from heisenrho.runtime.support.files import digest
from heisenrho.runtime.support.gaps import ON_POLE, Tally
from heisenrho.sweeps.domain import Inputs
from heisenrho.sweeps.grid import Block
from heisenrho.sweeps.observables import FUNCTION, MATRIX
from heisenrho.sweeps.observer import Results
from heisenrho.sweeps.overview import LEFT_OUT
from heisenrho.sweeps.resuming import ROUNDING, Audit, rows_are_close, texts_are_close
from heisenrho.sweeps.store import PROGRESS, Chunk, checksum

_NO_RECIPE = -1
_ADDED = "heisenrho_format", "checksums", "state_fixed", "state_axes", "sizes"
_DROPPED = "sketches", "fingerprints", "constants", "points_digest"
# For each word in a store's attribute `state`, what has changed since it was written.
_CHANGES = {
    "magnetisation=": "the energy at a fixed magnetisation had a term −hm",
    "theta=": "a ring with a theta past its first period was not in its lowest state",
    "Ring(": "a ring took any lam, which now needs continuation=True",
    "": "a state took axes by their order, or left them to λ and the observables",
}


class _Sketch:
    """Stands for many numbers as a hash does, but moves only as much as they do."""

    def __init__(self) -> None:
        self._total, self._squares, self._arrays = 0.0, 0.0, 0

    def add(self, values: np.ndarray) -> None:
        floats = np.ascontiguousarray(values, complex).view(float).ravel().clip(-1e100, 1e100)
        squares = np.arange(1, len(floats) + 1, dtype=np.uint64) ** 2
        weights = (squares * np.uint64(0x9E3779B97F4A7C15)).view(np.int64) / 2.0**63
        self._arrays += 1
        self._total += (1 + self._arrays**2 % 101 / 101) * float((floats * weights).sum())
        self._squares += len(floats) + float(floats @ floats)

    def matches(self, total: float, rounding: float) -> bool:
        return abs(self._total - total) <= min(rounding, ROUNDING * math.sqrt(self._squares))


class OldAudit(Audit):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._new_names = self.layout.coordinates[1:]  # of the state's parameters
        self.stored_names = [name for name in self.stored_names if name not in self._new_names]
        self._has_checksums = self._has_our_points = self.theirs["heisenrho_format"] > 1

    def refuse(self, what: str) -> Any:
        change = next(words for word, words in _CHANGES.items() if word in self.theirs["state"])
        super().refuse(what + f" (it is from heisenrho {self.theirs['version']}, where {change})" * ("state" in what))

    def _check_sketches(self, blocks: list[Block]) -> None:
        grid, exact, points, matrices = self.domain.grid, hashlib.sha256(), _Sketch(), _Sketch()
        for block in blocks:
            lam = self.domain.inputs(block).lam
            # The own λ of a ring were real unless it had theta.
            exact.update(np.ascontiguousarray(lam if lam.any() or not self.domain.takes_own_lam else lam.real).data)
            points.add(lam)
        if not self._has_checksums:
            axes = [(name, digest(values.astype(complex).tobytes())) for name, values in grid.coords.items()]
            ours = digest(json.dumps([exact.hexdigest(), grid.shape, self.domain.sites, axes]).encode())
            # If so, stored λ that are not ours are damaged. If not, they may be those of another sweep.
            self._has_our_points = ours == self.theirs["points_digest"]
            return
        for values in grid.coords.values():
            points.add(values)
        for _, item in sorted(self.observer.observables.items()):
            if isinstance(item, np.ndarray):
                matrices.add(item)
        sketches = json.loads(self.theirs["sketches"])
        for sketch, key, what in ((points, "points", "points"), (matrices, "matrices", "observables")):
            if not sketch.matches(*sketches[key]):
                self.refuse(what)

    def _has_our_state(self) -> bool:
        """Of a long list only the first is compared here."""
        texts = [text.replace(", continuation=True", "") for text in (self.layout.attrs["state"], self.theirs["state"])]
        return texts_are_close(*(text.partition("), ")[0] if LEFT_OUT in "".join(texts) else text for text in texts))

    def _is_damaged(self, name: str, stored: np.ndarray) -> bool:
        return self._has_our_points

    def _read(self, number: int, block: Block, inputs: Inputs) -> Chunk | None:
        if all(map(self.store.has, self._new_names)) and (migrated := super()._read(number, block, inputs)):
            return migrated  # by a run that was cut short
        row, found = self.store.progress(number), self.store.read_pieces(block, ["lam", *self.observer.variables])
        if not found or len(row) != (5 if self._has_checksums else 3):
            return None
        _, poles, first_pole, *rest = row
        # Entropies that were in doubt are computed now.
        if rest and (rest[0] or rest[1] != checksum(found[1], row[:-1])):
            return None
        if not rows_are_close(found[0]["lam"], inputs.lam):
            if self._has_checksums or not self._has_our_points:
                self.refuse("points")
            return None
        return Chunk(found[0], {ON_POLE: Tally(poles, first_pole, "")} if poles else {}, _NO_RECIPE)

    def _rows_to_compare(self, chunk: Chunk, inputs: Inputs, sample: np.ndarray) -> np.ndarray:
        """All, if the sweep has code that may have changed. In format 1, no zero is trusted."""
        definitions = [variable.definition for variable in self.observer.variables.values()]
        has_own_code = FUNCTION in definitions or self.domain.states.is_function or "Custom" in self.theirs["state"]
        if has_own_code or "theta=" in self.theirs["state"] or (MATRIX in str(definitions) and not self._has_checksums):
            return np.arange(len(inputs.lam))
        for name in () if self._has_checksums else self.observer.variables:
            is_zero = (chunk.values[name] == 0).reshape(len(inputs.lam), -1).any(axis=1)
            sample = np.union1d(sample, np.flatnonzero(is_zero))
        return sample

    def _judge(self, disagreements: Results) -> None:
        for name, stored in disagreements.items():
            # A stretch of zeros may cut through a value at each of its ends.
            if self._has_checksums or stored.all() or np.count_nonzero(stored) > 2:
                super()._judge({name: stored})

    def _prepare(self, fixed: list[str], blocks: list[Block], outdated: list[int]) -> None:
        """The format's number changes last, so a migration that is cut short is taken up again."""
        files = self.store.metadata_for(self.layout)
        changed = {
            key: files[key] for key in files if key.startswith((*(f"{name}/" for name in self._new_names), PROGRESS))
        }
        # Format 1 could declare Fortran order, by the user's settings of zarr, for chunks that are in C order.
        for name in ("lam", *self.observer.variables):
            if (zarray := self.store.zarray(name))["order"] != "C":
                changed[self.store.zarray_key(name)] = zarray | {"order": "C"}
        self.store.update_metadata(changed)
        super()._prepare(fixed, blocks, outdated)
        attrs = {key: value for key, value in self.theirs.items() if key not in _DROPPED}
        own = {key: files[".zattrs"][key] for key in _ADDED if key in files[".zattrs"]}
        self.store.update_metadata({".zattrs": attrs | own})

    def resume(self, blocks: list[Block]) -> dict[int, dict[str, Tally]]:
        self._check_attributes()
        self._check_sketches(blocks)
        return super().resume(blocks)
