"""Correlators and S(6) of the XXZ chain against Δ: anisotropy.png."""

import numpy as np
from matplotlib.figure import Figure

import heisenrho as hr

deltas = np.linspace(-0.9, 3, 79)
chains = hr.Ground(delta=deltas)
distances = (2, 3, 6)
longitudinal = hr.expect([f"z1 z{site}" for site in distances], state=chains)
transverse = hr.expect([f"x1 x{site}" for site in distances], state=chains)
entropies = hr.entropy(n=6, state=chains)

figure = Figure(figsize=(9, 3.8), layout="constrained")
left, right = figure.subplots(1, 2)
for k, site in enumerate(distances):
    left.plot(deltas, longitudinal[:, k], f"C{k}-", label=rf"$\langle S^z_1 S^z_{site} \rangle$")
    left.plot(deltas, transverse[:, k], f"C{k}--", label=rf"$\langle S^x_1 S^x_{site} \rangle$")
left.set(xlabel=r"$\Delta$", ylabel="correlator", ylim=(-0.25, 0.36))
left.legend(ncols=3, loc="upper center")
right.plot(deltas, entropies, "k")
right.set(xlabel=r"$\Delta$", ylabel="$S(6)$ in bits")
for axes in (left, right):
    axes.axvline(1, color="grey", linewidth=0.6, zorder=0)
figure.savefig("anisotropy.png", dpi=130)
print(f"S(6) at Δ = 3 is {entropies[-1]:.3f} bits")
