"""Print the tables of docs/performance.md, and draw the figure of errors. Most calls run on one thread."""

import argparse
import os
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import circuits
import numba
import numpy as np
import peers
import states
import tensor_networks
from timing import best_seconds, print_table, print_times, rounded, seconds_a_point
from waits import waits

import heisenrho as hr
from heisenrho._modules.lookup import evaluator
from heisenrho._support.figures import new_figure, write_figure
from heisenrho.generated import rho6

rng = np.random.default_rng(0)
IMPURITY = [0, 0, 1, 0, 0, 0]
COMPARED = ["Case", "our µs", "our error", "their µs", "their error", "ratio of times"]


def box(spread: float, count: int, sites: int = 6) -> np.ndarray:
    return rng.uniform(-spread, spread, (count, sites))


def components(lam: np.ndarray, tol: float = 1e-12, threads: int = 1) -> np.ndarray:
    return evaluator(lam.shape[-1]).components(lam, tol=tol, threads=threads)


def errors(lam: np.ndarray, found: np.ndarray, count: int = 12) -> np.ndarray:
    """The error of ρ over max(1, max|ρ|) at some of the points, against ball arithmetic."""
    chosen = rng.choice(len(lam), count, replace=False)
    expected = hr.precise.density_matrix(lam[chosen], digits=17).astype(complex)
    error = np.tensordot(found[chosen], evaluator(lam.shape[-1]).basis_matrices(), 1) - expected
    return np.abs(error).max(axis=(1, 2)) / np.maximum(1, np.abs(expected).max(axis=(1, 2)))


def workloads() -> None:
    t, grid = np.linspace(0, 2, 50_000)[:, None], np.mgrid[0:2:300j, 0:2:300j].reshape(2, -1).T
    cases = {
        "imaginary, spread 1": (1j * box(1, 4096), 1e-12),
        "real, spread 0.45": (box(0.45, 4096), 1e-12),
        "complex, spread 1": (box(1, 1024) + 1j * box(1, 1024), 1e-12),
        "imaginary, spread 30, `tol=1e-8`": (1j * box(30, 8192), 1e-8),
        "imaginary, spread 0.03": (1j * box(0.03, 2048), 1e-12),
        "two random clusters of three": (1j * (box(1e-6, 256) + box(1, 256, 2).repeat(3, axis=1)), 1e-12),
        "three impurities in a clean chain": (1j * box(1, 1024) * [0, 1, 0, 1, 0, 1], 1e-12),
        "each site an impurity with chance 0.3": (1j * box(1, 1024) * (rng.random((1024, 6)) < 0.3), 1e-12),
        "staggering with noise of 0.001": (1j * (box(1e-3, 1024) + box(1, 1024, 1) * ([1, -1] * 3)), 1e-12),
        "an impurity at 1e6 to 1e9": (1j * 10 ** (7.5 + box(1.5, 128, 1)) * IMPURITY, 1e-12),
        "a real impurity up to 5, `tol=1e-13`": ((2.5 + box(2.5, 128, 1)) * IMPURITY, 1e-13),
        "an impurity line, 50,000 points": (1j * t * IMPURITY, 1e-12),
        "a staggering line, 50,000 points": (1j * t * [1, -1, 1, -1, 1, -1], 1e-12),
        "two impurities, 300 × 300": (1j * grid @ np.eye(6)[[1, 4]], 1e-12),
    }
    each, unit = seconds_a_point({name: (partial(components, *case), len(case[0])) for name, case in cases.items()}, 5)
    rows = [
        [
            name,
            rounded(each[name] * 1e6),
            rounded(each[name] / unit),
            f"{errors(lam, components(lam, tol), 6).max():.0e}",
        ]
        for name, (lam, tol) in cases.items()
    ]
    print_table("Six sites", ["λ", "µs a point", "yardsticks", "largest error"], rows, unit)


