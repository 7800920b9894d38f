"""Which routines a batch needs. No result depends on this: one that is left out is compiled when a point reaches it."""

from collections.abc import Iterable
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

from heisenrho.runtime.evaluation.readout import READ_OUT
from heisenrho.runtime.families import FAMILIES
from heisenrho.runtime.jit.ahead import MakeOthers
from heisenrho.runtime.jit.routines import Routine
from heisenrho.runtime.numbers.kinds import AT_ZERO, COMPLEX, IMAGINARY, REAL
from heisenrho.runtime.states.forms import ANYWHERE, ON_AXIS, InputKernels, LaneKernels, LaneOmega, StateOmega
from heisenrho.runtime.support.files import import_file
from heisenrho.runtime.tiers.assembly import Contexts
from heisenrho.runtime.tiers.context import NARROW, NARROW_WIDTH, WITH_ERRORS
from heisenrho.runtime.tiers.direct import LANES, wide_arithmetic
from heisenrho.runtime.tiers.dispatch import DISPATCH
from heisenrho.runtime.tiers.extrapolation import EXTRAPOLATE
from heisenrho.runtime.tiers.shifts import reach_routine

# From this size on, a good part of any large batch with equal λ needs triple-double.
LARGE_SITES, LARGE_BATCH = 6, 100


class Needs(NamedTuple):
    """In each list the longest come first."""

    likely: tuple[Routine, ...]  # for most points
    for_stragglers: tuple[Routine, ...] = ()  # if double-double suits most, for the few whose λ are closer


def routines_of_states() -> list[Routine]:
    """Those that are made from the kernels of any built-in state."""
    from heisenrho.runtime.states.expression import lookup, rational

    with_kernels = ((family, kernels) for family in FAMILIES.values() for kernels in family.state_kernels())
    surveys = dict.fromkeys(family.survey(each, limbs) for family, each in with_kernels for limbs in each.limbs)
    return [*surveys, *(reach_routine(state.distance_to_poles) for state in (lookup, rational))]


def _routines_of_files(module_files: list[str]) -> list[Routine]:
    circuits = [routine for path in module_files for routine in import_file(Path(path)).EVALUATOR.contexts.circuits]
    return [*circuits, *routines_of_states()]


def for_helpers(modules: Iterable[Contexts]) -> MakeOthers:
    """How another process makes the routines of these modules and of the states."""
    return partial(_routines_of_files, [each.circuit.function.__code__.co_filename for each in modules])


def _kernels_for(omega: LaneOmega, lam: list[complex]) -> LaneKernels | InputKernels:
    """Those that this point takes."""
    by_kind = {kernels.kind: kernels for kernels in omega.kernels}
    if omega.domain == ON_AXIS:
        kind = AT_ZERO if AT_ZERO in by_kind and not any(lam) else IMAGINARY
    else:
        kind = REAL if len({x.imag for x in lam}) == 1 else IMAGINARY if len({x.real for x in lam}) == 1 else COMPLEX
    return by_kind[kind if kind in by_kind and omega.domain != ANYWHERE else COMPLEX]


@lru_cache(256)
def _needs(
    contexts: Contexts, kernels: LaneKernels | InputKernels, has_equal_lam: bool, is_tiny: bool, is_large: bool
) -> Needs:
    circuit, first = contexts.circuit, (DISPATCH, *contexts.circuits[WITH_ERRORS:])

    def tier(limbs: int, is_narrow: bool = False) -> tuple[Routine, ...]:
        arithmetic = NARROW if is_narrow else wide_arithmetic(kernels.kind, limbs)
        return contexts.circuits[arithmetic], circuit.family.survey(kernels, limbs), LANES[arithmetic]

    triple = tier(3) if is_large and 3 in kernels.limbs else ()
    if not has_equal_lam:
        is_narrow = is_tiny and kernels.kind != COMPLEX and circuit.has_exchanges
        return Needs((*first, *tier(2, is_narrow), READ_OUT), for_stragglers=triple)
    return Needs((EXTRAPOLATE, *(triple if circuit.sites >= LARGE_SITES else ()), *first, *tier(2), READ_OUT))


def needs_of(contexts: Contexts, omega: StateOmega, lam: list[complex], count: int) -> Needs:
    """For a batch of `count` points like this one. Every call asks, and for one point numpy would be slower."""
    assert omega.lanes is not None
    distinct = len(set(lam))
    if distinct == 1 and omega.series:  # ρ is in the module's tables
        return Needs((DISPATCH, READ_OUT))
    kernels = _kernels_for(omega.lanes, lam)
    return _needs(contexts, kernels, distinct < len(lam), count <= NARROW_WIDTH, count >= LARGE_BATCH)
