"""Compile routines ahead of their first call, in several processes at once.

numba compiles on one core. So helper processes take routines from the same list as this one, and leave them in the
cache. They only save time: whatever they fail to do is compiled when it is called.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np

from heisenrho.runtime.evaluation.interpolation.patches import INTERPOLATE
from heisenrho.runtime.evaluation.readout import READ_OUT
from heisenrho.runtime.families import FAMILIES
from heisenrho.runtime.jit.routines import Routine
from heisenrho.runtime.numbers.kinds import AT_ZERO, COMPLEX, IMAGINARY, REAL
from heisenrho.runtime.states.forms import ANYWHERE, ON_AXIS, InputKernels, LaneKernels, LaneOmega
from heisenrho.runtime.support import cache
from heisenrho.runtime.support.arguments import has_equal_lam
from heisenrho.runtime.support.files import import_file
from heisenrho.runtime.support.progress import waiting
from heisenrho.runtime.support.threads import available_cores
from heisenrho.runtime.symmetry.eigenvalues import BLOCK_EIGENVALUES
from heisenrho.runtime.tiers.assembly import Contexts
from heisenrho.runtime.tiers.context import NARROW, NARROW_WIDTH, WITH_ERRORS
from heisenrho.runtime.tiers.direct import LANES, wide_arithmetic
from heisenrho.runtime.tiers.dispatch import DISPATCH
from heisenrho.runtime.tiers.extrapolation import EXTRAPOLATE
from heisenrho.runtime.tiers.shifts import reach_routine
from heisenrho.runtime.tiers.taylor import TAYLOR

# Each takes some hundred megabytes.
MOST_PROCESSES = 4
# From this size on, a good part of any large batch with equal λ needs triple-double.
LARGE_SITES, LARGE_BATCH = 6, 100
# A helper's input closes when this process ends, even if that is by a signal.
# The import comes first: on Windows numpy hangs in loading while another thread waits for input.
_HELPER = f"""
import os, sys, threading
from {__name__} import work_as_helper
threading.Thread(target=lambda: (os.read(0, 1), os._exit(0)), daemon=True).start()
work_as_helper(*sys.argv[1:])
"""
_one_team = threading.Lock()


def routines_of_all_states() -> list[Routine]:
    """Those that depend on neither the state nor the circuit."""
    return [DISPATCH, EXTRAPOLATE, TAYLOR, INTERPOLATE, READ_OUT, BLOCK_EIGENVALUES]


def shared_routines() -> list[Routine]:
    """All that batches can reach, in any state, apart from the circuits."""
    from heisenrho.runtime.states.expression import lookup, rational

    with_kernels = ((family, kernels) for family in FAMILIES.values() for kernels in family.state_kernels())
    surveys = dict.fromkeys(family.survey(each, limbs) for family, each in with_kernels for limbs in each.limbs)
    reaches = [reach_routine(state.distance_to_poles) for state in (lookup, rational)]
    return [*routines_of_all_states(), *surveys, *reaches, *LANES]


def _kernels_for(omega: LaneOmega, lam: np.ndarray) -> LaneKernels | InputKernels:
    """Those that this point is likely to take."""
    kind = IMAGINARY if (lam.real == lam.real[0]).all() else REAL if (lam.imag == lam.imag[0]).all() else COMPLEX
    by_kind = {kernels.kind: kernels for kernels in omega.kernels}
    kind = AT_ZERO if omega.domain == ON_AXIS and not lam.any() and AT_ZERO in by_kind else kind
    return by_kind[kind if kind in by_kind and omega.domain != ANYWHERE else COMPLEX]


def likely_routines(contexts: Contexts, omega: LaneOmega, lam: np.ndarray, missing: str, in_call: int) -> list[Routine]:
    """What these points are likely to need, given the name of one routine that they do need. The longest come first."""
    kernels, circuit, survey_with = _kernels_for(omega, lam[0]), contexts.circuit, contexts.circuit.family.survey

    def tier(limbs: int, may_be_narrow: bool = False) -> list[Routine]:
        is_narrow = may_be_narrow and in_call <= NARROW_WIDTH and kernels.kind != COMPLEX and circuit.has_exchanges
        arithmetic = NARROW if is_narrow else wide_arithmetic(kernels.kind, limbs)
        return [contexts.circuits[arithmetic], survey_with(kernels, limbs), LANES[arithmetic]]

    with_equal = np.count_nonzero(has_equal_lam(lam))
    routines = [DISPATCH, *contexts.circuits[WITH_ERRORS:]]
    if missing == survey_with(kernels, 3).name or (circuit.sites >= LARGE_SITES and with_equal >= LARGE_BATCH):
        routines += tier(3)
    if 2 * with_equal > len(lam):
        return [*routines, EXTRAPOLATE, *tier(2), READ_OUT]
    return [*routines, *tier(2, may_be_narrow=True), READ_OUT]


def _compile_those_left(routines: Iterable[Routine]) -> None:
    for routine in routines:
        if not routine.is_ready and not cache.is_being_made(routine.name):
            routine.compiled()


def work_as_helper(names: str, *module_files: str) -> None:
    circuits = [routine for path in module_files for routine in import_file(Path(path)).EVALUATOR.contexts.circuits]
    by_name = {routine.name: routine for routine in (*shared_routines(), *circuits)}
    _compile_those_left(by_name[name] for name in names.split() if name in by_name)


def compile_together(routines: Sequence[Routine], modules: Iterable[Contexts], processes: int | None = None) -> None:
    """The circuits among the routines are those of these modules. No helper outlives this call."""
    with _one_team, ExitStack() as helpers:
        missing = [routine for routine in routines if not routine.is_ready]
        files = [each.circuit.function.__code__.co_filename for each in modules]
        command = [sys.executable, "-P", "-c", _HELPER, " ".join(routine.name for routine in missing), *files]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
        quiet = subprocess.DEVNULL
        count = min(processes or available_cores(), MOST_PROCESSES, len(missing) - 1) if cache.writable_folder() else 1
        for _ in range(count - 1):
            with suppress(OSError):
                helper = subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet)
                helpers.enter_context(helper)
                helpers.callback(helper.kill)

        with waiting("compiling"):
            _compile_those_left(missing)
            for routine in missing:
                if not routine.is_ready:
                    routine.compiled()  # which waits for the helper that has it
