"""Averages over a million sets of random rapidities. Kill it at any time: run again, it goes on from disorder.zarr."""

import numpy as np

import heisenrho as hr

# The seed makes the points the same on every run, as resuming requires.
lam = 1j * np.random.default_rng(2006).normal(scale=0.5, size=(1_000_000, 6))
result = hr.sweep(lam, observe=["z1 z2", "z1 z6", "entropy"], store="disorder.zarr")

for name, values in result.data_vars.items():
    print(f"{name:8} {float(values.mean()):10.6f} ± {float(values.std(ddof=1)) / np.sqrt(values.size):.6f}")
