"""What a sweep observes, and its evaluation on one chunk. Observables on the same sites share one pass."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from heisenrho._modules.lookup import evaluator, module_for
from heisenrho._requests.measures import NamedMeasure, parse_measure, thermodynamic_name
from heisenrho._requests.operators import from_qutip, read_operators
from heisenrho._requests.request import check_window
from heisenrho._requests.sites import Window, chain_length
from heisenrho.observables.entanglement import measure_named
from heisenrho.observables.expectations import prepare
from heisenrho.observables.low_orders import LowOrderEntropy
from heisenrho.observables.measures import Measure
from heisenrho.operators import algebra
from heisenrho.operators.algebra import Operator
from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.support.arguments import Points, as_numbers
from heisenrho.runtime.support.files import digest
from heisenrho.runtime.support.status import PointError
from heisenrho.states.abilities import Ability
from heisenrho.states.base import State
from heisenrho.states.ground import Ground
from heisenrho.sweeps.coefficients import Weighted, with_axes
from heisenrho.sweeps.domain import Overview
from heisenrho.sweeps.names import check_names, default_name
from heisenrho.sweeps.states import ChunkStates

Results = dict[str, np.ndarray]


class Variable(NamedTuple):
    dtype: str
    shape: tuple[int, ...]  # for each point
    definition: str
    fingerprint: tuple[float, ...] = ()  # of a callable: what it makes of fixed matrices


class Remarks(NamedTuple):
    """What the user must be told about a chunk."""

    poles: int = 0
    first_pole: int = 0  # its row
    doubtful: int = 0  # points whose entropy may be less accurate than promised


class _Part(NamedTuple):
    """Some observables, as a function of a chunk of components."""

    names: list[str]
    window: Window
    values: Callable[[np.ndarray], Results]
    tol: float  # of ρ
    needed: tuple[int, ...]  # the components that it reads


class _Work(NamedTuple):
    passes: dict[Window, list[_Part]]  # the parts that share a pass over each window
    low_orders: dict[str, LowOrderEntropy]  # which may need passes of their own


class _Together(NamedTuple):
    """A reader whose result has a field for each observable."""

    parts: list[_Part]
    fields: np.dtype
    shape: tuple[int, ...] = ()

    @property
    def needed(self) -> tuple[int, ...]:
        return tuple(sorted({component for part in self.parts for component in part.needed}))

    def dtype(self, complex_lam: bool) -> np.dtype:
        return self.fields

    def write(self, components: np.ndarray, out: np.ndarray) -> None:
        for part in self.parts:
            for name, values in part.values(components).items():
                out[name] = values


def named_observables(observe: Any, dims: list[str], grid: Mapping[str, np.ndarray]) -> dict[str, Any]:
    if isinstance(observe, Mapping):
        pairs = list(observe.items())
    else:
        items = observe if isinstance(observe, list | tuple) else [observe]
        if not all(isinstance(item, str | Operator) or hasattr(item, "__name__") for item in items):
            raise ValueError('observe must name what it holds, as in {"zz": "z1 z2", "mine": matrix}')
        pairs = [(getattr(item, "__name__", None) or default_name(str(item)), item) for item in items]
    if not pairs:
        raise ValueError("observe is empty")
    check_names([name for name, _ in pairs], "an observable", dims)
    return {name: item if _is_measure(item) else with_axes(from_qutip(item), grid) for name, item in pairs}


def _is_measure(item: Any) -> bool:
    return isinstance(item, str) and parse_measure(item) is not None


def _last_site(item: Any) -> int:
    if callable(item):
        return 0
    if thermodynamic_name(item):
        return 1
    if isinstance(item, str) and (measure := parse_measure(item)):
        return measure.last_site
    return read_operators(item.operators if isinstance(item, Weighted) else [item]).last_named


def _for_each(observables: dict[str, Any], function: Callable[[Any], Any]) -> list[Any]:
    """An error names the observable."""
    results = []
    for name, item in observables.items():
        try:
            results.append(function(item))
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
    return results


def last_sites(observables: dict[str, Any]) -> list[int]:
    """The last that each names; 0 if it is about all that there are."""
    return _for_each(observables, _last_site)


def _called(name: str, function: Callable[..., Any], rho: np.ndarray) -> np.ndarray:
    values = as_numbers(np.asarray(function(rho)) * 1, f"the result of {name}")
    if values.shape[:1] != rho.shape[:1]:
        raise ValueError(f"{name} must return a value for each matrix: it turned {rho.shape} into {values.shape}")
    return values


def _modules_of(state: State) -> Any:
    """The same for states that use the same modules."""
    return state.family, state.any_module()


def _solved(solve: Callable[[], Any]) -> Any:
    """A state that cannot be solved for is refused at its first point."""
    try:
        return solve()
    except ValueError as error:
        raise PointError("at {}: " + str(error).replace("{", "{{").replace("}", "}}"), 0, "a point") from None


class Observer:
    """It holds only what pickles, so that it can travel to a worker."""

    def __init__(self, observables: dict[str, Any], sites: int, tol: float, overview: Overview) -> None:
        self.observables, self.sites, self.tol, self.is_complex = observables, sites, tol, overview.is_complex
        self._takes_default_lam = overview.takes_default_lam
        # One state for each set of modules that the sweep uses.
        by_modules = {_modules_of(state): state for state in overview.states.examples.values()}
        self._states = sorted(by_modules.values(), key=lambda state: state.family.name) or [Ground()]
        # What is evaluated: the terms of each weighted operator stand in its place. No user's name has a slash.
        self._plain = {name: item for name, item in observables.items() if not isinstance(item, Weighted)}
        self._weighted = {name: item for name, item in observables.items() if isinstance(item, Weighted)}
        for name, item in self._weighted.items():
            self._plain |= {f"{name}/{k}": term for k, term in enumerate(item.operators)}
        self._thermodynamics = {
            name: field for name, item in self._plain.items() if (field := thermodynamic_name(item))
        }
        self._fields = {name: self._describe(name, item, overview) for name, item in self._plain.items()}
        self.variables = {name: self._fields.get(name) or self._describe_weighted(name) for name in observables}

    @staticmethod
    def check(observables: dict[str, Any], sites: int) -> None:
        """The part of the checks that needs no look at the points."""
        _for_each(observables, lambda item: chain_length(sites, None, _last_site(item)))

    def _describe(self, name: str, item: Any, overview: Overview) -> Variable:
        if callable(item):
            return self._describe_callable(name, item)
        if name in self._thermodynamics:
            for state in overview.states.examples.values():
                state.require(self._thermodynamics[name], Ability.THERMODYNAMICS)
            return Variable("float64", (), self._thermodynamics[name])
        if _is_measure(item):
            if overview.unphysical:
                raise ValueError(f"{name}: {overview.unphysical}")
            return Variable("float64", (), "".join(item.split()))
        asked = read_operators(item)
        if isinstance(operator := asked.items[0], Operator):
            is_hermitian, definition = algebra.is_hermitian(operator), str(operator)
        else:
            is_hermitian = np.array_equal(operator, operator.conj().T)
            definition = f"the matrix with digest {digest(np.ascontiguousarray(operator, complex).tobytes())}"
        is_real = (is_hermitian and overview.is_hermitian) or not (self.is_complex or asked.is_complex)
        return Variable("float64" if is_real else "complex128", (), definition)

    def _describe_weighted(self, name: str) -> Variable:
        item = self._weighted[name]
        terms = [self._fields[f"{name}/{k}"] for k in range(len(item.operators))]
        is_real = item.has_real_coefficients and all(term.dtype == "float64" for term in terms)
        return Variable("float64" if is_real else "complex128", (), item.text)

    def _describe_callable(self, name: str, function: Callable[..., Any]) -> Variable:
        # Code cannot be compared between runs, but what it does can.
        lam = np.sin(np.outer([1, 2, 3], np.arange(1, self.sites + 1) ** 2)) * (1j if self.is_complex else 0.4)
        values = _called(name, function, evaluator(self.sites).density_matrix(lam, tol=1e-12, threads=1))
        sums = np.nan_to_num(values.reshape(3, -1), posinf=0, neginf=0) @ np.cos(np.arange(values[0].size))
        dtype = "complex128" if np.iscomplexobj(values) else "float64"
        return Variable(dtype, values.shape[1:], "a function of ρ", tuple(sums.astype(complex).view(float).tolist()))

    def _counts_round(self, state: State) -> bool:
        """Whether the sites are those of a ring, and not the columns of `lam`."""
        return self._takes_default_lam and state.has_own_lam

    def _in_window(self, state: State, lam: np.ndarray, window: Window) -> tuple[State, Points]:
        if not self._counts_round(state):
            return state, Points(lam).window(*window)
        own = state.default_lam(window.last)[window.first - 1 :].astype(lam.dtype)
        return state.in_window(window.last), Points(np.tile(own, (len(lam), 1)), window.first)

    def _operators(self, names: list[str], state: State) -> _Part:
        prepared = prepare([self._plain[name] for name in names])
        prepared = prepared.round_ring(state) if self._counts_round(state) else prepared
        check_window(state, prepared.asked.window.sites)
        readout = prepared.readout(state.family)

        def values(components: np.ndarray) -> Results:
            out: np.ndarray = np.empty((len(components), len(names)), readout.dtype(self.is_complex))
            readout.write(components, out)
            return {n: column.real if self._fields[n].dtype == "float64" else column for n, column in zip(names, out.T)}

        return _Part(names, prepared.asked.window, values, self.tol, readout.needed)

    def _measure(self, name: str, measure: Measure, state: State) -> _Part:
        tol, reader = measure.tolerance_of_rho(state.family, self.tol), measure.reader(state.family)
        return _Part([name], measure.window, lambda rows: {name: reader.function(rows)}, tol, reader.needed)

    def _callables(self, names: list[str], state: State) -> _Part:
        readout = module_for(state, self.sites).matrix_readout(tuple(range(self.sites)))

        def values(components: np.ndarray) -> Results:
            results = {}
            for name in names:
                # Each gets its own matrices, in case it changes them.
                rho = np.zeros((len(components), *readout.shape), components.dtype)
                readout.write(components, rho)
                results[name], expected = _called(name, self._plain[name], rho), self._fields[name]
                if results[name].shape[1:] != expected.shape or not np.can_cast(results[name].dtype, expected.dtype):
                    raise ValueError(f"{name} changed the shape or the type of its result from one batch to the next")
            return results

        return _Part(names, Window(1, self.sites), values, self.tol, readout.needed)

    def _measure_in(self, state: State, named: NamedMeasure) -> Measure | LowOrderEntropy:
        named = named.unrolled(state.unrolled) if self._counts_round(state) else named
        check_window(state, (measure := measure_named(named, self.sites, self.tol)).window.sites)
        return measure

    def _work(self, state: State) -> _Work:
        parts, low_orders, operators, callables = [], {}, [], []
        for name, item in self._plain.items():
            if name in self._thermodynamics:
                continue
            if callable(item):
                callables.append(name)
            elif not (isinstance(item, str) and (named := parse_measure(item))):
                operators.append(name)
            elif isinstance(measure := self._measure_in(state, named), LowOrderEntropy):
                low_orders[name] = measure
            else:
                parts.append(self._measure(name, measure, state))
        # Operators share a window, but those on a ring may be far apart.
        groups = [[name] for name in operators] if self._counts_round(state) else [operators]
        parts += [self._operators(names, state) for names in groups if names]
        parts += [self._callables(callables, state)] if callables else []
        passes = defaultdict(list)
        for part in parts:
            passes[part.window].append(part)
        return _Work(passes, low_orders)

    def modules(self) -> list[Evaluator]:
        """The generated modules that this process would use."""
        passes, low_orders = self._work(self._states[0])
        windows = [*passes, *(measure.window for measure in low_orders.values())]
        return [module_for(state, sites) for sites in sorted({w.sites for w in windows}) for state in self._states]

    def module_digests(self) -> dict[str, str]:
        by_name = groupby(self.modules(), lambda module: f"{module.tables.family}{module.sites}")
        return {name: " ".join(module.circuit.digest for module in modules) for name, modules in by_name}

    def _in_one_state(self, lam: np.ndarray, state: State, work: _Work, threads: int | None) -> tuple[Results, Remarks]:
        results: Results = {}
        poles, doubtful = set[int](), 0
        for window, parts in work.passes.items():
            names, tol = [name for part in parts for name in part.names], min(part.tol for part in parts)
            reader = _Together(parts, np.dtype([(name, *self._fields[name][:2]) for name in names]))
            (seen, points), module = self._in_window(state, lam, window), module_for(state, window.sites)
            omega = _solved(partial(seen.omega_forms, module))
            values, on_pole = module.evaluate_quietly(points, reader, tol, threads, omega)
            results |= {name: values[name] for name in names}
            poles.update(on_pole)
        for name, measure in work.low_orders.items():
            results[name], count = measure.with_doubts(*self._in_window(state, lam, measure.window), self.tol, threads)
            doubtful = max(doubtful, count)
        if self._thermodynamics:
            of_state = _solved(state.thermodynamics)._asdict()
            results |= {name: np.full(len(lam), of_state[field]) for name, field in self._thermodynamics.items()}
        return results, Remarks(len(poles), min(poles, default=0), doubtful)

    def evaluate(
        self, lam: np.ndarray, axes: Results, states: ChunkStates, threads: int | None
    ) -> tuple[Results, Remarks]:
        """Each observable at each row. `axes` has the values there of those that coefficients name."""
        results = {name: np.empty((len(lam), *field.shape), field.dtype) for name, field in self._fields.items()}
        work: dict[Any, _Work] = {}
        numbers, first_poles, poles, doubtful = np.arange(len(lam)), [], 0, 0
        for state, rows in states.groups():
            try:
                if (kind := (_modules_of(state), getattr(state, "length", None))) not in work:
                    work[kind] = _solved(partial(self._work, state))
                values, remarks = self._in_one_state(lam[rows], state, work[kind], threads)
            except PointError as error:
                raise error.renamed(int(numbers[rows][error.point]), "a point") from None
            for name in values:
                results[name][rows] = values[name]
            first_poles += [int(numbers[rows][remarks.first_pole])] if remarks.poles else []
            poles, doubtful = poles + remarks.poles, doubtful + remarks.doubtful
        for name, item in self._weighted.items():
            results[name] = np.sum([c * results.pop(f"{name}/{k}") for k, c in enumerate(item.coefficients(axes))], 0)
        return results, Remarks(poles, min(first_poles, default=0), doubtful)
