"""Putting off work that takes seconds once, such as compiling, while a slower way still costs less.

Inside `only_what_is_ready`, such work raises `Postponed` unless its result is in the cache. The caller may then do
without it, and charges it the time that this takes. The cache keeps that account, so small calls get the work done once
they have lost about as much time as it takes, whether they come from one process or from many.
"""

import os
import threading
from collections.abc import Callable
from typing import Any

from heisenrho.runtime.support import cache

# An account is saved each time that it has grown by this many seconds.
SAVED_EVERY = 0.1

_state = threading.local()
_seconds_lost: dict[str, float] = {}  # by the name of the work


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


def _account(name: str) -> str:
    return f"lost-{name}-{cache.runtime_digest()}.txt"


def seconds_lost(name: str) -> float:
    """So far, by doing without the work of this name."""
    if name not in _seconds_lost:
        _seconds_lost[name] = float(cache.load(_account(name)) or 0)
    return _seconds_lost[name]


def charge(name: str, seconds: float) -> None:
    before = seconds_lost(name)
    _seconds_lost[name] = after = before + seconds
    if after // SAVED_EVERY > before // SAVED_EVERY:
        cache.save(_account(name), repr(after).encode())
