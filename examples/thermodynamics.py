"""Magnetisation curves at T = 0, and the susceptibility and specific heat without a field: thermodynamics.png."""

import numpy as np
from matplotlib.figure import Figure

import heisenrho as hr

fields, temperatures = np.linspace(0, 4.4, 177), np.geomspace(0.04, 3, 60)

figure = Figure(figsize=(11, 3.5), layout="constrained")
left, middle, right = figure.subplots(1, 3)
for delta in (0, 1, 2, 3):
    ground = hr.thermodynamics(hr.Ground(delta, fields))
    thermal = hr.thermodynamics(hr.Thermal(temperatures, delta))
    left.plot(fields, ground.magnetisation, label=rf"$\Delta = {delta}$")
    middle.plot(temperatures, thermal.susceptibility)
    right.plot(temperatures, thermal.specific_heat)
    print(f"at Δ = {delta} the specific heat reaches {thermal.specific_heat.max():.2f}")
left.set(xlabel="$h$", ylabel=r"$\langle S^z \rangle$", title="$T = 0$")
middle.set(xlabel="$T$", ylabel=r"susceptibility $\chi$", title="$h = 0$", xlim=(0, 3), ylim=(0, None))
right.set(xlabel="$T$", ylabel="specific heat $C$", title="$h = 0$", xlim=(0, 3), ylim=(0, None))
figure.legend(loc="outside right center")
figure.savefig("thermodynamics.png", dpi=130)
