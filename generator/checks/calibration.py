"""The constant in the bound  error ≤ safety · u · K  of one emitted circuit, where u is the rounding unit.

The circuit runs in float32 on hard, seeded points, with float64 as its reference. Only correctly
rounded real operations are involved, so every machine finds the same constant.
"""

import random
from itertools import combinations
from math import ceil, log2

import numpy as np

from heisenrho.generator.derive.omega import Series, acceleration, series_of
from heisenrho.generator.model import Model
from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.circuit.format1 import _Predictor
from heisenrho.runtime.circuit.tables import PredictorTerm
from heisenrho.runtime.tiers.predictor import predict

POINTS = 4096
ROUNDING_UNIT = 2.0**-24
# Over the worst case seen: for rarer points, and for the larger rounding errors of complex numbers.
# It doubles with each site past six, where the sample misses more of the worst clusters.
MARGIN, DOUBLES_PAST = 4, 6
# Rare points reach this even where the sample shows less.
LEAST_RATIO = 4.0


def _hard_point(sites: int, rng: random.Random) -> list[float]:
    """Clusters of any width, at any distance or nearly one apart."""

    def signed(lowest: int, highest: int) -> float:
        return rng.uniform(-1, 1) * 2.0 ** rng.randint(lowest, highest)

    point = [signed(-2, 5)]
    while len(point) < sites:
        near = rng.choice(point)
        point.append(rng.choice([signed(-2, 5), near + signed(-6, 0), near + rng.choice([-1, 1]) + signed(-6, -1)]))
    rng.shuffle(point)
    return point


def _ground_omega(series: Series, x: np.ndarray, s: int) -> np.ndarray:
    """To a few digits, which is all that the sizes of the terms depend on."""
    weights = [1.0] * int(np.abs(x).max() + 2) + [float(weight) for weight in acceleration()]
    x2, (offset, scale) = s * x * x, map(float, series)
    return offset + scale * (x2 - 1) * sum((-1) ** k * 2 * k * w / (x2 - k * k) for k, w in enumerate(weights) if k)


def _worst_ratio(model: Model, circuit: Circuit, s: int, any_state: bool, rng: random.Random) -> float:
    lam = np.array([_hard_point(circuit.sites, rng) for _ in range(POINTS)]).T
    pairs = list(combinations(range(circuit.sites), 2))
    if any_state:
        # The worst case is then a single term that outweighs all others.
        omega = {pair: np.array([rng.uniform(-1, 1) * 2.0 ** rng.randint(-8, 3) for _ in lam.T]) for pair in pairs}
    else:
        omega = {(i, j): _ground_omega(series_of(model), lam[i] - lam[j], s) for i, j in pairs}

    def run(dtype: type) -> np.ndarray:
        values = circuit.evaluate(
            lambda i, j: (lam[i] - lam[j]).astype(dtype),
            lambda i, j: omega[i, j].astype(dtype),
            np.ones(POINTS, dtype),
            s,
        )
        return np.array(list(values), float)

    with np.errstate(all="ignore"):
        error = circuit.basis.support_entries @ (run(np.float32) - run(np.float64))
        differences = [(lam[i] - lam[j]) * (1 if s == 1 else 1j) for i, j in pairs]
        growth = predict(
            circuit,
            [PredictorTerm(*t) for t in _Predictor(circuit.sites).terms],
            differences,
            [abs(omega[p]) for p in pairs],
        )
        ratios = np.abs(error).max(axis=0) / (ROUNDING_UNIT * growth)
    # float32 overflows on a few points that float64 would not.
    return float(ratios[np.isfinite(ratios)].max())


def safety_factors(model: Model, circuit: Circuit) -> dict[str, int]:
    """Powers of two: one for the ground state's ω, and one for any ω."""
    rng, factors = random.Random(circuit.sites), {}
    margin = MARGIN * 2 ** max(0, circuit.sites - DOUBLES_PAST)
    for name in ("ground", "any"):
        worst = max(LEAST_RATIO, *(_worst_ratio(model, circuit, s, name == "any", rng) for s in (1, -1)))
        factors[name] = 2 ** ceil(log2(margin * worst))
    return factors
