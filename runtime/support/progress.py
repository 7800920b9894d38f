"""Progress of work that takes minutes, on standard error, whether or not that is a terminal."""

import sys
import time
from collections.abc import Callable

Report = Callable[[str], None]


def reporter() -> Report:
    """A function that prints each stage, with the time since now."""
    start = time.monotonic()

    def report(stage: str) -> None:
        if sys.stderr is not None:
            print(f"[{time.monotonic() - start:5.1f} s] {stage}", file=sys.stderr, flush=True)

    return report
