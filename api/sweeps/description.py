"""The attributes by which a store knows its sweep again."""

import hashlib
import json
from typing import Any, NoReturn

import numpy as np

from heisenrho.runtime.support.files import digest
from heisenrho.sweeps import likeness
from heisenrho.sweeps.domain import Block, Domain, Overview
from heisenrho.sweeps.io.store import Store
from heisenrho.sweeps.observer import Observer


class Description:
    """It is shown the λ of every chunk in turn. Format 1 knew them by a hash, and format 2 by a sketch."""

    def __init__(self, is_format_1: bool) -> None:
        self._is_format_1, self._hash, self._points = is_format_1, hashlib.sha256(), likeness.Sketch()

    def add(self, block: Block, lam: np.ndarray) -> None:
        if self._is_format_1:
            self._hash.update(lam.data)
        else:
            self._points.add(lam)

    def attributes(self, domain: Domain, overview: Overview, observer: Observer) -> dict[str, Any]:
        observables = dict(sorted(observer.observables.items()))
        sketches = {
            "points": self._points.add(*domain.coords.values()),
            "states": overview.states.sketch,
            "matrices": likeness.Sketch().add(*(item for item in observables.values() if isinstance(item, np.ndarray))),
        }
        constants = {name: likeness.float_constants(item) for name, item in observables.items() if callable(item)}
        attrs = {
            "fingerprints": json.dumps({name: v.fingerprint for name, v in observer.variables.items()}),
            "constants": digest(json.dumps(constants).encode()),
            "sketches": json.dumps({what: sketch.summary() for what, sketch in sketches.items()}),
        }
        if self._is_format_1:
            axes = [(name, digest(values.astype(complex).tobytes())) for name, values in domain.coords.items()]
            points = [self._hash.hexdigest(), domain.shape, domain.sites, axes]
            attrs["points_digest"] = digest(json.dumps(points).encode())
        return attrs


def refuse(store: Store, what: str) -> NoReturn:
    raise ValueError(f"{store.path} holds a sweep that differs in its {what}; use another store")


def check_description(store: Store, ours: dict[str, Any]) -> None:
    """Compare the attributes. Format 1 has no sketches, so its points are compared chunk by chunk alone."""
    theirs = store.attributes() or {}
    (defined, prints, sketches), (their_defined, their_prints, their_sketches) = (
        [json.loads(attrs.get(key, "{}")) for key in ("observables", "fingerprints", "sketches")]
        for attrs in (ours, theirs)
    )

    def same_numbers(what: str) -> bool:
        return not their_sketches or likeness.sketches_are_close(sketches[what], their_sketches[what])

    def same_text(first: str, second: str) -> bool:
        return likeness.texts_are_close(*map(likeness.without_digests if their_sketches else str, (first, second)))

    def same_observable(name: str) -> bool:
        same_print = len(prints[name]) == len(their_prints[name]) and np.allclose(
            prints[name], their_prints[name], rtol=1e-9, atol=1e-11
        )
        return same_print and same_text(defined[name], their_defined[name])

    same = {
        "points": theirs["chunk_shape"] == ours["chunk_shape"] and same_numbers("points"),
        "observables": set(defined) == set(their_defined)
        and all(map(same_observable, defined))
        and same_numbers("matrices"),
        "state": same_text(ours["state"], theirs["state"]) and same_numbers("states"),
        "tol": theirs["tol"] == ours["tol"],
    }
    if different := [what for what, agrees in same.items() if not agrees]:
        refuse(store, " and ".join(different))
