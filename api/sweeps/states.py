"""The state at each point of a sweep."""

from collections.abc import Collection, Iterator, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from heisenrho.runtime.support.status import InputWarning, warn
from heisenrho.states.base import State
from heisenrho.states.ground import Ground, as_state
from heisenrho.states.ring import Ring
from heisenrho.states.thermal import Thermal
from heisenrho.sweeps.binding import Caller, bind, whole_if_possible
from heisenrho.sweeps.likeness import Sketch

MOST_NAMED_STATES, LEFT_OUT = 256, "…"

# Names of axes that suggest a state, with its argument, its class and its option.
_DELTA, _TEMPERATURE = ("delta", "Ground", "--delta"), ("T", "Thermal", "--temperature")
_SUGGESTED = {"delta": _DELTA, "Delta": _DELTA, "Δ": _DELTA, "T": _TEMPERATURE, "temperature": _TEMPERATURE}
_SUGGESTED |= {name: (name, "Ground", f"--{name}") for name in ("field", "magnetisation")}
_SUGGESTED |= {name: (name, "Ring", f"--{name}") for name in ("down", "twist")}
# The class takes such an axis only if nothing else does, since released programs may use the name for their λ.
_TAKEN_LAST: dict[Any, tuple[str, ...]] = {
    Ground: ("field", "magnetisation"),
    Thermal: ("delta", "field"),
    Ring: ("down", "twist", "numbers", "roots"),
}


class ChunkStates(NamedTuple):
    distinct: list[State]
    of_row: np.ndarray  # the number of each row's state

    def at_rows(self, rows: np.ndarray) -> "ChunkStates":
        return self._replace(of_row=self.of_row[rows])

    def groups(self) -> Iterator[tuple[State, Any]]:
        """Each state that occurs, with the index of its rows."""
        if len(self.distinct) == 1:
            yield self.distinct[0], slice(None)
            return
        order = np.argsort(self.of_row, kind="stable")
        numbers, starts = np.unique(self.of_row[order], return_index=True)
        yield from zip((self.distinct[number] for number in numbers), np.split(order, starts[1:]))


class SeenStates:
    """What a sweep must know of its distinct states. There may be millions, so they are not kept."""

    def __init__(self, names_all: bool) -> None:
        self.sketch, self._hashes, self._names_all = Sketch(), set[int](), names_all
        self._names: list[str] = []
        self.examples: dict[Any, State] = {}  # one for each set of modules and of abilities

    def add(self, state: State) -> None:
        if hash(name := repr(state)) not in self._hashes:
            self._hashes.add(hash(name))
            self._names[len(self._names) if self._names_all else MOST_NAMED_STATES :] = [name]
            self.sketch.add(state.numbers())
            self.examples.setdefault((state.family, state.any_module(), state.abilities), state)

    def in_words(self) -> str:
        """The sketch of their numbers tells apart lists that are too long to print."""
        if len(self._names) > MOST_NAMED_STATES and not self._names_all:
            return f"{self._names[0]}, {LEFT_OUT}, {self._names[-1]} ({len(self._hashes)} states)"
        return ", ".join(self._names or ["Ground()"])


def own_axis(state: Any, dims: Collection[str]) -> dict[str, np.ndarray]:
    """An array of states becomes a new axis."""
    if callable(state) or not as_state(state).shape:
        return {}
    if len(state.arrays) > 1 or len(state.shape) > 1 or state.axis in dims or not state.shape[0]:
        hint = f"or pass state=hr.{type(state).__name__}"
        raise ValueError(f"an array of {state.axis} becomes a new axis {state.axis}, so it must be a list; {hint}")
    return dict(state.arrays)


class StateFunction:
    """From a state, an array of them, or a function of some of the `axes`. The λ and the observables take `used`."""

    def __init__(self, state: Any, axes: list[str], used: Collection[str]) -> None:
        self._call: Caller
        self.axes: list[str]
        self._class = state.__name__ if isinstance(state, type) else ""
        self._withheld = [name for name in _TAKEN_LAST.get(state, ()) if name in used] if self._class else []
        if callable(state):
            self._call, self.axes = bind(state, axes, self._withheld)
        elif as_state(state).arrays:
            self._call, self.axes = bind(state.replaced, list(state.arrays))
        else:
            self._call, self.axes = bind(lambda: state, [])
        # Each axis with the argument of the state that has been equal to it at every point so far.
        self.driven = list(product(self.axes, ("delta", "field", "T", "magnetisation", "twist", "length")))

    def __call__(self, values: Mapping[str, Any]) -> State:
        state = as_state(self._call({axis: whole_if_possible(values[axis]) for axis in self.axes}))
        if state.shape:
            raise ValueError(f"a function for the state must return a single one, not an array of {state.axis}")
        self.driven = [pair for pair in self.driven if getattr(state, pair[1], None) == values[pair[0]]]
        return state

    def warn_if_left_out(self, axis: str) -> None:
        if axis in _SUGGESTED and axis not in self.axes:
            argument, kind, option = _SUGGESTED[axis]
            others, kind = (self.axes, self._class) if axis in self._withheld else ([], kind)
            arguments = ", ".join([*(f"{name}={name}" for name in others), f"{argument}={axis}"])
            how = f"pass state=lambda {', '.join([*others, axis])}: hr.{kind}({arguments}), or {option} {axis}"
            warn(InputWarning(f"the state does not change along the axis {axis}; if it should, {how}"))
