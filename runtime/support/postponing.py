"""Putting off work that takes seconds once, such as compiling, while a slower way still costs less.

Inside `only_what_is_ready`, such work raises `Postponed` unless its result is in the cache. The caller then asks
`is_cheaper_without` whether to do without it this time. Each answer of yes is charged to that work, so a loop
of small calls gets it done once they have lost about as much time as it takes.
"""

import os
import threading
from collections import defaultdict
from collections.abc import Callable
from typing import Any

_state = threading.local()
_seconds_lost: dict[str, float] = defaultdict(float)  # by the name of the work


class Postponed(Exception):
    """Long work that was not done. `do` does it."""

    def __init__(self, name: str, do: Callable[[], Any]) -> None:
        super().__init__(name)
        self.name, self.do = name, do


def is_allowed() -> bool:
    return not os.environ.get("HEISENRHO_ALWAYS_COMPILE")


def only_what_is_ready(function: Callable[..., None], *arguments: Any) -> None:
    """Call it, and postpone any long work that it reaches on this thread."""
    _state.is_postponing = True
    try:
        function(*arguments)
    finally:
        _state.is_postponing = False


def postpone(name: str, is_cached: Callable[[], bool], do: Callable[[], Any]) -> None:
    """Long work calls this before it begins."""
    if getattr(_state, "is_postponing", False) and is_allowed() and not is_cached():
        raise Postponed(name, do)


def is_cheaper_without(work: Postponed, seconds_without: float, seconds_of_work: float) -> bool:
    if _seconds_lost[work.name] + seconds_without > seconds_of_work:
        return False
    _seconds_lost[work.name] += seconds_without
    return True
