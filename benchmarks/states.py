"""The tables for other states than the Heisenberg chain's ground state."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numba
import numpy as np
from timing import print_table, print_times

import heisenrho as hr
from heisenrho.generated import xxz4, xxz6

rng = np.random.default_rng(0)


def many_lam() -> None:
    spread, line = 1j * rng.uniform(-1, 1, (256, 6)), 1j * np.linspace(0, 2, 50_000)[:, None] * [0, 0, 1, 0, 0, 0]
    states = [
        hr.Ground(),
        hr.Ring(64, continuation=True),
        hr.Thermal(1),
        *map(hr.Ground, (0.3, 2, 0.5)),
        hr.Ring(64, delta=0.3, continuation=True),
    ]
    states += [hr.Thermal(0.5, 0.3, 0.5), hr.Ring(64, down=20, continuation=True)]
    cases = {f"`{state}`": (spread, state) for state in states} | {"Δ = 0.3, an impurity line": (line, hr.Ground(0.3))}
    calls = {
        name: (partial(hr.density_matrix, lam, sites=[1, 6], state=state, threads=1), len(lam))
        for name, (lam, state) in cases.items()
    }
    print_times("One state and many λ: ρ of sites 1 and 6, at imaginary spread 1", "State", calls, rounds=2)


def _plane(observe: str, side: int, axis: str, last: float, **fixed: float) -> tuple[Callable[[], Any], int]:
    def run() -> None:
        # New values each time, since solved states are remembered.
        grid = {
            axis: np.linspace(0.1, last, side) + rng.random() / 100,
            "T": np.linspace(0.1, 2, side) + rng.random() / 100,
        }
        hr.sweep(
            grid=grid | {name: [value] for name, value in fixed.items()}, observe=observe, state=hr.Thermal, threads=1
        )

    return run, side**2


def _curve(sites: int, count: int, argument: str, first: float, last: float) -> tuple[Callable[[], Any], int]:
    return lambda: hr.entropy(n=sites, state=hr.Ground(**{argument: rng.uniform(first, last, count)}), threads=1), count


def many_states() -> None:
    calls = {
        "concurrence over (h, T)": _plane("concurrence(1, 2)", 20, "field", 2.5),
        "specific heat over (h, T)": _plane("specific_heat", 20, "field", 2.5),
        "S(4) over (Δ, T), at h = 0.3": _plane("entropy(n=4)", 12, "delta", 3, field=0.3),
        "`z1 z6` over (h, T), at Δ = 0.3": _plane("z1 z6", 8, "field", 2, delta=0.3),
        "the same at Δ = 1": _plane("z1 z6", 8, "field", 2.5),
        "S(4) over h, at T = 0": _curve(4, 32, "field", 0.05, 2),
        "S(4) over Δ from −0.9 to 10": _curve(4, 256, "delta", -0.9, 10),
        "S(6) over Δ from −0.9 to 3": _curve(6, 16, "delta", -0.9, 3),
        "S(6) over Δ from 6 to 30": _curve(6, 8, "delta", 6, 30),
    }
    print_times("A new state at each point, with λ = 0 and T from 0.1 to 2", "What", calls, rounds=2)


@numba.njit
def _refused(lam: np.ndarray, delta: float) -> int:
    out = np.empty((len(lam), 2 ** lam.shape[1], 2 ** lam.shape[1]), np.complex128)
    status = xxz4.fill_many(lam, out, delta=delta) if lam.shape[1] == 4 else xxz6.fill_many(lam, out, delta=delta)
    return (status != 0).sum()


def share_on_balls() -> None:
    """For 20 seeded Δ in each range, each with 16 random points and 16 with one impurity."""
    rows, seeded = [], np.random.default_rng(1)
    for low, high in ((-0.95, 0), (0, 1), (1, 6), (6, 50)):
        rows.append([f"{low} to {high}"])
        for sites in (4, 6):
            for mask in (np.ones(sites), np.eye(sites)[2]):
                counts = [
                    _refused(1j * seeded.uniform(-10, 10, (16, sites)) * mask, d) for d in seeded.uniform(low, high, 20)
                ]
                rows[-1].append(f"{sum(counts) / 320:.1%}")
    header = ["Δ", "n = 4, random", "n = 4, an impurity", "n = 6, random", "n = 6, an impurity"]
    print_table("The share of XXZ points that need balls, with λ up to 10i", header, rows)
