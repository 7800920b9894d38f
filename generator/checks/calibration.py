"""The constant in the bound  error ≤ safety · u · K  of one emitted circuit, where u is the rounding unit.

The circuit runs in float32 on hard, seeded points, with float64 as its reference. Only correctly
rounded real operations are involved, so every machine finds the same constant.
"""

import random
from collections.abc import Sequence
from itertools import combinations
from math import ceil, log2

import numpy as np

from heisenrho.generator.derive.magnitudes import predictor_terms
from heisenrho.generator.derive.omega import omega_of, series_of
from heisenrho.generator.derive.series import Series
from heisenrho.generator.model import Model
from heisenrho.runtime.circuit import rational
from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.circuit.tables import Calibration, PredictorTerm
from heisenrho.runtime.tiers.predictor import predict

POINTS = 4096
ROUNDING_UNIT = 2.0**-24
# Over the worst case seen: for rarer points, and for the larger rounding errors of complex numbers.
# It doubles with each site past six, where the sample misses more of the worst clusters.
MARGIN, DOUBLES_PAST = 4, 6
# Rare points reach this even where the sample shows less.
LEAST_RATIO = 4.0


def _hard_point(sites: int, pole: float, rng: random.Random) -> list[float]:
    """Clusters of any width, at any distance or beside the pole of R."""

    def signed(lowest: int, highest: int) -> float:
        return rng.uniform(-1, 1) * 2.0 ** rng.randint(lowest, highest)

    point = [signed(-2, 5)]
    while len(point) < sites:
        near = rng.choice(point)
        far, close = signed(-2, 5), near + signed(-6, 0)
        point.append(rng.choice([far, close, near + rng.choice([-pole, pole]) + signed(-6, -1)]))
    rng.shuffle(point)
    return point


def _worst_ratio(
    model: Model, circuit: Circuit, terms: Sequence[PredictorTerm], s: int, any_state: bool, rng: random.Random
) -> float:
    pole = float(circuit.singularities.r_matrix_pole)
    lam = np.array([_hard_point(circuit.sites, pole, rng) for _ in range(POINTS)]).T
    pairs = list(combinations(range(circuit.sites), 2))
    if any_state:
        # The worst case is then a single term that outweighs all others.
        omega = {pair: np.array([rng.uniform(-1, 1) * 2.0 ** rng.randint(-8, 3) for _ in lam.T]) for pair in pairs}
    else:
        omega = {(i, j): series_of(model).in_floats(lam[i] - lam[j], s) for i, j in pairs}

    def run(dtype: type) -> np.ndarray:
        values = rational.evaluate(
            circuit,
            lambda i, j: (lam[i] - lam[j]).astype(dtype),
            lambda i, j: omega[i, j].astype(dtype),
            np.ones(POINTS, dtype),
            s,
        )
        return np.array(list(values), float)

    with np.errstate(all="ignore"):
        error = circuit.basis.support_entries @ (run(np.float32) - run(np.float64))
        differences = [(lam[i] - lam[j]) * (1 if s == 1 else 1j) for i, j in pairs]
        size = predict(circuit, terms, differences, [abs(omega[pair]) for pair in pairs])
        ratios = np.abs(error).max(axis=0) / (ROUNDING_UNIT * size)
    # float32 overflows on a few points that float64 would not.
    return float(ratios[np.isfinite(ratios)].max())


def calibrate(model: Model, circuit: Circuit) -> Calibration:
    """The safety factors are powers of two: one for the model's ω if it is a series, and one for any ω."""
    rng, terms = random.Random(circuit.sites), predictor_terms(model, circuit.sites)
    margin = MARGIN * 2 ** max(0, circuit.sites - DOUBLES_PAST)

    def safety(any_state: bool) -> int:
        worst = max(LEAST_RATIO, *(_worst_ratio(model, circuit, terms, s, any_state, rng) for s in (1, -1)))
        return 2 ** ceil(log2(margin * worst))

    ground_safety = safety(any_state=False) if isinstance(omega_of(model), Series) else None
    any_state_safety = safety(any_state=True)
    return Calibration(terms, ground_safety or any_state_safety, any_state_safety)
