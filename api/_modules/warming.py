"""Fill the cache, so that no later call compiles."""

from pathlib import Path

from heisenrho._modules.lookup import evaluator, omega_function
from heisenrho.runtime.circuit import anisotropic
from heisenrho.runtime.circuit.tables import XXZ
from heisenrho.runtime.evaluation.ahead import compile_together, shared_routines
from heisenrho.runtime.linkage.links import READ_CHUNK
from heisenrho.runtime.support import cache
from heisenrho.runtime.tiers.assembly import Contexts
from heisenrho.runtime.tiers.context import ARITHMETICS, NARROW


def _may_be_called(contexts: Contexts, arithmetic: int) -> bool:
    if arithmetic == NARROW:
        return contexts.circuit.has_exchanges
    is_complex = arithmetic < len(ARITHMETICS) and ARITHMETICS[arithmetic].parts == 2
    return not (is_complex and isinstance(contexts.circuit, anisotropic.AnisotropicCircuit))


def warm(most_sites: int) -> Path:
    """Returns the cache's folder. A call with some number of sites may use the module of any fewer."""
    folder = next(cache.folders(), None)
    if folder is None or folder != cache.writable_folder():
        raise ValueError(f"the cache {folder} cannot be written; set HEISENRHO_CACHE_DIR to a folder that can")
    modules = [evaluator(sites).contexts for sites in range(most_sites, 0, -1)]
    modules += [evaluator(sites, XXZ).contexts for sites in range(min(most_sites, anisotropic.MOST_SITES), 0, -1)]
    circuits = [
        routine
        for each in (*modules, omega_function(evaluator(2)).evaluator.contexts)
        for arithmetic, routine in enumerate(each.circuits)
        if _may_be_called(each, arithmetic)
    ]
    routines = [*circuits, *shared_routines(), READ_CHUNK]
    compile_together(routines, modules)
    if not all(routine.is_cached for routine in routines):
        raise ValueError(f"compiled code could not be stored in {folder}; is its disk full?")
    for each in modules:
        if each.taylor_table.degree and len(each.homogeneous):
            each.taylor_table.address()
    return folder
