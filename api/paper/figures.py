"""The paper's figures."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from heisenrho._support.figures import new_figure
from heisenrho.paper.comparisons import conformal_fit


def eigenvalue_figure(spectra: Sequence[np.ndarray]) -> Any:
    """The eigenvalues of ρ_n in descending order, on a linear and a logarithmic scale."""
    figure = new_figure(10, 4)
    for axes, scale in zip(figure.subplots(1, 2), ("linear", "log")):
        for n, spectrum in enumerate(spectra, start=1):
            axes.plot(np.arange(1, 2**n + 1), spectrum.astype(float), "o-", markersize=3, lw=0.8, label=f"n = {n}")
        axes.set(xlabel=r"index $\alpha$", ylabel=r"eigenvalue $\omega_\alpha$ of $\rho_n$", yscale=scale)
    figure.axes[0].set_xlim(0.5, 16.5)
    figure.axes[0].legend()
    return figure


def entropy_figure(entropies: Sequence[Any]) -> Any:
    """S(1), S(2), ... against the conformal prediction, with k fitted from n = 2 on."""
    sizes = range(1, len(entropies) + 1)
    k = conformal_fit(sizes[1:], entropies[1:])[0]
    figure = new_figure(6, 3.8)
    axes, n = figure.subplots(), np.linspace(0.8, len(entropies) + 0.5, 200)
    axes.plot(n, np.log2(n) / 3 + k, label=rf"$\frac{{1}}{{3}}\log_2 n + k$,  $k = {k:.5f}$")
    axes.plot(sizes, np.array(entropies, float), "o", label="exact")
    axes.set(xlabel="number of sites $n$", ylabel="entanglement entropy $S(n)$ in bits", xticks=sizes)
    axes.legend(loc="lower right")
    return figure
