"""Assemble the records that the compiled tiers read."""

from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.circuit.tables import Tables
from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.numbers.constants import split
from heisenrho.runtime.states.ground import GroundOmega
from heisenrho.runtime.states.pair_omega import Compiled
from heisenrho.runtime.tiers import predictor
from heisenrho.runtime.tiers.circle import CIRCLE
from heisenrho.runtime.tiers.context import ARITHMETICS, KINDS, PLAN
from heisenrho.runtime.tiers.direct import LANES
from heisenrho.runtime.tiers.survey import GROUND_SURVEYS, Surveys
from heisenrho.runtime.tiers.taylor import TAYLOR
from heisenrho.runtime.tiers.taylor_table import TaylorTable

# With fewer sites, the rare point that double-double cannot serve takes less time on balls than compiling would.
TRIPLE_DOUBLE_FROM = 7


def _counted(numbers: Any) -> np.ndarray:
    return np.array([len(numbers), *numbers], np.int32)


class Plans:
    """The plans of one circuit. Whoever uses a plan's address must hold on to the plan."""

    def __init__(self, circuit: Circuit, tables: Tables, omega: GroundOmega) -> None:
        self._circuit, self._tables, self._omega = circuit, tables, omega
        self._kernels = [circuit.compiled(lanes) for lanes in ARITHMETICS]
        self._taylor = TaylorTable(circuit, lambda: self._plan(taylor=0))
        self._most_limbs = 3 if circuit.sites >= TRIPLE_DOUBLE_FROM and omega.is_wide else 2
        self._pruned = lru_cache(64)(self._pruned_plan)

    def _slots(self, surveys: Surveys) -> list[list[int]]:
        usable = {key: routine.slot.address for key, routine in surveys.items() if key[0] <= self._most_limbs}
        return [[usable.get((limbs, kind), 0) for kind in KINDS] for limbs in (1, 2, 3)]

    @cached_property
    def _fields(self) -> dict[str, Any]:
        circuit, (floor, ceiling) = self._circuit, self._circuit.basis.norm_bounds()
        wiring, arrays = circuit.wiring.compiled()
        wide_wiring, wide_arrays = (
            circuit.wiring.compiled(partial(split, limbs=3)) if self._most_limbs == 3 else (0, None)
        )
        return {
            "keep": (arrays, wide_arrays),
            "sites": circuit.sites,
            "size": circuit.size,
            "memory_cells": circuit.memory_cells,
            "safety": self._tables.safety.get("ground", np.inf),  # without a calibration, only balls are safe
            "strip": np.inf,
            "site_cells": 0,
            "has_exchanges": circuit.has_exchanges,
            "predictor": np.array(predictor.steps(circuit.sites), np.int32),
            "spin_counts": circuit.basis.spin_counts.astype(np.int32),
            "floor": floor,
            "ceiling": ceiling,
            "homogeneous": np.array(self._tables.homogeneous["values"]),
            "omega": self._omega.record.address,
            "wiring": wiring,
            "pruned_wiring": wiring,
            "wide_wiring": wide_wiring,
            "wanted": _counted(range(circuit.size)),
            "everything": _counted(range(circuit.size)),
            "circuits": [routine.slot.address for routine in self._kernels],
            "surveys": self._slots(GROUND_SURVEYS),
            "lanes": [routine.slot.address for routine in LANES],
            "taylor": TAYLOR.slot.address if self._taylor.degree else 0,
            "taylor_table": self._taylor.slot.address,
            "circle": CIRCLE.slot.address,
        }

    def _plan(self, **changes: Any) -> Record:
        return Record(PLAN, **(self._fields | changes))

    @cached_property
    def whole(self) -> Record:
        return self._plan()

    def _pruned_plan(self, paths: tuple[int, ...]) -> Record:
        wiring, arrays = self._circuit.wiring.pruned(paths).compiled()
        return self._plan(pruned_wiring=wiring, wanted=_counted(paths), keep=(arrays, self.whole))

    def reading(self, paths: tuple[int, ...] | None) -> Record:
        """A plan that may leave all components but these undefined."""
        return self.whole if paths is None or len(paths) == self._circuit.size else self._pruned(paths)

    def for_state(self, plan: Record, state: Compiled) -> Record:
        """`plan`, with another ω and without what holds for the ground state alone."""
        return self._plan(**plan.fields | {
            "keep": (plan, state),
            "safety": self._tables.safety.get("any", np.inf),
            "strip": state.strip,
            "site_cells": state.site_cells,
            "omega": state.tables.address,
            "surveys": self._slots(state.surveys),
            "taylor": 0,
        })  # fmt: skip
