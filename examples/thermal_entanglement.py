"""The concurrence of two neighbours over the plane of field and temperature: thermal_entanglement.png."""

import numpy as np
from matplotlib.figure import Figure

import heisenrho as hr

grid = {"T": np.linspace(0.05, 1, 24), "field": np.linspace(0, 3, 31)}
concurrence = hr.sweep(grid=grid, observe={"C": "concurrence(1, 2)"}, state=hr.Thermal).C

figure = Figure(figsize=(6.4, 3.8), layout="constrained")
axes = figure.subplots()
bands = axes.contourf(grid["field"], grid["T"], concurrence, levels=np.linspace(0, 0.4, 21))
axes.axvline(2, color="white", linewidth=0.8, linestyle="--")
axes.annotate("saturation at $T = 0$", (2.04, 0.92), color="white")
axes.set(xlabel="$h$", ylabel="$T$", title=r"$\Delta = 1$")
figure.colorbar(bands, label="concurrence of two neighbours", ticks=[0, 0.1, 0.2, 0.3, 0.4])
figure.savefig("thermal_entanglement.png", dpi=130)
print(f"the largest concurrence is {float(concurrence.max()):.3f}")
