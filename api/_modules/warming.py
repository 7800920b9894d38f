"""Fill the cache, so that no later call compiles."""

from pathlib import Path

from heisenrho._modules.lookup import evaluator, omega_function
from heisenrho.runtime.evaluation.ahead import compile_together, shared_routines
from heisenrho.runtime.families import FAMILIES
from heisenrho.runtime.jit.routines import Routine
from heisenrho.runtime.linkage.links import READ_CHUNK
from heisenrho.runtime.support import cache
from heisenrho.runtime.tiers.assembly import Contexts
from heisenrho.runtime.tiers.context import NARROW, WITH_ERRORS
from heisenrho.runtime.tiers.direct import wide_arithmetic


def _reached(contexts: Contexts) -> list[Routine]:
    """The arithmetics of a circuit in which some state runs it."""
    circuit = contexts.circuit
    kernels = circuit.family.state_kernels()
    numbers = {wide_arithmetic(each.kind, limbs) for each in kernels for limbs in (1, *each.limbs)}
    numbers |= {NARROW} if circuit.has_exchanges else set()
    return [contexts.circuits[number] for number in sorted(numbers)] + contexts.circuits[WITH_ERRORS:]


def warm(most_sites: int) -> Path:
    """Returns the cache's folder. A call with some number of sites may use the module of any fewer."""
    folder = next(cache.folders(), None)
    if folder is None or folder != cache.writable_folder():
        raise ValueError(f"the cache {folder} cannot be written; set HEISENRHO_CACHE_DIR to a folder that can")
    sizes = ((family, range(min(most_sites, family.most_sites), 0, -1)) for family in FAMILIES.values())
    modules = [evaluator(sites, family).contexts for family, each in sizes for sites in each]
    circuits = [
        routine for each in (*modules, omega_function(evaluator(2)).evaluator.contexts) for routine in _reached(each)
    ]
    routines = [*circuits, *shared_routines(), READ_CHUNK]
    compile_together(routines, modules)
    if not all(routine.is_cached for routine in routines):
        raise ValueError(f"compiled code could not be stored in {folder}; is its disk full?")
    for each in modules:
        if each.taylor_table.degree and len(each.homogeneous):
            each.taylor_table.address()
    return folder
