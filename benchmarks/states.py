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
    spread, line = 1j * rng.uniform(-1, 1, (512, 6)), 1j * np.linspace(0, 2, 50_000)[:, None] * [0, 0, 1, 0, 0, 0]
    states = [hr.Ground(), hr.Ground(0.3), hr.Ground(0.5), hr.Thermal(1), hr.Thermal(0.5, 0.3, 0.5)]
    cases = {f"`{state}`, random λ": (spread, state) for state in states}
    cases |= {f"`{state}`, one impurity": (line, state) for state in states[:2]}
    calls = {
        name: (partial(hr.density_matrix, lam, sites=[1, 6], state=state, threads=1), len(lam))
        for name, (lam, state) in cases.items()
    }
    print_times("Impurities", "ρ of sites 1 and 6 in", calls, rounds=3)


def _plane(observe: str, coldest: float, side: int, delta: float) -> tuple[Callable[[], Any], int]:
    """From that T to twenty times it, and from no field to beyond saturation."""
    grid = {"field": np.linspace(0, delta + 1.3, side), "T": np.linspace(coldest, 20 * coldest, side), "delta": [delta]}
    return partial(hr.sweep, grid=grid, observe=observe, state=hr.Thermal, threads=1), side**2


def _curve(sites: int, **arguments: np.ndarray) -> tuple[Callable[[], Any], int]:
    (values,) = arguments.values()
    return partial(hr.entropy, n=sites, state=hr.Ground(**arguments), threads=1), len(values)


def many_states() -> None:
    calls = {
        "specific heat, Δ = 1, T from 0.1 to 2": _plane("specific_heat", 0.1, 100, 1),
        "specific heat, Δ = 1, T from 0.001 to 0.02": _plane("specific_heat", 0.001, 30, 1),
        "concurrence, Δ = 0.3, T from 0.1 to 2": _plane("concurrence(1, 2)", 0.1, 100, 0.3),
        "concurrence, Δ = 0.3, T from 0.001 to 0.02": _plane("concurrence(1, 2)", 0.001, 30, 0.3),
        "concurrence, Δ = 1, T from 0.1 to 2": _plane("concurrence(1, 2)", 0.1, 100, 1),
        "`z1 z6`, Δ = 0.3, T from 0.1 to 2": _plane("z1 z6", 0.1, 50, 0.3),
        "`z1 z6`, Δ = 1, T from 0.1 to 2": _plane("z1 z6", 0.1, 30, 1),
        "entropy of four sites over h, Δ = 1, T = 0": _curve(4, field=np.linspace(0.05, 1.99, 256)),
        "entropy of six sites over Δ from −0.9 to 3, T = 0": _curve(6, delta=np.linspace(-0.9, 3, 256)),
        "`z1 z2` of one state in a call, T = 0.5": (partial(hr.expect, "z1 z2", state=hr.Thermal(0.5, 0.3, 0.4)), 1),
    }
    print_times("A new state at each point", "What", calls, rounds=3)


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
