"""A look at every point of a sweep before any work. It refuses what is wrong, and finds what the result must say."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from heisenrho._support.results import STATE_PARAMETERS
from heisenrho.runtime.support.points import Points
from heisenrho.states.infinite import DEFAULT
from heisenrho.states.rows import StateRows
from heisenrho.sweeps.coefficients import Weighted
from heisenrho.sweeps.domain import Domain, Inputs
from heisenrho.sweeps.grid import Block
from heisenrho.sweeps.states import Group, recorded

MOST_NAMED_STATES, LEFT_OUT = 256, "…"


class Overview:
    def __init__(self, domain: Domain, observables: Mapping[str, Any]) -> None:
        self._domain, self.takes_own_lam = domain, domain.takes_own_lam
        self._weighted = {name: item for name, item in observables.items() if isinstance(item, Weighted)}
        self.is_complex = domain.is_complex_list
        self.unphysical = ""  # why the first such point is not physical
        self.not_plain = ""  # the name of the first point with a λ other than 0
        self.examples: dict[Any, StateRows] = {}  # a single state for each set of modules and of abilities
        self._names: dict[str, None] = {}  # of the distinct states, in order
        self._values: dict[str, Any] = dict.fromkeys(STATE_PARAMETERS, ())  # the least and the largest so far
        # Each axis with the parameter of the state that has been equal to it at every point so far.
        self._driven = list(
            product([axis for axis in domain.states.axes if axis in domain.grid.coords], STATE_PARAMETERS)
        )

    def add(self, block: Block, inputs: Inputs) -> None:
        lam, name = inputs.lam, self._domain.grid.name
        if not np.isfinite(lam.view(float)).all():
            point, site = np.argwhere(~np.isfinite(lam))[0]
            raise ValueError(f"at {name(block, point)}, the λ of site {site + 1} is {lam[point, site]}")
        if not self.not_plain and lam.any():
            self.not_plain = name(block, int(lam.any(axis=1).argmax()))
        for group in inputs.groups:
            self._check(block, group, Points(lam if len(inputs.groups) == 1 else lam[group.points]))
            self.is_complex |= np.iscomplexobj(lam) or group.states.is_complex
        for observable, item in self._weighted.items():
            is_finite = np.isfinite(np.broadcast_arrays(*item.coefficients(inputs.axes))).all(axis=0)
            if not is_finite.all():
                raise ValueError(
                    f"{observable}: at {name(block, int(is_finite.argmin()))}, a coefficient is not finite"
                )
        self._add_states(block)

    def _check(self, block: Block, group: Group, points: Points) -> None:
        states, kind = group.states, type(group.states)

        def where(row: int) -> str:
            return self._domain.grid.name(block, group.points[row])

        try:
            states.check_length(self._domain.last_site if self.takes_own_lam else points.sites)
            states.check_sites(1 if self.takes_own_lam else points.sites)
        except ValueError as error:
            raise ValueError(f"at {where(0)}: {error}") from None
        if not self.takes_own_lam and (broken := states.first_broken(kind.outside, points)):
            raise ValueError(f"at {where(broken[0])}: {broken[1].format('lam')}")
        if not self.unphysical and (broken := states.first_broken(kind.unphysical, points)):
            self.unphysical = broken[1].format(f"λ at {where(broken[0])}")

    def _add_states(self, block: Block) -> None:
        grid, on_grid = self._domain.grid, self._domain.states
        groups = on_grid.distinct(block)
        for states in (group.states for group in groups):
            for example in (states.at(rows[0]) for rows in states.by_family().values()):
                self.examples.setdefault((example.family, example.any_module(), example.abilities), example)
        values = recorded(groups)
        for name, column in values.items():
            self._values[name] = np.unique([*self._values[name], *np.unique(column)[[0, -1]]])[[0, -1]]
        columns = grid.columns(grid.along(block, on_grid.axes), on_grid.axes)
        self._driven = [
            (axis, name) for axis, name in self._driven if np.allclose(columns[axis], values[name], 0, 1e-13)
        ]
        if on_grid.count <= MOST_NAMED_STATES:
            in_order = sorted((point, repr(each.at(row))) for at, each in groups for row, point in enumerate(at))
            self._names |= dict.fromkeys(name for _, name in in_order)
        else:
            last = max(groups, key=lambda group: group.points[-1])
            first = next(iter(self._names), None) or repr(groups[0].states.at(0))
            self._names = dict.fromkeys([first, LEFT_OUT, f"{last.states.at(-1)!r} ({on_grid.count} states)"])

    def states_in_words(self) -> str:
        return ", ".join(self._names or [repr(DEFAULT)])

    def state_axes(self) -> dict[str, str]:
        """For each axis that is a parameter of the state, the name of that."""
        return dict(reversed(self._driven))

    def fixed_parameters(self) -> dict[str, float]:
        return {name: float(ends[0]) for name, ends in self._values.items() if len(ends) and ends[0] == ends[1]}

    def other_parameters(self) -> list[str]:
        """Those that vary, and are no axis."""
        known = [*self.fixed_parameters(), *self.state_axes().values()]
        return [name for name, ends in self._values.items() if name not in known and not np.isnan(ends).all()]
