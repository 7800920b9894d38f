"""Print the table of docs/xxz.md: six sites of the XXZ chain, beside a generic point of the isotropic one."""

import os
from functools import partial

import numpy as np
from timing import best_seconds, print_table

import heisenrho as hr


def anisotropic() -> None:
    rng = np.random.default_rng(0)
    spread, line = 1j * rng.uniform(-1, 1, (512, 6)), 1j * np.linspace(0, 2, 50_000)[:, None] * [0, 0, 1, 0, 0, 0]
    equal = np.zeros((1, 6))
    cases = {
        "Δ = 1, λ uniform in ±i": (spread, hr.Ground()),
        "Δ = 0.3, the same λ": (spread, hr.Ground(delta=0.3)),
        "Δ = 2, the same λ": (spread, hr.Ground(delta=2)),
        "Δ = 0.5, the same λ": (spread, hr.Ground(delta=0.5)),
        "Δ = 0.3, an impurity line of 50,000 points": (line, hr.Ground(delta=0.3)),
        "equal λ, 200 values of Δ from −0.9 to 3": (equal, hr.Ground(delta=np.linspace(-0.9, 3, 200))),
        "equal λ, Δ = 30, on balls": (equal, hr.Ground(delta=30)),
        "a ring of 256, Δ = 0.3, λ uniform in ±i": (spread, hr.Ring(256, delta=0.3)),
    }
    calls = {
        name: partial(hr.density_matrix, lam, sites=[1, 6], state=state, threads=1)
        for name, (lam, state) in cases.items()
    }
    times = best_seconds(calls, rounds=2)
    each = {name: times[name] / max(len(lam), *state.shape, 1) for name, (lam, state) in cases.items()}
    unit = next(iter(each.values()))
    rows = [[name, f"{float(f'{seconds * 1e3:.3g}'):,g}", f"{seconds / unit:,.1f}"] for name, seconds in each.items()]
    print_table("The XXZ chain", ["Six sites", "ms a point", "over the first row"], rows)


if __name__ == "__main__":
    os.environ["HEISENRHO_ALWAYS_COMPILE"] = "1"  # so that no turn is interpreted
    anisotropic()
