"""Entropy and negativity against the rapidity t of an impurity on site 3 of six. Draws impurity.png."""

import numpy as np
from matplotlib.figure import Figure

import heisenrho as hr

result = hr.sweep(
    lambda t: [0, 0, 1j * t, 0, 0, 0],
    {"t": np.linspace(0, 6, 600)},
    observe={
        "entropy of all six sites": "entropy",
        "negativity of the impurity and its neighbours": "negativity([3], [2, 4])",
        "negativity across the impurity": "negativity([2], [4])",
    },
)

figure = Figure(layout="constrained")
top, bottom = figure.subplots(2, sharex=True)
for axes, (name, values) in zip((top, bottom, bottom), result.data_vars.items()):
    axes.plot(result.t, values, label=name)
    axes.legend()
top.set(ylabel="bits")
bottom.set(xlabel="rapidity t", ylabel="negativity")
figure.savefig("impurity.png")
print(f"a distant impurity adds {float(result['entropy of all six sites'][-1] - hr.entropy(n=5)):.2f} bit to S(5)")
