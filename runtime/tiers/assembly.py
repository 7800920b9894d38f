"""Assemble the contexts that the compiled tiers read."""

from collections.abc import Sequence
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.circuit.tables import Calibration, Homogeneous
from heisenrho.runtime.circuit.wiring import Wiring
from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.jit.routines import Routine
from heisenrho.runtime.numbers.constants import split
from heisenrho.runtime.numbers.kinds import KINDS
from heisenrho.runtime.numbers.lanes import MOST_LIMBS
from heisenrho.runtime.states.forms import LaneOmega, StateOmega
from heisenrho.runtime.tiers import predictor
from heisenrho.runtime.tiers.context import ARITHMETICS, CONTEXT, WITH_ERRORS
from heisenrho.runtime.tiers.direct import LANES
from heisenrho.runtime.tiers.extrapolation import EXTRAPOLATE
from heisenrho.runtime.tiers.shifts import reach_routine
from heisenrho.runtime.tiers.taylor import TAYLOR
from heisenrho.runtime.tiers.taylor_table import TaylorTable

# Pruning the tables takes as long as some hundreds of points.
PRUNE_FROM = 256
ABSENT = 0  # the address of a table or a routine that a context does without
_NUMBERS_OF_STATE = ("site_cells", "scratch_cells", "domain", "strip", "parameter_reach")
_STATE_FIELDS = ("omega", "surveys", "reach", "hides_poles", *_NUMBERS_OF_STATE)


def _counted(numbers: Any) -> np.ndarray:
    return np.array([len(numbers), *numbers], np.int32)


def up_to_two_limbs(context: Record) -> Record:
    """With the direct tiers in float64 and double-double alone. Any other point comes back as needing balls."""
    surveys = np.array(context.fields["surveys"])
    surveys[2:] = ABSENT
    changes = {"surveys": surveys.tolist(), "extrapolation": ABSENT, "taylor": ABSENT}
    return Record(CONTEXT, **context.fields | changes | {"keep": context})


