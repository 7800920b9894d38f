"""Correlators against temperature, and S(6) against the length of a ring: temperature.png and rings.png."""

import numpy as np
from matplotlib.figure import Figure

import heisenrho as hr

temperatures = np.logspace(-2, 1.5, 60)
operators = [f"z1 z{site}" for site in range(2, 7)]
correlators = hr.expect(operators, state=hr.Thermal(temperatures))

figure = Figure(figsize=(6, 3.8), layout="constrained")
axes = figure.subplots()
axes.semilogx(temperatures, correlators, label=[rf"$\langle S^z_1 S^z_{site} \rangle$" for site in range(2, 7)])
axes.set(xlabel="temperature $T/J$", ylabel="correlator")
axes.legend(loc="lower right")
figure.savefig("temperature.png", dpi=130)

lengths = [8, 10, 12, 14, 16, 20, 24, 32, 48, 64, 96, 128]
entropies = [hr.entropy(n=6, state=hr.Ring(length)) for length in lengths]

figure = Figure(figsize=(6, 3.8), layout="constrained")
axes = figure.subplots()
axes.semilogx(lengths, entropies, "o-", label="ring")
axes.axhline(hr.entropy(n=6), color="grey", linestyle="--", label="infinite chain")
axes.set(xlabel="ring length $L$", ylabel="$S(6)$ in bits")
axes.set_xticks([8, 16, 32, 64, 128], labels=["8", "16", "32", "64", "128"])
axes.minorticks_off()
axes.legend(loc="lower right")
figure.savefig("rings.png", dpi=130)
print(f"S(6) of 128 sites is {entropies[-1]:.3f} bits")
