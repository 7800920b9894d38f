"""Decide what a store's chunks are worth: refuse another sweep's, and find those that are missing or damaged."""

import json
import math
import re
from functools import cached_property
from typing import NoReturn

import numpy as np

from heisenrho.observables.measures import allowed_error
from heisenrho.runtime.support.gaps import UNSOLVED, Tally, tallies
from heisenrho.sweeps.digests import content_digest
from heisenrho.sweeps.domain import Domain, Inputs
from heisenrho.sweeps.grid import Block, block_shape
from heisenrho.sweeps.layout import Layout
from heisenrho.sweeps.observables import FUNCTION, MATRIX
from heisenrho.sweeps.observer import Observer, Results
from heisenrho.sweeps.store import Chunk, Store, checksum

# Processors differ in the last bits of `exp`, and a logarithmic range magnifies that.
ROUNDING = 5e-14
# How many stored points are computed again. On balls, or with a new state for each, one may take a tenth of a second.
RECOMPUTED, RECOMPUTED_IF_SLOW = 400, 40
# How many times `tol` two runs may differ by. Other modules or another recipe get less benefit of the doubt.
SLACK, SLACK_AFTER_A_CHANGE = 1000, 10

_NUMBER = re.compile(r"(\d+/\d+|\d+\.?\d*(?:e[-+]\d+)?)")
_DIGEST = re.compile(r"\b[0-9a-f]{20}\b(?=>|$)")


def rows_are_close(first: np.ndarray, second: np.ndarray) -> bool:
    """To the rounding of each row's largest entry, or of 1."""
    first, second = (np.reshape(each, (len(each), -1)) for each in (first, second))
    sizes = np.maximum(1, np.abs(np.nan_to_num(second)).max(axis=-1, keepdims=True, initial=0))
    with np.errstate(all="ignore"):
        return bool(((np.abs(first - second) <= ROUNDING * sizes) | (np.isnan(first) & np.isnan(second))).all())


def texts_are_close(first: str, second: str) -> bool:
    """The same words, and the same numbers but for rounding. What a digest stands for is left to the recipe."""

    def value(number: str) -> float:
        top, _, bottom = number.partition("/")
        return int(top) / int(bottom) if bottom else float(top)

    ours, theirs = (_NUMBER.split(_DIGEST.sub("", text)) for text in (first, second))
    numbers = zip(ours[1::2], theirs[1::2])
    return ours[::2] == theirs[::2] and all(
        a == b or math.isclose(value(a), value(b), rel_tol=ROUNDING) for a, b in numbers
    )


