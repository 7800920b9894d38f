"""The arrays and the attributes of a sweep's result, in memory and in a store alike."""

import json
from typing import Any, NamedTuple

import numpy as np

from heisenrho._support.results import coordinate_of
from heisenrho._support.version import VERSION
from heisenrho.sweeps.domain import Domain, Inputs
from heisenrho.sweeps.observer import Observer, Results
from heisenrho.sweeps.overview import Overview
from heisenrho.sweeps.states import recorded


class Array(NamedTuple):
    dims: tuple[str, ...]
    shape: tuple[int, ...]
    dtype: str
    attrs: dict[str, Any]


class Layout:
    """The `fixed` arrays are known before any work, and all others have a row for each point."""

    def __init__(self, domain: Domain, overview: Overview, observer: Observer, chunk: tuple[int, ...]) -> None:
        grid, self.chunk = domain.grid, chunk
        self.fixed = {**grid.coords, "site": np.arange(1, domain.sites + 1)}
        self.arrays = {name: Array((name,), each.shape, each.dtype.str, {}) for name, each in self.fixed.items()}

        def add(name: str, own_dims: list[str], shape: tuple[int, ...], dtype: str, **attrs: str) -> None:
            self.arrays[name] = Array((*grid.dims, *own_dims), grid.shape + shape, dtype, attrs)

        for name, (dtype, shape, definition, *_) in observer.variables.items():
            add(name, [f"{name}_axis_{k}" for k in range(len(shape))], shape, dtype, definition=definition)
        add("lam", ["site"], (domain.sites,), "complex128" if observer.is_complex else "float64")
        self._parameters = {coordinate_of(name): name for name in overview.other_parameters()}
        for name in self._parameters:
            add(name, [], (), "float64")
        self.coordinates = ["lam", *self._parameters]  # beside the axes
        self.by_point = [name for name in self.arrays if name not in self.fixed]

        self.attrs: dict[str, Any] = {
            "observables": json.dumps({name: each.definition for name, each in observer.variables.items()}),
            "state": overview.states_in_words(),
            "state_fixed": json.dumps(overview.fixed_parameters()),
            "sizes": json.dumps(dict(zip(grid.dims, grid.shape))),
            "tol": observer.tol,
            "version": VERSION,
            "modules": json.dumps(observer.module_digests()),
        } | ({"state_axes": json.dumps(axes)} if (axes := overview.state_axes()) else {})

    def coordinate_rows(self, inputs: Inputs) -> Results:
        """Of a chunk."""
        of_states = recorded(inputs.groups) if self._parameters else {}
        return {"lam": inputs.lam} | {name: of_states[parameter] for name, parameter in self._parameters.items()}
