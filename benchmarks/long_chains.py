"""Time seven and eight sites beside six. The first run generates and compiles them, in about a quarter of an hour."""

from functools import partial

import numpy as np
from timing import best_seconds, print_table

from heisenrho._modules.lookup import evaluator

SIZES, POINTS = (6, 7, 8), 128

if __name__ == "__main__":
    rng = np.random.default_rng(0)
    unit, turns = rng.uniform(-1, 1, (POINTS, 8)), np.exp(2j * np.pi * rng.random((POINTS, 8)))
    cases = {
        "imaginary, spread 3": 3j * unit,
        "imaginary, spread 0.3": 0.3j * unit,
        "imaginary, spread 0.01": 0.01j * unit,
        "real, spread 0.45": 0.45 * unit,
        "complex, spread 1": turns * unit,
    }
    rows = []
    for name, lam in cases.items():
        times = best_seconds(
            {str(n): partial(evaluator(n).components, lam[:, :n], tol=1e-12, threads=1) for n in SIZES}, 3
        )
        rows.append([name, *(f"{seconds / POINTS * 1e3:.2g}" for seconds in times.values())])
    print_table("Milliseconds a point", ["λ", *(f"n = {n}" for n in SIZES)], rows)