def calls() -> None:
    lam, large = 1j * box(1, 8192), 1j * box(1, 100_000)
    times = best_seconds({
        "components": partial(components, lam),
        "fill": lambda: np.empty((len(lam), 64, 64), complex).fill(1),
        "density_matrix": partial(hr.density_matrix, lam, threads=1),
        'expect("z1 z6")': partial(hr.expect, "z1 z6", lam, threads=1),
        'element("+-+-+-", "-+-+-+")': partial(hr.element, "+-+-+-", "-+-+-+", lam, threads=1),
        'element("+-+-+-", "+-+-+-")': partial(hr.element, "+-+-+-", "+-+-+-", lam, threads=1),
        "entropy": partial(hr.entropy, lam, threads=1),
    })  # fmt: skip
    base, fill = times.pop("components"), times.pop("fill")
    rows = [[f"`{name}`", f"{seconds / base:.2f} × `components`"] for name, seconds in times.items()]
    rows[0][1] = f"`components` + {(times['density_matrix'] - base) / fill:.2f} × allocating and filling the array"
    one, two = best_seconds({str(k): partial(components, large, threads=k) for k in (1, 2)}, 5).values()
    rows.append(["two threads", f"{one / two:.2f} times as fast as one"])
    print_table("Other calls, at imaginary spread 1", ["Call", "Cost"], rows)


def single_points() -> None:
    lam, observable = 1j * box(1, 256), hr.compile({"zz": "z1 z6"}).zz
    in_numba = numba.njit(lambda lam: sum([observable(point).real for point in lam]))
    runs = {
        '`expect("z1 z6")`': lambda: [hr.expect("z1 z6", point) for point in lam],
        "the same from `hr.compile`, inside numba": partial(in_numba, lam),
        "`density_matrix`, n = 6": lambda: [hr.density_matrix(point)[0, 0] for point in lam],
        "`density_matrix`, n = 3": lambda: [hr.density_matrix(point[:3]) for point in lam],
    }
    print_times("One point a call", "Call", {name: (run, len(lam)) for name, run in runs.items()}, 15)


def longer_chains() -> None:
    unit, turns = box(1, 128, 8), np.exp(2j * np.pi * rng.random((128, 8)))
    cases = {
        "imaginary, spread 3": 3j * unit,
        "imaginary, spread 0.3": 0.3j * unit,
        "imaginary, spread 0.01": 0.01j * unit,
        "real, spread 0.45": 0.45 * unit,
        "complex, spread 1": turns * unit,
    }
    rows = []
    for name, lam in cases.items():
        times = best_seconds({str(n): partial(components, lam[:, :n]) for n in (6, 7, 8)}, 3)
        rows.append([name, *(f"{seconds / len(lam) * 1e3:.2g}" for seconds in times.values())])
    print_table("Longer chains, in milliseconds a point", ["λ", "n = 6", "n = 7", "n = 8"], rows)


def sweeps() -> None:
    rows = []
    for sites, count in ((6, 200_000), (4, 1_000_000)):
        lam, operator = 1j * box(1, count, sites), f"z1 z{sites}"

        def stored(lam: np.ndarray = lam, operator: str = operator) -> None:
            with TemporaryDirectory() as folder:
                hr.sweep(lam, observe=operator, store=Path(folder, "run.zarr"))

        runs = {"bare": partial(hr.expect, operator, lam), "memory": partial(hr.sweep, lam, observe=operator)}
        bare, *others = best_seconds(runs | {"store": stored}, 3).values()
        rows.append([f"`{operator}` at {count:,} points", *(f"{seconds / bare:.1f}" for seconds in others)])
    print_table("A sweep over the bare call, on all threads", ["Observable", "in memory", "with a store"], rows)


def own_formulas() -> None:
    lam, states = 1j * box(1, 4096), {"the ground state": None}
    for formula in ("-cos(x/3) / (5 - x**2)", "-x / sinh(x)", "1 / (16*x**2 + 1)"):
        with TemporaryDirectory() as folder:
            path = Path(folder) / "mine.py"
            path.write_text(f"from sympy import *\ndef omega(x): return {formula}")
            states[f"`{formula}`"] = hr.generate(path, sites=[6], verify=False)
    call = partial(hr.element, "+-+-+-", "+-+-+-", lam, threads=1)
    times = best_seconds({name: partial(call, state=state) for name, state in states.items()})
    base = times.pop("the ground state")
    rows = [[name, f"{seconds / base:.2f}"] for name, seconds in times.items()]
    print_table("An ω from a formulas file, at imaginary spread 1", ["ω(x)", "time over the ground state's"], rows)