class Contexts:
    """The contexts of one circuit. Whoever uses a context's address must hold on to the context."""

    def __init__(
        self, circuit: Circuit, calibration: Calibration, homogeneous: Homogeneous | None, ground: StateOmega | None
    ) -> None:
        """A module whose ω is an expression has neither of the last two, and its contexts serve only `in_state`."""
        self.circuit, self._calibration, self._ground = circuit, calibration, ground
        self.homogeneous = np.array(homogeneous.values if homogeneous else [])
        self.circuits = [circuit.compiled(lanes) for lanes in (*ARITHMETICS, *circuit.family.bounding_lanes)]
        self._routines: set[Routine] = set()  # of states: every one whose address a context holds
        self.taylor_table = TaylorTable(circuit, lambda: self._context(taylor=ABSENT))
        self._pruned = lru_cache(64)(self._pruned_context)
        self._pruned_circuit = lru_cache(64)(circuit.pruned)
        self._points_read = lru_cache(256)(lambda needed: [0])

    @cached_property
    def whole(self) -> Record:
        """The context for the ground state, and all components."""
        return self._context()

    def reading(self, needed: tuple[int, ...]) -> Record:
        """A context for the ground state, which may leave all components but these undefined."""
        return self.whole if len(needed) == self.circuit.size else self._pruned(needed)

    def reading_more(self, needed: tuple[int, ...], points: int) -> Record:
        """`reading`, once so many points have been read in this way that pruning pays. Their results are the same."""
        total = self._points_read(needed)
        total[0] += points
        return self.reading(needed) if total[0] >= PRUNE_FROM or self._bounds_each_component else self.whole

    def circuit_reading(self, needed: tuple[int, ...]) -> Circuit:
        """For balls. It is pruned wherever the compiled tiers are from the start."""
        is_pruned = self._bounds_each_component and len(needed) < self.circuit.size
        return self._pruned_circuit(needed) if is_pruned else self.circuit

    @property
    def _bounds_each_component(self) -> bool:
        """Then all tiers can do without the others. That changes the last digits, so it is done from the start."""
        return bool(self.circuit.family.bounding_lanes)

    def in_state(self, context: Record, omega: StateOmega) -> Record | None:
        """One of the contexts above, for this ω. None if it has only balls."""
        if omega.series:
            return context
        return self._with_lanes(context, omega.lanes) if omega.lanes else None

    def _with_lanes(self, context: Record, omega: LaneOmega) -> Record:
        """Without what holds for the ground state alone."""
        changes = {"safety": self._calibration.any_state_safety, "taylor": ABSENT}
        return Record(CONTEXT, **context.fields | self._state_fields(omega) | changes | {"keep": (context, omega)})

    def _state_fields(self, omega: LaneOmega) -> dict[str, Any]:
        surveys = np.full((MOST_LIMBS, len(KINDS)), ABSENT)
        for kernels in omega.kernels:
            for limbs in kernels.limbs:
                surveys[limbs - 1, kernels.kind] = self._slot(self.circuit.family.survey(kernels, limbs))
        return {name: getattr(omega, name) for name in _NUMBERS_OF_STATE} | {
            "omega": omega.tables.address,
            "surveys": surveys.tolist(),
            "reach": self._slot(reach_routine(omega.reach)) if omega.reach else ABSENT,
            "hides_poles": omega.hides_poles or omega.reach is not None,
        }

    def _slot(self, routine: Routine) -> int:
        self._routines.add(routine)
        return routine.slot.address

    @cached_property
    def _fields(self) -> dict[str, Any]:
        circuit, (floor, ceiling) = self.circuit, self.circuit.basis.norm_bounds()
        lanes = self._ground and self._ground.lanes
        return {
            "sites": circuit.sites,
            "size": circuit.size,
            "takes_real_differences": circuit.family.takes_real_differences,
            "input_cells": circuit.input_cells,
            "memory_cells": circuit.memory_cells,
            "safety": self._calibration.ground_safety,
            "has_exchanges": circuit.has_exchanges,
            "first_pole": circuit.singularities.first_pole or np.inf,
            "r_matrix_pole": float(circuit.singularities.r_matrix_pole),
            "predictor": np.array(predictor.packed(self._calibration.terms), np.int32),
            "turns": circuit.basis.quarter_turns.astype(np.int32),
            "floor": floor,
            "ceiling": ceiling,
            "homogeneous": self.homogeneous,
            "circuits": [*(routine.slot.address for routine in self.circuits), ABSENT][: WITH_ERRORS + 1],
            "lanes": [routine.slot.address for routine in LANES],
            "taylor": TAYLOR.slot.address if self.taylor_table.degree else ABSENT,
            "taylor_table": self.taylor_table.slot.address,
            "extrapolation": EXTRAPOLATE.slot.address,
            **(self._state_fields(lanes) if lanes else dict.fromkeys(_STATE_FIELDS, ABSENT)),
        }

    def _wiring_fields(self, wiring: Wiring, components: Sequence[int]) -> dict[str, Any]:
        (narrow, arrays), counted = wiring.compiled(), _counted(components)
        wide, wide_arrays = wiring.compiled(partial(split, limbs=MOST_LIMBS))
        tables = {"wiring": narrow, "pruned_wiring": narrow, "wide_wiring": wide}
        return tables | {"wanted": counted, "checked": counted, "keep": (arrays, wide_arrays)}

    @cached_property
    def _whole_wiring(self) -> dict[str, Any]:
        return self._wiring_fields(self.circuit.wiring, range(self.circuit.size))

    def _context(self, **changes: Any) -> Record:
        return Record(CONTEXT, **self._fields | self._whole_wiring | changes)

    def _pruned_context(self, needed: tuple[int, ...]) -> Record:
        pruned = self._pruned_circuit(needed).wiring
        if self._bounds_each_component:
            return Record(CONTEXT, **self._fields | self._wiring_fields(pruned, needed))
        wiring, arrays = pruned.compiled()
        return self._context(pruned_wiring=wiring, wanted=_counted(needed), keep=(arrays, self.whole))
