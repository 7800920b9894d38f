"""Cooling by a field: lines of constant entropy through saturation, and the Grüneisen parameter: isentropes.png."""

import numpy as np
from matplotlib.figure import Figure

import heisenrho as hr

fields, temperatures = np.linspace(1, 3, 161), np.geomspace(0.004, 0.5, 90)
entropy = hr.thermodynamics(hr.Thermal(temperatures[:, None], field=fields)).thermal_entropy

figure = Figure(figsize=(9, 3.5), layout="constrained")
left, right = figure.subplots(1, 2)
lines = left.contour(fields, temperatures, entropy, levels=[0.04, 0.08, 0.12, 0.2, 0.3], colors="C0")
left.clabel(lines, fmt="$s$ = %.2f", fontsize="small")
left.set(xlabel="$h$", ylabel="$T$", ylim=(0, 0.5))
for temperature in (0.05, 0.1, 0.2):
    effect = hr.magnetocaloric(hr.Thermal(temperature, field=fields))
    right.plot(fields, effect.gruneisen, label=f"$T$ = {temperature}")
right.set(xlabel="$h$", ylabel=r"Grüneisen parameter $\Gamma$", xlim=(1, 3))
right.legend()
for panel in (left, right):
    panel.axvline(hr.critical_fields(1)[1], color="grey", linestyle=":")
figure.savefig("isentropes.png", dpi=130)
print(f"at T = 0.2, Γ is largest at h = {fields[effect.gruneisen.argmax()]:.2f}")