def comparison(label: str, lam: np.ndarray, ours: partial, theirs: partial) -> list[str]:
    times = best_seconds({"ours": ours, "theirs": theirs}, 5)
    cells = [
        text
        for run, seconds in zip((ours, theirs), times.values())
        for text in (rounded(seconds / len(lam) * 1e6), f"{errors(lam, run(), 40).max():.0e}")
    ]
    return [label, *cells, rounded(times["theirs"] / times["ours"])]


def against_peers() -> None:
    rows = list(tensor_networks.rows())
    for sites in (3, 5):
        for name, lam in ("imaginary", 1j * box(1, 8192, sites)), ("real", box(0.45, 8192, sites)):
            ours, theirs = partial(components, lam), partial(peers.lambdified(sites), lam)
            rows.append(comparison(f"plain formula, {sites} sites, {name} λ", lam, ours, theirs))
    print_table("Beside other programs", COMPARED, rows)


def against_symengine() -> None:
    rows = []
    for sites in (4, 5):
        lam = box(0.45, 2048, sites)
        theirs = partial(peers.by_symengine(sites), np.column_stack(peers.inputs(lam)))
        rows.append(comparison(f"n = {sites}, real, spread 0.45", lam, partial(circuits.bare_circuit(lam, 1)), theirs))
    print_table("Circuit for circuit in float64, against symengine's LLVM back end", COMPARED, rows)


def share_of_peak() -> None:
    lam = box(0.45, 2048)
    runs = {"float64": circuits.bare_circuit(lam, 1), "double-double": circuits.bare_circuit(lam, 2)}
    contenders = {"peak": (circuits.peak_run, 1)} | {name: (run, len(lam)) for name, run in runs.items()}
    times, unit = seconds_a_point(contenders, 15)
    peak, products = circuits.PEAK_LANES * circuits.PEAK_STEPS / times["peak"], rho6.EVALUATOR.circuit.wiring.products
    # A double-double product takes four multiply-adds, and six additions beside them.
    rows = [
        [name, f"{times[name] * 1e6:.2f}", f"{each * products / times[name] / peak:.0%}"]
        for name, each in zip(runs, (1, 4))
    ]
    title = (
        f"The n = 6 circuit's {products:,} products, against a peak of {peak / 1e9:.0f} billion multiply-adds a second"
    )
    print_table(title, ["Arithmetic", "µs a point", "share of the peak"], rows, unit)


def error_figure() -> Any:
    spreads, figure = np.logspace(-4, 1, 16), new_figure(6, 3.8)
    axes, batches = figure.subplots(), [1j * box(spread, 15, 5) for spread in spreads]
    for label, run in (("the published formula in float64", peers.lambdified(5)), ("heisenrho", components)):
        axes.loglog(spreads, [np.median(errors(lam, run(lam), len(lam))) for lam in batches], "o-", label=label)
    axes.axhline(1e-12, color="grey", linestyle="--", linewidth=0.8, label="default tol")
    axes.set(xlabel="spread s: five sites, λ = it with t uniform in ±s", ylabel="median error of ρ")
    axes.legend()
    return figure


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--figures", type=Path, default=Path("docs/figures"), help="the folder for the figure")
    parser.add_argument("--more", action="store_true", help="print the finer tables instead, for work on the tiers")
    options = parser.parse_args()
    os.environ["HEISENRHO_ALWAYS_COMPILE"] = "1"  # so that no turn is interpreted
    finer = workloads, calls, single_points, longer_chains, states.share_on_balls, own_formulas, sweeps
    for section in (
        (*finer, against_symengine, share_of_peak)
        if options.more
        else (states.many_states, states.many_lam, against_peers, waits)
    ):
        section()
    write_figure(options.figures / "error.png", error_figure)
