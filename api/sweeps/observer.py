"""The evaluation of a sweep's observables on one chunk. Observables on the same sites share one pass."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from heisenrho._modules.lookup import evaluator, module_for
from heisenrho._requests.measures import parse_measure, quantity_name
from heisenrho._requests.request import check_window
from heisenrho._requests.sites import Window
from heisenrho.observables.entanglement import measure_named
from heisenrho.observables.evaluation import evaluate_quietly
from heisenrho.observables.expectations import Prepared, prepare
from heisenrho.observables.low_orders import LowOrderEntropy
from heisenrho.observables.measures import Measure
from heisenrho.observables.thermodynamics import CALL_OF
from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.evaluation.readers import Reader
from heisenrho.runtime.support.gaps import Gap, renumbered, set_nan
from heisenrho.runtime.support.points import Points
from heisenrho.runtime.support.status import PointError
from heisenrho.runtime.support.threads import for_each
from heisenrho.states.infinite import DEFAULT
from heisenrho.states.rows import StateRows
from heisenrho.sweeps.coefficients import Weighted
from heisenrho.sweeps.domain import Inputs
from heisenrho.sweeps.observables import Variable, called, described, is_measure
from heisenrho.sweeps.overview import Overview

Results = dict[str, np.ndarray]
# Some observables at the points of one group, and the points that have no value.
Pass = tuple[Results, list[Gap]]

# Users' functions get their matrices from so many entries at a time.
ENTRIES_AT_ONCE = 2**22


class _Part(NamedTuple):
    """Some observables of one window, whose reader gives a number for each."""

    names: list[str]
    reader_for: Callable[[Family], Reader]
    tol: float  # of ρ


class _SideBySide(NamedTuple):
    """The results of several readers, along a last axis."""

    readers: list[Reader]
    needed: tuple[int, ...]
    shape: tuple[int, ...]

    @classmethod
    def of(cls, parts: list[_Part], family: Family) -> "_SideBySide":
        readers = [part.reader_for(family) for part in parts]
        needed = tuple(sorted({component for reader in readers for component in reader.needed}))
        return cls(readers, needed, (sum(len(part.names) for part in parts),))

    def dtype(self, complex_lam: bool) -> Any:
        return np.result_type(*(reader.dtype(complex_lam) for reader in self.readers))

    def write(self, components: np.ndarray, out: np.ndarray) -> None:
        columns = []
        for reader in self.readers:
            columns.append(np.zeros((len(out), *reader.shape), reader.dtype(np.iscomplexobj(components))))
            reader.write(components, columns[-1])
        out[...] = np.column_stack(columns)


class _Work(NamedTuple):
    passes: dict[Window, list[_Part]]  # the parts that share a pass over each window
    low_orders: dict[str, LowOrderEntropy]  # which may need passes of their own


class Observer:
    """It holds only what pickles, so that it can travel to a worker."""

    def __init__(self, observables: dict[str, Any], sites: int, tol: float, overview: Overview) -> None:
        self.observables, self.sites, self.tol, self.is_complex = observables, sites, tol, overview.is_complex
        self._takes_own_lam = overview.takes_own_lam
        # What is evaluated: the terms of each weighted operator stand in its place. No user's name has a slash.
        self._weighted = {name: item for name, item in observables.items() if isinstance(item, Weighted)}
        plain = {name: item for name, item in observables.items() if name not in self._weighted}
        for name, item in self._weighted.items():
            plain |= {f"{name}/{k}": term for k, term in enumerate(item.operators)}
        self._fields = {name: described(name, item, sites, tol, overview) for name, item in plain.items()}
        self.variables = {name: self._fields.get(name) or self._describe_weighted(name) for name in observables}

        self._functions = {name: item for name, item in plain.items() if callable(item)}
        self._quantities = {name: field for name, item in plain.items() if (field := quantity_name(item))}
        self._measures = {name: parse_measure(item) for name, item in plain.items() if is_measure(item)}
        others = {*self._functions, *self._quantities, *self._measures}
        self._operators = {name: item for name, item in plain.items() if name not in others}
        # One state for each set of modules that the sweep uses.
        by_modules = {(state.family, state.any_module()): state for state in overview.examples.values()}
        self._states = sorted(by_modules.values(), key=lambda state: state.family.name) or [DEFAULT]

    def _terms(self, name: str) -> list[Variable]:
        return [self._fields[f"{name}/{k}"] for k in range(len(self._weighted[name].operators))]

    def _describe_weighted(self, name: str) -> Variable:
        item = self._weighted[name]
        is_real = item.has_real_coefficients and all(term.dtype == "float64" for term in self._terms(name))
        return Variable("float64" if is_real else "complex128", (), item.text)

    def gain(self, name: str, axes: Results) -> Any:
        """`Variable.gain`, which may depend on the point."""
        if name not in self._weighted:
            return self.variables[name].gain
        return sum(abs(c) * term.gain for c, term in zip(self._weighted[name].coefficients(axes), self._terms(name)))

    def _pieces(self, names: list[str], state: StateRows) -> list[Prepared]:
        prepared = prepare([self._operators[name] for name in names])
        return prepared.pieces(state) if self._takes_own_lam else [prepared]

    def _operator_parts(self, state: StateRows) -> Iterator[tuple[Window, _Part]]:
        """Operators share their windows, unless they are too far apart. The parts of one name add up."""
        names, most = list(self._operators), state.family.most_sites
        are_near = not names or all(piece.asked.window.sites <= most for piece in self._pieces(names, state))
        for group in filter(None, [names] if are_near else [[name] for name in names]):
            for piece in self._pieces(group, state):
                yield piece.asked.window, _Part(group, piece.readout, self.tol)

    def _work(self, state: StateRows) -> _Work:
        work = _Work(defaultdict(list), {})
        for window, part in self._operator_parts(state):
            work.passes[window].append(part)
        for name, named in self._measures.items():
            assert named
            measure = measure_named(
                named.unrolled(state.unrolled) if self._takes_own_lam else named, self.sites, self.tol
            )
            if isinstance(measure, Measure):
                tol = measure.tolerance_of_rho(state.family, self.tol)
                work.passes[measure.window].append(_Part([name], measure.reader, tol))
            else:
                work.low_orders[name] = measure
        for window in self._windows(work):
            check_window(state, window.sites)
        return work

    def _windows(self, work: _Work) -> list[Window]:
        of_functions = [Window(1, self.sites)] if self._functions else []
        return [*work.passes, *(measure.window for measure in work.low_orders.values()), *of_functions]

    def module_digests(self) -> dict[str, str]:
        """Of the generated modules that this process would use."""
        used = {
            (window.sites, k) for k, state in enumerate(self._states) for window in self._windows(self._work(state))
        }
        modules = [module_for(self._states[k], sites) for sites, k in sorted(used)]
        by_name = groupby(modules, lambda module: f"{module.tables.family}{module.sites}")
        return {name: " ".join(module.circuit.digest for module in modules) for name, modules in by_name}

    def has_compiled_states(self) -> bool:
        modules = [
            (state, module_for(state, w.sites)) for state in self._states for w in self._windows(self._work(state))
        ]
        return all(state.omega_forms(module).lanes for state, module in modules)

    def _in_window(self, states: StateRows, lam: np.ndarray, window: Window) -> tuple[StateRows, Points]:
        if not self._takes_own_lam:
            return states, Points(lam).window(*window)
        points = states.own_points(*window).broadcast((len(lam),))
        points.is_complex = self.is_complex
        return states.in_window(window.last), points

    def _of_functions(self, states: StateRows, lam: np.ndarray, threads: int | None) -> Pass:
        """A user's function stays on the calling thread, unless `threads` asks for more."""
        results = {
            name: np.empty((len(lam), *self._fields[name].shape), self._fields[name].dtype) for name in self._functions
        }
        gaps, step, kept = [], ENTRIES_AT_ONCE // 4**self.sites, tuple(range(self.sites))

        def matrices(family: Family) -> Reader:
            return evaluator(self.sites, family).matrix_readout(kept)

        def call(rho: np.ndarray, rows: np.ndarray, places: np.ndarray) -> Iterator[None]:
            for name, function in self._functions.items():
                values, expected = called(name, function, rho[places]), self._fields[name]  # its own copy
                if values.shape[1:] != expected.shape or not np.can_cast(values.dtype, expected.dtype):
                    raise ValueError(f"{name} changed the shape or the type of its result from one batch to the next")
                results[name][rows[places]] = values
                yield

        for rows in np.split(np.arange(len(lam)), range(step, len(lam), step)):
            rho, more = evaluate_quietly(states.at(rows), Points(lam[rows]), matrices, self.tol, threads)
            gaps += renumbered(more, rows)
            with_values = np.flatnonzero(~np.isnan(rho[:, 0, 0]))
            pieces = [piece for piece in np.array_split(with_values, threads or 1) if len(piece)]
            for_each(partial(call, rho, rows), pieces, threads or 1)
        for values in results.values():
            for gap in gaps:
                set_nan(values, gap.points)
        return results, gaps

    def _passes(self, states: StateRows, lam: np.ndarray, threads: int | None) -> Iterator[Pass]:
        work = self._work(states)
        for window, parts in work.passes.items():
            reader_for, tol = cache(partial(_SideBySide.of, parts)), min(part.tol for part in parts)
            values, gaps = evaluate_quietly(*self._in_window(states, lam, window), reader_for, tol, threads)
            yield dict(zip((name for part in parts for name in part.names), values.T)), gaps
        for name, measure in work.low_orders.items():
            values, gaps = measure.evaluate_quietly(*self._in_window(states, lam, measure.window), self.tol, threads)
            yield {name: values}, gaps
        if self._functions:
            yield self._of_functions(states, lam, threads)
        for call in dict.fromkeys(CALL_OF[field] for field in self._quantities.values()):
            values, gaps = call.quietly(states, threads)
            found = dict(zip(call.record._fields, values.T))
            yield {name: found[field] for name, field in self._quantities.items() if field in found}, gaps

    def evaluate(self, inputs: Inputs, threads: int | None) -> Pass:
        count, all_gaps = len(inputs.lam), []
        lam = inputs.lam.astype(complex if self.is_complex else float, copy=False)
        results = {name: np.zeros((count, *field.shape), field.dtype) for name, field in self._fields.items()}
        for points, states in inputs.groups:
            rows = slice(None) if len(points) == count else points
            try:
                for values, gaps in self._passes(states, lam[rows], threads):
                    for name, column in values.items():
                        results[name][rows] += column if np.iscomplexobj(results[name]) else column.real
                    all_gaps += renumbered(gaps, points)
            except PointError as error:
                raise error.renamed(int(points[error.point]), "a point") from None
        for name, item in self._weighted.items():
            terms = (c * results.pop(f"{name}/{k}") for k, c in enumerate(item.coefficients(inputs.axes)))
            results[name] = np.sum(list(terms), 0)
        return results, all_gaps
