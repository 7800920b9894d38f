"""Timing on a machine that may be busy: contenders take turns, and each keeps its best time."""

import time
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from heisenrho.generated import rho6


def best_seconds(contenders: Mapping[str, Callable[[], Any]], rounds: int = 7) -> dict[str, float]:
    best = dict.fromkeys(contenders, float("inf"))
    for turn in range(rounds + 1):
        for name, run in contenders.items():
            start = time.perf_counter()
            run()
            if turn:  # the first turn compiles
                best[name] = min(best[name], time.perf_counter() - start)
    return best


def print_table(title: str, header: list[str], rows: list[list[str]], unit: float | None = None) -> None:
    """`unit` is the yardstick's time, if it took turns with these rows. Otherwise it is measured now."""
    unit = unit or seconds_a_point({}, rounds=7)[1]
    print(f"\n### {title}\n\nThe yardstick took {unit * 1e6:.2g} µs.\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(row) + " |", flush=True)


_UNIT_POINTS = 1j * np.random.default_rng(0).uniform(-1, 1, (4096, 6))


def yardstick() -> None:
    """The same work beside every table: all components of six sites, at imaginary spread 1."""
    rho6.components(_UNIT_POINTS, threads=1)


def seconds_a_point(
    contenders: Mapping[str, tuple[Callable[[], Any], int]], rounds: int
) -> tuple[dict[str, float], float]:
    """Each comes with its number of points. The second result is that of the yardstick, which takes its turns too."""
    with_unit = {**contenders, "yardstick": (yardstick, len(_UNIT_POINTS))}
    best = best_seconds({name: run for name, (run, _) in with_unit.items()}, rounds)
    each = {name: best[name] / points for name, (_, points) in with_unit.items()}
    return each, each.pop("yardstick")


def rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.10g}"


def print_times(
    title: str, heading: str, contenders: Mapping[str, tuple[Callable[[], Any], int]], rounds: int = 7
) -> None:
    each, unit = seconds_a_point(contenders, rounds)
    rows = [[name, rounded(seconds * 1e6), rounded(seconds / unit)] for name, seconds in each.items()]
    print_table(title, [heading, "µs a point", "yardsticks"], rows, unit)
