"""The dimerisation of six sites with rapidities (a, −a, b, −b, a, −a), as a heat map in staggering.png."""

import numpy as np
from matplotlib.figure import Figure

import heisenrho as hr

axis = np.linspace(-1.5, 1.5, 301)
result = hr.sweep(
    lambda a, b: [1j * a, -1j * a, 1j * b, -1j * b, 1j * a, -1j * a],
    {"a": axis, "b": axis},
    observe={"dimerisation": "S1.S2 - S2.S3 + S3.S4 - S4.S5", "entropy": "entropy"},
)

figure = Figure(figsize=(10, 4), layout="constrained")
for axes, values in zip(figure.subplots(1, 2), result.data_vars.values()):
    values.plot(ax=axes, x="a", y="b")
figure.savefig("staggering.png")
print(f"the entropy is least at the homogeneous point: {float(result.entropy.min()):.6f}")
