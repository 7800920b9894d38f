"""⟨SzSz⟩ of a bond, beside TeNPy's iDMRG and its purified iTEBD."""

import logging
import time
from collections.abc import Iterator
from functools import partial
from typing import Any

from tenpy.algorithms import dmrg
from tenpy.algorithms.purification import PurificationTEBD
from tenpy.models.xxz_chain import XXZChain
from tenpy.networks.mps import MPS
from tenpy.networks.purification_mps import PurificationMPS
from timing import best_seconds, rounded

import heisenrho as hr

BOND_DIMENSION, STEP = 60, 0.025


def _bond(psi: Any) -> float:
    return sum(psi.expectation_value_term([("Sz", j), ("Sz", j + 1)]) for j in (0, 1)).real / 2


def by_tenpy(state: hr.Thermal) -> float:
    model = XXZChain({"L": 2, "Jxx": 1, "Jz": state.delta, "hz": state.field, "bc_MPS": "infinite"})
    options = {"trunc_params": {"chi_max": BOND_DIMENSION, "svd_min": 1e-10}}
    if not state.T:
        psi = MPS.from_lat_product_state(model.lat, [["up"], ["down"]])
        dmrg.run(psi, model, options | {"max_sweeps": 100, "max_E_err": 1e-9, "max_trunc_err": 1})
        return _bond(psi)
    psi = PurificationMPS.from_infiniteT(model.lat.mps_sites(), bc="infinite", unit_cell_width=2)
    engine, steps = PurificationTEBD(psi, model, options), round(0.5 / state.T / STEP)
    engine.calc_U(2, 0.5 / state.T / steps, type_evo="imag")
    engine.evolve(steps, 0.5 / state.T / steps)
    psi.canonical_form()
    return _bond(psi)


def rows() -> Iterator[list[str]]:
    """The case, and our time in µs and error, and then theirs. One state is all that we get for a call."""
    logging.getLogger("tenpy").setLevel("ERROR")
    for state in hr.Thermal(0.3, 1, 0.8), hr.Thermal(0.02, 1, 0.8), hr.Thermal(0, 0.3):
        exact, ours = hr.precise.expect("z1 z2", state=state, digits=20), partial(hr.expect, "z1 z2", state=state)
        (seconds,), start = best_seconds({"ours": ours}).values(), time.perf_counter()
        theirs, their_seconds = by_tenpy(state), time.perf_counter() - start
        results = (seconds, ours()), (their_seconds, theirs)
        cells = [text for took, value in results for text in (rounded(took * 1e6), f"{float(abs(exact - value)):.0e}")]
        yield [f"TeNPy, `{state}`", *cells, rounded(their_seconds / seconds)]
