"""The susceptibility of the Heisenberg chain from T = 1e-4 up, and its slow approach to 1/π²: susceptibility.png."""

import numpy as np
from matplotlib.figure import Figure

import heisenrho as hr

temperatures = np.geomspace(1e-4, 10, 201)
chi = hr.thermodynamics(hr.Thermal(temperatures)).susceptibility

# The expansion of Lukyanov, Nucl. Phys. B 522, 533 (1998), in a coupling g with 1/g + (ln g)/2 = ln(T0/T).
g = np.linspace(1e-3, 0.42, 400)
log_ratio = 1 / g + np.log(g) / 2  # ln(T0/T)
t0, expansion = np.sqrt(np.pi / 2) * np.exp(np.euler_gamma + 1 / 4), (1 + g / 2 + 3 * g**3 / 32) / np.pi**2
is_cold = temperatures < 0.3

figure = Figure(figsize=(9, 3.5), layout="constrained")
left, right = figure.subplots(1, 2)
left.semilogx(temperatures, chi, label="exact")
left.semilogx(t0 * np.exp(-log_ratio), expansion, "--", label="field theory")
right.plot(1 / np.log(t0 / temperatures[is_cold]), chi[is_cold])
right.plot(1 / log_ratio, expansion, "--")
for panel in (left, right):
    panel.axhline(1 / np.pi**2, color="grey", linestyle=":", label=r"$1/\pi^2$, at $T = 0$")
left.set(xlabel="$T$", ylabel=r"susceptibility $\chi$", xlim=(1e-4, 10), ylim=(0, 0.16))
right.set(xlabel=rf"$1/\ln({t0:.3f}/T)$", xlim=(0, 0.44))
left.legend()
figure.savefig("susceptibility.png", dpi=130)
print(f"at T = 1e-4, χ is still {100 * (chi[0] * np.pi**2 - 1):.1f}% above 1/π²")