class Audit:
    """Of a store that exists. The caller holds its lock. It changes nothing until it has found nothing to refuse."""

    def __init__(self, store: Store, domain: Domain, observer: Observer, layout: Layout, threads: int | None) -> None:
        self.store, self.domain, self.observer, self.layout, self.threads = store, domain, observer, layout, threads
        self.theirs = store.attributes()
        self.has_other_modules = self.theirs.get("modules", layout.attrs["modules"]) != layout.attrs["modules"]
        self.stored_names = list(layout.arrays)

    def refuse(self, what: str) -> NoReturn:
        raise ValueError(f"{self.store.path} holds a sweep that differs in its {what}; use another store")

    @cached_property
    def _digest_of_observables(self) -> str:
        variables, observables = self.observer.variables, self.observer.observables
        return content_digest(
            [
                observables[name]
                for name in sorted(variables)
                if variables[name].definition.startswith((FUNCTION, MATRIX))
            ]
        )

    def recipe(self, inputs: Inputs) -> int:
        """A digest of all that a chunk's values depend on, and that the store does not hold."""
        kinds = sorted({content_digest(group.states.kind()): group.points.tobytes() for group in inputs.groups}.items())
        axes = [column.tobytes() for column in inputs.axes.values()]
        return int(content_digest([self._digest_of_observables, kinds, axes])[:15], 16)

    # What the store says of itself.

    def _has_our_state(self) -> bool:
        """Parameters that are neither fixed nor axes are compared chunk by chunk."""
        keys = ["state_fixed", "state_axes"] + ["state"] * (not self.domain.states.axes)
        return all(texts_are_close(self.layout.attrs.get(key, ""), self.theirs.get(key, "")) for key in keys)

    def _check_attributes(self) -> None:
        defined, their_defined = (json.loads(attrs["observables"]) for attrs in (self.layout.attrs, self.theirs))
        same = {
            "points": tuple(self.theirs["chunk_shape"]) == self.layout.chunk,
            "observables": set(defined) == set(their_defined)
            and all(texts_are_close(text, their_defined[name]) for name, text in defined.items()),
            "state": self._has_our_state(),
            "tol": self.theirs["tol"] == self.layout.attrs["tol"],
        }
        if different := [what for what, agrees in same.items() if not agrees]:
            self.refuse(" and ".join(different))

    def _part_of(self, name: str) -> str:
        is_of_points = name == "lam" or name in self.layout.fixed
        return "points" if is_of_points else "observables" if name in self.observer.variables else "state"

    def _check_arrays(self) -> None:
        for name in sorted(self.stored_names, key=lambda name: self._part_of(name) != "points"):
            array, zarray = self.layout.arrays[name], self.store.zarray(name) if self.store.has(name) else None
            is_same_type = zarray and (name in self.layout.fixed or np.dtype(zarray["dtype"]) == array.dtype)
            if not (zarray and is_same_type and tuple(zarray["shape"]) == array.shape):
                self.refuse(self._part_of(name))

    def _is_damaged(self, name: str, stored: np.ndarray) -> bool:
        """Of a fixed array that is not ours."""
        return checksum([stored]) != json.loads(self.theirs["checksums"]).get(name)

    def _fixed_to_write(self) -> list[str]:
        missing = []
        for name, values in self.layout.fixed.items():
            if (stored := self.store.read_piece(name, [0])) is None or not rows_are_close(stored, values):
                if stored is not None and not self._is_damaged(name, stored):
                    self.refuse(self._part_of(name))
                missing.append(name)
        return missing

    # Its chunks.

    def _read(self, number: int, block: Block, inputs: Inputs) -> Chunk | None:
        """None if the chunk must be computed."""
        if chunk := self.store.read(number, block, self.layout.by_point):
            for name, rows in self.layout.coordinate_rows(inputs).items():
                if not rows_are_close(chunk.values[name], rows):
                    self.refuse(self._part_of(name))
        return None if chunk and UNSOLVED in chunk.gaps and self._is_solved_now(chunk, inputs) else chunk

    def _is_solved_now(self, chunk: Chunk, inputs: Inputs) -> bool:
        """As a later release may."""
        _, gaps = self.observer.evaluate(inputs.at(np.array([chunk.gaps[UNSOLVED].first])), self.threads)
        return UNSOLVED not in tallies(gaps)

    def _disagreements(self, chunk: Chunk, inputs: Inputs, rows: np.ndarray, has_changed: bool) -> Results:
        """For each observable, the stored entries at these rows that are not what they are now."""
        results, gaps = self.observer.evaluate(chosen := inputs.at(rows), self.threads)
        may_be_unsolved = UNSOLVED in chunk.gaps or UNSOLVED in tallies(gaps)
        tol, found = self.observer.tol, {}
        of_rho = min(tol * (SLACK_AFTER_A_CHANGE if has_changed else SLACK), 2 * allowed_error(tol))
        for name, values in results.items():
            stored, variable = chunk.values[name][rows], self.observer.variables[name]
            own_error = variable.own_error
            if variable.definition == FUNCTION:  # which may magnify errors as much as a measure does
                own_error = min(SLACK * tol, allowed_error(tol)) if has_changed else allowed_error(tol)
            allowed = 2 * own_error + of_rho * np.maximum(1, self.observer.gain(name, chosen.axes))
            agrees = np.isclose(stored, values, rtol=2 * own_error + of_rho, atol=allowed, equal_nan=True)
            agrees |= may_be_unsolved & (np.isnan(stored) | np.isnan(values))
            if not agrees.all():
                found[name] = stored[~agrees]
        return found

    def _judge(self, disagreements: Results) -> None:
        """Refuse them, unless they are damage."""
        cause = "the generated modules have" if self.has_other_modules else "the observables or the state have"
        self.refuse(f"values of {next(iter(disagreements))!r}, since {cause} changed")

    def _rows_to_compare(self, chunk: Chunk, inputs: Inputs, sample: np.ndarray) -> np.ndarray:
        return sample if chunk.recipe == self.recipe(inputs) else np.arange(len(inputs.lam))

    def _is_intact(self, chunk: Chunk, inputs: Inputs, sample: np.ndarray) -> bool:
        """Whether the chunk holds what this sweep would write. If it holds another sweep's results, this raises."""
        rows, everything = self._rows_to_compare(chunk, inputs, sample), np.arange(len(inputs.lam))
        has_changed = self.has_other_modules or chunk.recipe != self.recipe(inputs)
        disagreements = self._disagreements(chunk, inputs, rows, has_changed) if len(rows) else {}
        if disagreements and len(rows) < len(everything):
            # The last bits depend on the batch, and a function may jump there. The whole chunk gives the same bits.
            disagreements = self._disagreements(chunk, inputs, everything, has_changed)
        if disagreements:
            self._judge(disagreements)
        return not disagreements

    def _samples(self, sizes: list[int]) -> list[np.ndarray]:
        """For chunks of these sizes, the rows to compute again: one from each of many equal stretches."""
        is_quick = not self.domain.states.axes and self.observer.has_compiled_states()
        count, total = RECOMPUTED if is_quick else RECOMPUTED_IF_SLOW, sum(sizes)
        places = np.unique(((np.arange(count) + np.random.default_rng(0).random(count)) * total / count).astype(int))
        starts = np.cumsum([0, *sizes[:-1]])
        return [part - start for part, start in zip(np.split(places, np.searchsorted(places, starts[1:])), starts)]

    def _renew(self, blocks: list[Block], outdated: list[int]) -> None:
        """Give these intact chunks our recipe, so that the next run need not compute them again."""
        for number in outdated:
            inputs = self.domain.inputs(blocks[number])
            if chunk := self._read(number, blocks[number], inputs):
                renewed = Chunk(self.layout.coordinate_rows(inputs) | chunk.values, chunk.gaps, self.recipe(inputs))
                self.store.write(number, blocks[number], renewed, kept=chunk.values)

    def _prepare(self, fixed: list[str], blocks: list[Block], outdated: list[int]) -> None:
        self.store.remove_leftovers()
        for name in fixed:
            self.store.write_fixed(name, self.layout.fixed[name])
        self._renew(blocks, outdated)

    def resume(self, blocks: list[Block]) -> dict[int, dict[str, Tally]]:
        """Make the store ready for the chunks that it lacks. Returns the gaps of the others, by their numbers."""
        self._check_attributes()
        self.store.mend_metadata()
        self._check_arrays()
        fixed, intact, outdated = self._fixed_to_write(), {}, []
        done = [number for number in range(len(blocks)) if self.store.progress(number)]
        for number, sample in zip(
            done, self._samples([math.prod(block_shape(blocks[k])) for k in done]) if done else []
        ):
            inputs = self.domain.inputs(blocks[number])
            if (chunk := self._read(number, blocks[number], inputs)) and self._is_intact(chunk, inputs, sample):
                intact[number] = chunk.gaps
                outdated += [number] * (chunk.recipe != self.recipe(inputs))
        # Nothing was refused, so what is wrong may be replaced.
        if self.store.is_writable or len(intact) < len(blocks):
            for number in set(done).difference(intact):
                self.store.forget(number)
            self._prepare(fixed, blocks, outdated)
        if len(intact) < len(blocks) and not texts_are_close(self.theirs["state"], self.layout.attrs["state"]):
            self.store.update_metadata({".zattrs": self.store.attributes() | {"state": self.layout.attrs["state"]}})
        return intact
