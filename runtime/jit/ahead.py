"""Decide whether routines are worth compiling, and compile them in several processes at once.

numba compiles on one core. So helper processes take routines from the same list as this one, and leave them in the
cache. They only save time: whatever they fail to do is compiled here.
"""

import os
import pickle
import pkgutil
import subprocess
import sys
import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, suppress
from importlib import import_module

from heisenrho import runtime
from heisenrho.runtime.jit.routines import Routine
from heisenrho.runtime.support import cache
from heisenrho.runtime.support.progress import waiting
from heisenrho.runtime.support.threads import available_cores

# A helper finds the routines that a module of the runtime names. It gets any others, such as a circuit's, from a
# function like this, which must be picklable.
MakeOthers = Callable[[], Iterable[Routine]]

# To compile one, roughly.
SECONDS_A_ROUTINE = 1.0
# Each takes some hundred megabytes.
MOST_PROCESSES = 4
# A helper's input closes when this process ends, even if that is by a signal.
# The import comes first: on Windows numpy hangs in loading while another thread waits for input.
_HELPER = f"""
import os, sys, threading
from {__name__} import work_as_helper
threading.Thread(target=lambda: (os.read(0, 1), os._exit(0)), daemon=True).start()
work_as_helper(*sys.argv[1:])
"""
_one_team = threading.Lock()
_seconds_lost: defaultdict[str, float] = defaultdict(float)  # in this process, by doing without each routine


def always_compiles() -> bool:
    return bool(os.environ.get("HEISENRHO_ALWAYS_COMPILE"))


def compile_if_it_pays(
    routines: Sequence[Routine], seconds: float, processes: int | None = None, make_others: MakeOthers = tuple
) -> bool:
    """Whether to run these routines, for work that would take about `seconds` without them.

    If not, those seconds count as lost. So one small call answers at once, and a loop of them compiles in the end.
    """
    if always_compiles() or not (missing := [routine for routine in routines if not routine.is_ready]):
        return True
    lost = min(_seconds_lost[routine.name] for routine in missing)
    if lost + seconds <= SECONDS_A_ROUTINE * len(missing):
        count_as_lost(missing, seconds)
        return False
    compile_together(missing, processes, make_others)
    return True


def count_as_lost(routines: Iterable[Routine], seconds: float) -> None:
    """A caller that times its work without the routines can correct its estimate by this."""
    for routine in routines:
        _seconds_lost[routine.name] += seconds


def named_routines() -> list[Routine]:
    """All that a module of the runtime has under a name: alone, in a tuple, or as the `routines` of a kernel."""
    modules = (import_module(each.name) for each in pkgutil.walk_packages(runtime.__path__, f"{runtime.__name__}."))
    found: list[object] = []
    for value in (value for module in modules for value in vars(module).values()):
        found += (
            value if isinstance(value, tuple) else [value, *getattr(value, "__dict__", {}).get("routines", {}).values()]
        )
    return list(dict.fromkeys(each for each in found if isinstance(each, Routine)))


def _compile_those_left(routines: Iterable[Routine]) -> None:
    for routine in routines:
        if not routine.is_ready and not cache.is_being_made(routine.name):
            routine.compiled()


def work_as_helper(pickled_maker: str, *names: str) -> None:
    make_others = pickle.loads(bytes.fromhex(pickled_maker))
    by_name = {routine.name: routine for routine in (*named_routines(), *make_others())}
    _compile_those_left(by_name[name] for name in names if name in by_name)


def compile_together(routines: Sequence[Routine], processes: int | None, make_others: MakeOthers) -> None:
    """No helper outlives this call."""
    with _one_team, ExitStack() as helpers:
        missing = [routine for routine in routines if not routine.is_ready]
        arguments = pickle.dumps(make_others).hex(), *(routine.name for routine in missing)
        command, quiet = [sys.executable, "-P", "-c", _HELPER, *arguments], subprocess.DEVNULL
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
        count = min(processes or available_cores(), MOST_PROCESSES, len(missing) - 1) if cache.is_writable() else 1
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
