"""Fill the cache, so that no later call compiles."""

from collections.abc import Iterable
from pathlib import Path

from heisenrho._modules.lookup import evaluator, module_for, omega_function
from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.evaluation.needs import for_helpers, routines_of_states
from heisenrho.runtime.families import FAMILIES
from heisenrho.runtime.jit.ahead import compile_together, named_routines
from heisenrho.runtime.jit.routines import Routine
from heisenrho.runtime.states.forms import InputKernels, LaneKernels
from heisenrho.runtime.support import cache
from heisenrho.runtime.tiers.assembly import Contexts
from heisenrho.runtime.tiers.context import NARROW, WITH_ERRORS
from heisenrho.runtime.tiers.direct import LANES, wide_arithmetic
from heisenrho.states.rows import StateRows


def _reached(contexts: Contexts, kernels: Iterable[LaneKernels | InputKernels]) -> list[Routine]:
    """What runs a circuit in the states that have these kernels."""
    circuit, pairs = contexts.circuit, [(each, limbs) for each in kernels for limbs in each.limbs]
    numbers = {wide_arithmetic(each.kind, count) for each, limbs in pairs for count in (1, limbs)}
    numbers |= {NARROW} if circuit.has_exchanges else set()
    surveys = [circuit.family.survey(*pair) for pair in pairs]
    return [routines[number] for routines in (contexts.circuits, LANES) for number in sorted(numbers)] + [
        *contexts.circuits[WITH_ERRORS:],
        *surveys,
    ]


def _kernels_of(state: StateRows, module: Evaluator) -> list[LaneKernels | InputKernels]:
    omega = state.omega_forms(module)
    return [kernels for each in (omega, omega.finest()) if each.lanes for kernels in each.lanes.kernels]


def _for_all_states(most_sites: int) -> tuple[list[Contexts], list[Routine]]:
    sizes = ((family, range(min(most_sites, family.most_sites), 0, -1)) for family in FAMILIES.values())
    modules = [evaluator(sites, family).contexts for family, each in sizes for sites in each]
    with_omega = *modules, omega_function(evaluator(2)).evaluator.contexts
    reached = [routine for each in with_omega for routine in _reached(each, each.circuit.family.state_kernels())]
    return modules, [*reached, *routines_of_states(), *named_routines()]


def _for_state(most_sites: int, state: StateRows) -> tuple[list[Contexts], list[Routine]]:
    modules = [module_for(state, sites) for sites in range(most_sites, 0, -1)]
    reached = [routine for each in modules for routine in _reached(each.contexts, _kernels_of(state, each))]
    of_all_states = [routine for routine in named_routines() if routine not in LANES]
    return [each.contexts for each in modules], [*reached, *of_all_states]


def warm(most_sites: int, state: StateRows | None = None) -> Path:
    """Returns the cache's folder. A call with some number of sites may use the module of any fewer."""
    folder = cache.folder()
    if not cache.is_writable():
        raise ValueError(f"the cache {folder} cannot be written; set HEISENRHO_CACHE_DIR to a folder that can")
    modules, routines = _for_state(most_sites, state) if state else _for_all_states(most_sites)
    compile_together(list(dict.fromkeys(routines)), None, for_helpers(modules))
    if not all(routine.is_cached for routine in routines):
        raise ValueError(f"compiled code could not be stored in {folder}; is its disk full?")
    for each in modules:
        if each.taylor_table.degree and len(each.homogeneous):
            each.taylor_table.address()
    return folder
