"""Error against time, beside TeNPy's iDMRG and its purified iTEBD. The error is that of ⟨SzSz⟩ of a bond."""

import logging
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from tenpy.algorithms import dmrg
from tenpy.algorithms.purification import PurificationTEBD
from tenpy.models.xxz_chain import XXZChain
from tenpy.networks.mps import MPS
from tenpy.networks.purification_mps import PurificationMPS

import heisenrho as hr
from heisenrho._support.figures import new_figure
from heisenrho.runtime.states.anisotropic.ground import anisotropic_ground
from heisenrho.runtime.states.infinite.omega import infinite_omega

DELTA_AT_ZERO, TEMPERATURE, FIELD = 0.3, 0.3, 0.8
LEAST_SHOWN = 1e-17


def _model(delta: float, field: float) -> XXZChain:
    return XXZChain({"L": 2, "Jxx": 1, "Jz": delta, "hz": field, "bc_MPS": "infinite"})


def _bond(psi: Any) -> float:
    return sum(psi.expectation_value_term([("Sz", j), ("Sz", j + 1)]) for j in (0, 1)).real / 2


def by_dmrg(bond_dimension: int) -> float:
    model = _model(DELTA_AT_ZERO, 0)
    psi = MPS.from_lat_product_state(model.lat, [["up"], ["down"]])
    options = {"trunc_params": {"chi_max": bond_dimension, "svd_min": 1e-10}, "max_sweeps": 100, "max_E_err": 1e-9}
    dmrg.run(psi, model, options | {"max_trunc_err": 1})
    return _bond(psi)


def by_purification(steps: int) -> float:
    model = _model(1, FIELD)
    psi = PurificationMPS.from_infiniteT(model.lat.mps_sites(), bc="infinite", unit_cell_width=2)
    engine = PurificationTEBD(psi, model, {"trunc_params": {"chi_max": 60, "svd_min": 1e-10}})
    engine.calc_U(2, 0.5 / TEMPERATURE / steps, type_evo="imag")
    engine.evolve(steps, 0.5 / TEMPERATURE / steps)
    psi.canonical_form()
    return _bond(psi)


def _ours(state: Any, tol: float) -> float:
    """From nothing but compiled code: the solved states are forgotten."""
    for solver in (infinite_omega, anisotropic_ground):
        solver.cache_clear()
    return hr.expect("z1 z2", state=state, tol=tol, threads=1)


def _timed(run: Callable[[], float], exact: Any) -> tuple[float, float]:
    start = time.perf_counter()
    value = run()
    return time.perf_counter() - start, max(LEAST_SHOWN, float(abs(exact - value)))


def error_against_time() -> Any:
    logging.getLogger("tenpy").setLevel("ERROR")
    figure = new_figure(9, 3.7)
    cases = (
        (
            f"Δ = {DELTA_AT_ZERO}, T = 0",
            hr.Ground(DELTA_AT_ZERO),
            "iDMRG, bond dimension 8 to 64",
            by_dmrg,
            (8, 16, 32, 64),
        ),
        (
            f"Δ = 1, h = {FIELD}, T = {TEMPERATURE}",
            hr.Thermal(TEMPERATURE, 1, FIELD),
            "purified iTEBD, 10 to 640 steps",
            by_purification,
            (10, 40, 160, 640),
        ),
    )
    for panel, (title, state, label, theirs, sizes) in zip(figure.subplots(1, 2, sharey=True), cases):
        exact, runs = (
            hr.precise.expect("z1 z2", state=state, digits=20),
            [partial(_ours, state, tol) for tol in (1e-6, 1e-9, 1e-12)],
        )
        panel.loglog(*zip(*(_timed(partial(theirs, size), exact) for size in sizes)), "o-", label=f"TeNPy: {label}")
        panel.loglog(
            *zip(*(min(_timed(run, exact) for _ in range(3)) for run in runs)),
            "s",
            label="heisenrho, tol 1e-6 to 1e-12",
        )
        panel.set(
            title=title, xlabel="seconds", ylabel=r"error of $\langle S^z_1 S^z_2 \rangle$", ylim=(LEAST_SHOWN / 3, 1e2)
        )
        panel.legend(loc="upper left", fontsize="small")
    return figure
