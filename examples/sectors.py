"""A ring's magnetisation steps beside the infinite chain's curve, and the energy against the twist: sectors.png."""

import numpy as np
from matplotlib.figure import Figure

import heisenrho as hr

figure = Figure(figsize=(9, 3.7), layout="constrained")
left, right = figure.subplots(1, 2)

fields = np.linspace(0, 2.3, 93)
left.plot(fields, hr.thermodynamics(hr.Ground(field=fields)).magnetisation, "k", label="infinite chain")
for length in (12, 40):
    downs = np.arange(length // 2, -1, -1)
    # One more spin turns up where the field pays for the next sector's energy.
    steps = np.diff([hr.Ring(length, down=down).energy for down in downs])
    left.stairs(0.5 - downs / length, [0, *steps, fields[-1]], baseline=None, label=f"$L = {length}$")
left.set(xlabel="$h$", ylabel=r"$\langle S^z \rangle$", title=r"$\Delta = 1$")
left.legend()

twists = np.linspace(-2, 2, 81) * np.pi
for delta in (-0.8, 0, 1, 2):
    energies = 12 * hr.thermodynamics(hr.Ring(12, delta=delta, twist=twists)).energy
    right.plot(twists / np.pi, energies - energies.min(), label=rf"$\Delta = {delta}$")
    print(f"Δ = {delta}: at Φ = π the energy has risen by {np.ptp(energies):.3f}")
right.set(xlabel=r"$\Phi/\pi$", ylabel=r"$E(\Phi) - E(0)$", title="$L = 12$")
right.legend(loc="upper center")
figure.savefig("sectors.png", dpi=130)
