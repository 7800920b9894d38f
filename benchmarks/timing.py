"""Timing on a machine that may be busy: contenders take turns, and each keeps its best time."""

import time
from collections.abc import Callable, Mapping
from typing import Any


def best_seconds(contenders: Mapping[str, Callable[[], Any]], rounds: int = 7) -> dict[str, float]:
    best = dict.fromkeys(contenders, float("inf"))
    for turn in range(rounds + 1):
        for name, run in contenders.items():
            start = time.perf_counter()
            run()
            if turn:  # the first turn compiles
                best[name] = min(best[name], time.perf_counter() - start)
    return best


def print_table(title: str, header: list[str], rows: list[list[str]]) -> None:
    print(f"\n### {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(row) + " |", flush=True)
